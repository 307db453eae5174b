//! The library beside the regex and aho-corasick crates, in one process and on one thread.
//!
//! fyke and regex both put off part of compiling until a search needs it, so "compile" here runs up
//! to the end of a first search of one line.

mod support;

use std::hint::black_box;

use aho_corasick::{AhoCorasick, MatchKind};
use criterion::{Criterion, Throughput};
use fyke::{Matcher, MatcherBuilder, Syntax};

/// Counts the matches in a text.
type Counter = Box<dyn Fn(&[u8]) -> usize>;

fn compare(
    criterion: &mut Criterion,
    name: &str,
    text: &[u8],
    rivals: [(&str, &dyn Fn() -> Counter); 2],
) {
    let counts = rivals.map(|(_, compile)| compile()(text));
    assert_eq!(counts[0], counts[1], "the answers differ on {name}");
    for (rival, compile) in rivals {
        criterion.bench_function(&format!("compile/{name}/{rival}"), |bencher| {
            bencher.iter(|| compile()(&text[..80]));
        });
        let (count, mut group) = (compile(), criterion.benchmark_group("search"));
        group.throughput(Throughput::Bytes(text.len() as u64));
        group.bench_function(format!("{name}/{rival}"), |bencher| {
            bencher.iter(|| count(black_box(text)))
        });
        group.bench_function(format!("{name}-in-64-byte-pieces/{rival}"), |bencher| {
            bencher.iter(|| text.chunks(64).map(&count).sum::<usize>());
        });
    }
}

fn counter(matcher: Matcher) -> Counter {
    Box::new(move |text| matcher.find_iter(text).count())
}

fn main() {
    let (mut criterion, text) = (support::criterion(), support::text());
    for (name, pattern) in support::regexes() {
        let ours = || counter(Matcher::new(&pattern).unwrap());
        let theirs = || -> Counter {
            let regex = regex::bytes::Regex::new(&pattern).unwrap();
            Box::new(move |text| regex.find_iter(text).count())
        };
        compare(
            &mut criterion,
            name,
            &text,
            [("fyke", &ours), ("regex", &theirs)],
        );
    }
    for count in [1_000, 100_000] {
        let keywords = support::keywords(count);
        let ours = || {
            counter(
                MatcherBuilder::new()
                    .syntax(Syntax::Keywords)
                    .build(&keywords)
                    .unwrap(),
            )
        };
        let theirs = || -> Counter {
            let automaton = AhoCorasick::builder()
                .match_kind(MatchKind::LeftmostLongest)
                .build(&keywords)
                .unwrap();
            Box::new(move |text| automaton.find_iter(text).count())
        };
        compare(
            &mut criterion,
            &format!("{count}-keywords"),
            &text,
            [("fyke", &ours), ("aho-corasick", &theirs)],
        );
    }
    criterion.final_summary();
}
