//! A hit that owns its data, since the buffer or mapped file that it was found in does not last.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::sequence::motifs::Strand;
use crate::sequence::scan::RecordHit;

/// A place where a motif was found.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Hit {
    record: Arc<[u8]>,
    range: Range<u64>,
    letters: Box<[u8]>,
    motif: u32,
    errors: u32,
    strand: Strand,
}

impl Hit {
    /// Appends a copy of `found` to `hits`. Hits in a row share the name of their record.
    pub(super) fn append(found: &RecordHit<'_>, hits: &mut Vec<Hit>) {
        let RecordHit {
            record, hit, base, ..
        } = *found;
        let mut letters = Vec::with_capacity(hit.end - hit.start);
        hit.strand.read(found.letters, &mut letters);
        let record = match hits.last() {
            Some(last) if *last.record == *record => last.record.clone(),
            _ => record.into(),
        };
        hits.push(Hit {
            record,
            range: base + hit.start as u64..base + hit.end as u64,
            letters: letters.into(),
            motif: hit.pattern,
            errors: hit.distance,
            strand: hit.strand,
        });
    }

    /// The first word of the record's header. Letters without a header are named by the path of
    /// their file; from a reader or from memory, their name is empty.
    pub fn record(&self) -> &[u8] {
        &self.record
    }

    /// The hit's place in its record, as in BED: in letters from 0, and on the plus strand whichever
    /// strand it was found on.
    pub fn range(&self) -> Range<u64> {
        self.range.clone()
    }

    /// The strand on which the motif was found.
    pub fn strand(&self) -> Strand {
        self.strand
    }

    /// The index of the motif.
    pub fn motif(&self) -> usize {
        self.motif as usize
    }

    /// The mismatches or edits between the motif and the letters.
    pub fn errors(&self) -> usize {
        self.errors as usize
    }

    /// The letters that matched, as they read on the hit's strand, in the case that the input has.
    pub fn letters(&self) -> &[u8] {
        &self.letters
    }
}

impl fmt::Debug for Hit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Hit")
            .field("record", &String::from_utf8_lossy(&self.record))
            .field("range", &self.range)
            .field("strand", &self.strand)
            .field("motif", &self.motif)
            .field("errors", &self.errors)
            .field("letters", &String::from_utf8_lossy(&self.letters))
            .finish()
    }
}
