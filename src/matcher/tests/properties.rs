//! Seeded random cases.

use proptest::collection::vec;
use proptest::prelude::*;

use super::generate::{config, cuts, keyword, long_text, options, regex, text};
use super::naive::{Naive, has_empty_loop};
use super::{about, answers, compile, engines};
use crate::kernel::guarded::Guarded;
use crate::syntax::{Options, Syntax};

fn check_against_naive(patterns: &[String], options: &Options, texts: &[Vec<u8>], cuts: &[usize]) {
    let engines = engines();
    if compile(patterns, options, &engines[0].1).is_err() {
        assert!(
            !options.unicode,
            "only a class beyond ASCII without Unicode is refused"
        );
        return;
    }
    let naive = Naive::new(patterns, options);
    let expected: Vec<_> = texts.iter().map(|text| naive.answers(text)).collect();
    for (engine, tuning) in &engines {
        let matcher = compile(patterns, options, tuning).unwrap();
        for (text, expected) in texts.iter().zip(&expected) {
            let subject = || format!("\"{}\" with {engine}", text.escape_ascii());
            about(subject, || {
                assert_eq!(answers(&matcher, text, cuts), *expected)
            });
        }
    }
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn rule_sets_agree_with_the_naive_matcher(
        patterns in vec(regex(), 1..4), options in options(), texts in vec(text(0..30), 3), cuts in cuts(40),
    ) {
        let longest = options.longest || patterns.iter().any(|pattern| has_empty_loop(pattern));
        check_against_naive(&patterns, &Options { longest, ..options }, &texts, &cuts);
    }

    #[test]
    fn keyword_sets_agree_with_the_naive_matcher(
        keywords in vec(keyword(), 1..12), options in options(), as_regexes: bool,
        texts in vec(text(0..50), 2), cuts in cuts(60),
    ) {
        let options = Options { syntax: if as_regexes { Syntax::Regex } else { Syntax::Keywords }, ..options };
        let own_lines = keywords.join("\r\n").to_uppercase() + "\n" + &keywords.join("\n");
        check_against_naive(&keywords, &options, &[texts, vec![own_lines.into_bytes()]].concat(), &cuts);
    }

    #[test]
    fn keywords_with_wildcards_agree_with_the_naive_matcher(
        keywords in vec(vec(prop::sample::select(&["a", "a", "b", "k", "S", " ", ".", ".", r"\."][..]), 1..5), 1..9),
        options in options(), texts in vec(text(0..40), 2), cuts in cuts(40),
    ) {
        let keywords = Vec::from_iter(keywords.iter().map(|pieces| pieces.concat()));
        let own_lines = keywords.join("\r\n").replace('.', "é").replace('k', "\u{212A}") + "\n" + &keywords.join("\n");
        check_against_naive(&keywords, &options, &[texts, vec![own_lines.into_bytes()]].concat(), &cuts);
    }

    #[test]
    fn matches_agree_with_the_regex_crate(pattern in regex(), unicode: bool, texts in vec(text(0..200), 4)) {
        let options = Options { span_lines: true, crlf: false, unicode, ..Options::default() };
        let Ok(oracle) = regex::bytes::RegexBuilder::new(&pattern).multi_line(true).unicode(unicode).build() else {
            return Ok(());
        };
        for (engine, tuning) in engines() {
            let matcher = compile(&[&pattern], &options, &tuning).unwrap();
            for text in &texts {
                // The crate also finds empty matches inside characters.
                let kept = |range: &std::ops::Range<usize>| !range.is_empty() || !unicode;
                let expected: Vec<_> = oracle.find_iter(text).map(|found| found.range()).filter(kept).collect();
                let found: Vec<_> = matcher.find_iter(text).map(|found| found.range()).filter(kept).collect();
                prop_assert_eq!(found, expected, "\"{}\" with {}", text.escape_ascii(), &engine);
            }
        }
    }
}

proptest! {
    #![proptest_config(config(300))]

    /// The literal of one pattern lies far into its match, which may start before that of an earlier literal.
    #[test]
    fn literals_near_and_far_from_the_start_agree_with_the_regex_crate(near in regex(), far in regex(), seed: u64) {
        prop_assume!(!near.contains("(?-u") && !far.contains("(?-u"));
        let lead = [r"\w+", ".*", "[^c]+?", "(?s:.{0,50})"][seed as usize % 4];
        let patterns = [format!("(?m:ab(?:{near}))"), format!("(?m:{lead}ca(?:{far}))"), "b[ac]b$".into()];
        let (text, options) = (long_text(seed, 1_000), Options::without_lines());
        let oracle = regex::bytes::Regex::new(&patterns.join("|")).unwrap();
        for (engine, tuning) in engines().iter().filter(|(name, _)| name.contains("filtered,") || name.contains(", filtered")) {
            for patterns in [&patterns[..], &[patterns.join("|")]] {
                let matcher = compile(patterns, &options, tuning).unwrap();
                let found = matcher.find_iter(&text).map(|found| found.range());
                prop_assert!(found.eq(oracle.find_iter(&text).map(|found| found.range())), "with {}", engine);
            }
        }
    }

    /// Dense matches are found ahead in chains, and long runs in an accelerated state are remembered.
    #[test]
    fn dense_matches_agree_with_the_regex_crate(mut patterns in vec(regex(), 1..4), seed: u64, ends_with_any: bool) {
        patterns.extend(ends_with_any.then(|| r"\w".into()));
        // Joined into one, all would read bytes if one does, and so match the empty string inside characters.
        if patterns.iter().any(|pattern| pattern.contains("(?-u")) {
            patterns.truncate(1);
        }
        let text = [long_text(seed, 1_500), b"a".repeat(100), "é b".repeat(30).into_bytes(), long_text(!seed, 500)].concat();
        let options = Options { span_lines: true, crlf: false, ..Options::default() };
        let either = Vec::from_iter(patterns.iter().map(|pattern| format!("(?m:{pattern})"))).join("|");
        let oracle = regex::bytes::Regex::new(&either).unwrap();
        let expected = Vec::from_iter(oracle.find_iter(&text).map(|found| found.range()).filter(|range| !range.is_empty()));
        let names = ["minimal", "small cache", "eager DFA", "eager DFA, small cache",
            "divided", "filtered lazy", "regrouping soon", "indexed in small pieces"];
        for (engine, tuning) in engines().iter().filter(|(name, _)| names.contains(&name.as_str())) {
            let matcher = compile(&patterns, &options, tuning).unwrap();
            let found = matcher.find_iter(&text).map(|found| found.range()).filter(|range| !range.is_empty());
            prop_assert!(found.eq(expected.iter().cloned()), "with {}", engine);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 30, ..config(24) })]

    /// Long enough for every size of lane, and for more than one block.
    #[test]
    fn long_texts_agree_with_the_regex_crate_and_a_walk_in_small_pieces(
        mut patterns in vec(regex(), 1..3), keywords in vec(keyword(), 0..3), seed: u64, span_lines: bool,
    ) {
        patterns.extend(keywords);
        let text = Guarded::new(&long_text(seed, 140_000));
        let options = Options { crlf: false, span_lines, ..Options::default() };
        let ends = |matcher: &crate::Matcher, piece: usize| {
            let (mut stream, mut ends) = (matcher.stream(), Vec::new());
            text.chunks(piece).for_each(|piece| stream.feed(piece, |pattern, end| ends.push((end, pattern))));
            stream.finish(|pattern, end| ends.push((end, pattern)));
            ends
        };
        let engines = engines();
        let expected_ends = ends(&compile(&patterns, &options, &engines[0].1).unwrap(), 61);
        let oracle = regex::bytes::RegexSet::new(&patterns).unwrap();
        let mut start = 0;
        let expected_lines: Vec<usize> = text.split_inclusive(|&byte| byte == b'\n').filter_map(|line| {
            let content = line.strip_suffix(b"\n").unwrap_or(line);
            start += line.len();
            oracle.is_match(content).then_some(start - (line.len() - content.len()))
        }).collect();

        for (engine, tuning) in engines.iter().filter(|(engine, _)| engine != "subsets" && engine != "small cache") {
            let matcher = compile(&patterns, &options, tuning).unwrap();
            prop_assert!(ends(&matcher, text.len()) == expected_ends, "ends with {}", engine);
            if engine == "minimal" || engine == "divided" {
    let overlapping = matcher.find_overlapping_iter(&text).map(|found| (found.end as u64, found.pattern));
    prop_assert!(overlapping.eq(expected_ends.iter().copied()), "overlapping with {}", engine);
}
            if !span_lines {
                let mut lines = Vec::new();
                matcher.searcher().select_lines(&text, &mut lines);
                prop_assert!(lines == expected_lines, "lines with {}", engine);
            }
        }
    }
}
