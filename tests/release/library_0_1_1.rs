//! As `library`, for what release 0.1.1 added.

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::iter::FusedIterator;
use std::ops::ControlFlow;
use std::str::FromStr;

use fyke::{
    CaptureMatches, Captures, ErrorKind, Matcher, MatcherBuilder, NoExpand, Pattern, Regex,
    Replacer, Scratch, Span, Syntax,
};

use crate::library::assert_traits;

assert_traits!(Regex: Clone + Debug + Display + FromStr + Send + Sync + Unpin + 'static);
assert_traits!(Pattern, Captures<'_>: Clone + Debug + Send + Sync + Unpin);
assert_traits!(Span<'_>: Copy + Debug + Eq + Send + Sync + Unpin);
assert_traits!(ErrorKind: Copy + Debug + Eq + Hash + Send + Sync + Unpin + 'static);
assert_traits!(CaptureMatches<'_>: FusedIterator + Debug + Send);
assert_traits!(Scratch: Debug + Send + 'static);
assert_traits!(&[u8], &[u8; 2], Vec<u8>, &Vec<u8>, NoExpand<'_>: Replacer);

#[test]
fn a_regex_finds_splits_and_replaces() {
    let (regex, text) = (Regex::new("(?<key>[a-z])(=)").unwrap(), b"1a=2b=3");
    assert_eq!(
        (regex.as_str(), regex.captures_len()),
        ("(?<key>[a-z])(=)", 3)
    );
    assert_eq!(
        Vec::from_iter(regex.capture_names()),
        [None, Some("key"), None]
    );
    assert!(regex.is_match(text) && !regex.is_match_at(text, 5));
    let span: Span<'_> = regex.find(text).unwrap();
    assert_eq!(
        (span.start(), span.end(), span.len(), span.is_empty()),
        (1, 3, 2, false)
    );
    assert_eq!(regex.find_at(text, 2).unwrap().range(), 4..6);
    assert_eq!(
        Vec::from_iter(regex.find_iter(text).map(|it| it.as_bytes())),
        [b"a=", b"b="]
    );
    assert_eq!(Vec::from_iter(regex.split(text)), [b"1", b"2", b"3"]);
    assert_eq!(regex.splitn(text, 2).last(), Some(&b"2b=3"[..]));
    let first: Cow<'_, [u8]> = regex.replace(text, b"$2$key");
    assert_eq!(&*first, b"1=a2b=3");
    assert_eq!(&*regex.replace_all(text, NoExpand(b"$")), b"1$2$3");
    let key = |groups: &Captures<'_>| groups["key"].to_vec();
    assert_eq!(&*regex.replacen(text, 2, key), b"1a2b3");
    assert_eq!(&regex.captures_at(text, 2).unwrap()[1], b"b");
    assert_eq!(regex.captures_iter(text).count(), 2);
}

#[test]
fn groups_are_had_by_number_and_name() {
    let matcher = MatcherBuilder::new().build(["x", "(?<key>a)(b)?"]).unwrap();
    let groups: Captures<'_> = matcher.captures(b"ca").unwrap();
    assert_eq!(
        (groups.pattern(), groups.len(), groups.get(2)),
        (1, 3, None)
    );
    assert_eq!(groups.name("key"), Some(groups.get_match()));
    assert_eq!(groups.iter().flatten().count(), 2);
    let mut expanded = Vec::new();
    groups.expand(b"<$1>", &mut expanded);
    assert_eq!(expanded, b"<a>");
    let mut all: CaptureMatches<'_> = matcher.captures_iter(b"ax");
    assert!(all.by_ref().count() == 2 && all.check().is_ok());
}

#[test]
fn a_matcher_answers_further_questions() {
    let built = MatcherBuilder::new()
        .memory_limit(1 << 20)
        .multi_line(true)
        .build(["a", "b"]);
    let matcher = Matcher::from_bytes(&built.unwrap().to_bytes()).unwrap();
    matcher.prepare();
    assert_eq!(matcher.find_at(b"ab", 1).unwrap().pattern(), 1);
    assert!(matcher.find_anchored(b"cb", 0).is_none());
    assert_eq!(matcher.matching_patterns(b"ba"), [0, 1]);
    let mut scratch: Scratch = matcher.scratch();
    assert!(scratch.is_match(b"a") && scratch.find_iter(b"ab").count() == 2);

    let (mut stream, mut ends) = (matcher.try_stream().unwrap(), Vec::new());
    let flow = stream.feed_until(b"cab", |pattern, end| {
        ends.push((pattern, end));
        ControlFlow::Break(())
    });
    stream.reset();
    assert_eq!(
        (flow.is_break(), ends, stream.offset()),
        (true, vec![(0, 2)], 0)
    );
}

#[test]
fn a_pattern_has_options_of_its_own() {
    let pattern = Pattern::new("a.")
        .name("own")
        .ignore_case(true)
        .whole_word(true)
        .whole_line(false);
    let pattern = pattern
        .unicode(false)
        .multi_line(true)
        .dot_matches_new_line(true)
        .once(true);
    let matcher = MatcherBuilder::new().build_each([pattern]).unwrap();
    assert_eq!(matcher.pattern_name(0), b"own");
    assert!(matcher.is_match(b"Ab") && !matcher.is_match(b"abc"));
}

#[test]
fn errors_have_kinds_and_places() {
    let error = Matcher::new("ab)").unwrap_err();
    assert_eq!(
        (error.kind(), error.span()),
        (ErrorKind::Syntax, Some(2..3))
    );
    let mut builder = MatcherBuilder::new();
    let matcher = builder
        .syntax(Syntax::Pcre)
        .backtrack_limit(1_000)
        .build([r"(a)\1"])
        .unwrap();
    assert!(matcher.try_stream().is_err());
    let mut matches = matcher.find_iter(b"aa");
    assert!(matches.next().is_some() && matches.check().is_ok());
}
