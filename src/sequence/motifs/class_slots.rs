//! Classes of letters as the sets of bytes that the filter reads.

use super::hit::Strand;
use crate::engine::approximate::pieces::slots;
use crate::kernel::sequence::Slots;
use crate::sequence::syntax::alphabet::{LetterSet, OPPOSITE_SYMBOLS, SequenceAlphabet};

/// Turns classes into the filter's sets of bytes.
pub struct ClassSlots {
    /// By strand and symbol.
    slots: [[Slots; 32]; 2],
}

impl ClassSlots {
    pub fn new(alphabet: SequenceAlphabet) -> ClassSlots {
        let by_symbol = |symbols: &[u8; 256]| {
            let mut table = [0; 32];
            (0..128)
                .for_each(|byte| table[usize::from(symbols[usize::from(byte)])] |= slots([byte]));
            table
        };
        ClassSlots {
            slots: [by_symbol(alphabet.symbols()), by_symbol(&OPPOSITE_SYMBOLS)],
        }
    }

    /// What the forward text holds where `classes` match on `strand`.
    pub fn of(&self, classes: &[LetterSet], strand: Strand) -> Vec<Slots> {
        let convert = |&class: &LetterSet| {
            let (mut left, mut slots) = (class, 0);
            while left != 0 {
                slots |= self.slots[strand as usize][left.trailing_zeros() as usize];
                left &= left - 1;
            }
            slots
        };
        match strand {
            Strand::Plus => classes.iter().map(convert).collect(),
            Strand::Minus => classes.iter().rev().map(convert).collect(),
        }
    }
}
