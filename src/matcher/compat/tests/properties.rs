//! Every method, on random patterns, options and haystacks.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::matcher::tests::{config, keyword, text, wide_regex};

const TEMPLATES: &[&str] = &[
    "",
    "é",
    "$0$1",
    "${n}é$nx",
    "$$1 $",
    "${2",
    "$1a${1}a",
    "${}",
    "$é${é}",
    "$$$",
];

/// With groups, and at times with what only some options allow or give a meaning to.
fn pattern() -> impl Strategy<Value = String> {
    let endings = [
        r"\141",
        r"[\141-\143\55]",
        r"|\351",
        " # a",
        r"(?-u:\B)",
        "|(b)",
        ")",
    ];
    let ending = prop_oneof![3 => Just(""), 1 => select(endings.to_vec())];
    (wide_regex(), ending)
        .prop_map(|(body, ending)| body.replacen("(?:", "(?<n>", 1).replace("(?:", "(") + ending)
}

fn switches() -> impl Strategy<Value = Vec<bool>> {
    vec(prop::bool::weighted(0.2), 8)
}

/// Builds with both crates. If either refuses, both must, and the case is over.
macro_rules! build_both {
    ($($builder:ident)::+, $patterns:expr, $on:expr) => {{
        macro_rules! build {
            ($start:expr) => {
                $start
                    .unicode(!$on[0])
                    .case_insensitive($on[1])
                    .multi_line($on[2])
                    .dot_matches_new_line($on[3])
                    .crlf($on[4])
                    .swap_greed($on[5])
                    .ignore_whitespace($on[6])
                    .octal($on[7])
                    .build()
                    .map_err(|error| error.to_string())
            };
        }
        match (
            build!(crate::regex::$($builder)::+::new($patterns)),
            build!(regex::$($builder)::+::new($patterns)),
        ) {
            (Ok(ours), Ok(theirs)) => (ours, theirs),
            (ours, theirs) => {
                prop_assert_eq!(ours.is_err(), theirs.is_err());
                // Of several bad patterns in a set, each crate may name another.
                if !stringify!($($builder)+).contains("Set") {
                    prop_assert_eq!(ours.err(), theirs.err());
                }
                return Ok(());
            }
        }
    }};
}

/// Makes each call on both of a pair, and compares the results.
macro_rules! agree {
    ($pair:ident, $(|$it:ident| $call:expr),+ $(,)?) => {$(
        prop_assert_eq!(
            { let $it = &$pair.0; $call },
            { let $it = &$pair.1; $call },
            "{}",
            stringify!($call)
        );
    )+};
}

macro_rules! check_regex {
    ($pair:ident, $text:expr, $template:expr, $limit:expr) => {
        let (text, template) = ($text, $template);
        agree!(
            $pair,
            |it| (it.as_str(), it.captures_len(), it.static_captures_len()),
            |it| Vec::from_iter(it.capture_names()),
            |it| it.is_match(text),
            |it| (it.find(text)).map(|it| (it.start(), it.end(), it.len(), it.is_empty())),
            |it| Vec::from_iter(it.find_iter(text).map(|it| it.range())),
            |it| (it.captures(text)).map(|it| (
                it.len(),
                it[0].to_owned(),
                it.name("n").map(|it| it.range())
            )),
            |it| Vec::from_iter(
                it.captures_iter(text)
                    .map(|all| Vec::from_iter(all.iter().map(|it| Some(it?.range()))))
            ),
            |it| (it
                .captures(text)
                .filter(|_| it.static_captures_len() == Some(2)))
            .map(|it| it.extract::<1>()),
            |it| Vec::from_iter(it.split(text)),
            |it| Vec::from_iter(it.splitn(text, $limit)),
            |it| (it.replace(text, template), it.replace_all(text, template)),
            |it| it.replacen(text, $limit, template),
            |it| it.shortest_match(text).is_some(),
        );
        let mut locations = ($pair.0.capture_locations(), $pair.1.capture_locations());
        for start in 0..=text.len() + 1 {
            agree!(
                $pair,
                |it| (start, it.is_match_at(text, start)),
                |it| (start, it.find_at(text, start).map(|it| it.range())),
                |it| (it.captures_at(text, start))
                    .map(|it| (it.get_match().range(), it.get(1).map(|it| it.range()))),
            );
            let found = $pair.0.captures_read_at(&mut locations.0, text, start);
            let expected = $pair.1.captures_read_at(&mut locations.1, text, start);
            prop_assert_eq!(found.map(|it| it.range()), expected.map(|it| it.range()));
            agree!(locations, |it| Vec::from_iter(
                (0..=it.len()).map(|group| it.get(group))
            ));
            // The regex crate promises no particular end.
            let end = $pair.0.shortest_match_at(text, start);
            prop_assert_eq!(end.is_some(), found.is_some());
            prop_assert!(end <= found.map(|it| it.end()));
            prop_assert!(end.is_none_or(|end| end >= start && text.get(..end).is_some()));
        }
    };
}

macro_rules! check_set {
    ($pair:ident, $text:expr) => {
        let text = $text;
        agree!(
            $pair,
            |it| (it.len(), it.is_empty(), it.patterns(), it.is_match(text)),
            |it| Vec::from_iter(it.matches(text).into_iter().rev()),
        );
        for start in 0..=text.len() + 1 {
            agree!($pair, |it| (start, it.is_match_at(text, start)));
            let matches = (
                $pair.0.matches_at(text, start),
                $pair.1.matches_at(text, start),
            );
            agree!(
                matches,
                |it| (start, Vec::from_iter(it)),
                |it| (it.len(), it.matched_any(), it.matched_all()),
                |it| Vec::from_iter((0..=it.len()).map(|index| it.matched(index))),
            );
        }
    };
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn a_regex_for_text_agrees(
        pattern in pattern(),
        on in switches(),
        texts in vec(text(0..15), 3),
        template in select(TEMPLATES),
        limit in 0..4_usize,
    ) {
        let pair = build_both!(RegexBuilder, &pattern, on);
        for text in &texts {
            let text = String::from_utf8_lossy(text);
            check_regex!(pair, &*text, template, limit);
        }
    }

    #[test]
    fn a_regex_for_bytes_agrees(
        pattern in pattern(),
        on in switches(),
        texts in vec(text(0..15), 3),
        template in select(TEMPLATES),
        limit in 0..4_usize,
    ) {
        let pair = build_both!(bytes::RegexBuilder, &pattern, on);
        for text in &texts {
            check_regex!(pair, &text[..], template.as_bytes(), limit);
        }
    }

    #[test]
    fn a_set_for_text_agrees(patterns in vec(pattern(), 0..4), on in switches(), text in text(0..15)) {
        let pair = build_both!(RegexSetBuilder, &patterns, on);
        let text = String::from_utf8_lossy(&text);
        check_set!(pair, &*text);
    }

    #[test]
    fn a_set_for_bytes_agrees(patterns in vec(pattern(), 0..4), on in switches(), text in text(0..15)) {
        let pair = build_both!(bytes::RegexSetBuilder, &patterns, on);
        check_set!(pair, &text[..]);
    }
}

proptest! {
    #![proptest_config(config(6))]

    /// From 48 keywords and from 100 regexes on, other engines search a set.
    #[test]
    fn a_large_set_agrees(
        regexes in vec(wide_regex(), 130),
        keywords in vec(keyword(), 60),
        on in switches(),
        texts in vec(text(0..15), 5),
    ) {
        let is_valid = |pattern: &&String| regex::Regex::new(pattern).is_ok();
        let patterns = Vec::from_iter(regexes.iter().chain(&keywords).filter(is_valid));
        // Without Unicode, some pattern would be refused.
        let on = [&[false], &on[1..6], &[false; 2]].concat();
        let pair = build_both!(RegexSetBuilder, &patterns, on);
        for text in &texts {
            let text = String::from_utf8_lossy(text);
            check_set!(pair, &*text);
        }
    }
}
