//! Turns a command line into flags, with clap.
//!
//! Declaring all flags to clap would add an eighth to the time of a small search. So a line with
//! only short flags, as most are, is first parsed with just the groups that have its letters. The
//! result is the same either way.

use std::ffi::OsString;

use clap::{
    Arg, ArgAction, ArgMatches, Args, Command, CommandFactory, FromArgMatches, value_parser,
};

use super::given::Given;
use super::{Flags, arguments, grep, tips};

/// Why a command line starts no run.
pub enum NoRun {
    /// With the topic, if one is named.
    Help(Option<String>),
    /// These two with the text to print.
    Version(String),
    Misuse(String),
}

impl From<clap::Error> for NoRun {
    fn from(error: clap::Error) -> Self {
        match error.use_stderr() {
            true => Self::Misuse(tips::reworded(error)),
            false => Self::Version(error.to_string()),
        }
    }
}

type Update = fn(&mut Flags, &mut ArgMatches) -> Result<(), clap::Error>;

/// One of the groups in [`Flags`].
struct FlagGroup {
    letters: &'static [u8],
    declare: fn(Command) -> Command,
    update: Update,
}

macro_rules! groups {
    ($($field:ident: $letters:literal,)+) => {
        &[$(FlagGroup {
            letters: $letters,
            declare: |command| declare(|flags| &flags.$field, command),
            update: |flags, matches| flags.$field.update_from_arg_matches_mut(matches),
        }),+]
    };
}

/// In the order of the help. A letter that is missing here only takes the slower way.
const GROUPS: &[FlagGroup] = groups![
    patterns: b"efFEGP",
    matching: b"iySwxvm",
    summary: b"clLq",
    lines: b"oM",
    prefix: b"HhZnNbT",
    context: b"ABC0123456789",
    files: b"rRdDgt",
    reading: b"aIzU",
    general: b"js",
];

/// The field only tells the type.
fn declare<T: Args>(_field: fn(&Flags) -> &T, command: Command) -> Command {
    T::augment_args(command)
}

/// Parses a command line, the program's name included.
pub fn parse(mut arguments: Vec<OsString>) -> Result<Flags, NoRun> {
    if let Some(implied) = arguments.first().map(grep::implied_by_name) {
        arguments.splice(1..1, implied.iter().map(OsString::from));
    }
    parse_short(&arguments).map_or_else(|| parse_any(arguments), Ok)
}

fn parse_any(arguments: Vec<OsString>) -> Result<Flags, NoRun> {
    parse_with(
        Flags::command(),
        &[Flags::update_from_arg_matches_mut],
        arguments,
    )
}

/// `None` for a long flag, and for any error, which is to be worded with all flags in view.
fn parse_short(arguments: &[OsString]) -> Option<Flags> {
    let mut letters = Vec::new();
    for argument in arguments.iter().skip(1) {
        match argument.as_encoded_bytes() {
            // It shares the group of `-j`.
            b"--grep" => letters.push(b'j'),
            [b'-', b'-', _, ..] => return None,
            [b'-', cluster @ ..] => letters.extend(cluster),
            _ => {}
        }
    }
    let operands = Arg::new("operands")
        .action(ArgAction::Append)
        .value_parser(value_parser!(OsString));
    let mut command = Command::new("fyke")
        .version("")
        .args_override_self(true)
        .arg(operands);
    command = command.disable_help_flag(true).disable_version_flag(true);
    let mut updates: Vec<Update> = vec![|flags, matches| {
        flags
            .operands
            .extend(matches.remove_many("operands").into_iter().flatten());
        Ok(())
    }];
    for group in GROUPS {
        if group.letters.iter().any(|letter| letters.contains(letter)) {
            command = (group.declare)(command);
            updates.push(group.update);
        }
    }
    parse_with(command, &updates, arguments.to_vec()).ok()
}

fn parse_with(
    mut command: Command,
    updates: &[Update],
    arguments: Vec<OsString>,
) -> Result<Flags, NoRun> {
    let is_posix = std::env::var_os("POSIXLY_CORRECT").is_some();
    let arguments = arguments::normalize(&command, arguments, is_posix);
    if let Some(help) = help_among(&arguments) {
        return Err(help);
    }
    let hint = (arguments::flags_in(&arguments).find_map(tips::about_abbreviation))
        .or_else(|| tips::about_second_replace(arguments::flags_in(&arguments)));
    let has_rival_syntaxes = grep::has_rival_syntaxes(&arguments);
    let mut matches = command.try_get_matches_from_mut(arguments)?;
    let mut flags = Flags {
        given: Given::new(&command, &matches),
        hint,
        ..Flags::default()
    };
    (updates.iter()).try_for_each(|update| update(&mut flags, &mut matches))?;
    if flags.general.grep {
        flags.has_rival_syntaxes = has_rival_syntaxes;
        flags.take_greps_defaults();
    }
    Ok(flags)
}

/// `--help` holds whatever else is wrong with the line. In grep mode it lists all flags, since scripts
/// search its text to learn what their grep can do.
fn help_among(normal: &[OsString]) -> Option<NoRun> {
    let mut flags = arguments::flags_in(normal);
    let is_grep = flags.clone().any(|flag| flag == b"--grep");
    flags.find_map(|flag| match flag.strip_prefix(b"--help")? {
        [] => Some(NoRun::Help(is_grep.then(|| "all".into()))),
        [b'=', topic @ ..] => Some(NoRun::Help(Some(String::from_utf8_lossy(topic).into()))),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_flags_read_the_same_with_only_their_groups() {
        let (command, mut random) = (Flags::command(), fastrand::Rng::with_seed(1));
        let shorts = command.get_arguments().filter_map(Arg::get_short);
        let letters = Vec::from_iter(shorts.chain(['y', '2']));
        let mut parsed = 0;
        for _ in 0..1_000 {
            let len = random.usize(..6);
            let word = |_| match random.u8(..9) {
                0..3 => ["7", "read", "-", "--", "--grep", "-x-"][random.usize(..6)].to_owned(),
                len => {
                    let cluster = (0..len / 3).map(|_| letters[random.usize(..letters.len())]);
                    String::from_iter(['-'].into_iter().chain(cluster))
                }
            };
            let words = ["fyke".to_owned()].into_iter().chain((0..len).map(word));
            let arguments = Vec::from_iter(words.map(OsString::from));
            let short = parse_short(&arguments);
            parsed += usize::from(short.is_some());
            let any = parse_any(arguments.clone()).ok();
            assert_eq!(format!("{short:?}"), format!("{any:?}"), "{arguments:?}");
        }
        assert!(parsed > 500, "{parsed}");
    }
}
