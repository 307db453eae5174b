//! One call for each line, beside the regex crate: what a program pays that embeds the library.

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
    criterion.final_summary();
}
