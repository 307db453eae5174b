//! Prints or counts hits, up to a limit, and only those of records that have enough.

use std::ops::{ControlFlow, Range};

use super::driver::SequenceScan;
use super::input::{InputFault, SequenceInput};
use super::searched::{RecordHit, Searched};
use super::selection::{HitQuorum, Selected};
use crate::runtime::pool::Pool;
use crate::scan::search::Demand;
use crate::sequence::motifs::{MotifHit, Strand};

/// Which hits are wanted, and what of them.
#[derive(Clone, Copy)]
pub struct HitSelection {
    pub demand: Demand,
    pub limit: u64,
    pub quorum: HitQuorum,
}

/// Some hits in a row, as far as they are wanted.
#[derive(Default)]
struct HitRun {
    count: usize,
    text: Vec<u8>,
    /// Where the text of each ends, if there is a limit.
    ends: Vec<usize>,
    patterns: Vec<usize>,
    /// What they count towards the quorum of their record, if that goes beyond their chunk.
    votes: u64,
}

/// The hits of one chunk.
#[derive(Default)]
struct ChunkHits {
    /// Of a record that began earlier, and whether it ends here.
    continuing: Option<(HitRun, bool)>,
    /// Those that need no other chunk to be reported.
    settled: HitRun,
    /// Of a record that begins here and goes on.
    opening: Option<HitRun>,
}

impl HitSelection {
    fn add(
        &self,
        searched: &Searched,
        index: usize,
        hits: &[MotifHit],
        print: impl Fn(&RecordHit, &mut Vec<u8>),
        run: &mut HitRun,
    ) {
        run.count += hits.len();
        match self.demand {
            Demand::Each => searched.for_each_hit_of(index, hits, |found| {
                print(found, &mut run.text);
                if self.limit != u64::MAX {
                    run.ends.push(run.text.len());
                }
            }),
            Demand::Tally => run
                .patterns
                .extend(hits.iter().map(|hit| hit.pattern as usize)),
            Demand::Count | Demand::First => {}
        }
    }

    /// `text` is a spare buffer.
    fn collect(
        &self,
        searched: &Searched,
        print: impl Fn(&RecordHit, &mut Vec<u8>),
        text: Vec<u8>,
    ) -> ChunkHits {
        let mut chunk = ChunkHits::default();
        chunk.settled.text = text;
        for (index, (_, hits)) in searched.records().enumerate() {
            let began_earlier = index == 0 && searched.continued.is_some();
            let (votes, ends) = (self.quorum.votes(hits), index < searched.whole_records);
            let part = || HitRun {
                votes,
                ..HitRun::default()
            };
            let run = match (began_earlier, ends) {
                _ if self.quorum.least == 1 => &mut chunk.settled,
                (true, _) => &mut chunk.continuing.insert((part(), ends)).0,
                (false, false) => chunk.opening.insert(part()),
                (false, true) if votes >= self.quorum.least => &mut chunk.settled,
                (false, true) => continue,
            };
            self.add(searched, index, hits, &print, run);
        }
        chunk
    }
}

impl SequenceScan<'_> {
    /// Passes the wanted hits of `sources` to `write`, and counts them in `found`.
    pub fn find_hits<B: Send>(
        &self,
        sources: &mut [SequenceInput],
        threads: usize,
        wanted: HitSelection,
        print: impl Fn(&RecordHit, &mut Vec<u8>) + Sync,
        found: &mut Selected,
        mut write: impl FnMut(&[u8]) -> ControlFlow<B> + Send,
    ) -> Result<ControlFlow<B>, InputFault> {
        let buffers = Pool::<Vec<u8>>::default();
        let collect = |searched: Searched| {
            wanted.collect(&searched, &print, buffers.spare().unwrap_or_default())
        };
        let mut report = |run: &mut HitRun| {
            let taken = (run.count as u64).min(wanted.limit - found.count) as usize;
            found.count += taken as u64;
            (run.patterns.iter().take(taken)).for_each(|&pattern| found.count_pattern(pattern));
            if taken < run.ends.len() {
                run.text
                    .truncate(run.ends[..taken].last().copied().unwrap_or(0));
            }
            if !run.text.is_empty() {
                write(&run.text).map_break(Some)?;
            }
            match found.count == wanted.limit {
                true => ControlFlow::Break(None),
                false => ControlFlow::Continue(()),
            }
        };
        // The hits of the record under way wait here until it has enough.
        let (mut held, mut votes) = (Vec::new(), 0);
        let consume = |mut chunk: ChunkHits| {
            let mut settled = Some(&mut chunk.settled);
            let opening = chunk.opening.map(|run| (run, false));
            for part in [chunk.continuing, opening] {
                if let Some((run, ends)) = part {
                    votes += run.votes;
                    held.extend((run.count > 0).then_some(run));
                    if votes >= wanted.quorum.least {
                        held.drain(..).try_for_each(|mut run| report(&mut run))?;
                    }
                    if ends {
                        (held, votes) = (Vec::new(), 0);
                    }
                }
                // The whole records lie between the two parts.
                settled
                    .take()
                    .map_or(ControlFlow::Continue(()), &mut report)?;
            }
            chunk.settled.text.clear();
            buffers.give_back(chunk.settled.text);
            ControlFlow::Continue(())
        };
        let stop = self
            .run(sources, threads, collect, consume)?
            .break_value()
            .flatten();
        Ok(stop.map_or(ControlFlow::Continue(()), ControlFlow::Break))
    }
}

impl RecordHit<'_> {
    /// The letters of the record before the hit, and those known to follow it.
    pub fn margins(&self) -> [u64; 2] {
        [self.base + self.hit.start as u64, self.following as u64]
    }

    /// The hit without its first `skipped` letters, as read on its strand.
    pub fn without_first(&self, skipped: usize) -> Self {
        let length = self.hit.end - self.hit.start;
        self.part(match self.hit.strand {
            Strand::Plus => skipped..length,
            Strand::Minus => 0..length - skipped,
        })
    }

    /// The parts before and after the origin of a circle, if the hit runs over it.
    pub fn cut_at_origin(&self) -> Option<[Self; 2]> {
        let [before, after] = self.letters.map(<[u8]>::len);
        (after > 0).then(|| [self.part(0..before), self.part(before..before + after)])
    }

    /// The letters in `range`, which counts from the hit's start on the forward strand.
    fn part(&self, range: Range<usize>) -> Self {
        let [before, after] = self.letters;
        let (base, start, letters) = match range.start.checked_sub(before.len()) {
            Some(start) if !after.is_empty() => (0, start, [&after[start..][..range.len()], b""]),
            _ => {
                let (end, beyond) = (
                    range.end.min(before.len()),
                    range.end.saturating_sub(before.len()),
                );
                (
                    self.base,
                    self.hit.start + range.start,
                    [&before[range.start..end], &after[..beyond]],
                )
            }
        };
        let end = start + range.len();
        RecordHit {
            hit: MotifHit {
                start,
                end,
                ..self.hit
            },
            base,
            letters,
            ..*self
        }
    }
}
