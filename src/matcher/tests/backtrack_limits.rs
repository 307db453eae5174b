//! What backtracking does at its limits: it gives the right answer, or says that it gave up.

use super::compile;
use crate::engine::tuning::Tuning;
use crate::syntax::Options;
use crate::{ErrorKind, Matcher, MatcherBuilder};

/// A matcher whose backtracking has 64 KiB, and no help from bit streams.
fn cramped(pattern: &str) -> Matcher {
    let mut tuning = Tuning::for_input(None);
    tuning.backtracking.least_memory = 64 << 10;
    tuning.backtracking.compact_stack_at = 256;
    tuning.backtracking.shortest_marked_text = usize::MAX;
    let options = Options {
        backtrack_limit: 100,
        ..Options::default()
    };
    compile(&[pattern], &options, &tuning).unwrap()
}

#[test]
fn lines_without_a_word_are_decided_in_little_memory() {
    let line = "az".repeat(5_000);
    for pattern in [
        r"^((?!zq).)*$",
        r"^(?:(?!zq)[\s\S])*$",
        r"^(?:(?<!zq)(\w)|-)+(?<!zq)$",
        r"^(?:(?=(\w\w))..)*$(?<!zq)",
    ] {
        let matcher = cramped(pattern);
        assert!(matcher.try_is_match(line.as_bytes()).unwrap(), "{pattern}");
        let with_word = line.clone() + "zq";
        assert!(!matcher.try_is_match(with_word.as_bytes()).unwrap());
    }
}

#[test]
fn a_match_is_found_without_the_oldest_choices() {
    // Each `b` may be the last, so no choice can be ruled out early.
    let line = "b".repeat(50_000);
    for pattern in [r"^(?:(?!zq)(.))*(b)$", r"^(?:(b|cd)(?:e|))*(b)$"] {
        let found = cramped(pattern).try_captures(line.as_bytes());
        let groups = Vec::from_iter(found.unwrap().unwrap().iter().map(|it| it.unwrap().range()));
        assert_eq!(groups, [0..50_000, 49_998..49_999, 49_999..50_000]);
    }
}

#[test]
fn past_the_memory_limit_a_search_says_so() {
    let line = format!("bc{}", "b".repeat(50_000));
    // The first needs its oldest choice, and the second all that lies inside its look-ahead.
    for pattern in [r"^(?:(?!zq).)*b(?<!bb)c", r"^(?=(?:b|c|bd)*b$)"] {
        let matcher = cramped(pattern);
        let error = matcher.try_is_match(line.as_bytes()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::GaveUp, "{pattern}");
        assert!(matcher.try_is_match(b"bcb").unwrap());
        let roomy = Matcher::new(pattern).unwrap();
        assert!(roomy.try_is_match(line.as_bytes()).unwrap());
    }
}

#[test]
fn groups_that_are_not_found_within_the_limit_are_an_error() {
    let (matcher, line) = (
        cramped(r"^(b|c|bd)*(bc)(.*)"),
        format!("bc{}", "b".repeat(50_000)),
    );
    let mut scratch = matcher.scratch();
    // Enough short texts for the matcher to settle on its way of searching them.
    (0..300).for_each(|_| assert!(scratch.is_match(b"bc")));
    let error = scratch.try_captures(line.as_bytes()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::GaveUp);
    assert_eq!(&scratch.try_captures(b"bcb").unwrap().unwrap()[3], b"b");
}

/// Each `ab` ends inside a match of the other pattern, which must then be searched for again.
#[test]
fn matches_that_keep_being_cut_into_are_under_the_budget() {
    let mut builder = MatcherBuilder::new();
    builder.longest(true).backtrack_limit(10_000);
    let matcher = builder.build(["b(?=ab).*", "ab"]).unwrap();
    let mut scratch = matcher.scratch();
    assert_eq!(scratch.find_iter("ab".repeat(50).as_bytes()).count(), 50);
    scratch.check().unwrap();
    let count = scratch.find_iter("ab".repeat(20_000).as_bytes()).count();
    assert_eq!(
        (count, scratch.check().unwrap_err().pattern()),
        (20_000, Some(0))
    );
}
