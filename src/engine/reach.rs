//! How far a match can extend: which bytes it may hold, and how many.

use crate::syntax::{ByteSet, Class, Hir};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reach {
    pub bytes: ByteSet,
    /// `usize::MAX` if there is no bound.
    pub max_len: usize,
}

impl Reach {
    pub fn of(hir: &Hir) -> Reach {
        let children = hir.children().iter().map(Reach::of);
        match hir {
            Hir::Class(class) => Reach::of_class(class),
            Hir::Look(_) | Hir::CharLook(_) | Hir::Concat(_) => {
                children.fold(Reach::default(), Reach::then)
            }
            Hir::Alternate(_) => children.fold(Reach::default(), Reach::or),
            Hir::Repeat(repeat) => {
                let body = Reach::of(&repeat.body);
                let copies = repeat.max.map_or(usize::MAX, |max| max as usize);
                Reach {
                    bytes: body.bytes,
                    max_len: body.max_len.saturating_mul(copies),
                }
            }
        }
    }

    fn of_class(class: &Class) -> Reach {
        let spellings = class.bytes_by_length();
        Reach {
            bytes: spellings
                .as_flattened()
                .iter()
                .copied()
                .fold(ByteSet::EMPTY, ByteSet::union),
            max_len: spellings
                .iter()
                .rposition(|sets| !sets[0].is_empty())
                .map_or(0, |index| index + 1),
        }
    }

    pub fn then(self, next: Reach) -> Reach {
        Reach {
            bytes: self.bytes.union(next.bytes),
            max_len: self.max_len.saturating_add(next.max_len),
        }
    }

    pub fn or(self, other: Reach) -> Reach {
        Reach {
            bytes: self.bytes.union(other.bytes),
            max_len: self.max_len.max(other.max_len),
        }
    }

    /// The earliest place, from `floor` on, where such a stretch that ends at `end` can start.
    #[inline]
    pub fn back_from(&self, text: &[u8], end: usize, floor: usize) -> usize {
        let floor = floor.max(end.saturating_sub(self.max_len));
        let barrier = text[floor..end]
            .iter()
            .rposition(|&byte| !self.bytes.contains(byte));
        barrier.map_or(floor, |barrier| floor + barrier + 1)
    }
}

/// The bytes that a match can start with.
pub fn first_bytes(hir: &Hir) -> ByteSet {
    let mut first = ByteSet::EMPTY;
    if let Hir::Class(class) = hir {
        return class
            .bytes_by_length()
            .iter()
            .fold(first, |first, sets| first.union(sets[0]));
    }
    for child in hir.children() {
        first = first.union(first_bytes(child));
        if matches!(hir, Hir::Concat(_)) && !child.is_nullable() {
            break;
        }
    }
    first
}
