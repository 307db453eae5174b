//! The bodies of the fuzz targets. Each takes any bytes, and panics only at a fault.

use std::path::Path;

use crate::engine::tuning::Tuning;
use crate::engine::tuning::backtracking::BacktrackTuning;
use crate::kernel::cpu::Simd;
use crate::kernel::sequence::squeeze::Squeezer;
use crate::matcher::{Matcher, checks, saved};
use crate::scan::chunker::Text;
use crate::scan::pipeline::{Next, Wait};
use crate::sequence::format::{Frame, SequenceChunks, read_frame};
use crate::sequence::syntax::alphabet::{Codes, Letters, SequenceAlphabet};
use crate::sequence::syntax::{self as motif_syntax, Notation};
use crate::syntax::posix::{self, Dialect};
use crate::syntax::{self, Inexactness, Options, Syntax};

/// Larger patterns only slow the fuzzer down.
const LARGEST_PATTERN: u64 = 300;

/// A translation is valid regex syntax, and an error marks a place within the pattern.
pub fn posix(pattern: &[u8]) {
    for (dialect, unicode) in [Dialect::Basic, Dialect::Extended]
        .into_iter()
        .flat_map(|dialect| [(dialect, true), (dialect, false)])
    {
        match posix::translate(
            pattern,
            dialect,
            &Options {
                unicode,
                ..Options::default()
            },
        ) {
            // Back-references are beyond that parser.
            Ok(regex) if regex.contains(r"\g") => {}
            Ok(regex) => {
                let parsed = regex_syntax::ast::parse::ParserBuilder::new()
                    .nest_limit(u32::MAX)
                    .build()
                    .parse(&regex);
                assert!(parsed.is_ok(), "{regex:?}: {parsed:?}");
            }
            Err(error) => assert!(pattern.get(error.span).is_some()),
        }
    }
}

/// An error marks a place within the pattern, and a pattern that compiles gets the same answers from a
/// table and plain backtracking as from bit streams and remembered states. The input is a byte of options,
/// a pattern, a line feed and the text.
pub fn pcre(input: &[u8]) {
    let Some((&switches, rest)) = input.split_first() else {
        return;
    };
    let (pattern, text) = rest.split_at(memchr::memchr(b'\n', rest).unwrap_or(rest.len()));
    let on = |bit: u8| switches >> bit & 1 != 0;
    let options = Options {
        syntax: if on(0) { Syntax::Pcre } else { Syntax::Regex },
        ignore_case: on(1),
        whole_word: on(2),
        null_data: on(3),
        unicode: !on(4),
        longest: on(5),
        crlf: !on(6),
        span_lines: on(7),
        backtrack_limit: 2_000,
        ..Options::default()
    };
    match syntax::parse_term(pattern, &options) {
        Ok(parsed) if parsed.term.expanded_size() <= LARGEST_PATTERN => {}
        Ok(_) => return,
        Err(error) => return assert!(pattern.get(error.span).is_some()),
    }
    let engines = checks::engines();
    let streams = engines
        .iter()
        .find(|(name, _)| name == "indexed")
        .expect("it is listed");
    let remembering = Tuning {
        backtracking: BacktrackTuning::forced(true),
        ..streams.1.clone()
    };
    let [one, other] = [&engines[0].1, &remembering].map(|tuning| {
        let matcher = checks::compile(&[pattern], &options, tuning).ok()?;
        let groups = Vec::from_iter(
            matcher
                .captures_iter(text)
                .map(|found| format!("{found:?}")),
        );
        // What is found within a budget depends on what is asked.
        let is_bounded = matcher
            .plan()
            .first_backtracked(Inexactness::Budgeted)
            .is_none();
        is_bounded.then(|| (groups, checks::answers(&matcher, text, &[text.len() / 2])))
    });
    assert_eq!(one, other);
}

/// Rules come in order of their lines, and an error names a line of the file.
pub fn rules(file: &[u8]) {
    let lines: Vec<&[u8]> = file.split(|&byte| byte == b'\n').collect();
    match syntax::rules::parse(lines.iter().copied(), true) {
        Ok(file) => assert!(file.rules.is_sorted_by(|one, other| one.line < other.line)),
        Err(error) => assert!((1..=lines.len()).contains(&error.line), "{error}"),
    }
}

/// The first line is an expression, and the others are definitions. An expansion that parses has a group for each
/// field, and an error in it can be traced back.
pub fn grok(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let (expression, file) = text.split_once('\n').unwrap_or((&text, ""));
    let mut definitions = syntax::grok::Definitions::built_in();
    (definitions.add("file", file.as_bytes())).expect("the text is UTF-8");
    let Ok(expansion) = definitions.expand(expression) else {
        return;
    };
    let options = Options {
        syntax: Syntax::Pcre,
        ..Options::default()
    };
    syntax::stack::with_room(true, || {
        match syntax::parse_term(expansion.pattern.as_bytes(), &options) {
            Ok(parsed) => assert_eq!(parsed.groups.count, expansion.fields.len()),
            Err(error) => assert!(
                expansion
                    .blame(error.span, "cause")
                    .to_string()
                    .contains("cause")
            ),
        }
    });
    definitions.progress(expression, |start| (start.len() % 7 < 5).then_some(0));
}

/// A PROSITE or IUPAC motif becomes a regex that the engine reads, or an error that can be shown.
pub fn motif(pattern: &[u8]) {
    let pattern = String::from_utf8_lossy(pattern);
    for (notation, alphabet) in [
        (Notation::Prosite, SequenceAlphabet::Protein),
        (Notation::Regex, SequenceAlphabet::Dna),
    ] {
        match motif_syntax::parse(&pattern, notation, &Letters::new(alphabet, Codes::Included)) {
            Ok(motif) => {
                let options = Options {
                    unicode: false,
                    span_lines: true,
                    ..Options::default()
                };
                let parsed = syntax::parse(motif.to_regex(alphabet).as_bytes(), &options);
                assert!(
                    parsed.is_ok() || motif.expanded_size() > LARGEST_PATTERN as usize,
                    "{parsed:?}"
                );
            }
            Err(error) => assert!(error.to_string().ends_with('^')),
        }
    }
}

/// FASTA and FASTQ give the same letters with every instruction set, and the chunks tile the file.
pub fn sequences(file: &[u8]) {
    let Some((&size, text)) = file.split_first() else {
        return;
    };
    let (mut cutter, mut covered) = (
        SequenceChunks::new(Text::Memory(text), 0..usize::MAX, usize::from(size) + 1),
        0,
    );
    while let Next::Job(chunk) = cutter.next(Wait::Yes) {
        assert_eq!(chunk.offset, covered as u64);
        covered += chunk.bytes.len();
        let frames = Vec::from_iter(Simd::available().map(|simd| {
            let (squeezer, mut frame) = (
                Squeezer::new(simd, |byte| byte.is_ascii_alphabetic()),
                Frame::default(),
            );
            read_frame(
                &mut frame,
                &chunk,
                0,
                |text: &[u8], letters: &mut Vec<u8>| {
                    let passed = squeezer.squeeze(text, letters);
                    (passed.bytes, passed.line_feeds)
                },
            );
            for record in &frame.records {
                assert!(
                    chunk.bytes.get(record.name.clone()).is_some()
                        && frame.letters.get(record.letters.clone()).is_some()
                );
            }
            (
                frame.letters,
                frame.bytes,
                frame.lines,
                frame.fault.map(|fault| fault.cause),
            )
        }));
        assert!(frames.iter().all(|frame| *frame == frames[0]));
    }
    assert_eq!(covered, text.len());
}

/// A saved matcher with a forged checksum is refused, or searches within bounds.
pub fn saved_matcher(body: &[u8]) {
    let file = [body, &crc32fast::hash(body).to_le_bytes()].concat();
    let Ok(matcher) =
        saved::read(&file[..], file.len(), Path::new("fuzzed")).map(Matcher::from_plan)
    else {
        return;
    };
    let patterns = (0..matcher.pattern_count()).map(|pattern| matcher.pattern(pattern));
    if patterns
        .clone()
        .all(|pattern| is_small(pattern, matcher.options()))
    {
        let text = patterns.take(200).collect::<Vec<_>>().join(&b"\r\n"[..]);
        assert!(
            matcher
                .find_iter(&text)
                .chain(matcher.find_overlapping_iter(&text))
                .all(|found| text.get(found.range()).is_some())
        );
        if let Ok(mut stream) = matcher.try_stream() {
            stream.feed(&text, |pattern, _| {
                assert!(pattern < matcher.pattern_count())
            });
        }
    }
}

fn is_small(pattern: &[u8], options: &Options) -> bool {
    syntax::parse(pattern, options)
        .map_or(true, |parsed| parsed.hir.expanded_size() <= LARGEST_PATTERN)
}

/// Every engine gives the minimal DFA's answers. The input is a byte that picks the engine, a byte of
/// options, patterns separated by tabs, a line feed and the text.
pub fn engines(input: &[u8]) {
    let Some((&[engine, switches], rest)) = input.split_first_chunk() else {
        return;
    };
    let Some(split) = memchr::memchr(b'\n', rest) else {
        return;
    };
    let (patterns, text) = (
        Vec::from_iter(rest[..split].split(|&byte| byte == b'\t')),
        &rest[split + 1..],
    );
    let on = |bit: u8| switches >> bit & 1 != 0;
    let options = Options {
        syntax: if on(0) {
            Syntax::Keywords
        } else {
            Syntax::Regex
        },
        ignore_case: on(1),
        whole_word: on(2),
        whole_line: on(3),
        unicode: !on(4),
        longest: on(5),
        crlf: !on(6),
        span_lines: on(7),
        ..Options::default()
    };
    if !patterns.iter().all(|pattern| is_small(pattern, &options)) {
        return;
    }
    let engines = checks::engines();
    let [usual, other] = [0, 1 + usize::from(engine) % (engines.len() - 1)].map(|engine| {
        let matcher = checks::compile(&patterns, &options, &engines[engine].1).ok()?;
        Some(checks::answers(
            &matcher,
            text,
            &[text.len() / 3, text.len() / 2],
        ))
    });
    assert_eq!(usual, other);
}
