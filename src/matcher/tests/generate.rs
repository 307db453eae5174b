//! Random patterns, options and texts over a few awkward characters.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::syntax::Options;

/// Seeded, so that a run is repeatable; `FYKE_TEST_SEED` picks other cases.
pub fn seed() -> u64 {
    std::env::var("FYKE_TEST_SEED").map_or(1, |seed| seed.parse().unwrap())
}

pub fn config(cases: u32) -> Config {
    Config {
        cases: crate::tests::cases(cases as usize) as u32,
        rng_seed: RngSeed::Fixed(seed()),
        failure_persistence: None,
        ..Config::default()
    }
}

const ATOMS: &[&str] = &[
    "a",
    "a",
    "b",
    "b",
    "c",
    "k",
    "ab",
    "abc",
    "abab",
    "kab ",
    "é",
    "語",
    " ",
    "-",
    "[ab]",
    "[^a]",
    "[a-cé]",
    ".",
    ".",
    r"\w",
    r"\W",
    r"\s",
    r"\d",
    "(?i:k)",
    "(?i:ab)",
    "(?i:é)",
    "(?i:kabk)",
    "^",
    "$",
    r"\b",
    r"\b",
    r"\B",
    r"\<",
    r"\>",
    r"(?-u:\b)",
    r"\A",
    r"\z",
    "",
];
const RAW_ATOMS: &[&str] = &[r"(?-u:\xC3)", r"(?-u:[^a])", r"(?-u:\xFF)"];
const REPEATS: &[&str] = &[
    "*", "+", "?", "*?", "+?", "??", "{2}", "{0,2}", "{1,3}?", "{2,}", "{3,9}",
];

pub fn regex() -> impl Strategy<Value = String> {
    let atom = prop_oneof![30 => select(ATOMS), 1 => select(RAW_ATOMS)].prop_map(String::from);
    atom.prop_recursive(4, 14, 4, |inner| {
        prop_oneof![
            3 => prop::collection::vec(inner.clone(), 2..5).prop_map(|items| items.concat()),
            1 => prop::collection::vec(inner.clone(), 2..4).prop_map(|branches| format!("(?:{})", branches.join("|"))),
            2 => (inner, select(REPEATS)).prop_map(|(body, repeat)| format!("(?:{body}){repeat}")),
        ]
    })
}

pub fn keyword() -> impl Strategy<Value = String> {
    let piece = select(
        &[
            "a", "b", "ab", "abab", "ababab", "k", "K", "é", "É", "語", " ", "-", "ⱥ",
        ][..],
    );
    prop::collection::vec(piece, 1..5).prop_map(|pieces| pieces.concat())
}

/// No stray continuation byte is among these: the regex crate looks past one for a word character.
const PIECES: &[&[u8]] = &[
    b"a",
    b"a",
    b"a",
    b"b",
    b"b",
    b"ab",
    b"abab",
    b"abc",
    b"kab",
    b"c",
    b"k",
    b"K",
    b"A",
    b" ",
    b" ",
    b"-",
    b"7",
    "é".as_bytes(),
    "É".as_bytes(),
    "語".as_bytes(),
    "\u{212A}".as_bytes(),
    "Ⱥ".as_bytes(),
    "٣".as_bytes(),
    "—".as_bytes(),
    "𝒜".as_bytes(),
    b"\xFF",
    b"\xC3",
    b"\xE8\xAA",
    b"\r",
    b"\n",
    b"\n",
    b"\r\n",
];

pub fn text(pieces: std::ops::Range<usize>) -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(select(PIECES), pieces).prop_map(|pieces| pieces.concat())
}

/// A text of several blocks, from a few of the pieces, so that some are dense and some absent.
pub fn long_text(seed: u64, len: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut text = Vec::new();
    while text.len() < len {
        let common: Vec<&[u8]> = (0..random.usize(2..12))
            .map(|_| PIECES[random.usize(..PIECES.len())])
            .collect();
        for _ in 0..random.usize(..len / 6) {
            let pieces = if random.u8(..) == 0 { PIECES } else { &common };
            text.extend(pieces[random.usize(..pieces.len())]);
        }
    }
    text
}

pub fn options() -> impl Strategy<Value = Options> {
    let sometimes = || prop::bool::weighted(0.2);
    let switches = (
        sometimes(),
        sometimes(),
        prop::bool::weighted(0.1),
        sometimes(),
        sometimes(),
        sometimes(),
        sometimes(),
    );
    switches.prop_map(
        |(ignore_case, whole_word, whole_line, bytes, longest, raw_ends, span_lines)| Options {
            ignore_case,
            whole_word,
            whole_line,
            unicode: !bytes,
            longest,
            // The oracles do not know CRLF across lines; the examples cover it.
            crlf: !raw_ends && !span_lines,
            span_lines,
            ..Options::default()
        },
    )
}

pub fn cuts(len: usize) -> impl Strategy<Value = Vec<usize>> {
    prop::collection::btree_set(0..len, 0..30).prop_map(Vec::from_iter)
}
