//! Finds the matches that start in a chunk under `--multiline`, and the blocks of lines that they span.
//!
//! A match of the chunk before may end in this one, and matches do not overlap. A worker cannot wait to learn
//! of that, so it searches from the chunk's start, and later repeats only the part that such a match changes.

use std::ops::{ControlFlow, Range};

use memchr::{memchr, memrchr};

use crate::matcher::{Match, Searcher};
use crate::scan::lines::passages::{Passage, Passages};

/// A chunk with its margins.
pub(super) struct Window<'t> {
    pub searcher: Searcher,
    pub bytes: &'t [u8],
    /// Where the chunk's own matches start.
    pub own: Range<usize>,
    /// Where the search for them starts. With `\K`, that is before the chunk.
    pub first: usize,
}

impl Window<'_> {
    /// The matches, if none from an earlier chunk is in their way.
    pub fn guess(&mut self) -> Vec<Match> {
        let mut matches = Vec::new();
        self.search(self.first, |found| {
            matches.push(found);
            ControlFlow::Continue(())
        });
        matches
    }

    /// Corrects a guess for an earlier match that ends at `resume`. The search is repeated only until
    /// it falls in with the guess.
    pub fn correct(&mut self, guess: &mut Vec<Match>, resume: usize) {
        let mut kept = guess.partition_point(|found| found.start < resume);
        let mut corrected = Vec::new();
        if self.first < self.own.start || guess[..kept].last().is_some_and(|last| last.end > resume)
        {
            let mut agrees = false;
            self.search(resume, |found| {
                kept += guess[kept..]
                    .iter()
                    .take_while(|it| it.start < found.start)
                    .count();
                agrees = guess.get(kept) == Some(&found);
                if agrees {
                    return ControlFlow::Break(());
                }
                corrected.push(found);
                ControlFlow::Continue(())
            });
            kept = if agrees { kept } else { guess.len() };
        }
        guess.splice(..kept, corrected);
        // An empty match never directly follows another.
        if guess.first().is_some_and(|first| first.end == resume) {
            guess.remove(0);
        }
    }

    fn search(&mut self, start: usize, mut visit: impl FnMut(Match) -> ControlFlow<()>) {
        if start < self.own.end {
            let visit_own = |found: Match| match found.start < self.own.end {
                true if found.start < self.own.start => ControlFlow::Continue(()),
                true => visit(found),
                false => ControlFlow::Break(()),
            };
            self.searcher
                .for_each_match_from(self.bytes, start, visit_own);
        }
    }
}

/// The last byte of a match, or where it is if it has none.
fn last_byte(found: &Match) -> usize {
    found.end.saturating_sub(1).max(found.start)
}

/// Where the block starts that goes on beyond `text`, or else where `text` ends. The offsets count
/// from `carried` bytes before `text`, which belong to the first block.
pub(super) fn open_block(matches: &[Match], carried: usize, text: &[u8], terminator: u8) -> usize {
    if matches
        .last()
        .is_none_or(|last| last.end <= carried + text.len())
    {
        return carried + text.len();
    }
    for (index, found) in matches.iter().enumerate().rev() {
        let Some(start) = found.start.checked_sub(carried) else {
            break;
        };
        let floor = matches[..index]
            .last()
            .map_or(0, |before| last_byte(before).saturating_sub(carried));
        if let Some(at) = memrchr(terminator, &text[floor..start]) {
            return carried + floor + at + 1;
        }
    }
    0
}

/// Joins the lines of `text` that a match spans. Matches that share a line share a block.
pub(super) fn join(text: &[u8], mut matches: Vec<Match>, terminator: u8) -> Passages {
    // Only in a mapped file that has changed does a match end beyond its chunk.
    matches.retain(|found| found.end <= text.len());
    let mut list = Vec::<Passage>::new();
    for (index, found) in matches.iter_mut().enumerate() {
        let last = last_byte(found);
        let end = || memchr(terminator, &text[last..]).map_or(text.len(), |at| last + at);
        match list.last_mut() {
            Some(block) if found.start <= block.end => {
                block.end = if last > block.end { end() } else { block.end };
                block.matches.end += 1;
            }
            before => {
                let floor = before.map_or(0, |block| block.end + 1);
                let start = memrchr(terminator, &text[floor..found.start])
                    .map_or(floor, |at| floor + at + 1);
                let (end, matches) = (end(), index..index + 1);
                list.push(Passage {
                    start,
                    end,
                    matches,
                });
            }
        }
        *found = moved_back(*found, list[list.len() - 1].start);
    }
    Passages {
        list,
        matches: Some(matches),
        long_match: None,
    }
}

pub(super) fn moved_back(found: Match, by: usize) -> Match {
    Match {
        start: found.start - by,
        end: found.end - by,
        ..found
    }
}
