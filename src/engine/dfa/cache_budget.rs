//! When a table should give way to another engine.
//!
//! A table pays for its states up front and earns that back on each byte. It gets some credit to start
//! with, and gains what the other engine would have cost. Once it has spent all of that, the other would
//! have been faster, and at most the first credit is lost.

use crate::engine::tuning::Tuning;

/// A table has spent its cache budget.
#[derive(Clone, Copy, Debug)]
pub struct CacheGaveUp;

/// In cycles.
#[derive(Clone, Copy)]
pub struct CacheBudget {
    credit: u64,
    /// Long calm must not hide a later storm.
    most: u64,
    per_kilobyte: u64,
}

impl CacheBudget {
    /// The first credit is this share of what the table could save on all the input.
    const STAKE_DIVISOR: u64 = 8;
    /// From about a millisecond, which no user notices, to a tenth of a second.
    const LEAST: u64 = 3_000_000;
    const MOST: u64 = 300_000_000;

    /// For a table that saves so many cycles on each 1,024 bytes.
    pub fn new(per_kilobyte: usize, tuning: &Tuning) -> CacheBudget {
        let per_kilobyte = per_kilobyte as u64;
        // The divisor suits two threads. Each of many sees less of the input.
        let input = tuning.expected_input / tuning.threads.div_ceil(2).max(1) as u64;
        let stake = (input / 1024).saturating_mul(per_kilobyte) / Self::STAKE_DIVISOR;
        let credit = tuning
            .cache_budget
            .unwrap_or(stake.clamp(Self::LEAST, Self::MOST));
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
