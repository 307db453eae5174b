//! Gathers the hits of one line for an engine that finds each occurrence, and keeps them few: a long line may hold the
//! same keywords millions of times.

use crate::automata::byte_dfa::Hit;
use crate::automata::nfa::PatternId;

pub struct LineHits {
    pub end: usize,
    /// Where the line's hits start in the list, and the length at which they are next rid of repeats.
    first: usize,
    dedup_at: usize,
    between_dedups: usize,
}

impl LineHits {
    /// For the line with this `end`, whose hits will follow those in `hits`.
    #[inline]
    pub fn new(hits: &[Hit], end: usize, between_dedups: usize) -> LineHits {
        LineHits {
            end,
            first: hits.len(),
            dedup_at: hits.len() + between_dedups,
            between_dedups,
        }
    }

    #[inline]
    pub fn push(&mut self, hits: &mut Vec<Hit>, pattern: PatternId) {
        hits.push(Hit {
            end: self.end as u64,
            pattern,
        });
        if hits.len() == self.dedup_at {
            let mut of_line = hits.split_off(self.first);
            of_line.sort_unstable();
            of_line.dedup();
            self.dedup_at = self.first + 2 * of_line.len() + self.between_dedups;
            hits.append(&mut of_line);
        }
    }
}
