//! One call for each line or packet, beside the regex and aho-corasick crates: what a program pays that embeds
//! the library.

#[expect(dead_code, reason = "this benchmark has texts of its own")]
mod support;

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use fastrand::Rng;

const LINES: usize = 4_000;

/// Lines like those of a program: indented, short, and a sixth of them blank.
fn source_lines() -> Vec<String> {
    let (mut random, words) = (Rng::with_seed(3), support::keywords(200));
    let line = |_| {
        let indent = " ".repeat(4 * random.usize(..4));
        let [one, two, three] =
            [(); 3].map(|()| &words[random.usize(..words.len())][..random.usize(2..8)]);
        match random.usize(..12) {
            0 | 1 => String::new(),
            2 => format!("{indent}def {one}({two}, {three}):"),
            3 => format!("{indent}# {one} the {two} of a {three}"),
            4 => format!("{indent}return {one}[{}] ", random.u8(..)),
            5 => format!("{indent}{one}(\"{two} \\\"{three}\\\"\")"),
            6..9 => format!("{indent}{one} = {two}.{three}()"),
            _ => format!("{indent}if {one} in {two}_{three} and not {two}:"),
        }
    };
    (0..LINES).map(line).collect()
}

/// Lines like those of a service's log.
fn log_lines() -> Vec<String> {
    let (mut random, words) = (Rng::with_seed(4), support::keywords(200));
    let line = |index| {
        let level = ["ERROR", "WARN"].get(random.usize(..40)).unwrap_or(&"INFO");
        let address = [(); 4].map(|()| random.u8(..).to_string()).join(".");
        let message =
            Vec::from_iter((0..random.usize(2..9)).map(|_| &*words[random.usize(..words.len())]));
        let (minute, second, took) = (index / 60 % 60, index % 60, random.u16(..2_000));
        format!(
            "2025-03-14T09:{minute:02}:{second:02}Z {level} {address} {} took={took}ms",
            message.join(" ")
        )
    };
    (0..LINES).map(line).collect()
}

const SOURCE_PATTERNS: &[(&str, &str)] = &[
    ("literal", "return"),
    ("any-case", r"(?i)\b(todo|fixme)\b"),
    ("leading-space", r"(\s*)(\w+) = (.*)"),
    ("anchored", r"^(\s*)def (\w+)\((.*)\):"),
    ("trailing-space", r"\s+$"),
    ("quoted", r#""((?:[^"\\]|\\.)*)""#),
    ("every-line", "^(.*)$"),
    ("words", r"\w+"),
    ("too-short", r"\w{200}"),
];

const LOG_PATTERNS: &[(&str, &str)] = &[
    ("alternation", "ERROR|WARN"),
    ("address", r"(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})"),
    ("fields", r"^(\S+) (\S+) (\S+) (.*)$"),
    ("pairs", r"(\w+)=(\S+)"),
    ("too-long", "^.{1,20}$"),
];

/// Times one call on each line, once its answers have been found to be the same for all three.
fn one_pattern(criterion: &mut Criterion, name: &str, pattern: &str, lines: &[String]) {
    let by_line = fyke::Matcher::new(pattern).unwrap();
    let whole = fyke::Regex::new(pattern).unwrap();
    let theirs = regex::bytes::Regex::new(pattern).unwrap();
    macro_rules! time {
        ($call:literal, |$regex:ident, $line:ident| $answer:expr) => {
            let mut group = criterion.benchmark_group(format!("{name}/{}", $call));
            group.throughput(Throughput::Elements(lines.len() as u64));
            let sums = [
                time!(group, "Matcher", by_line, |$regex, $line| $answer),
                time!(group, "Regex", whole, |$regex, $line| $answer),
                time!(group, "regex crate", theirs, |$regex, $line| $answer),
            ];
            assert_eq!(sums, [sums[0]; 3], "{name}/{}", $call);
            group.finish();
        };
        ($group:ident, $label:literal, $engine:ident, |$regex:ident, $line:ident| $answer:expr) => {{
            let answer = |line: &String| -> usize {
                let ($regex, $line) = (&$engine, black_box(line.as_bytes()));
                $answer
            };
            let sum = || lines.iter().map(answer).sum::<usize>();
            $group.bench_function($label, |bencher| bencher.iter(sum));
            sum()
        }};
    }
    time!("is_match", |regex, line| regex.is_match(line).into());
    time!("find", |regex, line| regex
        .find(line)
        .map_or(0, |it| it.end()));
    time!("find_iter", |regex, line| regex.find_iter(line).count());
    time!("captures", |regex, line| regex
        .captures(line)
        .map_or(0, |it| it[it.len() - 1].len()));
    time!("captures_iter", |regex, line| regex
        .captures_iter(line)
        .map(|it| it[it.len() - 1].len())
        .sum());
}

/// Rules for the log: a word and then one of a few kinds of field. One in fifty has no literal.
fn rules(count: usize) -> Vec<String> {
    let shapes = [
        r"{} \w+ took=\d{4}ms",
        r"WARN \S+ .*\b{}",
        r"(?i)\d+ {} [a-z]{8,10} ",
        r"{} took=1?\d\dms$",
    ];
    let rule = |(index, word): (usize, &String)| match index % 50 {
        49 => format!(r"\b\d{{3}}\.\d\.\d{{2}}\.\d+ [a-z]{{{}}} ", 8 + index / 50),
        _ => shapes[index % shapes.len()].replace("{}", word),
    };
    support::keywords(count)
        .iter()
        .enumerate()
        .map(rule)
        .collect()
}

fn rule_set(criterion: &mut Criterion, count: usize, lines: &[String]) {
    let rules = rules(count);
    let matcher = fyke::MatcherBuilder::new()
        .unicode(false)
        .build(&rules)
        .unwrap();
    let theirs = regex::bytes::RegexSetBuilder::new(&rules)
        .unicode(false)
        .build()
        .unwrap();
    let mut group = criterion.benchmark_group(format!("rules-{count}"));
    group.throughput(Throughput::Elements(lines.len() as u64));
    let mut time = |label: &str, answer: &dyn Fn(&[u8]) -> usize| {
        let sum = || {
            lines
                .iter()
                .map(|line| answer(black_box(line.as_bytes())))
                .sum::<usize>()
        };
        group.bench_function(label, |bencher| bencher.iter(sum));
        sum()
    };
    assert_eq!(
        time("is_match/Matcher", &|line| matcher.is_match(line).into()),
        time("is_match/regex crate", &|line| theirs.is_match(line).into())
    );
    assert_eq!(
        time("which/Matcher", &|line| matcher
            .matching_patterns(line)
            .len()),
        time("which/regex crate", &|line| theirs
            .matches(line)
            .iter()
            .count())
    );
    time("first_rule/Matcher", &|line| {
        matcher.first_rule(line).is_some().into()
    });
    group.finish();
    packets(criterion, &format!("rules-{count}"), &matcher, lines);
}

fn keyword_set(criterion: &mut Criterion, count: usize, lines: &[String]) {
    // The first words of the list are those that the log is made of.
    let words = &support::keywords(190 + count)[190..];
    let matcher = fyke::MatcherBuilder::new()
        .syntax(fyke::Syntax::Keywords)
        .build(words)
        .unwrap();
    let theirs = aho_corasick::AhoCorasick::new(words).unwrap();
    let ours = || {
        lines
            .iter()
            .map(|line| matcher.find_overlapping_iter(line.as_bytes()).count())
            .sum::<usize>()
    };
    let theirs = || {
        lines
            .iter()
            .map(|line| theirs.find_overlapping_iter(line).count())
            .sum::<usize>()
    };
    assert_eq!(ours(), theirs());
    let mut group = criterion.benchmark_group(format!("keywords-{count}"));
    group.throughput(Throughput::Elements(lines.len() as u64));
    group.bench_function("Matcher", |bencher| bencher.iter(ours));
    group.bench_function("aho-corasick", |bencher| bencher.iter(theirs));
    group.finish();
    packets(criterion, &format!("keywords-{count}"), &matcher, lines);
}

/// Times open streams that take turns, each with a stretch of the text.
fn packets(criterion: &mut Criterion, name: &str, matcher: &fyke::Matcher, lines: &[String]) {
    const STREAMS: usize = 50;
    let text = lines.join("\n").into_bytes();
    let stretches = Vec::from_iter(text.chunks(text.len().div_ceil(STREAMS)));
    let count = |size: usize| {
        let (mut streams, mut ends) = (vec![matcher.stream(); STREAMS], 0);
        for turn in 0..stretches[0].len().div_ceil(size) {
            for (stream, stretch) in streams.iter_mut().zip(&stretches) {
                stream.feed(stretch.chunks(size).nth(turn).unwrap_or(&[]), |_, _| {
                    ends += 1
                });
            }
        }
        streams
            .into_iter()
            .for_each(|stream| stream.finish(|_, _| ends += 1));
        ends
    };
    let mut group = criterion.benchmark_group(format!("{name}/packets"));
    group.throughput(Throughput::Bytes(text.len() as u64));
    for size in [64, 1_400] {
        assert_eq!(count(size), count(text.len()));
        group.bench_function(size.to_string(), |bencher| bencher.iter(|| count(size)));
    }
    group.finish();
}

fn main() {
    let mut criterion = support::criterion();
    for (lines, patterns) in [
        (source_lines(), SOURCE_PATTERNS),
        (log_lines(), LOG_PATTERNS),
    ] {
        for (name, pattern) in patterns {
            one_pattern(&mut criterion, name, pattern, &lines);
        }
    }
    for count in [20, 500] {
        rule_set(&mut criterion, count, &log_lines());
        keyword_set(&mut criterion, 100 * count, &log_lines());
    }
    criterion.final_summary();
}
