//! What folding makes of each character.

use std::sync::OnceLock;

use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    None,
    Dropped,
    To(char),
    /// It becomes several characters, or may compose with the one before it.
    Other,
}

/// No later character has a decomposition or is a mark.
pub const END: u32 = 0x2FB00;
const PAGE_LEN: u32 = 64;

pub fn is_mark(character: char) -> bool {
    canonical_combining_class(character) != 0
}

/// The parts of a character that are no marks.
pub fn bases(character: char) -> impl Iterator<Item = char> {
    [character].into_iter().nfd().filter(|&it| !is_mark(it))
}

/// Whether a character with this first byte may change. Most of Chinese and Korean cannot.
pub fn may_start_a_change(byte: u8) -> bool {
    matches!(byte, 0xC3..=0xE3 | 0xEA | 0xEF | 0xF0)
}

/// Looking it up in the Unicode tables takes many times as long, so it is kept, for the scripts that are met.
#[inline]
pub fn change_of(code: u32) -> Change {
    static PAGES: [OnceLock<Box<[Change; PAGE_LEN as usize]>>; (END / PAGE_LEN) as usize] =
        [const { OnceLock::new() }; _];
    let first = code - code % PAGE_LEN;
    let fill = || {
        Box::new(std::array::from_fn(|at| {
            char::from_u32(first + at as u32).map_or(Change::None, work_out)
        }))
    };
    (PAGES.get((code / PAGE_LEN) as usize)).map_or(Change::None, |page| {
        page.get_or_init(fill)[(code % PAGE_LEN) as usize]
    })
}

pub fn work_out(character: char) -> Change {
    let mut folded = bases(character).nfc();
    match (folded.next(), folded.next()) {
        (None, _) => Change::Dropped,
        (Some(only), None) if is_nfc_quick(bases(only).take(1)) == IsNormalized::Yes => {
            match only == character {
                true => Change::None,
                false => Change::To(only),
            }
        }
        _ => Change::Other,
    }
}
