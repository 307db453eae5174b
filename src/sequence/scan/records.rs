//! Selects whole records, or pairs of them, by their names and hits.
//!
//! Workers only say which stretches of their chunk belong to which verdict. The consumer joins the
//! parts of long records, and the mates of a pair, which may lie in different chunks or files.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::batch::{Lack, RecordBatch};
use super::driver::SequenceScan;
use super::input::{InputFault, SequenceInput, shown};
use super::searched::Searched;
use super::selection::{Destination, RecordOutput, RecordSelection, Selected};
use super::side::{SelectionEnd, Side};
use super::verdict::{Cut, Nearest, RecordVerdict};
use crate::sequence::format::mate_names::are_mates;
use crate::sequence::format::trim::write_trimmed;
use crate::sequence::motifs::MotifHit;

impl SequenceScan<'_> {
    /// Passes the selected records of `sources`, one or two, to `write`, and
    /// counts them in `selected`.
    pub fn select_records<'a, B: Send>(
        &self,
        sources: &'a mut [SequenceInput<'_>],
        threads: usize,
        selection: RecordSelection,
        selected: &mut Selected,
        write: impl FnMut(Destination, &[u8]) -> ControlFlow<B> + Send,
    ) -> Result<ControlFlow<B>, InputFault> {
        let mates: &[usize] = match sources.len() {
            2 => &[0, 1],
            _ if selection.interleaved => &[0, 0],
            _ => &[0],
        };
        let mut selector = RecordSelector {
            selection,
            mates,
            sides: Default::default(),
            selected,
            write,
            patterns: Vec::new(),
            trimming: Default::default(),
        };
        let collect =
            |searched: Searched<'_, 'a>| RecordBatch::new(searched, self.motifs, &selection, mates);
        match self.run(sources, threads, collect, |batch| selector.take(batch))? {
            ControlFlow::Continue(()) | ControlFlow::Break(SelectionEnd::Enough) => {
                Ok(ControlFlow::Continue(()))
            }
            ControlFlow::Break(SelectionEnd::Writer(reason)) => Ok(ControlFlow::Break(reason)),
            ControlFlow::Break(SelectionEnd::Failed(failure)) => Err(failure),
        }
    }
}

struct RecordSelector<'a, 's, W> {
    selection: RecordSelection<'s>,
    /// For each of the records that are decided together, its index in `sides`.
    mates: &'static [usize],
    sides: [Side<'a>; 2],
    selected: &'s mut Selected,
    write: W,
    patterns: Vec<u32>,
    /// A record that came in several pieces, and a record that has been trimmed.
    trimming: [Vec<u8>; 2],
}

impl<'a, B, W: FnMut(Destination, &[u8]) -> ControlFlow<B>> RecordSelector<'a, '_, W> {
    fn take(&mut self, batch: RecordBatch<'a>) -> ControlFlow<SelectionEnd<B>> {
        let side = &mut self.sides[batch.text.origin.side];
        (side.origin, side.ended) = (Some(batch.text.origin), batch.ends_input);
        side.whole += batch
            .pieces
            .iter()
            .filter(|piece| piece.records > 0)
            .count();
        let text = Arc::new(batch.text);
        side.pieces
            .extend(batch.pieces.into_iter().map(|piece| (text.clone(), piece)));
        let flow = self.decide_all();
        for side in &mut self.sides {
            side.flush(&mut self.write)?;
        }
        flow
    }

    fn decide_all(&mut self) -> ControlFlow<SelectionEnd<B>> {
        let mut needed = [0; 2];
        self.mates.iter().for_each(|&side| needed[side] += 1);
        while self.selected.count < self.selection.limit {
            let mut short =
                (self.sides.iter().zip(needed)).filter(|(side, needed)| side.whole < *needed);
            if short.clone().next().is_none() {
                self.decide_one()?;
                continue;
            }
            let exhausted = short
                .find(|(side, _)| side.ended)
                .and_then(|(side, _)| side.origin);
            return match (self.sides.iter().find(|side| side.whole > 0), exhausted) {
                (Some(side), Some(origin)) => {
                    let cause = format!(
                        "{} ends without its mate",
                        String::from_utf8_lossy(origin.name)
                    );
                    ControlFlow::Break(side.failure(0, cause))
                }
                _ => ControlFlow::Continue(()),
            };
        }
        ControlFlow::Break(SelectionEnd::Enough)
    }

    /// Decides the next record, run of records or pair.
    fn decide_one(&mut self) -> ControlFlow<SelectionEnd<B>> {
        let mut mates = [Mate::default(), Mate::default()];
        let mates = &mut mates[..self.mates.len()];
        self.judge_mates(mates)?;
        let (selection, mut verdict) = (&self.selection, RecordVerdict::default());
        mates
            .iter()
            .for_each(|mate| _ = verdict.join(mate.verdict, selection.bins));
        let is_selected = verdict.is_match(selection) != selection.invert;
        let bin = selection.bins.and_then(|names| verdict.bin(names));
        let count = self.sides[0].pieces[mates[0].pieces.end - 1].1.records;
        self.selected.count += if is_selected { count } else { 0 };
        if let Some(bin) = bin.filter(|_| selection.tallies) {
            self.selected.count_pattern(bin);
        }
        let bin = match selection.output {
            RecordOutput::Bins => bin,
            _ => is_selected.then_some(0),
        };
        for mate in mates {
            let cut = self.cut_of(mate, verdict);
            self.pass_on(mate, bin, cut)?;
        }
        if !self.patterns.is_empty() {
            self.tally();
        }
        ControlFlow::Continue(())
    }

    /// Finds the pieces of the next record or pair, and gives each mate its own verdict.
    #[inline]
    fn judge_mates(&self, mates: &mut [Mate]) -> ControlFlow<SelectionEnd<B>> {
        let (selection, mut taken) = (&self.selection, [0; 2]);
        for (number, mate) in mates.iter_mut().enumerate() {
            mate.side = self.mates[number];
            let (side, start) = (&self.sides[mate.side], taken[mate.side]);
            taken[mate.side] += side.record_length(start);
            mate.pieces = start..taken[mate.side];
            if number > 0
                && selection.checks_mates
                && !are_mates(self.sides[0].name(0), side.name(start))
            {
                let other = shown(self.sides[0].name(0));
                let advice = match side.origin.is_some_and(|origin| origin.is_converted) {
                    true => "samtools collate puts mates side by side",
                    false => "if only their names differ, add --no-mate-check",
                };
                let cause =
                    format!("the mates are out of step: this one is paired with {other}; {advice}");
                return ControlFlow::Break(side.failure(start, cause));
            }
            for (place, (_, piece)) in side.pieces.range(mate.pieces.clone()).enumerate() {
                if mate.verdict.join(piece.verdict, selection.bins) {
                    mate.nearest_piece = place;
                }
            }
            mate.verdict = mate.verdict.concluded(selection);
            match side.pieces[start].1.lack {
                _ if !selection.searched_mates[number] => mate.verdict.nearest = None,
                Some(lack) => {
                    return ControlFlow::Break(side.failure(start, describe(lack).into()));
                }
                None => {}
            }
        }
        if let (Some(samples), [first, second]) =
            (selection.samples.filter(|it| it.spans_mates()), mates)
        {
            let hits = [&*first, &*second].map(|mate| self.index_hits(mate));
            let assignment = samples.assign(hits, self.sides[0].name(0));
            for (place, mate) in [first, second].into_iter().enumerate() {
                mate.verdict.nearest = assignment.map(|it| Nearest::of_sample(it, place));
            }
        }
        ControlFlow::Continue(())
    }

    /// The hits of indexes in a mate. They lie at the record's start, so one of its pieces has them all.
    fn index_hits(&self, mate: &Mate) -> &[MotifHit] {
        let mut pieces = self.sides[mate.side].pieces.range(mate.pieces.clone());
        let with_hits = pieces.find(|(_, piece)| !piece.noted.is_empty());
        with_hits.map_or(&[], |(text, piece)| {
            &text.notes.index_hits[piece.noted.clone()]
        })
    }

    /// A mate is only trimmed if it has the barcode that the pair is given to.
    fn cut_of(&self, mate: &Mate, pair: RecordVerdict) -> Cut {
        let names = self.selection.bins.filter(|_| self.selection.trims);
        match (names, mate.verdict.nearest, pair.nearest) {
            (Some(names), Some(own), Some(best))
                if !best.is_tied && names.are_same(own.pattern, best.pattern) =>
            {
                own.cut
            }
            _ => Cut::Nothing,
        }
    }

    /// Takes the pieces of `mate` off its side, and writes what is wanted of them if they have a `bin`.
    #[inline]
    fn pass_on(
        &mut self,
        mate: &Mate,
        bin: Option<usize>,
        cut: Cut,
    ) -> ControlFlow<SelectionEnd<B>> {
        let (side, [whole, trimmed]) = (&mut self.sides[mate.side], &mut self.trimming);
        let kept = match cut {
            Cut::Nothing => None,
            Cut::Before(start) => Some(start..usize::MAX),
            Cut::From(end) => Some(0..end),
        };
        for place in 0..mate.pieces.len() {
            let Some((text, piece)) = side.pieces.pop_front() else {
                break;
            };
            side.whole -= usize::from(piece.records > 0);
            let Some(bin) = bin else {
                continue;
            };
            if mate.verdict.nearest.is_some() && !text.notes.patterns.is_empty() {
                self.patterns.extend(&text.notes.patterns[piece.noted]);
            }
            let end = text.offset + piece.bytes.end as u64;
            let mut bytes = match self.selection.output {
                RecordOutput::Bytes | RecordOutput::Bins => &text.bytes[piece.bytes],
                // The nearest hit is only printed of single records.
                RecordOutput::NearestHit(_) if place == mate.nearest_piece => {
                    &text.notes.printed_hits[piece.printed_hit]
                }
                _ => continue,
            };
            if let Some(kept) = kept.clone() {
                if mate.pieces.len() > 1 {
                    if place == 0 {
                        whole.clear();
                    }
                    whole.extend_from_slice(bytes);
                    bytes = whole;
                }
                trimmed.clear();
                if place + 1 == mate.pieces.len() {
                    write_trimmed(bytes, kept, trimmed);
                }
                bytes = trimmed;
            }
            if !bytes.is_empty() {
                side.push(bytes, end, bin, &mut self.write)?;
            }
        }
        ControlFlow::Continue(())
    }

    fn tally(&mut self) {
        self.patterns.sort_unstable();
        self.patterns.dedup();
        self.patterns
            .drain(..)
            .for_each(|pattern| self.selected.count_pattern(pattern as usize));
    }
}

/// One record of those that are decided together.
#[derive(Default)]
struct Mate {
    side: usize,
    /// Among those of its side.
    pieces: Range<usize>,
    verdict: RecordVerdict,
    /// Which of its pieces has its nearest hit.
    nearest_piece: usize,
}

fn describe(lack: Lack) -> &'static str {
    match lack {
        Lack::Indexes => {
            "its header has no index such as 1:N:0:ACGTACGT; for barcodes at the start of the reads, use --index-in reads, and for the tag of a BAM file, pipe from samtools fastq -T BC"
        }
        Lack::SecondIndex => "its header has one index, but every sample has two",
    }
}
