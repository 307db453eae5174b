//! The traits and signatures of release 0.1.1 that `library` and `library_0_1_1` do not name. Most are
//! auto traits, which a change to a private field can take away.

use std::fmt::Debug;
use std::iter::FusedIterator;
use std::panic::{RefUnwindSafe, UnwindSafe};

use fyke::{
    CaptureMatches, Captures, Error, ErrorKind, Line, Match, Matcher, NoExpand, Pattern, Regex,
    Replacer, Scratch, Span,
};

use crate::library::assert_traits;

assert_traits!(Scratch, CaptureMatches<'_>: Sync + Unpin);
assert_traits!(Captures<'_>, ErrorKind, Line<'_>, NoExpand<'_>, Pattern, Span<'_>: UnwindSafe + RefUnwindSafe);
assert_traits!(NoExpand<'_>: Copy + Debug + Send + Sync + Unpin);
assert_traits!(Pattern: 'static);
assert_traits!(Regex: std::str::FromStr<Err = Error>);
assert_traits!(CaptureMatches<'static>: Iterator<Item = Captures<'static>>);
// `Replacer` can be a trait object.
assert_traits!(&mut dyn Replacer: Sized);

/// Fails to compile unless a value that borrows for long can stand for one that borrows briefly.
macro_rules! assert_covariant {
    ($($type:ident),+) => {$(
        const _: for<'a> fn(fyke::$type<'static>, &'a ()) -> fyke::$type<'a> = |value, _| value;
    )+};
}

assert_covariant!(
    CaptureMatches,
    Captures,
    Line,
    Matches,
    NoExpand,
    OverlappingMatches,
    Span
);

/// These two ask for the traits that the unnamed iterators have.
fn fused<T>(items: impl FusedIterator<Item = T> + Send + Sync + Unpin) -> Vec<T> {
    items.collect()
}

fn exact_len(
    items: impl ExactSizeIterator + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe,
) -> usize {
    items.len()
}

#[test]
fn the_iterators_of_a_regex_outlive_it_and_cross_threads() {
    let (regex, text) = (Regex::new("(,)").unwrap(), b"a,b,c");
    assert_eq!(exact_len(regex.capture_names()), 2);
    let (spans, all) = (regex.find_iter(text), regex.captures_iter(text));
    let (parts, two_parts) = (regex.split(text), regex.splitn(text, 2));
    let (first, replaced) = (regex.captures(text).unwrap(), regex.replace(text, b""));
    drop(regex);
    assert_eq!((fused(spans).len(), fused(all).len()), (2, 2));
    assert_eq!((fused(parts).len(), fused(two_parts).len()), (3, 2));
    assert_eq!((exact_len(first.iter()), &*replaced), (2, &b"ab,c"[..]));

    let span = first.get_match();
    drop(first);
    assert_eq!(span.as_bytes(), b",");
}

#[test]
fn a_scratch_outlives_its_matcher_and_its_iterator_crosses_threads() {
    fn count(matches: impl Iterator<Item = Match> + Send + Sync + Unpin) -> usize {
        matches.count()
    }
    let mut scratch = Matcher::new("a").unwrap().scratch();
    assert_eq!(count(scratch.find_iter(b"aba")), 2);
}

#[test]
fn a_caller_can_write_a_replacer() {
    struct Length;
    impl Replacer for Length {
        fn replace_append(&mut self, captures: &Captures<'_>, out: &mut Vec<u8>) {
            out.extend(captures[0].len().to_string().bytes());
        }
    }
    struct Dash;
    impl Replacer for Dash {
        fn replace_append(&mut self, _: &Captures<'_>, out: &mut Vec<u8>) {
            out.push(b'-');
        }

        fn no_expansion(&self) -> Option<&[u8]> {
            Some(b"-")
        }
    }
    let regex: Regex = "a+".parse().unwrap();
    assert_eq!(regex.to_string(), "a+");
    assert_eq!(&*regex.replace_all(b"aa a", Length), b"2 1");
    assert_eq!(&*regex.replace_all(b"aa a", Dash), b"- -");
    assert_eq!(NoExpand(b"$").0, b"$");
}

#[test]
fn each_kind_of_error_has_its_cause() {
    let kind = |result: Result<Matcher, Error>| result.unwrap_err().kind();
    let mut builder = fyke::MatcherBuilder::new();
    assert_eq!(kind(Matcher::load("tests/fixtures/missing")), ErrorKind::Io);
    assert_eq!(kind(Matcher::from_bytes(b"text")), ErrorKind::InvalidData);

    let matcher = builder.backtrack_limit(1_000).build([r"^(a+)+\1(?!a|-b)"]);
    let (matcher, text) = (matcher.unwrap(), "a".repeat(40) + "-b");
    let mut matches = matcher.find_iter(text.as_bytes());
    assert!(matches.next().is_none());
    assert_eq!(matches.check().unwrap_err().kind(), ErrorKind::GaveUp);
    let refusal = matcher.try_stream().unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Unsupported);

    let large = builder.memory_limit(1 << 20).build(["(a{900}){900}"]);
    assert_eq!(kind(large), ErrorKind::TooLarge);
}
