//! What is known of a record or a pair: whether it has a wanted name, and which motif hits it best.

use std::cmp::{Ordering, Reverse};

use super::selection::RecordSelection;
use crate::sequence::motif_names::MotifNames;
use crate::sequence::motifs::{MotifHit, Motifs, Strand};
use crate::sequence::samples::Assignment;

/// What is cut from a record with its barcode.
#[derive(Clone, Copy, Default)]
pub enum Cut {
    #[default]
    Nothing,
    /// The letters before this position.
    Before(usize),
    /// The letters from this position on.
    From(usize),
}

/// The best of some hits: it has the fewest errors, and of those it covers the most of its motif.
#[derive(Clone, Copy)]
pub struct Nearest {
    /// Letters that overhang the record count too.
    errors: u32,
    length: u32,
    pub pattern: u32,
    /// Whether a motif of another name is as good.
    pub is_tied: bool,
    pub cut: Cut,
}

impl Nearest {
    /// `hit` counts from `base` in its record. The cut takes all that comes before the hit on its
    /// strand, unless the motif is anchored at the end.
    #[inline]
    pub fn of_hit(hit: &MotifHit, base: usize, motifs: &Motifs) -> Nearest {
        Nearest {
            errors: hit.distance + hit.overhang,
            length: motifs.covered_length(hit),
            pattern: hit.pattern,
            is_tied: false,
            cut: match (hit.strand == Strand::Plus) != motifs.ends_with_record(hit.pattern) {
                true => Cut::Before(base + hit.end),
                false => Cut::From(base + hit.start),
            },
        }
    }

    /// For the read that starts with the index at `place`, 0 or 1.
    pub fn of_sample(assignment: Assignment, place: usize) -> Nearest {
        Nearest {
            errors: assignment.errors,
            length: 0,
            pattern: assignment.sample,
            is_tied: assignment.is_tied,
            cut: Cut::Before(assignment.lengths[place]),
        }
    }

    #[inline]
    fn rank(&self) -> (u32, Reverse<u32>) {
        (self.errors, Reverse(self.length))
    }
}

#[derive(Clone, Copy, Default)]
pub struct RecordVerdict {
    /// Whether it has a wanted name.
    pub is_named: bool,
    /// `None` without a hit. It is the best hit only where that decides which file the record goes to.
    pub nearest: Option<Nearest>,
    /// Towards the quorum of hits.
    pub votes: u64,
}

impl RecordVerdict {
    /// Takes in another part of the record or pair, and says whether that has a nearer hit.
    #[inline]
    pub fn join(&mut self, other: RecordVerdict, bins: Option<&MotifNames>) -> bool {
        self.is_named |= other.is_named;
        self.votes += other.votes;
        let Some(other) = other.nearest else {
            return false;
        };
        match self
            .nearest
            .as_mut()
            .map(|own| (own.rank().cmp(&other.rank()), own))
        {
            Some((Ordering::Less, _)) => false,
            Some((Ordering::Equal, own)) => {
                let is_rival = |names: &MotifNames| !names.are_same(own.pattern, other.pattern);
                own.is_tied |= other.is_tied || bins.is_some_and(is_rival);
                false
            }
            _ => {
                self.nearest = Some(other);
                true
            }
        }
    }

    /// The verdict on a whole record, whose hits only count if there are enough.
    #[inline]
    pub fn concluded(self, selection: &RecordSelection) -> RecordVerdict {
        let nearest = self
            .nearest
            .filter(|_| self.votes >= selection.quorum.least);
        RecordVerdict { nearest, ..self }
    }

    #[inline]
    pub fn is_match(self, selection: &RecordSelection) -> bool {
        self.is_named && (self.nearest).map_or(!selection.needs_hit, |nearest| !nearest.is_tied)
    }

    /// See [`RecordSelection::bins`].
    pub fn bin(self, names: &MotifNames) -> Option<usize> {
        let bin = match self.nearest {
            Some(Nearest { is_tied: true, .. }) => names.count,
            Some(nearest) => nearest.pattern as usize,
            None => names.count + 1,
        };
        self.is_named.then_some(bin)
    }
}
