//! A runner for the rebar benchmark suite, with all its models but `regex-redux`.
//!
//! It reads one benchmark from standard input as `KEY:LENGTH:VALUE` items, and prints
//! `NANOSECONDS,COUNT` for each timed run.

use std::error::Error;
use std::io::{Read, Write};
use std::time::{Duration, Instant};

use fyke::{Matcher, MatcherBuilder};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Default)]
struct Benchmark<'a> {
    model: &'a str,
    patterns: Vec<&'a str>,
    ignore_case: bool,
    unicode: bool,
    haystack: &'a [u8],
    /// The most runs, and the most time for them all.
    warm_up: (u64, Duration),
    timed: (u64, Duration),
}

impl<'a> Benchmark<'a> {
    fn parse(mut input: &'a [u8]) -> Result<Benchmark<'a>> {
        let mut benchmark = Benchmark::default();
        while !input.is_empty() {
            let mut parts = input.splitn(3, |&byte| byte == b':');
            let mut part = || parts.next().ok_or("an item is not KEY:LENGTH:VALUE");
            let (key, len) = (str::from_utf8(part()?)?, str::from_utf8(part()?)?.parse()?);
            let (value, rest) = part()?
                .split_at_checked(len)
                .ok_or_else(|| format!("the value of {key} is cut short"))?;
            input = rest
                .strip_prefix(b"\n")
                .ok_or_else(|| format!("no line feed after the value of {key}"))?;
            let text = str::from_utf8(value);
            match key {
                "model" => benchmark.model = text?,
                "pattern" => benchmark.patterns.push(text?),
                "case-insensitive" => benchmark.ignore_case = text?.parse()?,
                "unicode" => benchmark.unicode = text?.parse()?,
                "haystack" => benchmark.haystack = value,
                "max-warmup-iters" => benchmark.warm_up.0 = text?.parse()?,
                "max-warmup-time" => benchmark.warm_up.1 = Duration::from_nanos(text?.parse()?),
                "max-iters" => benchmark.timed.0 = text?.parse()?,
                "max-time" => benchmark.timed.1 = Duration::from_nanos(text?.parse()?),
                _ => {}
            }
        }
        Ok(benchmark)
    }

    fn compile(&self) -> Result<Matcher> {
        let mut builder = MatcherBuilder::new();
        builder
            .ignore_case(self.ignore_case)
            .unicode(self.unicode)
            .crlf(false)
            .multi_line(false)
            .span_lines(true);
        let matcher = builder.build(&self.patterns)?;
        // Automata are built at the first search, and that belongs to compiling.
        matcher.prepare();
        Ok(matcher)
    }

    fn run_once(&self, matcher: &Matcher) -> Result<(Duration, usize)> {
        let (started, haystack) = (Instant::now(), self.haystack);
        let count = match self.model {
            "count" => matcher.find_iter(haystack).count(),
            "count-spans" => matcher
                .find_iter(haystack)
                .map(|found| found.range().len())
                .sum(),
            "count-captures" => count_groups(matcher, haystack),
            "grep" => lines(haystack)
                .filter(|line| matcher.is_match(line))
                .count(),
            "grep-captures" => lines(haystack)
                .map(|line| count_groups(matcher, line))
                .sum(),
            "compile" => {
                let compiled = self.compile()?;
                return Ok((started.elapsed(), compiled.find_iter(haystack).count()));
            }
            other => return Err(format!("the model {other:?} is not supported").into()),
        };
        Ok((started.elapsed(), count))
    }

    fn run(&self) -> Result<Vec<(Duration, usize)>> {
        let matcher = self.compile()?;
        let repeat = |(runs, time): (u64, Duration)| {
            let started = Instant::now();
            let in_time = (0..runs).take_while(|&run| run == 0 || started.elapsed() < time);
            in_time
                .map(|_| self.run_once(&matcher))
                .collect::<Result<Vec<_>>>()
        };
        repeat(self.warm_up)?;
        repeat(self.timed)
    }
}

/// Without their ends.
fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let unterminated = text.last().is_some_and(|&last| last != b'\n');
    let mut start = 0;
    (memchr::memchr_iter(b'\n', text).chain(unterminated.then_some(text.len()))).map(move |end| {
        let line = &text[std::mem::replace(&mut start, end + 1)..end];
        line.strip_suffix(b"\r").unwrap_or(line)
    })
}

fn count_groups(matcher: &Matcher, text: &[u8]) -> usize {
    matcher
        .captures_iter(text)
        .map(|found| found.iter().flatten().count())
        .sum()
}

fn main() -> Result<()> {
    let mut out = std::io::stdout().lock();
    if std::env::args().any(|argument| argument == "--version") {
        return Ok(writeln!(out, "{}", env!("CARGO_PKG_VERSION"))?);
    }
    let mut input = Vec::new();
    std::io::stdin().read_to_end(&mut input)?;
    for (time, count) in Benchmark::parse(&input)?.run()? {
        writeln!(out, "{},{count}", time.as_nanos())?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counts(model: &str, pattern: &str) -> Result<Vec<usize>> {
        let items = [
            ("name", "test"),
            ("model", model),
            ("pattern", pattern),
            ("case-insensitive", "true"),
            ("unicode", "true"),
            ("haystack", "ab:Ab\r\nb\nab"),
            ("max-iters", "2"),
            ("max-time", "60000000000"),
        ];
        let input =
            String::from_iter(items.map(|(key, value)| format!("{key}:{}:{value}\n", value.len())));
        Ok(Benchmark::parse(input.as_bytes())?
            .run()?
            .into_iter()
            .map(|(_, count)| count)
            .collect())
    }

    #[test]
    fn each_model_counts_its_own_thing() {
        assert_eq!(counts("count", "ab$").unwrap(), [1, 1]);
        assert_eq!(counts("count-spans", r"b\s+").unwrap(), [5, 5]);
        assert_eq!(counts("grep", "ab$").unwrap(), [2, 2]);
        assert_eq!(counts("compile", "ab").unwrap(), [3, 3]);
        assert_eq!(counts("count-captures", "(a)?b").unwrap(), [7, 7]);
        assert_eq!(counts("grep-captures", "^(a)b").unwrap(), [4, 4]);
        assert!(counts("regex-redux", "ab").is_err());
    }

    #[test]
    fn a_cut_item_is_refused() {
        assert!(Benchmark::parse(b"model:9:count\n").is_err());
    }
}
