//! Events against a naive reckoning. The C library's tests compare with Hyperscan itself.

use std::collections::BTreeSet;
use std::ops::ControlFlow::{Break, Continue};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::{Detector, Event, Rule, Stream};
use crate::matcher::tests::config;

/// The end, the id and the start.
type Seen = (u64, u32, Option<u64>);

fn seen(event: Event) -> Seen {
    (event.end(), event.id(), event.start())
}

/// Those of the whole text, which a stream must give too, through its bytes at each cut, and a saved detector.
fn events(rules: &[Rule], text: &[u8]) -> Vec<Seen> {
    let detector = Detector::from_bytes(&Detector::new(rules).unwrap().to_bytes()).unwrap();
    let (mut scratch, mut whole, mut streamed) = (detector.scratch(), Vec::new(), Vec::new());
    let note = |all: &mut Vec<Seen>, event| {
        all.push(seen(event));
        Continue(())
    };
    _ = scratch.scan(text, |it| note(&mut whole, it)).unwrap();
    assert!(whole.is_sorted_by_key(|it| it.0));
    // After a search that was stopped, the next one takes the head of its text first.
    for count in 1..=whole.len().min(4) {
        let mut first = Vec::new();
        let stop = |event| {
            note(&mut first, event)
                .continue_value()
                .filter(|()| first.len() < count)
                .map_or(Break(()), Continue)
        };
        assert!(scratch.scan(text, stop).unwrap().is_break());
        assert_eq!(first, whole[..count]);
    }
    let mut again = Vec::new();
    _ = scratch.scan(text, |it| note(&mut again, it)).unwrap();
    assert_eq!(again, whole);

    let mut stream = detector.stream().unwrap();
    for piece in text.chunks(3) {
        _ = stream.feed(&mut scratch, piece, |it| note(&mut streamed, it));
        stream = Stream::from_bytes(&detector, &stream.to_bytes()).unwrap();
    }
    _ = stream.finish(&mut scratch, |it| note(&mut streamed, it));
    whole.sort_unstable();
    streamed.sort_unstable();
    assert_eq!(streamed, whole);
    whole
}

/// The fewest errors with which `text` is a string of the items, each some letters and whether it repeats.
fn distance(items: &[(&str, bool)], text: &[u8], allows_gaps: bool) -> u32 {
    let gap = if allows_gaps { 1 } else { 1000 };
    let mut row = Vec::from_iter((0..=text.len() as u32).map(|len| len * gap));
    for &(letters, repeats) in items {
        let above = row.clone();
        row[0] += if repeats { 0 } else { gap };
        for (len, byte) in (1..).zip(text) {
            let change = u32::from(!letters.as_bytes().contains(byte));
            row[len] = match repeats {
                true => above[len].min(row[len - 1] + change),
                false => (above[len - 1] + change)
                    .min(above[len] + gap)
                    .min(row[len - 1] + gap),
            };
        }
    }
    row[text.len()]
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn errors_and_limits_agree_with_dynamic_programming(
        items in vec((select(&["a", "b", "c", "ab", "bc"][..]), proptest::bool::weighted(0.25)), 1..5),
        (most, allows_gaps, has_start, is_once) in (0..3u32, any::<bool>(), any::<bool>(), any::<bool>()),
        (min_offset, max_offset, min_length) in (select(&[0, 0, 5][..]), select(&[u64::MAX, 12][..]), select(&[0, 0, 4][..])),
        text in "[abc\n]{0,40}",
    ) {
        let items = [&[("a", false), ("b", false)], &items[..], &[("c", false)]].concat();
        let regex = String::from_iter(items.iter().map(|&(letters, repeats)| format!("[{letters}]{}", &"*"[..repeats.into()])));
        let rule = Rule::regex(7, regex).start(has_start).once(is_once).min_offset(min_offset).max_offset(max_offset);
        let rule = if allows_gaps { rule.edits(most) } else { rule.mismatches(most) }.min_length(min_length);
        let event = |end: u64| {
            let is_near = |&start: &u64| distance(&items, &text.as_bytes()[start as usize..end as usize], allows_gaps) <= most;
            let start = (0..=end).find(is_near).filter(|start| end - start >= min_length)?;
            Some((end, 7, has_start.then_some(start)))
        };
        let expected = (min_offset..=max_offset.min(text.len() as u64)).filter_map(event);
        prop_assert_eq!(events(&[rule], text.as_bytes()), Vec::from_iter(expected.take(if is_once { 1 } else { 99 })));
    }

    #[test]
    fn combinations_and_shared_ids_agree_with_a_walk(
        words in vec((0..3u32, "[ab]{1,3}", any::<bool>()), 0..3),
        formula in 0..4usize,
        text in "[abc]{0,30}",
    ) {
        type Formula = (&'static str, fn([bool; 3]) -> bool);
        let formulas: [Formula; 4] = [
            ("0 & 1 | 2", |[a, b, c]| a && b || c),
            ("0&(1|2)", |[a, b, c]| a && (b || c)),
            ("!0 & 1 | !!2&0", |[a, b, c]| !a && b || c && a),
            ("!(0|1) & !2", |[a, b, c]| !(a || b || c)),
        ];
        let words = [words, vec![(0, "aab".into(), true), (1, "bb".into(), false), (2, "cab".into(), true)]].concat();
        let mut rules = Vec::from_iter(words.iter().map(|(id, word, is_quiet)| Rule::literal(*id, word).quiet(*is_quiet)));
        rules.push(Rule::combination(9, formulas[formula].0));
        let (mut expected, mut matched) = (BTreeSet::new(), [false; 3]);
        for end in 0..=text.len() {
            let ending = Vec::from_iter(words.iter().filter(|it| text[..end].ends_with(&it.1)));
            ending.iter().for_each(|it| matched[it.0 as usize] = true);
            expected.extend(ending.iter().filter(|it| !it.2).map(|it| (end as u64, it.0, None)));
            let is_due = !ending.is_empty() || end == text.len() && matched == [false; 3];
            expected.extend((is_due && formulas[formula].1(matched)).then_some((end as u64, 9, None)));
        }
        prop_assert_eq!(events(&rules, text.as_bytes()), Vec::from_iter(expected));
    }
}

#[test]
fn the_syntax_means_what_it_does_in_hyperscan() {
    let rule = |regex| Rule::regex(0, regex);
    for (rule, text, ends) in [
        (rule("a{,3}"), "aa{,3}", &[6][..]),
        (rule(r"\p{Lu}").ignore_case(true).utf8(true), "aA", &[2]),
        (
            rule(r"\w").utf8(true).unicode_properties(true),
            "\u{301}²",
            &[4],
        ),
        (rule(r"a\Z").multi_line(true), "a\na\n", &[3]),
        (rule("a$"), "a long line that ends in a", &[26]),
        (rule(r"\C\8"), "\n8", &[2]),
        (rule(r"a|\p{Cs}").utf8(true), "a", &[1]),
        (rule("a(?=b{20})|c"), "cabbbbbbbbbbbbbbbbbbbb", &[1, 2]),
    ] {
        let found = events(std::slice::from_ref(&rule), text.as_bytes());
        assert!(found.iter().map(|it| &it.0).eq(ends), "{rule:?}: {found:?}");
    }
}

#[test]
fn an_error_names_its_rule() {
    for (rule, cause) in [
        (Rule::regex(2, "a(").edits(1), "unclosed"),
        (Rule::regex(2, "a*"), "empty string"),
        (Rule::regex(1, "a").once(true), "must agree"),
        (Rule::regex(2, r"(a)\1").edits(1), "back-references"),
        (Rule::combination(2, "1 & 2"), "the id 2"),
        (Rule::combination(2, "(1"), "unclosed"),
    ] {
        let error = Detector::new(&[Rule::literal(1, "x"), rule]).unwrap_err();
        assert!(
            error.pattern() == Some(1) && error.to_string().contains(cause),
            "{error}"
        );
    }
}

#[test]
fn damaged_bytes_are_refused() {
    let bytes = Detector::new(&[
        Rule::regex(1, "a+").min_offset(2),
        Rule::combination(2, "!1"),
    ])
    .unwrap()
    .to_bytes();
    for at in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[at] ^= 0x10;
        assert!(
            Detector::from_bytes(&changed).is_err() && Detector::from_bytes(&bytes[..at]).is_err(),
            "{at}"
        );
    }
}
