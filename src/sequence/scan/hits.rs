//! Prints or counts hits, up to a limit.

use std::ops::ControlFlow;

use super::driver::SequenceScan;
use super::input::{InputFault, SequenceInput};
use super::searched::{RecordHit, Searched};
use super::selection::Selected;
use crate::runtime::pool::Pool;
use crate::scan::search::Demand;
use crate::sequence::motifs::MotifHit;

/// The hits of one chunk, as far as they are wanted.
#[derive(Default)]
struct ChunkHits {
    count: usize,
    text: Vec<u8>,
    /// Where the text of each ends, if there is a limit.
    ends: Vec<usize>,
    patterns: Vec<usize>,
}

impl SequenceScan<'_> {
    /// Passes the first `limit` hits of `sources` to `write`, and counts them in `found`.
    pub fn find_hits<B: Send>(
        &self,
        sources: &mut [SequenceInput],
        threads: usize,
        (demand, limit): (Demand, u64),
        print: impl Fn(&RecordHit, &mut Vec<u8>) + Sync,
        found: &mut Selected,
        mut write: impl FnMut(&[u8]) -> ControlFlow<B> + Send,
    ) -> Result<ControlFlow<B>, InputFault> {
        let buffers = Pool::<Vec<u8>>::default();
        let collect = |searched: Searched| {
            let mut hits = ChunkHits {
                count: searched.patterns().len(),
                text: buffers.spare().unwrap_or_default(),
                ..ChunkHits::default()
            };
            match demand {
                Demand::Each => searched.for_each_hit(|found| {
                    print(found, &mut hits.text);
                    if limit != u64::MAX {
                        hits.ends.push(hits.text.len());
                    }
                }),
                Demand::Tally => hits.patterns.extend(searched.patterns()),
                Demand::Count | Demand::First => {}
            }
            hits
        };
        let consume = |ChunkHits {
                           count,
                           mut text,
                           ends,
                           patterns,
                       }| {
            let taken = (count as u64).min(limit - found.count) as usize;
            found.count += taken as u64;
            patterns
                .iter()
                .take(taken)
                .for_each(|&pattern| found.count_pattern(pattern));
            if taken < ends.len() {
                text.truncate(ends[..taken].last().copied().unwrap_or(0));
            }
            if !text.is_empty() {
                write(&text).map_break(Some)?;
            }
            text.clear();
            buffers.give_back(text);
            if found.count == limit {
                ControlFlow::Break(None)
            } else {
                ControlFlow::Continue(())
            }
        };
        let stop = self
            .run(sources, threads, collect, consume)?
            .break_value()
            .flatten();
        Ok(stop.map_or(ControlFlow::Continue(()), ControlFlow::Break))
    }
}

impl<'s> RecordHit<'s> {
    /// The parts before and after the origin of a circle, if the hit runs over it.
    pub fn cut_at_origin(&self) -> Option<[Self; 2]> {
        let part = |base, start, letters: &'s [u8]| RecordHit {
            hit: MotifHit {
                start,
                end: start + letters.len(),
                ..self.hit
            },
            base,
            letters: [letters, b""],
            record: self.record,
        };
        let [before, after] = self.letters;
        (!after.is_empty()).then(|| [part(self.base, self.hit.start, before), part(0, 0, after)])
    }
}
