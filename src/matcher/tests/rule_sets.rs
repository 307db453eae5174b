//! Sets of rules in the shapes that people write, through every grouping and regrouping.

use fastrand::Rng;

use super::{about, answers, compile, engines};
use crate::syntax::Options;
use crate::{Matcher, MatcherBuilder};

const WORDS: [&str; 16] = [
    "disk", "Disk", "sda", "link", "down", "Kiosk", "port", "für", "ſk", "open", "opera", "Mobi",
    "tab", "tablet", "no", "語",
];
const GAPS: [&str; 16] = [
    ".*",
    ".*?",
    ".{0,20}",
    ".{0,70}?",
    ".{66,80}",
    r"\d+",
    r"[ /]\d{1,3}(?:\.\d+){0,2}",
    " ",
    r"\s+",
    r"\b",
    r"\W\w*\W",
    r"\p{L}{2,5}",
    r"(?:\w+ )*",
    "[^;]*; ",
    "",
    r"(?:-|\d\d)+",
];

fn rule(random: &mut Rng) -> String {
    let mut rule = String::from(["", "", "", "(?i)", "^"][random.usize(..5)]);
    for _ in 0..random.usize(1..4) {
        let words =
            (0..[1, 1, 1, 2, 9, 0][random.usize(..6)]).map(|_| WORDS[random.usize(..WORDS.len())]);
        rule += &format!("(?:{})", Vec::from_iter(words).join("|"));
        rule += GAPS[random.usize(..GAPS.len())];
    }
    rule + ["", "", "$", r"\d", "[a-k]"][random.usize(..5)]
}

fn log(random: &mut Rng, line_end: &str) -> String {
    let marks = [" ", " ", "/", "; ", "-", "", "7", "12.5", " 404 "];
    let mut log = String::new();
    for _ in 0..30 {
        for _ in 0..[0, 3, 8, 8, 40][random.usize(..5)] {
            log += WORDS[random.usize(..WORDS.len())];
            log += marks[random.usize(..marks.len())];
        }
        log += line_end;
    }
    log
}

fn ends(matcher: &Matcher, text: &[u8], piece: usize) -> Vec<(u64, usize)> {
    let (mut stream, mut ends) = (matcher.stream(), Vec::new());
    for piece in text.chunks(piece) {
        stream.feed(piece, |pattern, end| ends.push((end, pattern)));
    }
    stream.finish(|pattern, end| ends.push((end, pattern)));
    ends
}

/// The ends of each rule by itself, on a table that never gives way.
fn ends_alone(rules: &[String], options: &Options, text: &[u8]) -> Vec<(u64, usize)> {
    let (_, table) = &engines()[1];
    let mut all = Vec::new();
    for (index, rule) in rules.iter().enumerate() {
        let alone = ends(&compile(&[rule], options, table).unwrap(), text, text.len());
        all.extend(alone.into_iter().map(|(end, _)| (end, index)));
    }
    all.sort_unstable();
    all
}

#[test]
fn each_rule_matches_in_a_set_as_it_does_alone_and_in_the_regex_crate() {
    for seed in 0..crate::tests::cases(6) as u64 {
        let random = &mut Rng::with_seed(seed);
        let rules = Vec::from_iter((0..14).map(|_| rule(random)));
        let log = log(random, ["\n", "\r\n"][seed as usize % 2]);
        let regex = |rule: &String| regex::Regex::new(rule).unwrap();
        let oracles = Vec::from_iter(rules.iter().map(regex));
        let any = regex(&Vec::from_iter(rules.iter().map(|rule| format!("(?:{rule})"))).join("|"));

        let (mut lines, mut spans, mut start) = (Vec::new(), Vec::new(), 0);
        for line in log.split_inclusive('\n') {
            let content = line.trim_end_matches(['\r', '\n']);
            let found = any.find_iter(content);
            spans.extend(found.map(|found| (start + found.start(), start + found.end())));
            start += line.len();
            let matching = (0..rules.len()).filter(|&rule| oracles[rule].is_match(content));
            lines.push((start - 1, Vec::from_iter(matching)));
        }
        lines.retain(|(_, rules)| !rules.is_empty());
        let (options, text) = (Options::default(), log.as_bytes());
        let alone = ends_alone(&rules, &options, text);
        let cuts = Vec::from_iter((0..text.len()).filter(|_| random.u8(..100) == 0));

        for (engine, tuning) in engines() {
            about(
                || format!("seed {seed} with {engine}"),
                || {
                    let found = answers(&compile(&rules, &options, &tuning).unwrap(), text, &cuts);
                    assert_eq!(found.lines, lines);
                    assert_eq!(
                        Vec::from_iter(found.matches.iter().map(|it| (it.0, it.1))),
                        spans
                    );
                    let overlapping = found.overlapping.iter().map(|it| (it.1 as u64, it.2));
                    assert_eq!(Vec::from_iter(overlapping), alone);
                },
            );
        }
    }
}

#[test]
fn online_each_rule_ends_in_a_set_where_it_does_alone() {
    for seed in 10..16 {
        let random = &mut Rng::with_seed(seed);
        let rules = Vec::from_iter((0..14).map(|_| rule(random)));
        let log = log(random, ["\n", "\r\n"][seed as usize % 2]);
        let options = Options {
            span_lines: true,
            ..Options::default()
        };
        let alone = ends_alone(&rules, &options, log.as_bytes());
        for (engine, tuning) in engines() {
            let matcher = compile(&rules, &options, &tuning).unwrap();
            for piece in [random.usize(5..200), log.len()] {
                let found = ends(&matcher, log.as_bytes(), piece);
                assert!(
                    found == alone,
                    "seed {seed} with {engine}, {piece} bytes at a time"
                );
            }
        }
    }
}

#[test]
fn a_stream_survives_a_sudden_flood_of_matches() {
    let rules = Vec::from_iter((1..=120).map(|most| format!("ab{{1,{most}}}|bb")));
    let matcher = MatcherBuilder::new().span_lines(true).build(rules).unwrap();
    let (mut stream, mut count, mut last) = (matcher.stream(), 0, (0, 0));
    for piece in [vec![b'x'; 100_000], vec![b'b'; 20_001]] {
        stream.feed(&piece, |pattern, end| {
            assert!(std::mem::replace(&mut last, (end, pattern)) < (end, pattern));
            count += 1;
        });
    }
    assert_eq!((count, last), (120 * 20_000, (120_001, 119)));
}
