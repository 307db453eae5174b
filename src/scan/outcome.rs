//! The result of a search, apart from what it prints: its counts, and how it ended.

use std::ops::AddAssign;
use std::time::Duration;

use super::tally::Tally;

/// What the search of one input, or of several, came to.
#[derive(Debug, Default)]
pub struct Outcome {
    pub stats: Stats,
    /// The lines that each pattern matched.
    pub tally: Tally,
    /// The offset just past the selected line at which the limit was reached.
    pub limit_offset: Option<u64>,
    /// Whether the search was ended by its `Stop`.
    pub stopped: bool,
    /// Whether that left a file unfinished, whose count would pass for the whole. A live stream
    /// has no whole.
    pub is_partial: bool,
    /// Advice about the input's encoding, to be given after all else.
    pub hint: Option<String>,
}

impl Outcome {
    /// Of an input that a `Stop` kept from being opened.
    pub fn never_begun(is_partial: bool) -> Self {
        Self {
            stopped: true,
            is_partial,
            ..Self::default()
        }
    }

    pub fn found(&self) -> bool {
        self.stats.matched_lines > 0
    }
}

impl AddAssign for Outcome {
    fn add_assign(&mut self, other: Self) {
        self.stats += other.stats;
        self.stopped |= other.stopped;
        self.is_partial |= other.is_partial;
        self.tally.merge(&other.tally);
    }
}

/// The counts of one search or of several.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    pub elapsed: Duration,
    pub searches: u64,
    pub searches_with_match: u64,
    pub bytes_searched: u64,
    pub bytes_printed: u64,
    /// Or hits, records or match ends, where those are what is found.
    pub matched_lines: u64,
    /// The further lines of selected records and blocks. This and `matches` are counted only where they
    /// are printed.
    pub joined_lines: u64,
    pub matches: u64,
}

impl AddAssign for Stats {
    fn add_assign(&mut self, other: Self) {
        self.elapsed += other.elapsed;
        self.searches += other.searches;
        self.searches_with_match += other.searches_with_match;
        self.bytes_searched += other.bytes_searched;
        self.bytes_printed += other.bytes_printed;
        self.matched_lines += other.matched_lines;
        self.joined_lines += other.joined_lines;
        self.matches += other.matches;
    }
}
