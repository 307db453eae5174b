//! The sequence kernels on random DNA, with each instruction set that the CPU has.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use fastrand::Rng;
use fyke::internals::sequence::{Kernel, searchers, squeezers, unfiltered};

/// One chunk of a search.
const LETTERS: usize = 256 << 10;

fn bases(rng: &mut Rng, length: usize) -> String {
    (0..length)
        .map(|_| ['A', 'C', 'G', 'T'][rng.usize(..4)])
        .collect()
}

fn measure(criterion: &mut Criterion, group: &str, name: &str, text: &[u8], kernel: Kernel) {
    let mut group = criterion.benchmark_group(group);
    group.throughput(Throughput::Bytes(text.len() as u64));
    group.bench_function(name, |bencher| bencher.iter(|| kernel(black_box(text))));
}

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    let mut rng = Rng::with_seed(1);
    let text = bases(&mut rng, LETTERS).into_bytes();
    let wrapped = Vec::from_iter(text.chunks(60)).join(&b'\n');
    squeezers(|level, kernel| measure(&mut criterion, "squeeze", level, &wrapped, kernel));

    // Single patterns go to the bit-sliced kernel, and sets to a table of seeds.
    for (group, count, length, errors, indels) in [
        ("motif", 1, 8, 0, false),
        ("primer, 3 mismatches", 1, 20, 3, false),
        ("primer, 3 edits", 1, 20, 3, true),
        ("100 letters, 20 edits", 1, 100, 20, true),
        ("100 guides, 2 edits", 100, 23, 2, true),
        ("1000 guides, 4 mismatches", 1000, 20, 4, false),
        ("1000 k-mers", 1000, 31, 0, false),
    ] {
        let patterns = Vec::from_iter((0..count).map(|_| bases(&mut rng, length)));
        searchers(&patterns, errors, indels, |level, kernel| {
            measure(&mut criterion, group, level, &text, kernel)
        });
    }

    for length in [20, 1000] {
        let pattern = bases(&mut rng, length);
        let kernel = &mut unfiltered(pattern.as_bytes(), length / 10);
        measure(&mut criterion, "myers", &length.to_string(), &text, kernel);
    }
    criterion.final_summary();
}
