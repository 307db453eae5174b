//! Every pattern and end in one line, with its leftmost start.
//!
//! A long line can hold many times more matches than bytes, so all engines advance together a block
//! at a time, and only the matches that a later block might precede are kept.

use crate::engine::dfa::block_len;
use crate::engine::keywords::KeywordSet;
use crate::engine::{Engine, Match, OVERLAPPING_LATENESS};
use crate::kernel::cpu::Simd;

#[derive(Default)]
pub struct Overlapping {
    /// How far the engines have read; nothing once they have finished.
    at: Option<usize>,
    block_len: usize,
    /// In order. The first `ready` are complete, and `taken` of those have been handed out.
    found: Vec<Match>,
    ready: usize,
    taken: usize,
}

impl Overlapping {
    /// Must be called before each new line, with the number of patterns that can end at one byte.
    pub fn begin(&mut self, patterns: usize) {
        /// A match and its sorting take about so many times the memory of a hit.
        const HITS_PER_MATCH: usize = 4;
        self.found.clear();
        (self.at, self.ready, self.taken) = (Some(0), 0, 0);
        self.block_len = block_len(HITS_PER_MATCH * patterns);
    }

    #[inline]
    pub fn next(&mut self, engine: &mut dyn Engine, line: &[u8]) -> Option<Match> {
        while self.taken == self.ready {
            self.read_block(engine, line, self.at?);
        }
        self.taken += 1;
        Some(self.found[self.taken - 1])
    }

    fn read_block(&mut self, engine: &mut dyn Engine, line: &[u8], from: usize) {
        let to = line.len().min(from + self.block_len);
        self.found.drain(..self.taken);
        engine.find_overlapping(line, from..to, &mut self.found);
        self.found
            .sort_unstable_by_key(|found| (found.end, found.pattern, found.start));
        // Branches of one pattern can end together.
        self.found.dedup_by_key(|found| (found.end, found.pattern));
        self.at = (to < line.len()).then_some(to);
        let is_ready = |found: &Match| to == line.len() || found.end + OVERLAPPING_LATENESS < to;
        (self.ready, self.taken) = (self.found.partition_point(is_ready), 0);
    }
}

/// All keywords in a short text. Finding them takes no scratch, and borrowing that would take as long.
#[derive(Default)]
pub struct FewMatches {
    /// The end, the pattern and the start of each, the first last.
    found: [(u16, u32, u16); 8],
    len: usize,
}

impl FewMatches {
    /// Returns false if the text is not short, or has too many.
    #[inline]
    pub fn find(&mut self, set: &KeywordSet, simd: Simd, text: &[u8]) -> bool {
        if !set.is_short(text) {
            return false;
        }
        set.visit_short(
            simd,
            text,
            0,
            |Match {
                 start,
                 end,
                 pattern,
             }| {
                if let Some(slot) = self.found.get_mut(self.len) {
                    *slot = (end as u16, pattern as u32, start as u16);
                }
                self.len += 1;
            },
        );
        let Some(found) = self.found.get_mut(..self.len) else {
            self.len = 0;
            return false;
        };
        found.sort_unstable_by(|one, other| other.cmp(one));
        true
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Match> {
        self.len = self.len.checked_sub(1)?;
        let (end, pattern, start) = self.found[self.len];
        Some(Match {
            start: start.into(),
            end: end.into(),
            pattern: pattern as usize,
        })
    }
}
