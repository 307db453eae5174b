//! What a worker finds out about the FASTA or FASTQ records of its chunk: whether each has a wanted name,
//! and which motif hits it best. A record may go on in other chunks, so the consumer joins these verdicts.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::indexes::{HeaderIndex, HeaderIndexes, indexes_of};
use super::input::InputInfo;
use super::searched::{RecordHit, Searched};
use super::selection::{RecordOutput, RecordSelection};
use super::verdict::{Nearest, RecordVerdict};
use crate::sequence::format::illumina::split_indexes;
use crate::sequence::format::{Record, SequenceFormat};
use crate::sequence::motifs::{MotifHit, Motifs, Strand};
use crate::sequence::samples::{IndexSource, Samples};

/// The text of a chunk that has been searched.
pub struct SearchedText<'a> {
    pub origin: InputInfo<'a>,
    pub bytes: Cow<'a, [u8]>,
    pub offset: u64,
    pub notes: PieceNotes,
}

/// What the consumer needs of the hits, for all pieces in turn.
#[derive(Default)]
pub struct PieceNotes {
    /// For tallies.
    pub patterns: Vec<u32>,
    /// The nearest hits, if those are printed.
    pub printed_hits: Vec<u8>,
    /// Of indexes that only both mates together can assign.
    pub index_hits: Vec<MotifHit>,
}

/// Part of a record, a whole one, or several in a row with one verdict.
pub struct RecordSpan {
    pub bytes: Range<usize>,
    /// Of a record that starts here.
    pub name: Range<usize>,
    pub line: u64,
    /// Its part of the patterns, or else of the hits of indexes.
    pub noted: Range<usize>,
    pub printed_hit: Range<usize>,
    /// How many records end with it.
    pub records: u64,
    pub verdict: RecordVerdict,
    /// Set if its header lacks an index that is needed.
    pub lack: Option<Lack>,
}

#[derive(Clone, Copy)]
pub enum Lack {
    Indexes,
    SecondIndex,
}

pub struct RecordBatch<'a> {
    pub text: SearchedText<'a>,
    pub pieces: Vec<RecordSpan>,
    pub ends_input: bool,
}

impl<'a> RecordBatch<'a> {
    pub fn new(
        searched: Searched<'_, 'a>,
        motifs: &Motifs,
        selection: &RecordSelection,
        sides: &[usize],
    ) -> Self {
        let mut judge = Judge {
            searched: &searched,
            motifs,
            selection,
            notes: PieceNotes::default(),
        };
        let (pieces, notes) = (judge.pieces(sides), judge.notes);
        let Searched {
            origin,
            mut bytes,
            offset,
            ends_input,
            ..
        } = searched;
        if let Cow::Owned(bytes) = &mut bytes {
            if !matches!(selection.output, RecordOutput::Bytes | RecordOutput::Bins) {
                // A long record that is not printed need not be held.
                bytes.truncate(pieces.iter().map(|piece| piece.name.end).max().unwrap_or(0));
            }
            if bytes.len() < bytes.capacity() / 2 {
                bytes.shrink_to_fit();
            }
        }
        RecordBatch {
            text: SearchedText {
                origin,
                bytes,
                offset,
                notes,
            },
            pieces,
            ends_input,
        }
    }
}

/// Gives its verdict on each record of a chunk.
struct Judge<'j, 'w, 'a> {
    searched: &'j Searched<'w, 'a>,
    motifs: &'j Motifs,
    selection: &'j RecordSelection<'j>,
    notes: PieceNotes,
}

impl Judge<'_, '_, '_> {
    /// `sides` has the source of each mate.
    fn pieces(&mut self, sides: &[usize]) -> Vec<RecordSpan> {
        let (searched, selection, has_pairs) = (self.searched, self.selection, sides.len() > 1);
        let merges = !has_pairs
            && selection.limit == u64::MAX
            && !selection.tallies
            && selection.bins.is_none();
        let are_reads = has_pairs || searched.format == SequenceFormat::Fastq;
        let is_searched = (sides.iter().zip(selection.searched_mates))
            .any(|it| it == (&searched.origin.side, true));
        let headers = match selection.samples {
            Some(samples) if is_searched && samples.source == IndexSource::Header => {
                HeaderIndexes::search(searched, self.motifs)
            }
            _ => HeaderIndexes::default(),
        };
        let (mut headers, mut pieces) = (headers.iter(), Vec::<RecordSpan>::new());
        let (mut names, takes_any_name) = (selection.names.checker(), selection.names.is_empty());
        for (index, (record, hits)) in searched.records().enumerate() {
            let (starts, ends) = (
                index > 0 || searched.continued.is_none(),
                index < searched.whole_records,
            );
            let name = &searched.bytes[record.name.clone()];
            let is_named = takes_any_name
                || starts && names.accepts(name, &searched.bytes[record.bytes.start..], are_reads);
            let noted = self.notes.patterns.len() + self.notes.index_hits.len();
            let mut piece = RecordSpan {
                bytes: record.bytes.clone(),
                name: record.name.clone(),
                line: searched.lines_before + record.line as u64,
                noted: noted..noted,
                printed_hit: self.notes.printed_hits.len()..0,
                records: u64::from(ends),
                verdict: RecordVerdict {
                    is_named,
                    ..RecordVerdict::default()
                },
                lack: None,
            };
            match (selection.samples, headers.next()) {
                _ if !is_searched => {}
                (None, _) => self.by_motifs(index, record, hits, &mut piece.verdict),
                (Some(_), Some(_)) if !starts => {}
                (Some(samples), Some(header)) => self.by_header(samples, index, header, &mut piece),
                (Some(samples), None) => self.by_start(samples, index, hits, &mut piece.verdict),
            }
            // The first piece stays apart, since the verdict on its record may have fallen earlier.
            let is_match =
                |piece: &RecordSpan| piece.verdict.concluded(selection).is_match(selection);
            if let [_, .., last] = &mut pieces[..]
                && merges
                && ends
                && is_match(last) == is_match(&piece)
            {
                (last.bytes.end, last.records) = (record.bytes.end, last.records + 1);
                continue;
            }
            piece.noted.end = self.notes.patterns.len() + self.notes.index_hits.len();
            piece.printed_hit.end = self.notes.printed_hits.len();
            pieces.push(piece);
        }
        pieces
    }

    #[inline]
    fn by_motifs(
        &mut self,
        index: usize,
        record: &Record,
        hits: &[MotifHit],
        verdict: &mut RecordVerdict,
    ) {
        if hits.is_empty() {
            return;
        }
        let (selection, mut nearest_hit) = (self.selection, 0..0);
        let open = self.searched.continued.filter(|_| index == 0);
        let base = open.map_or(0, |open| open.start as usize);
        let compared = if selection.bins.is_some() {
            hits.len()
        } else {
            1
        };
        for (place, hit) in hits.iter().take(compared).enumerate() {
            let nearest = Some(Nearest::of_hit(
                &hit.moved(record.letters.start, 0),
                base,
                self.motifs,
            ));
            if verdict.join(
                RecordVerdict {
                    nearest,
                    ..RecordVerdict::default()
                },
                selection.bins,
            ) {
                nearest_hit = place..place + 1;
            }
        }
        verdict.votes = selection.quorum.votes(hits);
        if selection.tallies && selection.bins.is_none() {
            // The k-mers of one reference come in long runs.
            let runs = hits.chunk_by(|one, other| one.pattern == other.pattern);
            self.notes.patterns.extend(runs.map(|run| run[0].pattern));
        }
        self.print(index, &hits[nearest_hit], None);
    }

    /// `hits` are at the start of the record at `index`.
    fn by_start(
        &mut self,
        samples: &Samples,
        index: usize,
        hits: &[MotifHit],
        verdict: &mut RecordVerdict,
    ) {
        let (searched, record) = (self.searched, &self.searched.frame.records[index]);
        if searched.offset == 0 && index == 0 && indexes_of(record, &searched.bytes).is_some() {
            samples.saw_header_index.store(true, Relaxed);
        }
        let open = searched.continued.filter(|_| index == 0);
        if samples.spans_mates() {
            self.notes.index_hits.extend(hits);
        } else if open.is_none() || !hits.is_empty() {
            let name = open.map_or(&searched.bytes[record.name.clone()], |open| &open.name);
            self.assign(samples, (index, name), [hits, &[]], None, verdict);
        }
    }

    fn by_header(
        &mut self,
        samples: &Samples,
        index: usize,
        header: HeaderIndex,
        piece: &mut RecordSpan,
    ) {
        piece.lack = match header {
            HeaderIndex { text: [], .. } => Some(Lack::Indexes),
            HeaderIndex {
                has_second: false, ..
            } if samples.needs_both_indexes() => Some(Lack::SecondIndex),
            _ => None,
        };
        if self.searched.offset == 0
            && index == 0
            && !header.text.is_empty()
            && samples.are_all_longer(split_indexes(header.text))
        {
            samples.saw_short_index.store(true, Relaxed);
        }
        let name = &self.searched.bytes[piece.name.clone()];
        self.assign(
            samples,
            (index, name),
            header.hits,
            Some(header.text),
            &mut piece.verdict,
        );
    }

    /// The hit that is printed for the indexes of a header takes no letters of the read.
    fn assign(
        &mut self,
        samples: &Samples,
        (index, name): (usize, &[u8]),
        hits: [&[MotifHit]; 2],
        in_header: Option<&[u8]>,
        verdict: &mut RecordVerdict,
    ) {
        let Some(assignment) = samples.assign(hits, name) else {
            return;
        };
        (verdict.nearest, verdict.votes) = (Some(Nearest::of_sample(assignment, 0)), 1);
        let start = self.searched.frame.records[index].letters.start;
        let hit = MotifHit {
            start,
            end: start + in_header.map_or(assignment.lengths[0], |_| 0),
            pattern: assignment.sample,
            strand: Strand::Plus,
            distance: assignment.errors,
            overhang: 0,
        };
        self.print(index, &[hit], in_header);
    }

    /// Prints `hits` of the record at `index` if that is wanted, with `text` in place of their letters.
    #[inline]
    fn print(&mut self, index: usize, hits: &[MotifHit], text: Option<&[u8]>) {
        if let RecordOutput::NearestHit(print) = self.selection.output {
            self.searched.for_each_hit_of(index, hits, |found| {
                let letters = text.map_or(found.letters, |text| [text, b""]);
                print(
                    &RecordHit { letters, ..*found },
                    &mut self.notes.printed_hits,
                )
            });
        }
    }
}
