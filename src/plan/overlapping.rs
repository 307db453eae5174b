//! Every pattern and end in one line, with its leftmost start.
//!
//! A long line can hold many times more matches than bytes, so all engines advance together a block
//! at a time, and only the matches that a later block might precede are kept.

use crate::automata::subset::Goal;
use crate::engine::table::walker::block_len;
use crate::matcher::api::{Compiled, Match};
use crate::plan::searcher::{Caches, content};

#[derive(Default)]
pub struct Overlapping {
    /// How far the engines have read; nothing once they have finished.
    at: Option<usize>,
    /// The next place where keywords start, which the keyword scan still holds.
    next_keywords: Option<usize>,
    /// In order. The first `ready` are complete, and `taken` of those have been handed out.
    found: Vec<Match>,
    ready: usize,
    taken: usize,
}

impl Caches {
    pub fn begin_overlapping(&mut self, compiled: &Compiled, line: &[u8]) {
        self.activate(compiled, line);
        self.keywords.begin();
        let next_keywords = compiled
            .division
            .keywords
            .as_ref()
            .and_then(|keywords| self.keywords.next(keywords, line, 0));
        let mut found = std::mem::take(&mut self.overlapping.found);
        found.clear();
        self.overlapping = Overlapping {
            at: Some(0),
            next_keywords,
            found,
            ready: 0,
            taken: 0,
        };
    }

    /// The next match in the line that `begin_overlapping` was given.
    #[inline]
    pub fn next_overlapping(&mut self, compiled: &Compiled, line: &[u8]) -> Option<Match> {
        while self.overlapping.taken == self.overlapping.ready {
            self.read_block(compiled, line, self.overlapping.at?);
        }
        self.overlapping.taken += 1;
        Some(self.overlapping.found[self.overlapping.taken - 1])
    }

    fn read_block(&mut self, compiled: &Compiled, line: &[u8], from: usize) {
        /// A match is reported at most two characters after its end.
        const LATENESS: usize = 8;
        let (division, state) = (&compiled.division, &mut self.overlapping);
        let to = line
            .len()
            .min(from + block_len(4 * division.patterns_in_groups));
        state.found.drain(..state.taken);

        while let Some(start) = state.next_keywords.filter(|&start| start < to) {
            state
                .found
                .extend(self.keywords.found.iter().map(|one| Match {
                    start,
                    end: one.end,
                    pattern: one.id as usize,
                }));
            state.next_keywords = division
                .keywords
                .as_ref()
                .and_then(|keywords| self.keywords.next(keywords, line, start + 1));
        }
        for &index in &self.active {
            let (group, engines) = (&division.groups[index], &mut self.engines[index]);
            let (text, walker) = (
                content(line, group, compiled),
                engines.walker(group, compiled, Goal::Ends),
            );
            let block = &text[from.min(text.len())..to.min(text.len())];
            self.hits.clear();
            if from == 0 {
                walker.start(0, &mut self.hits);
            }
            walker.feed(block, from as u64, to == line.len(), &mut self.hits);
            if to == line.len() {
                walker.finish(text.len() as u64, &mut self.hits);
            }
            if from == 0 {
                engines.starts.iter_mut().for_each(|starts| starts.begin());
            }
            for hit in &self.hits {
                let end = hit.end as usize;
                let start = engines
                    .starts(group, compiled)
                    .start_from(text, end, hit.pattern)
                    .expect("a match has a start");
                state.found.push(Match {
                    start,
                    end,
                    pattern: hit.pattern as usize,
                });
            }
        }

        state.found.sort_by_key(|found| (found.end, found.pattern));
        state.at = (to < line.len()).then_some(to);
        state.ready = state
            .found
            .partition_point(|found| to == line.len() || found.end + LATENESS < to);
        state.taken = 0;
    }
}
