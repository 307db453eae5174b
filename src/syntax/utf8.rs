//! Decoding text that need not be valid UTF-8.
//!
//! The functions on *units* can also take a surrogate, in the three bytes that its number would have in UTF-8. That is
//! how Python's `surrogatepass` and WTF-8 spell one.

use std::ops::{Range, RangeInclusive};

pub const SURROGATES: RangeInclusive<u32> = 0xD800..=0xDFFF;

/// What stands at the front of some bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decoded {
    Char(char),
    /// The first byte is part of no character.
    Invalid,
    /// The bytes end before that is known. No bytes at all are incomplete too.
    Incomplete,
}

#[inline]
pub fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// For a byte that starts a character beyond ASCII: its length, and the range of its second byte.
#[inline]
pub fn lead_shape(lead: u8) -> Option<(usize, u8, u8)> {
    Some(match lead {
        0xC2..=0xDF => (2, 0x80, 0xBF),
        0xE0 => (3, 0xA0, 0xBF),
        0xED => (3, 0x80, 0x9F),
        0xE1..=0xEF => (3, 0x80, 0xBF),
        0xF0 => (4, 0x90, 0xBF),
        0xF1..=0xF3 => (4, 0x80, 0xBF),
        0xF4 => (4, 0x80, 0x8F),
        _ => return None,
    })
}

#[inline]
pub fn decode(bytes: &[u8]) -> Decoded {
    let Some(&lead) = bytes.first() else {
        return Decoded::Incomplete;
    };
    if lead.is_ascii() {
        return Decoded::Char(lead.into());
    }
    let Some((len, mut low, mut high)) = lead_shape(lead) else {
        return Decoded::Invalid;
    };
    let mut code = u32::from(lead) & (0x7F >> len);
    for index in 1..len {
        let Some(&byte) = bytes.get(index) else {
            return Decoded::Incomplete;
        };
        if byte < low || byte > high {
            return Decoded::Invalid;
        }
        (code, low, high) = (code << 6 | u32::from(byte & 0x3F), 0x80, 0xBF);
    }
    char::from_u32(code).map_or(Decoded::Invalid, Decoded::Char)
}

/// The character that holds the byte at `at`, and where it starts.
#[inline]
pub fn char_around(text: &[u8], at: usize) -> Option<(usize, char)> {
    let start = (at.saturating_sub(3)..=at)
        .rev()
        .find(|&start| !is_continuation(text[start]))?;
    match decode(&text[start..]) {
        Decoded::Char(character) if start + character.len_utf8() > at => Some((start, character)),
        _ => None,
    }
}

/// The character that `text` ends with.
#[inline]
pub fn last_char(text: &[u8]) -> Option<char> {
    match *text.last()? {
        byte @ ..0x80 => Some(byte.into()),
        _ => char_around(text, text.len() - 1).map(|(_, character)| character),
    }
}

pub fn spell_surrogate(unit: u32) -> [u8; 3] {
    [
        0xED,
        0x80 | (unit >> 6) as u8 & 0x3F,
        0x80 | unit as u8 & 0x3F,
    ]
}

/// Whether `bytes` are the first two of a surrogate.
#[inline]
pub fn is_cut_surrogate(bytes: &[u8]) -> bool {
    matches!(bytes, [0xED, 0xA0..=0xBF])
}

/// The surrogate that `bytes` start with.
#[inline]
fn surrogate(bytes: &[u8]) -> Option<u32> {
    let [0xED, high @ 0xA0..=0xBF, low @ 0x80..=0xBF, ..] = *bytes else {
        return None;
    };
    Some(0xD000 | u32::from(high & 0x3F) << 6 | u32::from(low & 0x3F))
}

/// The code point that `bytes` start with, and its length.
#[inline]
pub fn first_unit(bytes: &[u8], surrogates: bool) -> Option<(u32, usize)> {
    match decode(bytes) {
        Decoded::Char(character) => Some((character.into(), character.len_utf8())),
        _ => Some((surrogate(bytes).filter(|_| surrogates)?, 3)),
    }
}

/// The code point that `text` ends with, and its length.
#[inline]
pub fn last_unit(text: &[u8], surrogates: bool) -> Option<(u32, usize)> {
    match last_char(text) {
        Some(character) => Some((character.into(), character.len_utf8())),
        None => Some((
            surrogate(text.last_chunk::<3>()?).filter(|_| surrogates)?,
            3,
        )),
    }
}

/// The bytes of the code point that holds the byte at `at`.
#[inline]
pub fn unit_around(text: &[u8], at: usize, surrogates: bool) -> Option<Range<usize>> {
    let start = (at.saturating_sub(3)..=at).rfind(|&start| !is_continuation(text[start]))?;
    let (_, len) = first_unit(&text[start..], surrogates)?;
    (start + len > at).then_some(start..start + len)
}
