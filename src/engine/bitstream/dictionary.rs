//! A hash table of the literals that the branches of a large alternation start with.
//!
//! Bit-parallel matching takes a pass over the text for each branch. With hundreds of branches it is cheaper to visit
//! each position where the alternation starts, and to look up the first two characters there.

use crate::kernel::bitstream::Literal;
use crate::runtime::sort;
use crate::syntax::ByteSet;

/// So many cells are the key. No literal is shorter.
pub const KEY_LEN: usize = 2;

pub struct Dictionary {
    /// Where each bucket starts among the entries, and where the last ends.
    bucket_starts: Vec<u32>,
    /// Each literal, with the index of its branch.
    entries: Vec<(Literal, usize)>,
    shift: u32,
}

impl Dictionary {
    pub fn new(mut entries: Vec<(Literal, usize)>) -> Dictionary {
        /// With so many for each entry, most markers that start no literal find theirs empty.
        const BUCKETS_PER_ENTRY: usize = 8;
        let buckets = (BUCKETS_PER_ENTRY * entries.len()).next_power_of_two();
        let shift = u32::BITS - buckets.ilog2();
        let bucket_of = |(literal, _): &(Literal, usize)| bucket(literal.bytes(), shift);
        sort::by_key(&mut entries, bucket_of);
        let start_of = |number| entries.partition_point(|entry| bucket_of(entry) < number) as u32;
        Dictionary {
            bucket_starts: (0..=buckets).map(start_of).collect(),
            entries,
            shift,
        }
    }

    /// The cells that some literal has at `offset`.
    pub fn cells_at(&self, offset: usize) -> ByteSet {
        let each = self
            .entries
            .iter()
            .map(|(literal, _)| literal.fitting(offset));
        each.fold(ByteSet::EMPTY, ByteSet::union)
    }

    /// Visits each branch whose literal `cells` start with, and the literal's length.
    #[inline]
    pub fn look_up(&self, cells: &[u8; Literal::LONGEST], mut visit: impl FnMut(usize, usize)) {
        for (literal, branch) in self.bucket_of(cells) {
            if literal.is_prefix_of(cells) {
                visit(*branch, literal.len());
            }
        }
    }

    /// Visits each branch whose literal starts as `cells` do, and perhaps a few others.
    #[inline]
    pub fn for_each_near(&self, cells: &[u8], visit: impl FnMut(usize)) {
        self.bucket_of(cells)
            .iter()
            .map(|&(_, branch)| branch)
            .for_each(visit);
    }

    #[inline]
    fn bucket_of(&self, cells: &[u8]) -> &[(Literal, usize)] {
        let bounds = &self.bucket_starts[bucket(cells, self.shift)..][..2];
        &self.entries[bounds[0] as usize..bounds[1] as usize]
    }
}

/// The same in any case.
#[inline]
fn bucket(cells: &[u8], shift: u32) -> usize {
    let key = u32::from(u16::from_le_bytes([cells[0], cells[1]]) | 0x2020);
    (key.wrapping_mul(0x9E37_79B1) >> shift) as usize
}
