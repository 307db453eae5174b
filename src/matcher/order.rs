//! Sorts the hits of several engines and rules by end, and then by pattern.
//!
//! Each rule's hits come in a run of their own, and there may be tens for each byte. Comparing so many would take
//! longer than finding them did, so dense hits are marked in a bit matrix of ends and patterns, and read back from it.

use crate::automata::byte_dfa::Hit;

/// Blocks are cut to bring about this many hits, which are then sorted within the second-level cache.
pub const FEW_HITS: usize = 16 << 10;
/// Fewer hits than this are sorted by comparing.
const FEW: usize = 64;
/// The matrix is used if there is a hit for every so many bytes, and a row has at most so many words.
const DENSE: u64 = 8;
const WIDEST_ROW: usize = 32;

/// Scratch space for sorting.
#[derive(Default)]
pub struct HitOrder {
    /// For each end, the number of its row from 1, or 0 if it has none.
    rows: Vec<u32>,
    /// A row has a bit for each pattern.
    matrix: Vec<u64>,
}

impl HitOrder {
    /// By end, and then by pattern. Repeats are dropped. All patterns are below `pattern_count`.
    pub fn sort(&mut self, hits: &mut Vec<Hit>, pattern_count: usize) {
        if hits.is_sorted_by(|one, other| one < other) {
            return;
        }
        let bounds = |(first, last): (u64, u64), hit: &Hit| (first.min(hit.end), last.max(hit.end));
        let (first, last) = hits.iter().fold((u64::MAX, 0), bounds);
        let words = pattern_count.div_ceil(64);
        let is_dense = last - first < (DENSE * hits.len() as u64).min(u32::MAX.into());
        if hits.len() >= FEW && words <= WIDEST_ROW && is_dense {
            return self.sort_by_matrix(hits, first, last, words);
        }
        hits.sort_unstable();
        hits.dedup();
    }

    fn sort_by_matrix(&mut self, hits: &mut Vec<Hit>, first: u64, last: u64, words: usize) {
        self.rows.clear();
        self.rows.resize((last - first) as usize + 1, 0);
        self.matrix.clear();
        let mut count = 0;
        for hit in hits.drain(..) {
            let row = &mut self.rows[(hit.end - first) as usize];
            if *row == 0 {
                count += 1;
                *row = count;
                self.matrix.resize(count as usize * words, 0);
            }
            let word = (*row as usize - 1) * words + hit.pattern as usize / 64;
            self.matrix[word] |= 1 << (hit.pattern % 64);
        }
        for (end, &row) in (first..).zip(&self.rows).filter(|&(_, &row)| row != 0) {
            let row = &self.matrix[(row as usize - 1) * words..][..words];
            for (index, &(mut bits)) in row.iter().enumerate() {
                while bits != 0 {
                    let pattern = 64 * index as u32 + bits.trailing_zeros();
                    hits.push(Hit { end, pattern });
                    bits &= bits - 1;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorts_as_comparing_does_at_any_density() {
        let (mut random, mut order) = (fastrand::Rng::with_seed(6), HitOrder::default());
        for case in 0..300 {
            let (ends, patterns) = (1 << random.u32(..16), 1 << random.u32(..12));
            let hit = |_| Hit {
                end: (1 << 40) + random.u64(..ends),
                pattern: random.u32(..patterns),
            };
            let mut hits = Vec::from_iter((0..7 * case).map(hit));
            let expected = Vec::from_iter(std::collections::BTreeSet::from_iter(hits.clone()));
            order.sort(&mut hits, patterns as usize);
            assert_eq!(hits, expected);
        }
    }
}
