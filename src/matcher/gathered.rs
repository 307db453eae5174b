//! Gathers the numbers of patterns into a sorted set, without allocating once it is warm.

use crate::automata::nfa::PatternId;
use crate::kernel::bitstream::bits_of;
use crate::plan::StreamState;

/// A set of patterns, gathered in any order.
#[derive(Default)]
pub struct GatheredPatterns {
    /// Each once. The result, when it has been sorted.
    pub patterns: Vec<usize>,
    /// A bit for each pattern of the matcher. All are clear between two searches.
    bits: Vec<u64>,
    /// As the engines name them: in any order, and some twice.
    pub from_engine: Vec<PatternId>,
    /// For a long text whose matches span lines.
    pub stream: StreamState,
}

impl GatheredPatterns {
    /// Begins a set out of `count` patterns.
    #[inline]
    pub fn begin(&mut self, count: usize) {
        self.patterns.clear();
        self.bits.resize(count.div_ceil(64), 0);
    }

    #[inline]
    pub fn add(&mut self, pattern: usize) {
        let (word, bit) = (&mut self.bits[pattern / 64], 1 << (pattern % 64));
        if *word & bit == 0 {
            *word |= bit;
            self.patterns.push(pattern);
        }
    }

    #[inline]
    pub fn sort(&mut self) {
        if self.patterns.len() < self.bits.len() {
            self.patterns
                .iter()
                .for_each(|pattern| self.bits[pattern / 64] = 0);
            return self.patterns.sort_unstable();
        }
        self.patterns.clear();
        for (first, word) in (0..).step_by(64).zip(&mut self.bits) {
            self.patterns
                .extend(bits_of(std::mem::take(word)).map(|bit| first + bit));
        }
    }
}
