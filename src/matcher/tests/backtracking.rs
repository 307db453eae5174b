//! Captures, look-around and the rest against PCRE2, the regex crate and a naive backtracker.

use fastrand::Rng;
use proptest::collection::vec;
use proptest::prelude::*;

use super::generate::{config, regex, seed, text};
use super::naive_backtracker::{Way, ways};
use super::{Triple, about, answers, compile, engines};
use crate::engine::haystack::Haystack;
use crate::engine::tuning::Tuning;
use crate::syntax::{Options, Syntax, parse_term};
use crate::{Matcher, MatcherBuilder};

type GroupSpans = Vec<Option<(usize, usize)>>;

/// Writes random patterns.
struct Author {
    random: Rng,
    groups: usize,
    /// Whether only PCRE2 need understand them, rather than the naive backtracker.
    is_for_pcre: bool,
}

impl Author {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.random.usize(..choices.len())].into()
    }

    fn branches(&mut self, depth: u32, is_around: bool) -> String {
        let count = [1, 1, 1, 2, 3][self.random.usize(..5)];
        let branch = |_| {
            String::from_iter(
                (0..self.random.usize(..4).max(usize::from(depth == 0) * 2))
                    .map(|_| self.item(depth, is_around)),
            )
        };
        Vec::from_iter((0..count).map(branch)).join("|")
    }

    fn item(&mut self, depth: u32, is_around: bool) -> String {
        let group = self.random.usize(1..=self.groups.max(1));
        let body = |author: &mut Author, is_around| author.branches(depth + 1, is_around);
        let atom = match self.random.usize(..if depth < 2 { 30 } else { 18 }) {
            0..=11 => self.pick(&[
                "a", "a", "b", "ab", "é", " ", ".", "[ab]", "[^a]", r"\w", r"\W",
            ]),
            12 => return self.pick(&["^", "$", r"\b", r"\B"]),
            13 | 14 => {
                return self.pick(&[
                    "(?=a)",
                    "(?!a)",
                    "(?<=b)",
                    "(?<![aé])",
                    "(?<=^|a)",
                    "(?!b|$)",
                    r"(?=\W)",
                ]);
            }
            15 if self.groups > 0 => format!(r"\{group}"),
            16 if !is_around => return self.pick(&[r"\K", "", ""]),
            17 if self.is_for_pcre => {
                return self.pick(&["(?i)", "(?U)", "(?-i)", "(?#x)", "(?s)"]);
            }
            18..=21 => {
                self.groups += 1;
                format!("({})", body(self, is_around))
            }
            22 => format!("(?>{})", body(self, is_around)),
            23 => return format!("({}{})", self.pick(&["?=", "?!"]), body(self, true)),
            24 if self.is_for_pcre => {
                return format!(
                    "({}{})",
                    self.pick(&["?<=", "?<!"]),
                    self.pick(&["ab", "a.|b", r"a\b", "(?:a|é){2}", "a(?!b)."])
                );
            }
            // Which of its ways look-behind takes is a convention, so it has no groups.
            24 => {
                return format!(
                    "({}{})",
                    self.pick(&["?<=", "?<!"]),
                    self.pick(&[
                        "ab",
                        "a+b",
                        "^a*",
                        "a.*",
                        "(?<!b)a{1,2}",
                        "b(?=a.)a",
                        "é|b.?a"
                    ])
                );
            }
            25 if self.groups > 0 => format!(
                "(?({group})(?:{})|(?:{}))",
                body(self, is_around),
                body(self, is_around)
            ),
            26 if self.is_for_pcre && !is_around => format!(
                "(?:(?:{})(*SKIP)(*F)|{})",
                body(self, false),
                body(self, false)
            ),
            27 if self.is_for_pcre && self.groups > 0 => format!("(?:a(?{group}))"),
            28 if self.is_for_pcre => format!("(?(?=a.)(?:{})|b)", body(self, is_around)),
            _ if depth < 2 => format!("(?:{})", body(self, is_around)),
            _ => "b".into(),
        };
        let repeat = self.pick(&["", "", "", "", "", "*", "+", "?", "{2}", "{1,2}"]);
        let mode = if repeat.is_empty() {
            String::new()
        } else {
            self.pick(&["", "", "?", "+"])
        };
        atom + &repeat + &mode
    }

    fn line(&mut self) -> String {
        let pieces = ["a", "a", "a", "b", "b", "ab", "é", " ", "A"];
        String::from_iter((0..self.random.usize(..9)).map(|_| self.pick(&pieces)))
    }
}

/// Enough to cover each source of candidates, and backtracking with and without its memo.
fn some_engines() -> Vec<(String, Tuning)> {
    let names = [
        "minimal",
        "bit-parallel",
        "filtered lazy",
        "indexed in small pieces",
        "regrouping soon",
        "rules in tiny batches",
    ];
    engines()
        .into_iter()
        .filter(|(name, _)| names.contains(&name.as_str()))
        .collect()
}

fn captures(matcher: &Matcher, text: &[u8]) -> Vec<GroupSpans> {
    let spans = |found: crate::Captures| {
        found
            .iter()
            .map(|it| Some((it?.start(), it?.end())))
            .collect()
    };
    matcher.captures_iter(text).map(spans).collect()
}

/// The matches of one line as grep goes through them. `find` gives the groups from a place on.
fn iterate(line: &str, mut find: impl FnMut(usize) -> Option<GroupSpans>) -> Vec<GroupSpans> {
    let (mut all, mut at, mut last_end) = (Vec::new(), 0, None);
    while at <= line.len()
        && let Some(groups) = find(at)
    {
        let (_, end) = groups[0].unwrap();
        at = if end > at {
            end
        } else {
            line.ceil_char_boundary(end + 1).max(end + 1)
        };
        if last_end.replace(end) != Some(end) {
            all.push(groups);
        }
    }
    all
}

#[test]
fn spans_and_groups_agree_with_pcre2() {
    let (engines, mut compared) = (some_engines(), 0);
    for case in 0..1_500 {
        let mut author = Author {
            random: Rng::with_seed(seed() << 32 | case),
            groups: 0,
            is_for_pcre: true,
        };
        let pattern = author.branches(0, false);
        // PCRE2's shortcuts change what verbs do, and have had faults.
        let plainly = format!("(*NO_START_OPT)(*NO_AUTO_POSSESS)(*NO_DOTSTAR_ANCHOR){pattern}");
        let Ok(oracle) = pcre2::bytes::RegexBuilder::new()
            .utf(true)
            .ucp(true)
            .build(&plainly)
        else {
            continue;
        };
        let options = Options {
            syntax: Syntax::Pcre,
            span_lines: case % 4 == 0,
            ..Options::default()
        };
        let lines = Vec::from_iter((0..4).map(|_| author.line()));
        let mut has_failed = false;
        let expected = Vec::from_iter(lines.iter().map(|line| {
            iterate(line, |at| {
                let mut found = oracle.capture_locations();
                let outcome = oracle.captures_read_at(&mut found, line.as_bytes(), at);
                has_failed |= outcome.is_err();
                outcome
                    .ok()?
                    .map(|_| (0..found.len()).map(|group| found.get(group)).collect())
            })
        }));
        for (engine, tuning) in engines.iter().filter(|_| !has_failed) {
            let matcher = match compile(&[&pattern], &options, tuning) {
                Err(error) if error.to_string().contains("together with recursion") => break,
                matcher => matcher.unwrap(),
            };
            for (line, expected) in lines.iter().zip(&expected) {
                about(
                    || format!("{pattern} on {line:?} with {engine}, case {case}"),
                    || {
                        assert_eq!(captures(&matcher, line.as_bytes()), *expected);
                        assert_eq!(matcher.is_match(line.as_bytes()), !expected.is_empty());
                    },
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 20_000, "{compared}");
}

/// Every pattern's ways from every start of one line, by start, pattern and preference.
fn all_ways(patterns: &[String], options: &Options, line: &[u8]) -> Vec<(usize, Triple)> {
    let terms = Vec::from_iter(
        patterns
            .iter()
            .map(|pattern| parse_term(pattern.as_bytes(), options).unwrap()),
    );
    let text = Haystack::unexamined(line, terms[0].reading, b'\n');
    let mut all = Vec::new();
    for at in (0..=line.len()).filter(|&at| text.symbol_across(at).is_empty()) {
        for (pattern, parsed) in terms.iter().enumerate() {
            let start = Way {
                at,
                groups: vec![None; parsed.groups.count + 1],
                kept_from: at,
            };
            all.extend(
                ways(&parsed.term, &text, start)
                    .iter()
                    .map(|way| (at, (way.kept_from, way.at, pattern))),
            );
        }
    }
    all
}

#[test]
fn sets_with_look_around_agree_with_the_naive_backtracker() {
    let engines = engines();
    for case in 0..crate::tests::cases(500) as u64 {
        let mut author = Author {
            random: Rng::with_seed(seed() << 32 | case),
            groups: 0,
            is_for_pcre: false,
        };
        let patterns = Vec::from_iter((0..1 + case % 3).map(|_| {
            author.groups = 0;
            author.branches(0, false).replace(r"\K", "")
        }));
        let options = Options {
            syntax: Syntax::Pcre,
            longest: case % 5 == 0,
            span_lines: case % 7 == 0,
            crlf: case % 7 != 0,
            backtrack_limit: 50_000,
            ..Options::default()
        };
        let line_end = if options.span_lines {
            ""
        } else {
            ["\n", "\r\n"][case as usize % 2]
        };
        let (mut text, mut matches, mut overlapping) = (String::new(), Vec::new(), Vec::new());
        for _ in 0..if options.span_lines { 1 } else { 4 } {
            let (line, origin) = (author.line(), text.len());
            let moved = |(_, (start, end, pattern)): (usize, Triple)| {
                (origin + start, origin + end, pattern)
            };
            let mut all = Vec::from_iter(
                all_ways(&patterns, &options, line.as_bytes())
                    .into_iter()
                    .map(moved),
            );
            let (mut at, mut last_end) = (0, None);
            while let Some(&first) = all.iter().find(|span| span.0 >= at) {
                let rivals = all
                    .iter()
                    .filter(|span| span.0 == first.0 && options.longest);
                let best = *rivals
                    .min_by_key(|span| (usize::MAX - span.1, span.2))
                    .unwrap_or(&first);
                at = best.1.max(best.0 + 1);
                matches.extend((last_end.replace(best.1) != Some(best.1)).then_some(best));
            }
            all.sort_by_key(|&(start, end, pattern)| (end, pattern, start));
            all.dedup_by_key(|&mut (_, end, pattern)| (end, pattern));
            overlapping.extend(all);
            text = text + &line + line_end;
        }
        // With a back-reference, the ways to match may be too many to go through.
        let mut searcher = compile(&patterns, &options, &engines[0].1)
            .unwrap()
            .searcher();
        searcher.for_each_overlapping(text.as_bytes(), |_| std::ops::ControlFlow::Continue(()));
        if searcher.check().is_err() {
            continue;
        }
        let cuts = Vec::from_iter((0..text.len()).filter(|_| author.random.u8(..3) == 0));
        for (engine, tuning) in &engines {
            about(
                || format!("{patterns:?} on {text:?} with {engine}, case {case}"),
                || {
                    let found = answers(
                        &compile(&patterns, &options, tuning).unwrap(),
                        text.as_bytes(),
                        &cuts,
                    );
                    assert_eq!(
                        (&found.matches, &found.overlapping),
                        (&matches, &overlapping)
                    );
                },
            );
        }
    }
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn groups_agree_with_the_regex_crate(pattern in regex(), texts in vec(text(0..40), 4)) {
        let pattern = pattern.replace("(?:", "(");
        let options = Options { span_lines: true, crlf: false, ..Options::default() };
        let oracle = regex::bytes::RegexBuilder::new(&pattern).multi_line(true).build().unwrap();
        for (engine, tuning) in &engines()[..2] {
            let matcher = compile(&[&pattern], &options, tuning).unwrap();
            for text in &texts {
                // The crate also finds empty matches inside characters.
                let is_kept = |groups: &GroupSpans| groups[0].is_some_and(|(start, end)| start < end);
                let spans = |found: regex::bytes::Captures| {
                    // It drops the groups at the end that can never match.
                    let count = pattern.matches('(').count() - pattern.matches("(?").count();
                    (0..=count).map(|group| found.get(group).map(|it| (it.start(), it.end()))).collect()
                };
                let expected = Vec::from_iter(oracle.captures_iter(text).map(spans).filter(is_kept));
                let found = Vec::from_iter(captures(&matcher, text).into_iter().filter(is_kept));
                prop_assert_eq!(found, expected, "\"{}\" with {}", text.escape_ascii(), engine);
            }
        }
    }
}

/// Each would take hours if its time grew faster than the text.
#[test]
fn look_around_and_atomic_groups_take_linear_time() {
    let text = "a".repeat(100_000) + "-b";
    let cases: [(&[&str], usize); 9] = [
        (&["(?:a+)+(?<!aa)-"], 0),
        (&["(?:a|aa)*(?=-c)|(?<=b)b"], 0),
        (&["a(?=.*b)"], 100_000),
        (&["a(?!.*c.)"], 100_000),
        (&["(?<=^a*)a"], 100_000),
        (&["(?>a*-?)(?<!a-)b"], 0),
        (&["(a)(?=(?:a|c)*(-)b)"], 100_000),
        (&["(a)?(?(1)a*|b)*(?=-c)|a(?=a-)"], 1),
        (&["a", "a(?=a*-b).*"], 100_000),
    ];
    for (patterns, count) in cases {
        let matcher = MatcherBuilder::new().build(patterns).unwrap();
        assert_eq!(
            matcher.captures_iter(text.as_bytes()).count(),
            count,
            "{patterns:?}"
        );
    }
}
