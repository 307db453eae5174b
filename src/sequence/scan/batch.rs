//! What a worker finds out about the FASTA or FASTQ records of its chunk: whether each has a wanted name,
//! and which motif hits it best. A record may go on in other chunks, so the consumer joins these verdicts.

use std::borrow::Cow;
use std::ops::Range;

use super::input::InputInfo;
use super::searched::Searched;
use super::selection::{RecordOutput, RecordSelection};
use crate::sequence::format::SequenceFormat;

/// The motif with the fewest errors among some hits.
#[derive(Clone, Copy)]
pub struct Nearest {
    pub distance: u32,
    pub pattern: u32,
    /// Whether another motif has as few.
    pub is_tied: bool,
}

/// What is known of a record, or of a pair.
#[derive(Clone, Copy, Default)]
pub struct RecordVerdict {
    /// Whether it has a wanted name.
    pub is_named: bool,
    /// `None` without a hit. Unless records go to bins, it is of any hit.
    pub nearest: Option<Nearest>,
}

impl RecordVerdict {
    /// Takes in another part of the record or pair, and says whether that has a nearer hit.
    #[inline]
    pub fn join(&mut self, other: RecordVerdict) -> bool {
        self.is_named |= other.is_named;
        match (&mut self.nearest, other.nearest) {
            (Some(own), Some(other)) if own.distance <= other.distance => {
                own.is_tied |= own.distance == other.distance
                    && (other.is_tied || own.pattern != other.pattern);
                false
            }
            (own, Some(other)) => {
                *own = Some(other);
                true
            }
            (_, None) => false,
        }
    }

    #[inline]
    pub fn is_match(self, selection: &RecordSelection) -> bool {
        let is_assigned = |nearest: Nearest| selection.bins.is_none() || !nearest.is_tied;
        self.is_named && self.nearest.map_or(!selection.needs_hit, is_assigned)
    }

    /// See [`RecordSelection::bins`].
    pub fn bin(self, motifs: u32) -> Option<usize> {
        let bin = match self.nearest {
            Some(Nearest { is_tied: true, .. }) => motifs,
            Some(nearest) => nearest.pattern,
            None => motifs + 1,
        };
        self.is_named.then_some(bin as usize)
    }
}

/// The text of a chunk that has been searched.
pub struct SearchedText<'a> {
    pub origin: InputInfo<'a>,
    pub bytes: Cow<'a, [u8]>,
    pub offset: u64,
    /// For tallies: the patterns of all pieces.
    pub patterns: Vec<u32>,
    /// The nearest hits of all pieces, if those are printed.
    pub printed_hits: Vec<u8>,
}

/// Part of a record, a whole one, or several in a row with one verdict.
pub struct RecordSpan {
    pub bytes: Range<usize>,
    /// Of a record that starts here.
    pub name: Range<usize>,
    pub line: u64,
    pub patterns: Range<usize>,
    pub printed_hit: Range<usize>,
    /// How many records end with it.
    pub records: u64,
    pub verdict: RecordVerdict,
}

pub struct RecordBatch<'a> {
    pub text: SearchedText<'a>,
    pub pieces: Vec<RecordSpan>,
    pub ends_input: bool,
}

impl<'a> RecordBatch<'a> {
    pub fn new(searched: Searched<'_, 'a>, selection: &RecordSelection, has_pairs: bool) -> Self {
        let merges = !has_pairs
            && selection.limit == u64::MAX
            && !selection.tallies
            && selection.bins.is_none();
        let are_reads = has_pairs || searched.format == SequenceFormat::Fastq;
        let (mut pieces, mut patterns, mut printed_hits) =
            (Vec::<RecordSpan>::new(), Vec::new(), Vec::new());
        let (mut names, takes_any_name) = (selection.names.checker(), selection.names.is_empty());
        for (index, (record, hits)) in searched.records().enumerate() {
            let ends = index < searched.whole_records;
            let is_named = takes_any_name
                || (index > 0 || searched.continued.is_none())
                    && names.accepts(
                        &searched.bytes[record.name.clone()],
                        &searched.bytes[record.bytes.start..],
                        are_reads,
                    );
            let (mut verdict, mut nearest_hit) = (
                RecordVerdict {
                    is_named,
                    nearest: None,
                },
                0..0,
            );
            let compared = if selection.bins.is_some() {
                hits.len()
            } else {
                1
            };
            for (place, hit) in hits.iter().take(compared).enumerate() {
                let nearest = Some(Nearest {
                    distance: hit.distance,
                    pattern: hit.pattern,
                    is_tied: false,
                });
                if verdict.join(RecordVerdict { is_named, nearest }) {
                    nearest_hit = place..place + 1;
                }
            }
            // The first piece stays apart, since the verdict on its record may have fallen earlier.
            if let [_, .., last] = &mut pieces[..]
                && merges
                && ends
                && last.verdict.is_match(selection) == verdict.is_match(selection)
            {
                (last.bytes.end, last.records) = (record.bytes.end, last.records + 1);
                continue;
            }
            let known = (patterns.len(), printed_hits.len());
            if selection.tallies && selection.bins.is_none() {
                patterns.extend(hits.iter().map(|hit| hit.pattern));
            }
            if let RecordOutput::NearestHit(print) = selection.output {
                searched.for_each_hit_of(index, &hits[nearest_hit], |found| {
                    print(found, &mut printed_hits)
                });
            }
            pieces.push(RecordSpan {
                bytes: record.bytes.clone(),
                name: record.name.clone(),
                line: searched.lines_before + record.line as u64,
                patterns: known.0..patterns.len(),
                printed_hit: known.1..printed_hits.len(),
                records: u64::from(ends),
                verdict,
            });
        }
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
                patterns,
                printed_hits,
            },
            pieces,
            ends_input,
        }
    }
}
