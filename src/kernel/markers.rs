//! A bit stream of 256 positions, short enough to stay in registers.
//!
//! Bit `p` stands just before symbol `p` of a text. [`bitstream`](super::bitstream) has the same
//! operations for streams of any length, and says where they come from.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Not, Range};

use super::bitstream::{ByteClass, PADDING};
use super::cpu::Simd;
use super::vector::{Vector, with_vector};

const WORDS: usize = 4;

/// The text that markers stand in, a byte for each symbol.
pub type Cells = [u8; Markers::LEN + PADDING];

/// A set of positions. As the mask of a class, it has those that stand before a member.
///
/// With four words in place of two halves, the compiler mixes vector and scalar instructions, and each load
/// of a vector waits for the stores of its words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Markers(u128, u128);

/// Entry `n` has the positions below `n`. A look-up is quicker than shifts by a clamped count.
static BELOW: [Markers; Markers::LEN + 1] = {
    let mut table = [Markers::NONE; Markers::LEN + 1];
    let mut bit = 0;
    while bit < 128 {
        let ones = u128::MAX >> (127 - bit);
        (table[bit + 1], table[bit + 129]) = (Markers(ones, 0), Markers(u128::MAX, ones));
        bit += 1;
    }
    table
};

impl Markers {
    pub const LEN: usize = 64 * WORDS;
    pub const NONE: Markers = Markers(0, 0);

    #[inline(always)]
    pub fn from_words([a, b, c, d]: [u64; WORDS]) -> Markers {
        let half = |low: u64, high: u64| u128::from(high) << 64 | u128::from(low);
        Markers(half(a, b), half(c, d))
    }

    #[inline(always)]
    pub fn words(self) -> [u64; WORDS] {
        [
            self.0 as u64,
            (self.0 >> 64) as u64,
            self.1 as u64,
            (self.1 >> 64) as u64,
        ]
    }

    #[inline(always)]
    pub fn below(end: usize) -> Markers {
        BELOW[end.min(Self::LEN)]
    }

    #[inline(always)]
    pub fn range(range: Range<usize>) -> Markers {
        Markers::below(range.end) & !Markers::below(range.start)
    }

    #[inline(always)]
    pub fn at(position: usize) -> Markers {
        Markers::range(position..position + 1)
    }

    /// The mask of a class in the first `len` cells.
    #[inline(always)]
    pub fn of_class(simd: Simd, class: &ByteClass, cells: &Cells, len: usize) -> Markers {
        let mut words = [0; WORDS];
        class.mark(simd, cells, &mut words[..Self::words_for(len)]);
        Markers::from_words(words) & Markers::below(len)
    }

    /// Two words or all, since a loop whose length varies more is mispredicted.
    #[inline(always)]
    fn words_for(len: usize) -> usize {
        if len <= 128 { 2 } else { WORDS }
    }

    /// The positions in the first `len` cells before a `first` letter, and with the `last` letter `distance`
    /// further on unless that lies beyond them. A letter is a byte, and a bit that it may lack.
    #[inline(always)]
    pub fn of_letters(
        simd: Simd,
        letters: [[u8; 2]; 2],
        distance: usize,
        cells: &Cells,
        len: usize,
    ) -> Markers {
        /// # Safety
        ///
        /// The CPU must have `V`'s instructions.
        #[inline(always)]
        unsafe fn mark<V: Vector>(
            letters: [[u8; 2]; 2],
            distance: usize,
            cells: &Cells,
            len: usize,
        ) -> [u64; WORDS] {
            let (beyond, mut words) = (
                (!Markers::below(len.saturating_sub(distance))).words(),
                [0; WORDS],
            );
            let significant = |case_bit| {
                if case_bit == 0 {
                    &[u8::MAX; 64]
                } else {
                    &[!0x20; 64]
                }
            };
            let [[first, first_case], [last, last_case]] = letters;
            for index in 0..Markers::words_for(len) {
                // SAFETY: the caller's promise, and the cells are padded for any such distance.
                words[index] = unsafe {
                    let cells = cells.as_ptr().add(64 * index);
                    let firsts = V::load(cells).and(V::load(significant(first_case).as_ptr()));
                    let lasts = V::load(cells.add(distance % PADDING))
                        .and(V::load(significant(last_case).as_ptr()));
                    firsts.equal(first & !first_case)
                        & (lasts.equal(last & !last_case) | beyond[index])
                };
            }
            words
        }
        Markers::from_words(with_vector!(simd, |V| mark::<V>(
            letters, distance, cells, len
        ))) & Markers::below(len)
    }

    /// With `HALF`, only the first half. The compiler then leaves out all work on the other.
    #[inline(always)]
    pub fn within<const HALF: bool>(self) -> Markers {
        Markers(self.0, if HALF { 0 } else { self.1 })
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 | self.1 == 0
    }

    /// Whether there is at most one in each half.
    #[inline(always)]
    pub fn is_sparse(self) -> bool {
        (self & Markers(self.0.wrapping_sub(1), self.1.wrapping_sub(1))).is_empty()
    }

    #[inline(always)]
    pub fn meets(self, other: Markers) -> bool {
        !(self & other).is_empty()
    }

    #[inline(always)]
    pub fn first(self) -> Option<usize> {
        let position = if self.0 != 0 {
            self.0.trailing_zeros()
        } else {
            128 + self.1.trailing_zeros()
        };
        (!self.is_empty()).then_some(position as usize)
    }

    #[inline(always)]
    pub fn last(self) -> Option<usize> {
        let high = self.1.checked_ilog2().map(|bit| 128 + bit);
        high.or(self.0.checked_ilog2())
            .map(|position| position as usize)
    }

    /// Visits the positions in ascending order.
    #[inline(always)]
    pub fn for_each(mut self, mut visit: impl FnMut(usize)) {
        // One loop for all words has one exit to mispredict.
        while let Some(position) = self.first() {
            let (low, borrow) = self.0.overflowing_sub(1);
            self &= Markers(low, self.1.wrapping_sub(borrow.into()));
            visit(position);
        }
    }

    /// The positions that pass `test`, which is asked in ascending order.
    #[inline(always)]
    pub fn filter(self, mut test: impl FnMut(usize) -> bool) -> Markers {
        let mut passing = self;
        self.for_each(|position| {
            if !test(position) {
                passing &= !Markers::at(position);
            }
        });
        passing
    }

    /// Each position moved on by `distance`, which must be from 1 to 63.
    #[inline(always)]
    pub fn moved(self, distance: usize) -> Markers {
        debug_assert!((1..64).contains(&distance));
        let carried = (self.0 >> 64) as u64 >> (distance.wrapping_neg() % 64);
        Markers(
            self.0 << (distance % 64),
            self.1 << (distance % 64) | u128::from(carried),
        )
    }

    /// `distance` must be under 128.
    #[inline(always)]
    pub fn moved_back(self, distance: usize) -> Markers {
        Markers(
            self.0 >> distance | self.1 << 1 << (127 - distance),
            self.1 >> distance,
        )
    }

    /// Where the markers get to over one member of a class.
    #[inline(always)]
    pub fn over_one(self, class: Markers) -> Markers {
        (self & class).moved(1)
    }

    /// Where they get to over any number of members, none included. That takes one addition.
    #[inline(always)]
    pub fn over_any(self, class: Markers) -> Markers {
        let (low, carry) = (self.0 & class.0).overflowing_add(class.0);
        let high = (self.1 & class.1)
            .wrapping_add(class.1)
            .wrapping_add(carry.into());
        self | Markers(low ^ class.0, high ^ class.1)
    }

    /// Where they get to over `count` members, or with `OR_FEWER` over up to so many.
    #[inline(always)]
    pub fn over_count<const OR_FEWER: bool>(self, class: Markers, mut count: usize) -> Markers {
        // `run_ends` has the positions after `stride` members in a row. The stride doubles while it can.
        let (mut reached, mut run_ends, mut stride) = (self, class.moved(1), 1);
        let mut step = |run_ends: Markers, distance: usize| {
            let moved = reached.moved(distance) & run_ends;
            reached = if OR_FEWER { reached | moved } else { moved };
        };
        while count > 0 {
            // What is left must stay a multiple of the next stride. Where fewer will do, every
            // distance below that stride must be covered by then too.
            let is_longest = stride == 32;
            let steps = match count / stride {
                all if is_longest => all,
                all if OR_FEWER => 2 - all % 2,
                all => all % 2,
            };
            (0..steps).for_each(|_| step(run_ends, stride));
            count -= steps * stride;
            run_ends &= run_ends.moved(stride);
            stride *= 2;
        }
        reached
    }
}

impl Not for Markers {
    type Output = Markers;

    #[inline(always)]
    fn not(self) -> Markers {
        Markers(!self.0, !self.1)
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $assigning:ident $assign:ident;)+) => {$(
        impl $trait for Markers {
            type Output = Markers;

            #[inline(always)]
            fn $method(self, other: Markers) -> Markers {
                Markers(self.0.$method(other.0), self.1.$method(other.1))
            }
        }

        impl $assigning for Markers {
            #[inline(always)]
            fn $assign(&mut self, other: Markers) {
                *self = self.$method(other);
            }
        }
    )+};
}

operators! {
    BitAnd bitand BitAndAssign bitand_assign;
    BitOr bitor BitOrAssign bitor_assign;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_are_marked_as_a_loop_marks_them() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..crate::tests::cases(500) {
            let cells: Cells = std::array::from_fn(|_| b"aAb!\xE1"[random.usize(..5)]);
            let letters = [(); 2]
                .map(|()| [[b'a', 0], [b'a', 0x20], [b'A', 0], [b'!', 0]][random.usize(..4)]);
            let (distance, len) = (random.usize(1..PADDING), random.usize(..Markers::LEN));
            let fits = |at: usize, [letter, case_bit]: [u8; 2]| {
                at >= len || cells[at] | case_bit == letter
            };
            let expected = Markers::below(len)
                .filter(|at| fits(at, letters[0]) && fits(at + distance, letters[1]));
            for simd in Simd::available() {
                assert_eq!(
                    Markers::of_letters(simd, letters, distance, &cells, len),
                    expected
                );
            }
        }
    }

    #[test]
    fn markers_move_as_a_loop_moves_each() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..crate::tests::cases(3_000) {
            let mut with_gaps = |one_in| Markers::below(255).filter(|_| random.u32(..one_in) > 0);
            let (class, markers) = (with_gaps(90), !with_gaps(40));
            let most = [6, 70, 300][random.usize(..3)];
            let count = random.usize(..most);
            let reached = |counts: Range<usize>| {
                Markers::below(256).filter(|end| {
                    let run = (0..end)
                        .rev()
                        .take_while(|&at| class.meets(Markers::at(at)));
                    let mut counts = counts.start..counts.end.min(run.count() + 1);
                    counts.any(|count| markers.meets(Markers::at(end - count)))
                })
            };
            assert_eq!(markers.over_one(class), reached(1..2));
            assert_eq!(markers.over_any(class), reached(0..256));
            let exactly = markers.over_count::<false>(class, count);
            assert_eq!(exactly, reached(count..count + 1));
            let up_to = markers.over_count::<true>(class, count);
            assert_eq!(up_to, reached(0..count + 1));
        }
    }
}
