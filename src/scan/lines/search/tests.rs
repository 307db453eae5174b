//! The scan against a search of one line at a time, for every way of cutting and reading.

use std::io::{self, Read};
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::long_line::LongLine;
use crate::matcher::Matcher;
use crate::scan::Scanner;
use crate::scan::chunker::{Feed, Text};
use crate::scan::lines::select::LineSelector;
use crate::scan::lines::{Condition, Cutting, Event, LinePatterns, LineScan, Lines, Query, Steps};
use crate::scan::pause::run_to_end;
use crate::scan::pipeline::Wait;

/// A pipe whose writer pauses at random.
struct Fitful<'a>(&'a [u8], fastrand::Rng);

impl Read for Fitful<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.1.usize(1..=buffer.len().min(40));
        self.0.read(&mut buffer[..len])
    }
}

impl Feed for Fitful<'_> {
    fn feed(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<Option<usize>> {
        if wait == Wait::No && self.1.u8(..4) == 0 {
            return Ok(None);
        }
        self.read(buffer).map(Some)
    }
}

fn random_text(random: &mut fastrand::Rng) -> Vec<u8> {
    let letters: &[u8] =
        [&b"abc\n"[..], b"aabbcc  \n", b"abcdefghijklmnopqrstuvw\n"][random.usize(..3)];
    Vec::from_iter((0..random.usize(..600)).map(|_| letters[random.usize(..letters.len())]))
}

/// Each line with its number and offset.
fn numbered(text: &[u8]) -> impl Iterator<Item = (u64, u64, &[u8])> {
    let lines = (1..).zip(text.split_inclusive(|&byte| byte == b'\n'));
    lines.scan(0, |offset, (number, line)| {
        *offset += line.len() as u64;
        Some((number, *offset - line.len() as u64, line))
    })
}

/// The number, offset and length of each selected line, and whether it came in fragments.
fn selected(
    (scan, query): (&LineScan, &Query),
    text: Text<'_>,
    threads: usize,
) -> Vec<(Option<u64>, u64, usize, bool)> {
    let (mut found, mut long_line) = (Vec::new(), None);
    let steps = Steps {
        threads,
        last_time: None,
        new_scratch: || LineSelector::new(query, &[]),
        work: |selector: &mut LineSelector, lines: &Lines<'_>| {
            let mut ends = Vec::new();
            let (count, _) = selector.count(lines.text, &mut ends);
            selector.select(lines.text, &mut ends);
            assert_eq!(count, ends.len());
            ends
        },
        consume: |event: Event<'_, Vec<usize>>| {
            match event {
                Event::Lines(lines, ends) => {
                    let mut cursor = lines.cursor();
                    let lines = ends.into_iter().map(|end| cursor.line_ending_at(end));
                    found.extend(
                        lines.map(|line| (line.number, line.offset, line.bytes.len(), false)),
                    );
                }
                Event::Fragment(part, is_last) => {
                    let line =
                        long_line.get_or_insert_with(|| LongLine::new(query, true, part.offset));
                    line.feed(&part, is_last).unwrap();
                    if let Some(line) = long_line.take_if(|_| is_last).filter(LongLine::is_selected)
                    {
                        found.push((part.number, line.offset, line.len as usize, true));
                    }
                }
            }
            ControlFlow::<()>::Continue(())
        },
    };
    let flow = run_to_end(scan.run(text, 0, steps));
    assert!(flow.unwrap().is_continue());
    found
}

#[test]
fn selection_is_the_same_for_any_chunk_size_thread_count_and_pace() {
    let patterns = ["a", "ab", "^$", "c$", "^b", r"\bb\b", "a.*c", "w"];
    let patterns = patterns.map(|text| {
        (
            Matcher::new(text).unwrap(),
            regex::bytes::Regex::new(text).unwrap(),
        )
    });
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..1200 {
        let text = random_text(&mut random);
        let tests = Vec::from_iter(
            (0..random.usize(1..4)).map(|_| (random.choice(&patterns).unwrap(), random.bool())),
        );
        let range: Range<u64> = match random.u8(..3) {
            0 => random.u64(..300)..random.u64(300..700),
            _ => 0..u64::MAX,
        };
        let cutting = Cutting {
            chunk_len: [1, 2, 7, 64, 1000][random.usize(..5)],
            longest_line: [0, 3, 20, usize::MAX][random.usize(..4)],
            range: (range.end < u64::MAX).then(|| range.clone()),
            ..Cutting::new(b'\n')
        };
        let is_numbered = cutting.range.is_none();
        let expected = Vec::from_iter(numbered(&text).filter_map(|(number, offset, line)| {
            let content = line.strip_suffix(b"\n").unwrap_or(line);
            let passes = tests
                .iter()
                .all(|((_, regex), wanted)| regex.is_match(content) == *wanted);
            let is_long = content.len() > cutting.longest_line;
            (passes && range.contains(&offset)).then_some((
                is_numbered.then_some(number),
                offset,
                line.len(),
                is_long,
            ))
        }));

        let mut conditions = tests.iter().map(|&((matcher, _), must_match)| Condition {
            patterns: Arc::new(matcher.clone()) as Arc<dyn LinePatterns>,
            must_match,
        });
        let own = conditions.next().unwrap();
        let query = Query {
            patterns: own.patterns,
            terminator: b'\n',
            invert: !own.must_match,
            conditions: conditions.collect(),
            keys: None,
            on_fields: None,
            policy: crate::scan::lines::MatchPolicy::Leftmost,
        };
        let (scan, threads) = (LineScan::new(cutting, is_numbered), random.usize(1..4));
        let case = format!("{:?} {tests:?} on {}", scan.cutting, text.escape_ascii());
        assert_eq!(
            selected((&scan, &query), Text::Memory(&text), threads),
            expected,
            "{case}"
        );
        let mut pipe = Fitful(&text, random.fork());
        assert_eq!(
            selected((&scan, &query), Text::Fed(&mut pipe), threads),
            expected,
            "{case}"
        );
    }
}

#[test]
fn the_scanner_gives_the_same_lines_for_bytes_a_file_and_a_reader() {
    let mut random = fastrand::Rng::with_seed(2);
    let text = Vec::from_iter((0..3000).flat_map(|_| random_text(&mut random)));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &text).unwrap();
    let has_match = |line: &[u8]| line.windows(2).any(|pair| pair == b"ab");
    let expected = Vec::from_iter(numbered(&text).filter(|(.., line)| has_match(line)));

    for threads in [1, 3] {
        let mut scanner = Scanner::new(&Matcher::new("ab").unwrap());
        scanner.threads(threads);
        for source in 0..4 {
            let mut rest = expected.iter();
            let check = |line: crate::scan::Line<'_>| {
                assert_eq!(
                    rest.next(),
                    Some(&(line.number(), line.offset(), line.bytes()))
                );
                ControlFlow::Continue(())
            };
            let result = match source {
                0 => scanner.scan_bytes(&text, check),
                1 => scanner.scan_path(&file, check),
                2 => scanner.scan_reader(&text[..], check),
                _ => scanner.scan_reader(Fitful(&text, random.fork()), check),
            };
            result.unwrap();
            assert_eq!(rest.next(), None);
        }
    }
}

#[test]
fn the_scanner_reports_what_was_read_before_a_failure() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("broken"))
        }
    }
    let (scanner, mut numbers) = (Scanner::new(&Matcher::new("a").unwrap()), Vec::new());
    let result = scanner.scan_reader(b"a\nb\na\n".chain(Broken), |line| {
        numbers.push(line.number());
        ControlFlow::Continue(())
    });
    assert_eq!(
        (numbers, result.unwrap_err().to_string()),
        (vec![1, 3], "broken".into())
    );
}

#[test]
fn the_scanner_fails_on_a_long_line_only_if_it_matches() {
    let mut scanner = Scanner::new(&Matcher::new("a").unwrap());
    scanner.max_line_bytes(3);
    let scan = |text: &[u8]| scanner.scan_bytes(text, |_| ControlFlow::Continue(()));
    assert!(scan(b"bba\nbbbbbb\na").is_ok());
    assert_eq!(
        scan(b"a\nbbba\n").unwrap_err().kind(),
        io::ErrorKind::InvalidData
    );
}
