//! Decides when a lazy DFA gives up in favour of its fallback, which is another engine for the same patterns.
//!
//! A DFA pays for its states up front and earns that back on each byte. Its budget starts with some credit, gains what
//! the fallback would have cost, and pays for each state. Once it is used up, the fallback would have been faster, and
//! at most the first credit has been lost.

use crate::engine::interface::Engine;
use crate::engine::tuning::Tuning;

/// Another engine for the patterns that share a DFA.
pub trait Fallback: Send + Sync {
    /// About what it takes, in cycles for 1,024 bytes.
    fn cost(&self) -> usize;

    fn engine(&self) -> Box<dyn Engine>;
}

/// A DFA has spent its cache budget.
#[derive(Clone, Copy, Debug)]
pub struct CacheGaveUp;

/// In cycles.
#[derive(Clone, Copy)]
pub struct CacheBudget {
    credit: u64,
    /// The credit is capped, so that a cache that starts to miss is noticed soon.
    most: u64,
    /// The cycles earned for each 1,024 bytes. A budget that a test has fixed earns nothing.
    per_kilobyte: u64,
}

impl CacheBudget {
    /// For a DFA that saves so many cycles on each 1,024 bytes.
    pub fn new(per_kilobyte: usize, tuning: &Tuning) -> CacheBudget {
        let per_kilobyte = per_kilobyte as u64;
        // The divisor was tuned on two threads. With more, each sees less of the input, and so gets less credit.
        let input = tuning.expected_input / tuning.threads.div_ceil(2).max(1) as u64;
        let share = (input / 1024).saturating_mul(per_kilobyte) / tuning.dfa.budget_divisor;
        let credit = tuning
            .cache_budget
            .unwrap_or(share.clamp(tuning.dfa.least_budget, tuning.dfa.most_budget));
        CacheBudget {
            credit,
            most: credit.saturating_mul(2),
            per_kilobyte: if tuning.cache_budget.is_some() {
                0
            } else {
                per_kilobyte
            },
        }
    }

    pub fn left(&self) -> u64 {
        self.credit
    }

    #[inline]
    pub fn earn_on(&mut self, bytes: usize) {
        self.earn(bytes as u64 * self.per_kilobyte / 1024);
    }

    #[inline]
    pub fn earn(&mut self, cycles: u64) {
        self.credit = self.credit.saturating_add(cycles).min(self.most);
    }

    #[inline]
    pub fn spend(&mut self, cycles: u64) -> Result<(), CacheGaveUp> {
        self.credit = self.credit.saturating_sub(cycles);
        if self.credit == 0 {
            Err(CacheGaveUp)
        } else {
            Ok(())
        }
    }
}
