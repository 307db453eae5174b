//! The compile stages, how compile time grows, and the text kernels on each instruction set.

mod support;

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use fyke::internals::sequence::Kernel;
use fyke::internals::stages;
use fyke::{MatcherBuilder, Syntax};

fn compile_stages(criterion: &mut Criterion) {
    let sets = [
        ("1024-states", vec!["[01]*1[01]{9}".into()]),
        ("unicode", vec![r"\b\w+@\w+\.\p{L}{2,6}\b".into()]),
        ("300-keywords", support::keywords(300)),
    ];
    for (name, patterns) in sets {
        let mut group = criterion.benchmark_group(format!("compile/{name}"));
        stages::compile(&patterns, |stage, run| {
            group.bench_function(stage, |bencher| bencher.iter(&mut *run));
        });
    }
}

/// A steady throughput in patterns is linear growth.
fn compile_growth(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("growth");
    for count in [1_000, 10_000, 100_000, 1_000_000] {
        let keywords = support::keywords(count);
        let rules: Vec<String> = keywords[..count / 20]
            .iter()
            .map(|word| format!(r"{word}[ =:]+\d+"))
            .collect();
        for (name, syntax, patterns) in [
            ("keywords", Syntax::Keywords, keywords),
            ("rules", Syntax::Regex, rules),
        ] {
            group.throughput(Throughput::Elements(patterns.len() as u64));
            group.bench_function(format!("{name}/{}", patterns.len()), |bencher| {
                bencher.iter(|| {
                    MatcherBuilder::new()
                        .syntax(syntax)
                        .build(&patterns)
                        .unwrap()
                });
            });
        }
    }
}

fn kernels(criterion: &mut Criterion) {
    let text = support::text();
    let mut group = criterion.benchmark_group("kernel");
    group.throughput(Throughput::Bytes(text.len() as u64));
    let mut measure = |name: &str, variant: &str, kernel: Kernel| {
        group.bench_function(format!("{name}/{variant}"), |bencher| {
            bencher.iter(|| kernel(black_box(&text)))
        });
    };
    stages::count_lines(|variant, kernel| measure("count-lines", variant, kernel));
    let regexes = support::regexes()
        .into_iter()
        .map(|(name, regex)| (name, vec![regex]));
    for (name, patterns) in regexes.chain([("1000-keywords", support::keywords(1_000))]) {
        stages::select_lines(&patterns, |variant, kernel| measure(name, variant, kernel));
    }
}

fn main() {
    let mut criterion = support::criterion();
    compile_stages(&mut criterion);
    compile_growth(&mut criterion);
    kernels(&mut criterion);
    criterion.final_summary();
}
