//! Rewrites the arguments that grep reads differently from clap.
//!
//! `-NUM` stands for `--context=NUM`, also inside a cluster such as `-n12`. The argument after a
//! flag is its value even if it starts with `-`, and the value of `-e=x` is `=x`.

use std::ffi::{OsStr, OsString};

use clap::{Arg, Command};

use super::abbreviations::claimant;
use crate::input::names::from_bytes;

/// Spells every value as `--flag=value`, which clap reads in only one way. With `is_posix`, the flags of
/// grep mode end at the first operand.
pub fn normalize(command: &Command, arguments: Vec<OsString>, is_posix: bool) -> Vec<OsString> {
    let mut normal = Vec::with_capacity(arguments.len());
    let mut arguments = arguments.into_iter();
    normal.extend(arguments.next());
    let mut is_grep = false;
    while let Some(argument) = arguments.next() {
        let awaits_value = match argument.as_encoded_bytes() {
            b"--" => {
                normal.push(argument);
                break;
            }
            [b'-', b'-', flag @ ..] => {
                let len = flag.iter().take_while(|&&byte| byte != b'=').count();
                let (name, value) = flag.split_at(len);
                let name = claimant(name, is_grep).map_or(name, str::as_bytes);
                is_grep |= matches!(name, b"gre" | b"grep");
                normal.push(
                    from_bytes(&[b"--", name, value].concat())
                        .as_os_str()
                        .into(),
                );
                value.is_empty() && long_flag(command, name).is_some_and(needs_value)
            }
            [b'-', cluster @ ..] if !cluster.is_empty() => {
                split_cluster(command, cluster, &mut normal)
            }
            _ if is_grep && is_posix => {
                normal.extend(["--".into(), argument]);
                break;
            }
            _ => {
                normal.push(argument);
                false
            }
        };
        if awaits_value && let (Some(flag), Some(value)) = (normal.last_mut(), arguments.next()) {
            flag.push("=");
            flag.push(value);
        }
    }
    normal.extend(arguments);
    normal
}

/// The flags among normalized arguments.
pub fn flags_in(normal: &[OsString]) -> impl Iterator<Item = &[u8]> + Clone {
    let arguments = normal.iter().skip(1).map(|it| it.as_encoded_bytes());
    arguments
        .take_while(|it| *it != b"--")
        .filter(|it| it.starts_with(b"-"))
}

/// Appends each flag of a cluster on its own, and says whether the last still lacks its value.
fn split_cluster(command: &Command, mut cluster: &[u8], normal: &mut Vec<OsString>) -> bool {
    let joined = |start: &str, rest: &[u8]| {
        OsString::from_iter([OsStr::new(start), from_bytes(rest).as_os_str()])
    };
    while let [letter, rest @ ..] = cluster {
        let digits = cluster.iter().take_while(|byte| byte.is_ascii_digit());
        if let (number @ [_, ..], rest) = cluster.split_at(digits.count()) {
            normal.push(joined("--context=", number));
            cluster = rest;
            continue;
        }
        let is_named = |flag: &&Arg| {
            let aliases = flag.get_all_short_aliases().into_iter().flatten();
            (flag.get_short().into_iter().chain(aliases)).any(|short| short == char::from(*letter))
        };
        let Some(flag) = command.get_arguments().find(is_named) else {
            // clap reports it; the `n` keeps the rest of `-n-x` from turning into a long flag.
            normal.push(joined(if *letter == b'-' { "-n" } else { "-" }, cluster));
            break;
        };
        match flag.get_long() {
            Some(long) if needs_value(flag) => {
                let equals = if rest.is_empty() { "" } else { "=" };
                normal.push(joined(&format!("--{long}{equals}"), rest));
                return rest.is_empty();
            }
            _ => normal.push(joined("-", &[*letter])),
        }
        cluster = rest;
    }
    false
}

/// The flag that `name` spells or abbreviates. An ambiguous name is left for clap to refuse.
fn long_flag<'c>(command: &'c Command, name: &[u8]) -> Option<&'c Arg> {
    let named = |test: fn(&[u8], &[u8]) -> bool| {
        let mut flags = command.get_arguments();
        flags.find(|flag| {
            let aliases = flag.get_all_aliases().into_iter().flatten();
            (flag.get_long().into_iter().chain(aliases)).any(|long| test(long.as_bytes(), name))
        })
    };
    named(|long, name| long == name).or_else(|| named(<[u8]>::starts_with))
}

fn needs_value(flag: &Arg) -> bool {
    let is_optional = flag.get_num_args().is_some_and(|n| n.min_values() == 0);
    flag.get_action().takes_values() && !is_optional
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::super::Flags;

    #[test]
    fn arguments_are_read_as_grep_reads_them() {
        for (typed, expected) in [
            ("-12 x", "--context=12 x"),
            ("-n3i", "-n --context=3 -i"),
            ("-nA3 -m 1", "-n --after-context=3 --max-count=1"),
            ("-e -2 -e=x -e --", "--regexp=-2 --regexp==x --regexp=--"),
            ("--regexp -2 --max-c 2", "--regexp=-2 --max-count=2"),
            (
                "--gr -x --grep --rec",
                "--group-separator=-x --grep --recursive",
            ),
            ("--color x - -- -2", "--color x - -- -2"),
        ] {
            let typed = format!("fyke {typed}");
            let normal = super::normalize(
                &Flags::command(),
                typed.split(' ').map(Into::into).collect(),
                false,
            );
            assert_eq!(normal[1..].join(" ".as_ref()), expected);
        }
    }
}
