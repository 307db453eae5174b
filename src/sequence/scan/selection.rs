//! What is asked of a search for hits or records, and what it comes to.

use super::searched::RecordHit;
use crate::sequence::motif_names::MotifNames;
use crate::sequence::motifs::MotifHit;
use crate::sequence::names::WantedNames;
use crate::sequence::samples::Samples;

/// Appends the lines that stand for a hit.
pub type PrintHit<'p> = &'p (dyn Fn(&RecordHit, &mut Vec<u8>) + Sync);

/// How many hits a record must have for any of them to count.
#[derive(Clone, Copy, Debug)]
pub struct HitQuorum {
    pub least: u64,
    /// Whether the hits at one place count once, as do those of a k-mer that several references share.
    pub is_by_place: bool,
}

impl HitQuorum {
    /// What `hits`, which are in order, count towards it.
    #[inline]
    pub fn votes(self, hits: &[MotifHit]) -> u64 {
        match self.is_by_place && self.least > 1 {
            true => hits.chunk_by(|one, other| one.start == other.start).count() as u64,
            false => hits.len() as u64,
        }
    }
}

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
    pub quorum: HitQuorum,
    /// For each mate of a pair, whether its hits count.
    pub searched_mates: [bool; 2],
    /// Set if each record is given to its one nearest motif, or sample. After their numbers come the
    /// bin of ties and that of the records without a hit.
    pub bins: Option<&'s MotifNames>,
    /// Set if the motifs are the indexes of these.
    pub samples: Option<&'s Samples>,
    /// Whether a record is written without the barcode that gave it its bin.
    pub trims: bool,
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
