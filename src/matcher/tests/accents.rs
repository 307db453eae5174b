//! Ignoring accents on every engine, against the regex crate on text that is normalized letter by letter.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use unicode_normalization::UnicodeNormalization;

use super::config;
use crate::matcher::checks::{answers, compile, engines};
use crate::syntax::Options;
use crate::syntax::accents::is_mark;
use crate::{ErrorKind, MatcherBuilder};

/// Each is one letter with all its marks.
const LETTERS: &[&str] = &[
    "a",
    "e",
    "é",
    "e\u{301}",
    "ệ",
    "e\u{302}\u{323}\u{300}\u{301}\u{303}",
    "É",
    "ά",
    "α",
    "한",
    "하",
    "\u{1112}\u{1161}\u{11AB}",
    "하\u{11AB}",
    "\u{2F800}",
    "\u{FA6C}",
    "≠",
    "’",
    " ",
    " ",
    "\n",
];
/// Each with what it means in folded text.
const ATOMS: &[(&str, &str)] = &[
    ("e", "e"),
    ("é", "e"),
    ("e\u{301}", "e"),
    ("a", "a"),
    ("ά", "α"),
    ("하", "하"),
    ("\u{1112}\u{1161}\u{11AB}", "한"),
    ("[àé]", "[ae]"),
    ("[^é]", "[^e]"),
    ("[à-ë]", "[aæce]"),
    ("[가-힣]", "[가-힣]"),
    (".", "."),
    (r"\w", r"\w"),
    (r"\b", r"\b"),
    ("(ê+)", "(e+)"),
    ("(a|è)?", "(a|e)?"),
    ("$", "$"),
    ("=", "="),
];

fn folded(text: &str) -> String {
    text.nfd().filter(|&it| !is_mark(it)).nfc().collect()
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn matches_and_groups_are_those_of_the_folded_text(
        patterns in vec(vec(prop_oneof![select(&ATOMS[..7]), select(ATOMS)], 1..4), 1..3),
        letters in vec(select(LETTERS), 0..70),
        ignore_case: bool,
    ) {
        let spelled = |side: fn(&(&'static str, &'static str)) -> &'static str| {
            Vec::from_iter(patterns.iter().map(|atoms| String::from_iter(atoms.iter().map(side))))
        };
        let (text, plain) = (letters.concat(), folded(&letters.concat()));
        let mut offsets = vec![(0, 0)];
        for letter in &letters {
            let (from, to) = offsets[offsets.len() - 1];
            offsets.push((from + folded(letter).len(), to + letter.len()));
        }
        let original = |at| offsets.iter().find(|it| it.0 == at).unwrap().1;
        let (own, engines) = (spelled(|it| it.0), engines());

        let options = Options { ignore_case, ..MatcherBuilder::new().options };
        let reference = compile(&spelled(|it| it.1), &options, &engines[0].1).unwrap();
        let mut expected = answers(&reference, plain.as_bytes(), &[]);
        for (start, end, _) in expected.matches.iter_mut().chain(&mut expected.overlapping) {
            (*start, *end) = (original(*start), original(*end));
        }
        expected.lines.iter_mut().for_each(|line| line.0 = original(line.0));
        let options = Options { ignore_accents: true, ..options };
        for (engine, tuning) in &engines {
            let matcher = compile(&own, &options, tuning).unwrap();
            prop_assert_eq!(&answers(&matcher, text.as_bytes(), &[]), &expected, "with {}", engine);
        }

        let regex = regex::RegexBuilder::new(&spelled(|it| it.1)[0]).case_insensitive(ignore_case).build().unwrap();
        let options = Options { ignore_case, ignore_accents: true, ..Options::without_lines() };
        let matcher = compile(&own[..1], &options, &engines[0].1).unwrap();
        let groups = |it: crate::Captures| Vec::from_iter(it.iter().map(|it| it.map(|it| it.range())));
        let theirs = |it: regex::Captures| Vec::from_iter(it.iter().map(|it| it.map(|it| original(it.start())..original(it.end()))));
        let expected = Vec::from_iter(regex.captures_iter(&plain).map(theirs));
        prop_assert_eq!(Vec::from_iter(matcher.captures_iter(text.as_bytes()).map(groups)), expected);
    }
}

#[test]
fn what_would_miss_accents_is_refused() {
    let mut builder = MatcherBuilder::new();
    let matcher = builder.ignore_accents(true).build(["cafe"]).unwrap();
    assert_eq!(
        matcher.try_stream().unwrap_err().kind(),
        ErrorKind::Unsupported
    );
    assert!(matcher.try_masker(b"*").is_err());
    assert!(builder.build([r"(?-u:\xC3)"]).is_err());
}
