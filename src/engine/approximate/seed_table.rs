//! A table of seeds, the short words that the approximate prefilter looks up. It is sparse, where few words of the
//! text are seeds, or dense. Each seed has a label, which tells its query and its offset in that.

use std::fmt;

use crate::kernel::sequence::dense_seeds::{BasePlanes, DenseSeeds};
use crate::kernel::sequence::seeds::Seeds;

pub enum SeedTable {
    Sparse(Seeds),
    Dense(DenseSeeds),
}

/// Scratch for [`SeedTable::scan`].
#[derive(Default)]
pub struct SeedScratch {
    packed: Vec<u8>,
    planes: BasePlanes,
}

impl SeedTable {
    /// Calls `found(position, label)` for the seeds in `text`.
    pub fn scan(&self, text: &[u8], scratch: &mut SeedScratch, found: &mut dyn FnMut(usize, u32)) {
        match self {
            SeedTable::Sparse(table) => table.scan(text, &mut scratch.packed, found),
            SeedTable::Dense(table) => table.scan(text, &mut scratch.planes, found),
        }
    }
}

impl fmt::Display for SeedTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            SeedTable::Sparse(table) => table.fmt(f),
            SeedTable::Dense(table) => table.fmt(f),
        }
    }
}

/// Packs a query and an offset in it into the label of a seed.
#[derive(Clone, Copy)]
pub struct SeedLabels {
    offset_bits: u32,
}

impl SeedLabels {
    pub fn new(queries: usize) -> SeedLabels {
        SeedLabels {
            offset_bits: (queries as u32 | 1).leading_zeros(),
        }
    }

    pub fn holds(self, offset: usize) -> bool {
        offset >> self.offset_bits == 0
    }

    pub fn label(self, query: u32, offset: usize) -> u32 {
        query << self.offset_bits | offset as u32
    }

    /// The query and the offset.
    #[inline(always)]
    pub fn parts(self, label: u32) -> (u32, usize) {
        (
            label >> self.offset_bits,
            (label & ((1 << self.offset_bits) - 1)) as usize,
        )
    }
}
