//! Decoding text that need not be valid UTF-8.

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
