//! Where a motif was found, and on which strand.

use crate::sequence::syntax::alphabet::OPPOSITE_LETTERS;

/// A strand of DNA. Protein has only the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The letters as they are written.
    Plus,
    /// Their reverse complement.
    Minus,
}

impl Strand {
    /// Appends the forward strand's `letters` as they read on this one, in the case that they have.
    #[inline]
    pub(crate) fn read(self, letters: [&[u8]; 2], out: &mut Vec<u8>) {
        let parts = letters.into_iter().filter(|part| !part.is_empty());
        let opposite = |&letter: &u8| OPPOSITE_LETTERS[usize::from(letter)];
        match self {
            Strand::Plus => parts.for_each(|part| out.extend_from_slice(part)),
            Strand::Minus => parts
                .rev()
                .for_each(|part| out.extend(part.iter().rev().map(opposite))),
        }
    }
}

/// A place where a motif was found, in forward coordinates. Hits are ordered as their fields are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MotifHit {
    pub start: usize,
    pub end: usize,
    pub pattern: u32,
    pub strand: Strand,
    pub distance: u32,
    /// How many letters of the motif lie beyond the end of the record.
    pub overhang: u32,
}

impl MotifHit {
    /// Orders hits, and keeps the nearest where several spellings of a motif hit one place.
    pub fn sort(hits: &mut Vec<MotifHit>) {
        hits.sort();
        hits.dedup_by_key(|hit| MotifHit {
            distance: 0,
            overhang: 0,
            ..*hit
        });
    }

    /// The hit in coordinates where position `from` is called `to`.
    pub fn moved(&self, from: usize, to: usize) -> MotifHit {
        MotifHit {
            start: self.start + to - from,
            end: self.end + to - from,
            ..*self
        }
    }
}
