//! The thresholds between engines. They never change a result, and the tests move them to reach
//! every engine with small input.

use crate::automata::lazy::Budget;
use crate::kernel::cpu::Simd;

#[derive(Clone, Debug)]
pub struct Tuning {
    pub simd: Simd,
    /// For each full subset construction.
    pub budget: Budget,
    /// What one thread's lazy automaton may take, and what all of them may together.
    pub cache_bytes: usize,
    pub total_cache_bytes: usize,
    pub bit_parallel: bool,
    /// How many bytes are walked before a filter is worth building.
    pub filter_after: usize,
    /// Filters stay on however badly they do.
    pub keep_filters: bool,
    /// How many steps failed attempts may waste before the reverse automaton looks for starts.
    pub wasted_steps: usize,
    /// From this many on, keywords are hashed rather than made an automaton.
    pub hashed_keywords: usize,
    /// From this many on, rules with a required literal run only on lines that hold it.
    pub triggered_rules: usize,
    /// The size, in expanded positions, at which a group of patterns is closed.
    pub group_size: u64,
}

impl Tuning {
    /// Text is scanned at several bytes a nanosecond and a unit of work takes about ten, so this
    /// spends a few percent of the scan on a construction that may fail.
    const INPUT_BYTES_PER_WORK: u64 = 5_000;

    pub fn for_input(expected_bytes: Option<u64>) -> Tuning {
        let work = expected_bytes.map_or(100_000, |bytes| bytes / Self::INPUT_BYTES_PER_WORK);
        Tuning {
            simd: Simd::detect(),
            budget: Budget {
                bytes: 8 << 20,
                work: work.clamp(10_000, 10_000_000),
            },
            cache_bytes: 12 << 20,
            total_cache_bytes: 96 << 20,
            bit_parallel: true,
            filter_after: 48 << 10,
            keep_filters: false,
            wasted_steps: 256,
            hashed_keywords: 48,
            triggered_rules: 100,
            group_size: 20_000,
        }
    }
}
