//! Fixed cases, and random patterns judged by GNU grep.

use std::path::Path;
use std::process::Command;

use regex::bytes::{Regex, RegexBuilder};

use super::Dialect::{Basic, Extended};
use super::*;

fn compile(pattern: &[u8], dialect: Dialect, unicode: bool) -> Result<Regex, SyntaxError> {
    let regex = translate(
        pattern,
        dialect,
        &Options {
            unicode,
            ..Options::default()
        },
    )?;
    Ok(RegexBuilder::new(&regex)
        .unicode(unicode)
        .build()
        .expect("a valid translation"))
}

#[test]
fn forms_that_posix_leaves_open_mean_what_they_do_in_gnu_grep() {
    let cases = [
        (Basic, r"*a", "b*a", "*a"),
        (Basic, r"^*a", "*a", "*a"),
        (Basic, r"x\(*a\)", "x*a", "x*a"),
        (Basic, r"a^b$c", "a^b$c", "a^b$c"),
        (Basic, r"x\|^a\(b$\)", "ab", "ab"),
        (Basic, r"a+(b|c){2}?", "a+(b|c){2}?", "a+(b|c){2}?"),
        (Basic, r"a\{,2\}b\+c\?", "aaabb", "aabb"),
        (Basic, r"\{1\}", "{1}", "{1}"),
        (Basic, r"\<a.\>", "bab ac", "ac"),
        (Extended, r"*a", "*a", "a"),
        (Extended, r"a+?", "aaa", "aaa"),
        (Extended, r"a{2}{2}", "aaaaa", "aaaa"),
        (Extended, r"a{x} {1", "a{x} {1", "a{x} {1"),
        (Extended, r"a)", "a)", "a)"),
        (Extended, r"\d", "1d", "d"),
        (Extended, r"[\w]+", r"a\w", r"\w"),
        (Extended, r"[]a&&~~[-]+", "x]a&~[-", "]a&~[-"),
        (Extended, r"[[.-.]-/[=a=]]+", "b-./a", "-./a"),
        (Extended, r"[[:alpha:]]+", "1héλ2", "héλ"),
        (Extended, r"é+", "éé", "éé"),
    ];
    for (dialect, pattern, text, expected) in cases {
        let regex = compile(pattern.as_bytes(), dialect, true).unwrap();
        let found = regex.find(text.as_bytes()).map(|found| found.as_bytes());
        assert_eq!(found, Some(expected.as_bytes()), "{pattern}");
    }
}

#[test]
fn bytes_that_are_not_utf8_match_themselves() {
    for unicode in [false, true] {
        let regex = compile(b"^\xe9+[a\xfd-\xff]$", Extended, unicode).unwrap();
        assert!(regex.is_match(b"\xe9\xe9\xfe") && regex.is_match(b"\xe9a"));
        assert!(!regex.is_match("éa".as_bytes()));
    }
}

#[test]
fn errors_mark_the_place_in_the_original() {
    let cases = [
        (
            Basic,
            r"\(a\)\2",
            5..7,
            "a back-reference must name a group",
        ),
        (Basic, r"é\(a", 2..4, "never closed"),
        (Basic, r"a\)", 1..3, "closes no group"),
        (Basic, r"a\{1", 1..4, r"\{N\}"),
        (Extended, r"a{2,1}", 1..6, "N at most M"),
        (Extended, r"a{99999999999}", 1..14, "32767"),
        (Extended, r"a\", 1..2, "backslash"),
        (Extended, r"a[b", 1..2, "never closed"),
        (Extended, r"[az-a]", 2..5, "ends before"),
        (Extended, r"[[:word:]]", 1..9, "alnum"),
        (Extended, r"[:space:]", 0..9, "[[:space:]]"),
    ];
    for (dialect, pattern, span, words) in cases {
        let error = translate(pattern.as_bytes(), dialect, &Options::default()).unwrap_err();
        assert_eq!(error.span, span, "{pattern}");
        assert!(
            error.message.contains(words),
            "{pattern}: {}",
            error.message
        );
    }
}

fn has_gnu_grep() -> bool {
    let version = Command::new("grep").arg("--version").output();
    let found = version.is_ok_and(|output| output.stdout.starts_with(b"grep (GNU grep)"));
    if !found {
        assert!(
            std::env::var("CI").as_deref() != Ok("true"),
            "GNU grep is missing"
        );
        eprintln!("skipped: GNU grep is missing");
    }
    found
}

/// Asserts that GNU grep selects the same of `lines`, which `file` holds, or refuses as we do.
fn assert_agrees(pattern: &str, dialect: Dialect, unicode: bool, lines: &[String], file: &Path) {
    let output = Command::new("grep")
        .env("LC_ALL", if unicode { "C.UTF-8" } else { "C" })
        .args([if dialect == Basic { "-Ga" } else { "-Ea" }, "-e", pattern])
        .arg(file)
        .output()
        .unwrap();
    let theirs =
        (output.status.code() != Some(2)).then(|| String::from_utf8(output.stdout).unwrap());
    let ours = compile(pattern.as_bytes(), dialect, unicode)
        .ok()
        .map(|regex| {
            let selected = lines.iter().filter(|line| regex.is_match(line.as_bytes()));
            selected.map(|line| format!("{line}\n")).collect::<String>()
        });
    assert_eq!(ours, theirs, "{dialect:?}, unicode {unicode}: {pattern}");
}

fn file_of(lines: &[String]) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, lines.join("\n") + "\n").unwrap();
    file
}

#[test]
fn named_classes_agree_with_gnu_grep() {
    if !has_gnu_grep() {
        return;
    }
    let others = "\u{85}\u{a0}éÉß×«€ЖжΩ中あ٣²\u{301}\u{2003}\u{2007}\u{2028}\u{3000}😀";
    let chars = ('\x01'..='\x7f')
        .filter(|&char| char != '\n')
        .chain(others.chars());
    let lines: Vec<_> = chars.map(String::from).collect();
    let file = file_of(&lines);
    let names = "alnum alpha blank cntrl digit graph lower print punct space upper xdigit";
    for (name, unicode) in names
        .split(' ')
        .flat_map(|name| [(name, false), (name, true)])
    {
        for pattern in [format!("^[[:{name}:]]$"), format!("^[^[:{name}:]_]$")] {
            assert_agrees(&pattern, Basic, unicode, &lines, file.path());
        }
    }
}

/// GNU grep has two parsers, which disagree on a repeat that follows an assertion or, in an
/// extended pattern, nothing; which of them decides depends on the rest of the pattern.
fn divides_gnu_grep(tokens: &[&str], dialect: Dialect) -> bool {
    let is_repeat = |token: &str| {
        token
            .trim_start_matches('\\')
            .starts_with(['*', '+', '?', '{'])
    };
    let is_assertion =
        |token| ["^", "$", r"\<", r"\>", r"\b", r"\B", r"\`", r"\'"].contains(&token);
    let before = std::iter::once(&"(").chain(tokens);
    before.zip(tokens).any(|(&before, &token)| {
        let after_nothing = dialect == Extended && ["(", "|"].contains(&before);
        let is_sure = dialect == Basic && before == "^";
        // One of them also takes a `$` before a plain `)` or `|` for an anchor.
        let odd_anchor = dialect == Basic && before == "$" && [")", "|"].contains(&token);
        is_repeat(token) && (after_nothing || is_assertion(before) && !is_sure) || odd_anchor
    })
}

#[test]
fn random_patterns_agree_with_gnu_grep() {
    if !has_gnu_grep() {
        return;
    }
    let general = r"a a a b b 1 , - . . * * + ? ^ $ ( ) | { } \( \) \| \{ \} \+ \? \* \. \\ \< \> \b \B
        \w \W \s \S \` \' \a {2} {,1} {1,} {1,2} {2,1} {,} {} \{2\} \{,1\} \{1,\} \{0\} [ab] [^a] ]";
    let in_brackets = r"a b 1 - - ] ] [ ^ \ : . = & ~ , [:alpha:] [:digit:] [.a.] [.-.] [=b=] [:";
    let mut random = fastrand::Rng::with_seed(7);
    let alphabet: Vec<_> = r"aaaabbb1 ,-.*+?^$(){}|[]\:&~".chars().collect();
    let mut line = |index: usize| {
        (0..index % 6)
            .map(|_| random.choice(&alphabet).unwrap())
            .collect()
    };
    let lines: Vec<String> = (0..600).map(&mut line).collect();
    let file = file_of(&lines);
    for round in 0..1200 {
        let dialect = if random.bool() { Basic } else { Extended };
        let is_bracket = round % 3 == 0;
        let choices = if is_bracket { in_brackets } else { general };
        let choices: Vec<_> = choices.split_whitespace().collect();
        let tokens: Vec<_> = (0..random.usize(1..6))
            .map(|_| *random.choice(&choices).unwrap())
            .collect();
        let pattern = if is_bracket {
            format!("[{}]", tokens.concat())
        } else {
            tokens.concat()
        };
        if !divides_gnu_grep(&tokens, dialect) {
            assert_agrees(&pattern, dialect, random.bool(), &lines, file.path());
        }
    }
}
