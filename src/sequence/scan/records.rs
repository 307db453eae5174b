//! Selects whole records, or pairs of them, by whether they have a hit.
//!
//! Workers only say which stretches of their chunk belong to which verdict. The consumer joins the
//! parts of long records, and the mates of a pair, which may lie in different chunks or files.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::driver::SequenceScan;
use super::input::{InputFault, InputInfo, SequenceInput, shown};
use super::searched::Searched;

/// Selected bytes are passed on once there are this many, and after each chunk.
const OUTPUT_BUFFER: usize = 128 << 10;

/// Which records are wanted, and what of them.
#[derive(Clone, Copy, Debug)]
pub struct Selection {
    /// Whether those without a hit are selected.
    pub invert: bool,
    /// Whether a single source holds pairs. Two sources always do.
    pub interleaved: bool,
    /// The most records or pairs to select.
    pub limit: u64,
    /// Whether the records' bytes are wanted, or only counts.
    pub prints: bool,
    /// Whether [`Selected::by_pattern`] is wanted.
    pub tallies: bool,
}

/// Counts of hits, or of selected records or pairs.
#[derive(Debug, Default)]
pub struct Selected {
    pub count: u64,
    /// Up to the last pattern that has any.
    pub by_pattern: Vec<u64>,
}

impl Selected {
    pub fn count_pattern(&mut self, pattern: usize) {
        self.by_pattern
            .resize(self.by_pattern.len().max(pattern + 1), 0);
        self.by_pattern[pattern] += 1;
    }
}

/// The text of a chunk that has been searched.
struct SearchedText<'a> {
    origin: InputInfo<'a>,
    bytes: Cow<'a, [u8]>,
    offset: u64,
    /// For tallies: the patterns of all pieces.
    patterns: Vec<u32>,
}

/// Part of a record, a whole one, or several in a row with one verdict.
struct RecordSpan {
    bytes: Range<usize>,
    /// Of a record that starts here.
    name: Range<usize>,
    line: u64,
    patterns: Range<usize>,
    /// How many records end with it.
    records: u64,
    matched: bool,
}

struct RecordBatch<'a> {
    text: SearchedText<'a>,
    pieces: Vec<RecordSpan>,
    ends_input: bool,
}

impl SequenceScan<'_> {
    /// Passes the selected records of `sources`, one or two, to `write(source's index, bytes)`, and
    /// counts them in `selected`.
    pub fn select_records<'a, B: Send>(
        &self,
        sources: &'a mut [SequenceInput<'_>],
        threads: usize,
        selection: Selection,
        selected: &mut Selected,
        write: impl FnMut(usize, &[u8]) -> ControlFlow<B> + Send,
    ) -> Result<ControlFlow<B>, InputFault> {
        let mates: &[usize] = match sources.len() {
            2 => &[0, 1],
            _ if selection.interleaved => &[0, 0],
            _ => &[0],
        };
        let merges = mates.len() == 1 && selection.limit == u64::MAX && !selection.tallies;
        let mut selector = RecordSelector {
            selection,
            mates,
            sides: Default::default(),
            selected,
            write,
            patterns: Vec::new(),
        };
        let collect = |searched: Searched<'_, 'a>| RecordBatch::new(searched, selection, merges);
        match self.run(sources, threads, collect, |batch| selector.take(batch))? {
            ControlFlow::Continue(()) | ControlFlow::Break(SelectionEnd::Enough) => {
                Ok(ControlFlow::Continue(()))
            }
            ControlFlow::Break(SelectionEnd::Writer(reason)) => Ok(ControlFlow::Break(reason)),
            ControlFlow::Break(SelectionEnd::Failed(failure)) => Err(failure),
        }
    }
}

impl<'a> RecordBatch<'a> {
    fn new(searched: Searched<'_, 'a>, selection: Selection, merges: bool) -> Self {
        let (mut pieces, mut patterns) = (Vec::<RecordSpan>::new(), Vec::new());
        for (index, (record, hits)) in searched.records().enumerate() {
            let (ends, matched) = (index < searched.whole_records, !hits.is_empty());
            // The first piece stays apart, since the verdict on its record may have fallen earlier.
            if let [_, .., last] = &mut pieces[..]
                && merges
                && ends
                && last.matched == matched
            {
                (last.bytes.end, last.records) = (record.bytes.end, last.records + 1);
                continue;
            }
            let known = patterns.len();
            if selection.tallies {
                patterns.extend(hits.iter().map(|hit| hit.pattern));
            }
            pieces.push(RecordSpan {
                bytes: record.bytes.clone(),
                name: record.name.clone(),
                line: searched.lines_before + record.line as u64,
                patterns: known..patterns.len(),
                records: u64::from(ends),
                matched,
            });
        }
        let Searched {
            origin,
            mut bytes,
            offset,
            ends_input,
            ..
        } = searched;
        if let (Cow::Owned(bytes), false) = (&mut bytes, selection.prints) {
            // A long record that is only counted need not be held.
            bytes.truncate(pieces.iter().map(|piece| piece.name.end).max().unwrap_or(0));
        }
        if let Cow::Owned(bytes) = &mut bytes
            && bytes.len() < bytes.capacity() / 2
        {
            bytes.shrink_to_fit();
        }
        RecordBatch {
            text: SearchedText {
                origin,
                bytes,
                offset,
                patterns,
            },
            pieces,
            ends_input,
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

    fn flush<B>(
        &mut self,
        write: &mut impl FnMut(usize, &[u8]) -> ControlFlow<B>,
    ) -> ControlFlow<SelectionEnd<B>> {
        if let Some(origin) = self.origin.filter(|_| !self.output.is_empty()) {
            let verified = origin.verify(self.output_end);
            let flow = match verified {
                Ok(()) => write(origin.side, &self.output).map_break(SelectionEnd::Writer),
                Err(failure) => ControlFlow::Break(SelectionEnd::Failed(failure)),
            };
            self.output.clear();
            flow?;
        }
        ControlFlow::Continue(())
    }
}

struct RecordSelector<'a, 's, W> {
    selection: Selection,
    /// The side of each record that is decided together.
    mates: &'static [usize],
    sides: [Side<'a>; 2],
    selected: &'s mut Selected,
    write: W,
    patterns: Vec<u32>,
}

impl<'a, B, W: FnMut(usize, &[u8]) -> ControlFlow<B>> RecordSelector<'a, '_, W> {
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
            if !are_mates(first.name(0), second.name(start)) {
                let other = shown(first.name(0));
                let cause = format!("the mates are out of step: this one is paired with {other}");
                return ControlFlow::Break(second.failure(start, cause));
            }
            lengths[side] += second.record_length(start);
        }
        let matched = (self.sides.iter().zip(lengths))
            .any(|(side, length)| side.pieces.range(..length).any(|(_, piece)| piece.matched));
        let is_selected = matched != self.selection.invert;
        self.selected.count += if is_selected { count } else { 0 };
        for (side, length) in self.sides.iter_mut().zip(lengths) {
            for _ in 0..length {
                let Some((text, piece)) = side.pieces.pop_front() else {
                    break;
                };
                side.whole -= usize::from(piece.records > 0);
                self.patterns.extend(&text.patterns[piece.patterns]);
                if is_selected && self.selection.prints {
                    side.output_end = text.offset + piece.bytes.end as u64;
                    side.output.extend_from_slice(&text.bytes[piece.bytes]);
                    if side.output.len() >= OUTPUT_BUFFER {
                        side.flush(&mut self.write)?;
                    }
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

/// Mates have one name, but for a last `/1` and `/2`, or the same with `.` or `_`.
fn are_mates(first: &[u8], second: &[u8]) -> bool {
    match (first, second) {
        ([stem @ .., mark @ (b'/' | b'.' | b'_'), b'1'], [other @ .., same, b'2']) => {
            stem == other && mark == same
        }
        _ => first == second,
    }
}
