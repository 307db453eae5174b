//! Text as characters, since an error is one character however many bytes that takes.

use std::borrow::Cow;

use crate::syntax::utf8::{self, Decoded};

/// A character's code, or past all of those a byte that is not part of valid UTF-8.
pub type CharacterCode = u32;

const STRAY_BYTES: CharacterCode = char::MAX as CharacterCode + 1;

/// Calls `visit(offset, unit)` for each character of `text`.
#[inline]
fn decode(text: &[u8], mut visit: impl FnMut(usize, CharacterCode)) {
    let mut offset = 0;
    // Mapped bytes can change, and so must not become a `&str`.
    while let Some(&byte) = text.get(offset) {
        let (code, len) = match utf8::decode(&text[offset..]) {
            Decoded::Char(character) => (character.into(), character.len_utf8()),
            _ => (STRAY_BYTES + CharacterCode::from(byte), 1),
        };
        visit(offset, code);
        offset += len;
    }
}

/// Text that is indexed by character.
pub struct Characters<'a> {
    /// A byte for each character, for the prefilter: ASCII as it is, and else the code's low bits.
    pub bytes: Cow<'a, [u8]>,
    /// Both empty where each character is a byte.
    units: Vec<CharacterCode>,
    offsets: Vec<usize>,
}

impl<'a> Characters<'a> {
    /// Without `unicode`, each byte is a character.
    pub fn new(text: &'a [u8], unicode: bool) -> Self {
        if !unicode || text.is_ascii() {
            return Characters {
                bytes: Cow::Borrowed(text),
                units: Vec::new(),
                offsets: Vec::new(),
            };
        }
        let (mut units, mut offsets) = (
            Vec::with_capacity(text.len()),
            Vec::with_capacity(text.len() + 1),
        );
        decode(text, |offset, unit| {
            units.push(unit);
            offsets.push(offset);
        });
        offsets.push(text.len());
        let bytes = units
            .iter()
            .map(|&unit| unit as u8 | if unit < 0x80 { 0 } else { 0x80 })
            .collect();
        Characters {
            bytes,
            units,
            offsets,
        }
    }

    #[inline]
    pub fn unit(&self, index: usize) -> CharacterCode {
        self.units
            .get(index)
            .copied()
            .unwrap_or_else(|| self.bytes[index].into())
    }

    /// Where the character at `index`, or the end, lies in the text.
    pub fn offset(&self, index: usize) -> usize {
        self.offsets.get(index).copied().unwrap_or(index)
    }

    /// Whether there is a character at `index`, and it may be part of a word.
    pub fn is_word(&self, index: usize) -> bool {
        match (self.bytes.get(index), self.units.get(index)) {
            (Some(0x80..), Some(&unit)) => {
                char::from_u32(unit).is_some_and(regex_syntax::is_word_character)
            }
            (byte, _) => byte.is_some_and(|&byte| regex_syntax::is_word_byte(byte)),
        }
    }
}
