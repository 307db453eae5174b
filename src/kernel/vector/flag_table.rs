//! Byte sets in the form that vectors look up.

use crate::automata::ByteSet;

/// A map from bytes to eight flags, in the forms that the instruction sets look up fastest. Both
/// may set a flag for more bytes than were asked for, never for fewer.
#[derive(Clone, Debug)]
pub struct FlagTable {
    /// By the low seven bits.
    pub(super) by_ascii: [u8; 128],
    /// By the low and by the high four bits; a flag must be set in both.
    pub(super) by_nibble: [[u8; 16]; 2],
}

impl FlagTable {
    /// The table for `Vector::differences`, if the flagged bytes are one, or two that differ in a bit.
    pub fn for_comparing(flags: &[u8; 256]) -> Option<FlagTable> {
        let flagged = (0..=u8::MAX).filter(|&byte| flags[usize::from(byte)] != 0);
        FlagTable::for_comparing_set(flagged.collect())
    }

    pub fn for_comparing_set(set: ByteSet) -> Option<FlagTable> {
        let (first, last) = (set.iter().next()?, set.iter().last()?);
        let halves = [first ^ last, last];
        (set.len() <= 2 && halves[0].count_ones() <= 1).then(|| FlagTable {
            by_ascii: std::array::from_fn(|index| halves[index / 64]),
            by_nibble: halves.map(|half| [half; 16]),
        })
    }

    /// With a flag for each high nibble, both forms are exact within ASCII and within the rest.
    pub fn of_set(set: ByteSet) -> FlagTable {
        FlagTable::of_flags(set.iter().map(|byte| (byte.into(), 1 << (byte >> 4 & 7))))
    }

    pub fn new(flags: &[u8; 256]) -> FlagTable {
        FlagTable::of_flags(flags.iter().copied().enumerate())
    }

    fn of_flags(flags: impl Iterator<Item = (usize, u8)>) -> FlagTable {
        let mut table = FlagTable {
            by_ascii: [0; 128],
            by_nibble: [[0; 16]; 2],
        };
        for (byte, flags) in flags {
            table.by_ascii[byte & 127] |= flags;
            table.by_nibble[0][byte & 15] |= flags;
            table.by_nibble[1][byte >> 4] |= flags;
        }
        table
    }
}
