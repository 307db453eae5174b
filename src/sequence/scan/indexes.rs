//! Searches the indexes in the headers of a chunk's reads.

use std::ops::Range;

use super::searched::Searched;
use crate::sequence::format::Record;
use crate::sequence::format::illumina::{indexes_in, split_indexes};
use crate::sequence::motifs::{MotifHit, MotifSearcher, Motifs};

/// What the header of one read holds.
pub struct HeaderIndex<'h> {
    /// As it is written, such as `ACGT+TTGG`. Empty if there is none.
    pub text: &'h [u8],
    pub has_second: bool,
    /// At the start of the first index and of the second.
    pub hits: [&'h [MotifHit]; 2],
}

/// The indexes of all records of a chunk, which are searched in one go.
#[derive(Default)]
pub struct HeaderIndexes<'s> {
    /// For each record: its indexes, and where the first and the second lie in the searched text.
    records: Vec<(&'s [u8], [Range<usize>; 2])>,
    hits: Vec<MotifHit>,
}

impl<'s> HeaderIndexes<'s> {
    pub fn search(searched: &'s Searched, motifs: &Motifs) -> Self {
        let (mut found, mut lines) = (Self::default(), Vec::new());
        for record in &searched.frame.records {
            let text = indexes_of(record, &searched.bytes).unwrap_or_default();
            let places = split_indexes(text).map(|index| {
                let start = lines.len();
                lines.extend_from_slice(index);
                lines.push(b'\n');
                start..start + index.len()
            });
            found.records.push((text, places));
        }
        MotifSearcher::new(motifs).search(&lines, &mut found.hits);
        MotifHit::sort(&mut found.hits);
        found
    }

    /// One for each record.
    pub fn iter(&self) -> impl Iterator<Item = HeaderIndex<'_>> {
        let mut rest = &self.hits[..];
        self.records.iter().map(move |(text, places)| HeaderIndex {
            text,
            has_second: !places[1].is_empty(),
            hits: places.each_ref().map(|place| {
                let count = rest.iter().take_while(|hit| hit.start <= place.end).count();
                rest.split_off(..count).unwrap_or_default()
            }),
        })
    }
}

/// The indexes in the header of `record`, which lies in `bytes`.
pub fn indexes_of<'b>(record: &Record, bytes: &'b [u8]) -> Option<&'b [u8]> {
    let text = &bytes[record.bytes.clone()];
    let header = &text[..memchr::memchr(b'\n', text).unwrap_or(text.len())];
    indexes_in(header).filter(|_| record.name.end > record.bytes.start)
}
