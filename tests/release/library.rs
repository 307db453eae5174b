//! Calls each public function, and names each trait that a caller may rely on.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::ErrorKind;
use std::iter::FusedIterator;
use std::ops::{ControlFlow, Range};
use std::panic::{RefUnwindSafe, UnwindSafe};

use fyke::{
    Error, Line, Match, Matcher, MatcherBuilder, Matches, OverlappingMatches, Scanner, Stream,
    Syntax,
};

/// Fails to compile unless each type has the traits.
macro_rules! assert_traits {
    ($($type:ty),+: $($bounds:tt)+) => {
        const _: () = {
            const fn has<T: $($bounds)+>() {}
            $(has::<$type>();)+
        };
    };
}
pub(crate) use assert_traits;

assert_traits!(Match, Syntax: Copy + Debug + Eq + Hash + Send + Sync + Unpin + 'static);
assert_traits!(Matcher, MatcherBuilder, Scanner, Stream: Clone + Debug + Send + Sync + Unpin + 'static);
assert_traits!(MatcherBuilder, Match, Syntax: UnwindSafe + RefUnwindSafe);
assert_traits!(MatcherBuilder, Syntax: Default);
assert_traits!(Line<'_>: Copy + Debug + Send + Sync + Unpin);
assert_traits!(Matches<'_>, OverlappingMatches<'_>: FusedIterator<Item = Match> + Debug + Send + Sync + Unpin);
assert_traits!(Error: std::error::Error + Display + Send + Sync + Unpin + 'static);

fn spans(matches: impl Iterator<Item = Match>) -> Vec<(usize, Range<usize>)> {
    Vec::from_iter(matches.map(|found| (found.pattern(), found.range())))
}

#[test]
fn a_matcher_finds_and_names_its_patterns() {
    let matcher: Matcher = Matcher::new("b+").unwrap();
    assert!(matcher.is_match(b"abb") && !matcher.is_match(b"a"));
    let found: Match = matcher.find(b"abbc").unwrap();
    assert_eq!((found.start(), found.end(), found.pattern()), (1, 3, 0));

    let rules = [(Some("first"), "ab"), (None, "bc")];
    let matcher = MatcherBuilder::default().build_named(rules).unwrap();
    assert_eq!(matcher.pattern_count(), 2);
    assert_eq!(matcher.pattern(0), b"ab");
    assert_eq!(matcher.pattern_name(0), b"first");
    assert_eq!(matcher.pattern_name(1), b"bc");

    // The iterators borrow the text, but not the matcher.
    let apart: Matches<'_> = matcher.find_iter(b"abc bc");
    let overlapping: OverlappingMatches<'_> = matcher.find_overlapping_iter(b"abc");
    drop(matcher);
    assert_eq!(spans(apart), [(0, 0..2), (1, 4..6)]);
    assert_eq!(spans(overlapping), [(0, 0..2), (1, 1..3)]);
}

#[test]
fn each_option_of_the_builder_has_its_effect() {
    type Set = fn(&mut MatcherBuilder) -> &mut MatcherBuilder;
    type Span = Option<Range<usize>>;
    #[rustfmt::skip]
    let cases: [(Set, &str, &str, Span, Span); 14] = [
        (|it| it.syntax(Syntax::Regex), "a|ab", "ab", Some(0..1), Some(0..1)),
        (|it| it.syntax(Syntax::Keywords), "a.", "aba.", Some(0..2), Some(2..4)),
        (|it| it.syntax(Syntax::PosixBasic), "a+", "aa+", Some(0..2), Some(1..3)),
        (|it| it.syntax(Syntax::PosixExtended), "a|ab", "ab", Some(0..1), Some(0..2)),
        (|it| it.ignore_case(true), "A", "a", None, Some(0..1)),
        (|it| it.smart_case(true), "a", "A", None, Some(0..1)),
        (|it| it.whole_word(true), "a", "ab a", Some(0..1), Some(3..4)),
        (|it| it.whole_line(true), "a", "a b\na", Some(0..1), Some(4..5)),
        (|it| it.unicode(false), r"\w+", "aé", Some(0..3), Some(0..1)),
        (|it| it.longest(true), "a|ab", "ab", Some(0..1), Some(0..2)),
        (|it| it.crlf(false), "a$", "a\r\n", Some(0..1), None),
        (|it| it.null_data(true), "^b", "a\0b", None, Some(2..3)),
        (|it| it.span_lines(true), r"a\sb", "a\nb", None, Some(0..3)),
        (|it| it.expected_input(1 << 40), "b", "ab", Some(1..2), Some(1..2)),
    ];
    assert_eq!(Syntax::default(), Syntax::Regex);
    for (set, pattern, text, by_default, when_set) in cases {
        let find = |builder: &MatcherBuilder| {
            let found = builder.build([pattern]).unwrap().find(text.as_bytes());
            found.map(|found| found.range())
        };
        assert_eq!(find(&MatcherBuilder::new()), by_default, "{pattern}");
        assert_eq!(find(set(&mut MatcherBuilder::new())), when_set, "{pattern}");
    }
}

#[test]
fn a_stream_reports_ends_and_can_be_forked() {
    let matcher = MatcherBuilder::new().build(["ab", "b$"]).unwrap();
    let (mut stream, mut ends): (Stream, Vec<(usize, u64)>) = (matcher.stream(), Vec::new());
    stream.feed(b"xa", |pattern, end| ends.push((pattern, end)));
    let mut fork = stream.clone();
    fork.feed(b"b", |pattern, end| ends.push((pattern, end)));
    assert_eq!((stream.offset(), fork.offset()), (2_u64, 3));
    fork.finish(|pattern, end| ends.push((pattern, end)));
    assert_eq!(ends, [(0, 3), (1, 3)]);
}

#[test]
fn a_scanner_reads_bytes_files_and_readers() {
    const PATH: &str = "tests/fixtures/inputs/fruit";
    let text = std::fs::read(PATH).unwrap();
    let mut scanner = Scanner::new(&Matcher::new("cherry").unwrap());
    scanner.threads(2).max_line_bytes(100);
    let mut lines: Vec<(u64, u64, Vec<u8>)> = Vec::new();
    let mut keep = |line: Line<'_>| {
        lines.push((line.number(), line.offset(), line.bytes().to_vec()));
        ControlFlow::Continue(())
    };
    scanner.scan_bytes(&text, &mut keep).unwrap();
    scanner.scan_path(PATH, &mut keep).unwrap();
    scanner.scan_reader(&text[..], &mut keep).unwrap();
    let too_long = scanner.max_line_bytes(3).scan_bytes(&text, &mut keep);
    assert_eq!(too_long.unwrap_err().kind(), ErrorKind::InvalidData);
    assert_eq!(lines, vec![(4, 33, b"cherry\n".to_vec()); 3]);
}

#[test]
fn matchers_are_saved_and_loaded() {
    let folder = tempfile::tempdir().unwrap();
    let released = Matcher::load("tests/fixtures/0.1-triggered.fyke").unwrap();
    released.save(folder.path().join("again")).unwrap();
    for matcher in [
        released,
        Matcher::load(folder.path().join("again")).unwrap(),
    ] {
        let found = matcher.find(b"the mast-lamp blew").unwrap();
        assert_eq!(matcher.pattern_count(), 133);
        assert_eq!(matcher.pattern_name(found.pattern()), b"mast-lamp-leak");
    }
}

#[test]
fn an_error_gives_its_pattern_or_its_cause() {
    let error: Error = MatcherBuilder::new().build(["a", "("]).unwrap_err();
    assert_eq!(error.pattern(), Some(1));
    assert!(error.io_error().is_none());
    let error = Matcher::load("tests/fixtures/missing").unwrap_err();
    assert_eq!(error.pattern(), None);
    assert_eq!(error.io_error().unwrap().kind(), ErrorKind::NotFound);
}
