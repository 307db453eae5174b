//! Selects whole records, or pairs of them, by their names and hits.
//!
//! Workers only say which stretches of their chunk belong to which verdict. The consumer joins the
//! parts of long records, and the mates of a pair, which may lie in different chunks or files.

use std::collections::VecDeque;
use std::io;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::batch::{RecordBatch, RecordSpan, RecordVerdict, SearchedText};
use super::driver::SequenceScan;
use super::input::{InputFault, InputInfo, SequenceInput, shown};
use super::searched::Searched;
use super::selection::{Destination, RecordOutput, RecordSelection, Selected};
use crate::sequence::format::mate_names::are_mates;

/// Selected bytes are passed on once there are this many, and after each chunk.
const OUTPUT_BUFFER: usize = 128 << 10;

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
        };
        let collect =
            |searched: Searched<'_, 'a>| RecordBatch::new(searched, &selection, mates.len() > 1);
        match self.run(sources, threads, collect, |batch| selector.take(batch))? {
            ControlFlow::Continue(()) | ControlFlow::Break(SelectionEnd::Enough) => {
                Ok(ControlFlow::Continue(()))
            }
            ControlFlow::Break(SelectionEnd::Writer(reason)) => Ok(ControlFlow::Break(reason)),
            ControlFlow::Break(SelectionEnd::Failed(failure)) => Err(failure),
        }
    }
}

enum SelectionEnd<B> {
    Enough,
    Writer(B),
    Failed(InputFault),
}

/// What has arrived of one source and is not yet decided.
#[derive(Default)]
struct Side<'a> {
    pieces: VecDeque<(Arc<SearchedText<'a>>, RecordSpan)>,
    /// How many of `pieces` end a record.
    whole: usize,
    origin: Option<InputInfo<'a>>,
    ended: bool,
    output: Vec<u8>,
    /// The bin of each stretch of the output, and where in that it ends.
    stretches: Vec<(usize, usize)>,
    /// Where in the source the output ends.
    output_end: u64,
}

impl<'a> Side<'a> {
    /// How many pieces from `start` on make up one record.
    fn record_length(&self, start: usize) -> usize {
        self.pieces
            .range(start..)
            .take_while(|(_, piece)| piece.records == 0)
            .count()
            + 1
    }

    fn name(&self, start: usize) -> &[u8] {
        let (text, piece) = &self.pieces[start];
        &text.bytes[piece.name.clone()]
    }

    /// Blames the record that starts with piece `start`.
    fn failure<B>(&self, start: usize, cause: String) -> SelectionEnd<B> {
        let (text, piece) = &self.pieces[start];
        let record = format!("record {}", shown(self.name(start)));
        let cause = io::Error::new(io::ErrorKind::InvalidData, cause);
        SelectionEnd::Failed(text.origin.failure(Some(piece.line), Some(record), cause))
    }

    /// Adds `bytes` to the output. They stand for the source up to offset `end`.
    fn push<B>(
        &mut self,
        bytes: &[u8],
        end: u64,
        bin: usize,
        write: &mut impl FnMut(Destination, &[u8]) -> ControlFlow<B>,
    ) -> ControlFlow<SelectionEnd<B>> {
        self.output.extend_from_slice(bytes);
        self.output_end = end;
        match self.stretches.last_mut() {
            Some((last, end)) if *last == bin => *end = self.output.len(),
            _ => self.stretches.push((bin, self.output.len())),
        }
        match self.output.len() {
            OUTPUT_BUFFER.. => self.flush(write),
            _ => ControlFlow::Continue(()),
        }
    }

    fn flush<B>(
        &mut self,
        write: &mut impl FnMut(Destination, &[u8]) -> ControlFlow<B>,
    ) -> ControlFlow<SelectionEnd<B>> {
        let Some(origin) = self.origin.filter(|_| !self.output.is_empty()) else {
            return ControlFlow::Continue(());
        };
        let mut start = 0;
        let flow = match origin.verify(self.output_end) {
            Ok(()) => self.stretches.iter().try_for_each(|&(bin, end)| {
                let bytes = &self.output[std::mem::replace(&mut start, end)..end];
                write(
                    Destination {
                        side: origin.side,
                        bin,
                    },
                    bytes,
                )
                .map_break(SelectionEnd::Writer)
            }),
            Err(failure) => ControlFlow::Break(SelectionEnd::Failed(failure)),
        };
        self.output.clear();
        self.stretches.clear();
        flow
    }
}

struct RecordSelector<'a, 's, W> {
    selection: RecordSelection<'s>,
    /// The side of each record that is decided together.
    mates: &'static [usize],
    sides: [Side<'a>; 2],
    selected: &'s mut Selected,
    write: W,
    patterns: Vec<u32>,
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
        let mut lengths = [self.sides[0].record_length(0), 0];
        let count = self.sides[0].pieces[lengths[0] - 1].1.records;
        if let [_, side] = *self.mates {
            let (first, second, start) = (&self.sides[0], &self.sides[side], lengths[side]);
            if self.selection.checks_mates && !are_mates(first.name(0), second.name(start)) {
                let other = shown(first.name(0));
                let cause = format!(
                    "the mates are out of step: this one is paired with {other}; if only their names differ, add --no-mate-check"
                );
                return ControlFlow::Break(second.failure(start, cause));
            }
            lengths[side] += second.record_length(start);
        }
        // The nearest hit is only printed of single records, which lie on the first side.
        let (mut verdict, mut nearest_piece) = (RecordVerdict::default(), 0);
        for (side, length) in self.sides.iter().zip(lengths) {
            for (place, (_, piece)) in side.pieces.range(..length).enumerate() {
                nearest_piece = if verdict.join(piece.verdict) {
                    place
                } else {
                    nearest_piece
                };
            }
        }
        let selection = &self.selection;
        let is_selected = verdict.is_match(selection) != selection.invert;
        let bin = selection.bins.and_then(|motifs| verdict.bin(motifs));
        self.selected.count += if is_selected { count } else { 0 };
        if let Some(bin) = bin.filter(|_| selection.tallies) {
            self.selected.count_pattern(bin);
        }
        for (side, length) in self.sides.iter_mut().zip(lengths) {
            for place in 0..length {
                let Some((text, piece)) = side.pieces.pop_front() else {
                    break;
                };
                side.whole -= usize::from(piece.records > 0);
                if is_selected {
                    self.patterns.extend(&text.patterns[piece.patterns]);
                }
                let end = text.offset + piece.bytes.end as u64;
                let (bytes, bin) = match (selection.output, bin) {
                    (RecordOutput::Bytes, _) if is_selected => (&text.bytes[piece.bytes], 0),
                    (RecordOutput::Bins, Some(bin)) => (&text.bytes[piece.bytes], bin),
                    (RecordOutput::NearestHit(_), _) if is_selected && place == nearest_piece => {
                        (&text.printed_hits[piece.printed_hit], 0)
                    }
                    _ => continue,
                };
                if !bytes.is_empty() {
                    side.push(bytes, end, bin, &mut self.write)?;
                }
            }
        }
        if !self.patterns.is_empty() {
            self.tally();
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
