//! Any way of cutting and sharing out the input gives the matches of one walk, byte by byte.

use std::io::{self, Read};

use super::chunks::HELD_OUTPUT;
use super::detector::{CHUNK_LEN, Detector, Ending};
use crate::input::{Content, Input, InputOptions, Origin};
use crate::matcher::{Matcher, MatcherBuilder};
use crate::scan::pause::run_to_end;

fn matcher(patterns: &[&str]) -> Matcher {
    MatcherBuilder::new()
        .span_lines(true)
        .build(patterns)
        .unwrap()
}

fn encode(output: &mut Vec<u8>, pattern: usize, _: Option<u64>, end: u64) {
    output.push(pattern as u8);
    output.extend(end.to_le_bytes());
}

const ENCODED_LEN: usize = 9;

fn byte_by_byte(matcher: &Matcher, text: &[u8]) -> Vec<u8> {
    let (mut stream, mut output) = (matcher.stream(), Vec::new());
    for byte in text.chunks(1) {
        stream.feed(byte, |pattern, end| encode(&mut output, pattern, None, end));
    }
    stream.finish(|pattern, end| encode(&mut output, pattern, None, end));
    output
}

fn slice_input(text: &[u8]) -> Input<'static> {
    let content = Content::Slice(text.to_vec().into());
    Input {
        content,
        origin: Origin::default(),
    }
}

/// A stream that is always ready, unlike a caller's reader.
fn stream_input(text: &[u8]) -> Input<'static> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    Input::open(
        file.path(),
        &InputOptions {
            map: false,
            ..InputOptions::default()
        },
    )
    .unwrap()
}

fn detector(matcher: &Matcher, threads: usize, chunk_len: usize) -> Detector<'_> {
    Detector {
        matcher,
        reports: None,
        threads,
        limit: u64::MAX,
        only_counts: false,
        stop: None,
        progress: &|_| {},
        chunk_len,
    }
}

/// The output, and the length of its largest piece.
fn search(detector: &Detector<'_>, mut input: Input<'_>) -> (Vec<u8>, usize, Ending<()>) {
    let (mut output, mut largest) = (Vec::new(), 0);
    let outcome = run_to_end(detector.search::<u64, _>(&mut input, encode, |piece| {
        output.extend(piece);
        largest = largest.max(piece.len());
        Ok(())
    }));
    assert_eq!(outcome.matches as usize * ENCODED_LEN, output.len());
    (output, largest, outcome.end)
}

#[test]
fn chunks_threads_and_limits_never_change_the_matches() {
    let sets: [&[&str]; 6] = [
        &["ab", "bab", "é"],
        &[r"a\s+b", r"\bab+\b", "^b", "a$"],
        // These remember for a long time or for ever, so guesses fail.
        &["x[^y]*é", r"(?s)\A(..)*a"],
        &["(?s)x.*ab"],
        &["a*", r"b\z"],
        &["a[ab ]{12}b", r"\w\r?\n"],
    ];
    let mut random = fastrand::Rng::with_seed(5);
    for patterns in sets {
        let matcher = matcher(patterns);
        for _ in 0..12 {
            let pieces = ["a", "a", "b", "b", " ", "\n", "\r\n", "é"];
            let len = random.usize(..3000 + 4 * matcher.stream().warm_up_len());
            let piece = |_| match random.u32(..2000) {
                0 => "x",
                1 => "y",
                _ => random.choice(pieces).unwrap(),
            };
            let text: String = (0..len).map(piece).collect();
            let mut expected = byte_by_byte(&matcher, text.as_bytes());
            let mut detector = detector(&matcher, random.usize(1..5), random.usize(16..900));
            if random.bool() {
                detector.limit = random.u64(..=(expected.len() / ENCODED_LEN) as u64);
                expected.truncate(detector.limit as usize * ENCODED_LEN);
            }
            for input in [slice_input, stream_input] {
                let (output, _, end) = search(&detector, input(text.as_bytes()));
                assert!(matches!(end, Ending::Complete));
                assert!(
                    output == expected,
                    "{patterns:?} in chunks of {}",
                    detector.chunk_len
                );
            }
        }
    }
}

#[test]
fn output_is_handed_on_in_bounded_pieces_when_every_byte_matches() {
    let matcher = matcher(&["a", "[ab]", r"\w", "aa"]);
    let text = vec![b'a'; 3 * CHUNK_LEN];
    let (output, largest, _) = search(&detector(&matcher, 2, CHUNK_LEN), slice_input(&text));
    assert!(output == byte_by_byte(&matcher, &text));
    assert!(largest < HELD_OUTPUT);
}

#[test]
fn a_failed_read_is_not_taken_for_the_end_of_the_input() {
    struct Failing;
    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("broken"))
        }
    }
    let matcher = matcher(&["b$", "b"]);
    let input = Input::from_reader(b"ab".chain(Failing), &InputOptions::default());
    let (output, _, end) = search(&detector(&matcher, 2, CHUNK_LEN), input);
    let mut expected = Vec::new();
    encode(&mut expected, 1, None, 2);
    assert_eq!(output, expected);
    assert!(matches!(end, Ending::Unreadable(_)));
}

#[test]
fn a_file_that_shrinks_gives_no_invented_match() {
    let matcher = matcher(&["a", r"\x00"]);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "a".to_owned() + &"b".repeat(4 << 20)).unwrap();
    let mut input = Input::open(file.path(), &InputOptions::default()).unwrap();
    let shrink = |_: &[u8]| file.as_file().set_len((3 << 20) + 100);
    let outcome =
        run_to_end(detector(&matcher, 2, CHUNK_LEN).search::<u64, _>(&mut input, encode, shrink));
    assert_eq!(outcome.matches, 1);
    assert!(matches!(outcome.end, Ending::Unreadable(_)));
}
