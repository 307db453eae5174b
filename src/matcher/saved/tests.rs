//! Saving and loading, of whole files and of damaged ones.

use std::collections::BTreeSet;
use std::path::Path;

use super::definition::SYNTAXES;
use super::{compiled, fingerprint, read, write};
use crate::engine::tuning::Tuning;
use crate::matcher::checks::compile;
use crate::syntax::Options;
use crate::{Error, ErrorKind, Matcher, MatcherBuilder, Pattern, Syntax};

/// Written by the first release from `rules()`. It must never be written again.
const VERSION_1: &[u8] = include_bytes!("../../../tests/fixtures/version-1.fyke");
/// Written from `with_every_section()`. It must never be written again either.
const VERSION_3: &[u8] = include_bytes!("../../../tests/fixtures/version-3.fyke");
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

fn with_every_section() -> Matcher {
    let patterns = [
        Pattern::new("apple").name("pome").whole_word(true),
        Pattern::new(r"(an)\1"),
    ];
    MatcherBuilder::new()
        .syntax(Syntax::Pcre)
        .ignore_case(true)
        .backtrack_limit(5_000)
        .memory_limit(1 << 20)
        .expected_input(1 << 33)
        .build_each(patterns)
        .unwrap()
}

/// The tag and the content of each section.
type Sections = Vec<([u8; 4], Vec<u8>)>;

/// A valid frame around the changed sections of a new file. It follows the documented format, and shares
/// no code with the writer.
fn edited(change: impl FnOnce(&mut Sections)) -> Vec<u8> {
    let bytes = saved(&with_every_section());
    let (mut rest, mut sections) = (&bytes[12..bytes.len() - 4], Sections::new());
    while let Some((tag, after)) = rest.split_first_chunk() {
        let (len, after) = after.split_first_chunk().unwrap();
        let (content, after) = after.split_at(u64::from_le_bytes(*len) as usize);
        sections.push((*tag, content.into()));
        rest = after;
    }
    change(&mut sections);
    let mut file = bytes[..12].to_vec();
    for (tag, content) in sections {
        file.extend([&tag[..], &(content.len() as u64).to_le_bytes(), &content].concat());
    }
    file.extend([0; 4]);
    with_checksum_mended(file)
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
fn the_third_format_still_opens() {
    let matcher = loaded(VERSION_3).unwrap();
    let found = matcher.find_iter(b"pineapple APPLE Banana");
    let found = Vec::from_iter(found.map(|it| (matcher.pattern_name(it.pattern()), it.range())));
    assert_eq!(found, [(&b"pome"[..], 10..15), (br"(an)\1", 17..21)]);
    assert_eq!(matcher.options(), with_every_section().options());
}

#[test]
fn another_build_compiles_the_patterns_again() {
    let mut bytes = saved(&rules());
    let tag = memchr::memmem::find(&bytes, compiled::build_tag().as_bytes()).unwrap();
    bytes[tag] = b'F';
    // The closing section and the checksum take 16 bytes.
    let end = bytes.len() - 16;
    bytes[tag + compiled::build_tag().len()..end].fill(0xEE);
    assert_is_rules(&loaded(&with_checksum_mended(bytes)).unwrap());
}

#[test]
fn every_option_survives_and_shows_in_the_fingerprint() {
    let (mut random, mut seen) = (fastrand::Rng::with_seed(3), Vec::new());
    for _ in 0..300 {
        let syntax = SYNTAXES[random.usize(..SYNTAXES.len())];
        let options = Options {
            syntax,
            python_minor: 14 - u8::from(syntax == crate::Syntax::Python && random.bool()),
            surrogates: random.bool(),
            approximates: random.bool(),
            ignore_accents: random.bool(),
            errors: None,
            notes_last_group: false,
            ignore_case: random.bool(),
            smart_case: random.bool(),
            whole_word: random.bool(),
            whole_line: random.bool(),
            unicode: random.bool(),
            longest: random.bool(),
            crlf: random.bool(),
            null_data: random.bool(),
            span_lines: random.bool(),
            multi_line: random.bool(),
            dot_all: random.bool(),
            reads_bytes: random.bool(),
            properties: random.bool().then(|| random.bool()),
            ignores_final_line_feed: random.bool(),
            splits_characters: random.bool(),
            folds_as_grep: random.bool(),
            ascii_digits: random.bool(),
            reads_values: false,
            drops_assertions: false,
            takes_invalid_bytes: false,
            backtrack_limit: 1 << (40 * random.u8(..2)),
            memory_limit: random.bool().then_some(1 << 30),
            expected_input: random.bool().then_some(1 << 40),
        };
        let matcher = compile(&["a"], &options, &Tuning::for_input(None)).unwrap();
        let again = loaded(&saved(&matcher)).unwrap();
        assert_eq!(again.options(), matcher.options());
        let hash = fingerprint(matcher.patterns());
        assert_eq!(fingerprint(again.patterns()), hash);
        for (options, other) in &seen {
            assert_eq!(options == matcher.options(), *other == hash);
        }
        seen.push((matcher.options().clone(), hash));
    }
}

#[test]
fn patterns_their_names_and_their_options_show_in_the_fingerprint() {
    let sets = [
        vec![],
        vec![Pattern::new("ab")],
        vec![Pattern::new("a"), Pattern::new("b")],
        vec![Pattern::new("b"), Pattern::new("a")],
        vec![Pattern::new("ab").name("n")],
        vec![Pattern::new("ab").once(true)],
    ];
    let count = sets.len();
    let hash = |set| fingerprint(MatcherBuilder::new().build_each(set).unwrap().patterns());
    assert_eq!(BTreeSet::from_iter(sets.map(hash)).len(), count);
}

#[test]
fn a_loaded_matcher_keeps_to_its_memory_limit() {
    const LIMIT: usize = 256 << 10;
    let mut random = fastrand::Rng::with_seed(5);
    let text = Vec::from_iter((0..300_000).map(|_| random.u8(b'0'..=b'1')));
    let table_bytes = |builder: &mut MatcherBuilder| {
        let built = builder.build(["[01]*1[01]{13}2"]).unwrap();
        let matcher = loaded(&saved(&built)).unwrap();
        let tuning = |matcher: &Matcher| format!("{:?}", matcher.patterns().tuning);
        assert_eq!(tuning(&matcher), tuning(&built));
        matcher.stream().feed(&text, |_, _| panic!("no 2"));
        matcher.summary().usage.table_bytes
    };
    let mut builder = MatcherBuilder::new();
    assert!(table_bytes(builder.expected_input(1 << 40)) > LIMIT);
    assert!(table_bytes(builder.memory_limit(LIMIT)) <= LIMIT);
}

#[test]
fn an_unknown_section_is_skipped_only_if_it_is_optional() {
    let expected = fingerprint(with_every_section().patterns());
    for place in 0..8 {
        let with = |tag| loaded(&edited(|all| all.insert(place, (tag, vec![7; 20_000]))));
        assert_eq!(fingerprint(with(*b"note").unwrap().patterns()), expected);
        let error = with(*b"MASK").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidData);
        assert_eq!(
            error.to_string(),
            "m.fyke: the saved matcher needs a later release of fyke: this one does not know the section MASK"
        );
    }
}

#[test]
fn sections_that_are_not_valid_are_refused() {
    type Change = fn(&mut Sections);
    let cases: [(Change, &str); 11] = [
        (|all| all[0].1[0] = 99, "does not know a syntax"),
        (|all| all[0].1[7] = 0x80, "does not know an option"),
        (|all| all[0].1[8] = 3, "does not know an option"),
        (|all| all[3].1[5] = 0x80, "know an option of a pattern"),
        (|all| drop(all.remove(0)), "lacks its patterns or"),
        (|all| all.insert(2, all[1].clone()), "has a section twice"),
        (|all| all.swap(5, 6), "out of order"),
        (|all| all[4].1.push(0), "has the wrong length"),
        (|all| all[4].1.truncate(4), "has the wrong length"),
        (|all| all[7].1.push(0), "has the wrong length"),
        (|all| drop(all.pop()), "ends too soon"),
    ];
    for (change, words) in cases {
        let message = loaded(&edited(change)).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn every_flipped_bit_and_every_cut_is_noticed() {
    let bytes = saved(&with_every_section());
    for at in 8..bytes.len() {
        let flipped = |bit: u8| [&bytes[..at], &[bytes[at] ^ 1 << bit], &bytes[at + 1..]].concat();
        for damaged in (0..8).map(flipped).chain([bytes[..at].to_vec()]) {
            let message = loaded(&damaged).unwrap_err().to_string();
            assert!(message.contains("is damaged"), "{at}: {message}");
        }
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
    later[8] = 4;
    assert!(message(&with_checksum_mended(later)).contains("format version 4"));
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
