//! Saving and loading, of whole files and of damaged ones.

use std::path::Path;

use super::{compiled, read, write};
use crate::{Error, Matcher, MatcherBuilder, Syntax};

/// Written by the first release from `rules()`. It must never be written again.
const VERSION_1: &[u8] = include_bytes!("../../../tests/fixtures/version-1.fyke");
const TEXT: &[u8] = b"Keyword17 and rule101-42, but keyword170 or rule7-x\r\n3 4\r\n";

/// Some for each engine: keywords, rules with a literal and one without.
fn rules() -> Matcher {
    let keywords = (0..60).map(|number| (None, format!("keyword{number}")));
    let triggered =
        (0..110).map(|number| (Some(format!("r{number}")), format!(r"rule{number}-\d+")));
    let rules = keywords
        .chain(triggered)
        .chain([(Some("pair".into()), r"\d \d$".into())]);
    MatcherBuilder::new()
        .ignore_case(true)
        .whole_word(true)
        .build_named(rules)
        .unwrap()
}

fn saved(matcher: &Matcher) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(matcher.plan(), &mut bytes).unwrap();
    bytes
}

fn loaded(bytes: &[u8]) -> Result<Matcher, Error> {
    read(bytes, bytes.len(), Path::new("m.fyke")).map(Matcher::from_plan)
}

fn with_checksum_mended(mut bytes: Vec<u8>) -> Vec<u8> {
    let (body, checksum) = bytes.split_last_chunk_mut().unwrap();
    *checksum = crc32fast::hash(body).to_le_bytes();
    bytes
}

fn assert_is_rules(matcher: &Matcher) {
    let found: Vec<_> = matcher
        .find_iter(TEXT)
        .map(|found| (matcher.pattern_name(found.pattern()), found.range()))
        .collect();
    assert_eq!(
        found,
        [
            (&b"keyword17"[..], 0..9),
            (b"r101", 14..24),
            (b"pair", 53..56)
        ]
    );
    assert_eq!(matcher.pattern_count(), 171);
}

#[test]
fn the_first_format_still_opens() {
    assert_is_rules(&loaded(VERSION_1).unwrap());
}

#[test]
fn another_build_compiles_the_patterns_again() {
    let mut bytes = saved(&rules());
    let tag = memchr::memmem::find(&bytes, compiled::build_tag().as_bytes()).unwrap();
    bytes[tag] = b'F';
    bytes[tag + compiled::build_tag().len()..].fill(0xEE);
    assert_is_rules(&loaded(&with_checksum_mended(bytes)).unwrap());
}

#[test]
fn every_option_survives() {
    for bits in 0..256 {
        let on = |bit: u32| bits >> bit & 1 != 0;
        let mut builder = MatcherBuilder::new();
        builder
            .ignore_case(on(0))
            .whole_word(on(1))
            .whole_line(on(2))
            .unicode(on(3))
            .longest(on(4));
        builder
            .crlf(on(5))
            .null_data(on(6))
            .span_lines(on(7))
            .syntax(super::SYNTAXES[bits % 7 % 5])
            .backtrack_limit(1 << (bits % 64));
        let matcher = builder.build(["a"]).unwrap();
        assert_eq!(
            loaded(&saved(&matcher)).unwrap().options(),
            matcher.options()
        );
    }
}

#[test]
fn damage_is_named() {
    let bytes = saved(&rules());
    let message = |bytes: &[u8]| loaded(bytes).unwrap_err().to_string();
    assert_eq!(message(b""), "m.fyke: not a saved matcher");
    assert_eq!(
        message(b"keyword1\nkeyword2\n"),
        "m.fyke: not a saved matcher"
    );
    for at in (8..bytes.len()).step_by(7) {
        let mut flipped = bytes.clone();
        flipped[at] ^= 1 << (at % 8);
        assert!(
            message(&flipped).starts_with("m.fyke: the saved matcher is damaged"),
            "{at}"
        );
        assert!(
            message(&bytes[..at]).starts_with("m.fyke: the saved matcher is damaged"),
            "{at}"
        );
    }
    let mut later = bytes;
    later[8] = 3;
    assert!(message(&with_checksum_mended(later)).contains("format version 3"));
}

#[test]
fn a_forged_file_is_refused_or_searches_within_bounds() {
    let bytes = saved(&rules());
    let mut random = fastrand::Rng::with_seed(7);
    let mut refused = 0;
    for _ in 0..1_500 {
        let mut forged = bytes.clone();
        forged[random.usize(..bytes.len())] = random.u8(..);
        match loaded(&with_checksum_mended(forged)) {
            Ok(matcher) => assert!(
                matcher
                    .find_overlapping_iter(TEXT)
                    .all(|found| found.end() <= TEXT.len())
            ),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 100);
}

#[test]
fn saving_replaces_the_file_and_leaves_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.fyke");
    MatcherBuilder::new()
        .syntax(Syntax::Keywords)
        .build(["old"])
        .unwrap()
        .save(&path)
        .unwrap();
    rules().save(&path).unwrap();
    assert_is_rules(&Matcher::load(&path).unwrap());
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    let error = rules()
        .save(folder.path().join("absent/m.fyke"))
        .unwrap_err();
    assert_eq!(
        error.io_error().map(std::io::Error::kind),
        Some(std::io::ErrorKind::NotFound)
    );
}
