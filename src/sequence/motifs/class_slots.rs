//! Translates a motif's classes of letters into the sets of bytes that the approximate prefilter reads, for either
//! strand.

use super::hit::Strand;
use crate::engine::approximate::pieces::slots;
use crate::kernel::sequence::Slots;
use crate::sequence::syntax::alphabet::{LetterSet, Letters, OPPOSITE_SYMBOLS};

/// Turns classes into the prefilter's sets of bytes.
pub struct ClassSlots {
    /// By strand and symbol.
    by_symbol: [[Slots; 32]; 2],
    /// By strand and the low five bits of a pattern's letter.
    by_letter: [[Slots; 32]; 2],
}

impl ClassSlots {
    pub fn new(letters: &Letters) -> ClassSlots {
        let by_symbol = [letters.alphabet.symbols(), &OPPOSITE_SYMBOLS].map(|symbols| {
            let mut table = [0; 32];
            (0..128)
                .for_each(|byte| table[usize::from(symbols[usize::from(byte)])] |= slots([byte]));
            table
        });
        let by_letter = (by_symbol.each_ref()).map(|table| {
            std::array::from_fn(|low| unite(table, letters.plain_class(0x40 | low as u8)))
        });
        ClassSlots {
            by_symbol,
            by_letter,
        }
    }

    /// What the forward text holds where `class` matches on `strand`.
    pub fn of_class(&self, class: LetterSet, strand: Strand) -> Slots {
        unite(&self.by_symbol[strand as usize], class)
    }

    /// The same for classes in a row.
    pub fn of(
        &self,
        classes: impl DoubleEndedIterator<Item = LetterSet>,
        strand: Strand,
    ) -> Vec<Slots> {
        along(classes.map(|class| self.of_class(class, strand)), strand)
    }

    /// The same for the letters of a plain word.
    pub fn of_letters(&self, letters: &[u8], strand: Strand) -> Vec<Slots> {
        let table = &self.by_letter[strand as usize];
        along(
            letters.iter().map(|letter| table[usize::from(letter & 31)]),
            strand,
        )
    }
}

fn along(slots: impl DoubleEndedIterator<Item = Slots>, strand: Strand) -> Vec<Slots> {
    match strand {
        Strand::Plus => slots.collect(),
        Strand::Minus => slots.rev().collect(),
    }
}

fn unite(by_symbol: &[Slots; 32], mut class: LetterSet) -> Slots {
    let mut slots = 0;
    while class != 0 {
        slots |= by_symbol[class.trailing_zeros() as usize];
        class &= class - 1;
    }
    slots
}
