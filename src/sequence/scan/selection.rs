//! What is asked of a search for hits or records, and what it comes to.

use super::searched::RecordHit;
use crate::sequence::names::WantedNames;

/// Appends the lines that stand for a hit.
pub type PrintHit<'p> = &'p (dyn Fn(&RecordHit, &mut Vec<u8>) + Sync);

/// What is written of the selected records.
#[derive(Clone, Copy)]
pub enum RecordOutput<'s> {
    Nothing,
    Bytes,
    /// The first of each record's nearest hits.
    NearestHit(PrintHit<'s>),
    /// The bytes of every record that has a wanted name, to the bin that it is given to.
    Bins,
}

/// Which records are wanted, and what of them.
#[derive(Clone, Copy)]
pub struct RecordSelection<'s> {
    pub names: &'s WantedNames,
    /// Whether a record needs a hit. It does not if no motif was asked for.
    pub needs_hit: bool,
    /// If each record is given to its one nearest motif, how many motifs there are. The next number
    /// is the bin of ties, and the one after it that of the records without a hit.
    pub bins: Option<u32>,
    /// Whether the other records are selected instead.
    pub invert: bool,
    /// Whether a single source holds pairs. Two sources always do.
    pub interleaved: bool,
    /// Whether mates must have names that agree.
    pub checks_mates: bool,
    /// The most records or pairs to select.
    pub limit: u64,
    pub output: RecordOutput<'s>,
    /// Whether [`Selected::by_pattern`] is wanted.
    pub tallies: bool,
}

/// Where results belong.
#[derive(Clone, Copy, Debug, Default)]
pub struct Destination {
    /// The index of their source.
    pub side: usize,
    /// 0 unless there are [`RecordOutput::Bins`].
    pub bin: usize,
}

/// Counts of hits, or of selected records or pairs.
#[derive(Debug, Default)]
pub struct Selected {
    pub count: u64,
    /// Up to the last pattern or bin that has any.
    pub by_pattern: Vec<u64>,
}

impl Selected {
    pub fn count_pattern(&mut self, pattern: usize) {
        self.by_pattern
            .resize(self.by_pattern.len().max(pattern + 1), 0);
        self.by_pattern[pattern] += 1;
    }
}
