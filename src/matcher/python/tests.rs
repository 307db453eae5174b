//! Python's meaning on every engine. The Python package's tests compare with `re` itself.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::{Regex, RegexBuilder};
use crate::matcher::checks::{answers, compile, engines};
use crate::matcher::tests::config;
use crate::syntax::{Options, Syntax, spell};
use crate::{Captures, Matcher, MatcherBuilder};

/// Each group's span, and then the last group.
fn describe(regex: &Regex, found: &Captures) -> String {
    let span =
        |group: Option<crate::Span>| group.map_or("-".into(), |it| format!("{:?}", it.range()));
    let last = regex
        .last_group(found)
        .unwrap()
        .map(|it| format!(" last {it}"));
    Vec::from_iter(found.iter().map(span)).join(" ") + &last.unwrap_or_default()
}

#[test]
fn matches_are_those_of_python() {
    let cases = [
        ("|a", "aa", "0..0, 0..1, 1..1, 1..2, 2..2"),
        ("a*", "ab", "0..1, 1..1, 2..2"),
        ("a$", "a\na\n", "2..3"),
        (r"a\Z", "a\na\n", ""),
        ("(?m)^", "a\n", "0..0, 2..2"),
        (r"\w+", "e\u{301}²‿", "0..1, 3..5"),
        (r"\b", "e\u{301}", "0..0, 1..1"),
        (r"\s", "\x1c", "0..1"),
        ("(?i)i", "ıİ", "0..2, 2..4"),
        (r"(?i)(s)\1", "sſsS", "3..5 3..4 last 1"),
        (r"(?a)\w.", "éaé", "2..5"),
        ("a{,2}{", "aaa{", "1..4"),
        (r"(?x) a \  [ ] # b", "a  ", "0..3"),
        (r"\101\0[\1]", "A\0\x01", "0..3"),
        ("(|a)+b", "ab", "0..2 1..1 last 1"),
        ("(?:(a?)|(b)){0,3}c", "bbc", "0..3 2..2 1..2 last 1"),
        ("(?:a|ab){2}+", "aba", ""),
        ("(?=(ab))(a)", "ab", "0..1 0..2 0..1 last 2"),
        ("(a)?(?(1)b|c)", "abc", "0..2 0..1 last 1, 2..3 -"),
    ];
    for (pattern, text, expected) in cases {
        let regex = Regex::new(pattern).unwrap();
        let all = regex.captures_iter(text.as_bytes(), ..);
        let all = Vec::from_iter(all.map(|found| describe(&regex, &found.unwrap())));
        assert_eq!(all.join(", "), expected, "{pattern}");
    }
}

#[test]
fn the_version_decides_on_new_letters_and_is_saved() {
    let has = |minor, pattern: &str, text: &str| {
        let mut builder = MatcherBuilder::new();
        let matcher = builder
            .syntax(Syntax::Python)
            .python_minor(minor)
            .build([pattern]);
        Matcher::from_bytes(&matcher.unwrap().to_bytes())
            .unwrap()
            .is_match(text.as_bytes())
    };
    assert!(!has(11, r"\w", "\u{1E4D0}") && has(12, r"\w", "\u{1E4D0}"));
    assert!(!has(13, "(?i)ɤ", "\u{A7CB}") && has(14, "(?i)ɤ", "\u{A7CB}"));
    assert!(!has(13, r"\B", "") && has(14, r"\B", ""));
}

#[test]
fn errors_mark_their_place() {
    let cases = [
        ("a(b", 1..2),
        ("a)", 1..2),
        ("a**", 2..3),
        (r"a\q", 1..3),
        ("[b-a]", 1..4),
        ("a(?i)", 1..5),
        (r"(a\1)", 2..4),
        ("(?<=a+)", 0..7),
        (r"\N{NO SUCH}", 0..11),
    ];
    for (pattern, span) in cases {
        assert_eq!(
            Regex::new(pattern).unwrap_err().span(),
            Some(span),
            "{pattern}"
        );
    }
    assert!(RegexBuilder::new().bytes(true).build("(?L)a").is_err());
    assert!(Regex::new("(".repeat(100_000)).is_err());
}

/// `@` and `%` stand for two code points that differ in their second and third bytes.
const ATOMS: &[&str] = &[
    "a",
    "b",
    "é",
    "@",
    "%",
    "@%",
    ".",
    "[^a]",
    "[^@]",
    "[@-%]",
    r"\W",
    r"\w",
    r"\b",
    r"\B",
    "(?<=@)",
    "(?!.a)",
    "$",
    r"(.)(?i:\1)",
    "",
];
const REPEATS: &[&str] = &["", "", "", "*", "+?", "{2}", "{0,3}"];

fn with_code_points(text: &str, first: u32) -> Vec<u8> {
    let mut bytes = Vec::new();
    let unit = |character| match character {
        '@' => first + 1,
        '%' => first + 0x7C2,
        _ => character.into(),
    };
    text.chars().for_each(|it| spell(unit(it), &mut bytes));
    bytes
}

proptest! {
    #![proptest_config(config(120))]

    /// Those for private use are as long, and as little letters.
    #[test]
    fn surrogates_are_searched_as_other_characters_are(
        patterns in vec(vec((select(ATOMS), select(REPEATS)), 1..4), 1..3),
        text in "[ab@%é \n]{0,24}", span_lines: bool, ignore_case: bool,
    ) {
        let item = |&(atom, repeat): &(&str, &str)| format!("(?:{atom}){repeat}");
        let patterns = Vec::from_iter(patterns.iter().map(|items| String::from_iter(items.iter().map(item))));
        let options = Options { syntax: Syntax::Python, span_lines, ignore_case, ..Options::without_lines() };
        let ask = |first, tuning| {
            let patterns = Vec::from_iter(patterns.iter().map(|it| with_code_points(it, first)));
            let (matcher, text) = (compile(&patterns, &options, tuning).unwrap(), with_code_points(&text, first));
            let (mut masker, mut masked) = (matcher.masker(b"*"), Vec::new());
            text.chunks(2).for_each(|piece| masker.feed(piece, &mut masked));
            masker.finish(&mut masked);
            masked.retain(u8::is_ascii);
            (answers(&matcher, &text, &Vec::from_iter(0..text.len())), masked)
        };
        let engines = engines();
        let expected = ask(0xE000, &engines[0].1);
        for (engine, tuning) in &engines {
            prop_assert_eq!(&ask(0xD800, tuning), &expected, "with {}", engine);
        }
    }
}
