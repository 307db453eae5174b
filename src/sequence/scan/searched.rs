//! A chunk after its search, as hits in the coordinates of their records.

use std::borrow::Cow;

use super::carry::OpenRecord;
use super::input::InputInfo;
use crate::sequence::format::{Frame, Record, SequenceFormat};
use crate::sequence::motifs::MotifHit;

/// A chunk and the hits that are reported with it.
pub struct Searched<'w, 'a> {
    pub(super) origin: InputInfo<'a>,
    pub(super) format: SequenceFormat,
    pub(super) bytes: Cow<'a, [u8]>,
    #[cfg_attr(
        not(feature = "cli"),
        expect(dead_code, reason = "only the command selects records")
    )]
    pub(super) offset: u64,
    pub(super) lines_before: u64,
    /// Whether the input ended well with this chunk.
    #[cfg_attr(
        not(feature = "cli"),
        expect(dead_code, reason = "only the command selects records")
    )]
    pub(super) ends_input: bool,
    pub(super) frame: &'w Frame,
    /// What came before of the first record.
    pub(super) continued: Option<&'w OpenRecord>,
    /// The records that end in this chunk: all, or all but the last.
    pub(super) whole_records: usize,
    /// In the frame's coordinates.
    pub(super) hits: &'w [MotifHit],
}

/// A hit, ready to be printed.
#[derive(Clone, Copy)]
pub struct RecordHit<'s> {
    /// It may lie in a mapped file.
    pub record: &'s [u8],
    /// Its positions count from `base`.
    pub hit: MotifHit,
    /// A position in the record, which may be longer than memory is.
    pub base: u64,
    /// How many letters of the record are known to follow it.
    #[cfg_attr(
        not(feature = "cli"),
        expect(dead_code, reason = "only the command finds groups")
    )]
    pub following: usize,
    /// The forward strand's letters, and those that follow beyond the origin of a circle.
    pub letters: [&'s [u8]; 2],
}

impl Searched<'_, '_> {
    /// The pattern of each hit.
    pub fn patterns(&self) -> impl ExactSizeIterator<Item = usize> {
        self.hits.iter().map(|hit| hit.pattern as usize)
    }

    /// Each record, or its part in this chunk, with its hits.
    pub(super) fn records(&self) -> impl Iterator<Item = (&Record, &[MotifHit])> {
        let mut rest = self.hits;
        self.frame.records.iter().map(move |record| {
            let count = rest
                .iter()
                .take_while(|hit| hit.start < record.letters.end)
                .count();
            let own;
            (own, rest) = rest.split_at(count);
            (record, own)
        })
    }

    /// The hits, by record and then by start.
    pub fn for_each_hit(&self, mut visit: impl FnMut(&RecordHit)) {
        for (index, (_, hits)) in self.records().enumerate() {
            self.for_each_hit_of(index, hits, &mut visit);
        }
    }

    /// Visits `hits`, which are of the record at `index`.
    #[inline]
    pub(super) fn for_each_hit_of(
        &self,
        index: usize,
        hits: &[MotifHit],
        mut visit: impl FnMut(&RecordHit),
    ) {
        if hits.is_empty() {
            return;
        }
        let record = &self.frame.records[index];
        let (range, open) = (&record.letters, self.continued.filter(|_| index == 0));
        let line_name;
        let name = match (self.format, open) {
            (SequenceFormat::Lines, _) => {
                let line = format!(":{}", self.lines_before + record.line as u64 + 1);
                line_name = [self.origin.name, line.as_bytes()].concat();
                &line_name[..]
            }
            (_, Some(open)) => &open.name,
            (_, None) => &self.bytes[record.name.clone()],
        };
        let (base, head) = match open {
            Some(open) if open.start > 0 => (open.start, &open.head[..]),
            _ => (0, &self.frame.letters[range.clone()]),
        };
        for hit in hits {
            let end = hit.end.min(range.end);
            let letters = [&self.frame.letters[hit.start..end], &head[..hit.end - end]];
            visit(&RecordHit {
                record: name,
                hit: hit.moved(range.start, 0),
                base,
                following: range.end - end,
                letters,
            });
        }
    }
}
