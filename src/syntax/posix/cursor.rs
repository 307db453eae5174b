//! The cursor of the POSIX translator. It reads characters in a UTF-8 locale and bytes otherwise,
//! and passes on the bytes that are part of no character.

use crate::syntax::error::SyntaxError;

/// The largest count in an interval, as `RE_DUP_MAX` in the GNU C library.
pub const MAX_COUNT: u32 = 32_767;

/// A character, or a byte that is not part of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CharOrByte {
    Char(char),
    Byte(u8),
}

impl CharOrByte {
    /// Writes it as a literal that is valid inside a class too. A byte needs Unicode off.
    pub fn escape_into(self, regex: &mut String) {
        match self {
            Self::Char(char) => regex_syntax::escape_into(char.encode_utf8(&mut [0; 4]), regex),
            Self::Byte(byte) => regex.push_str(&format!(r"\x{byte:02X}")),
        }
    }
}

pub struct Cursor<'p> {
    pub pattern: &'p [u8],
    pub at: usize,
    pub unicode: bool,
}

impl<'p> Cursor<'p> {
    pub fn rest(&self) -> &'p [u8] {
        &self.pattern[self.at..]
    }

    pub fn next(&mut self) -> Option<CharOrByte> {
        let rest = self.rest();
        let first = *rest.first()?;
        let longest = if self.unicode { rest.len().min(4) } else { 1 };
        let char = rest[..longest].utf8_chunks().next()?.valid().chars().next();
        self.at += char.map_or(1, char::len_utf8);
        Some(char.map_or(CharOrByte::Byte(first), CharOrByte::Char))
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text.as_bytes());
        self.at += if found { text.len() } else { 0 };
        found
    }

    pub fn number(&mut self) -> Option<u32> {
        let rest = self.rest();
        let digits = &rest[..rest.iter().take_while(|byte| byte.is_ascii_digit()).count()];
        self.at += digits.len();
        let values = digits.iter().map(|digit| u32::from(digit - b'0'));
        values.reduce(|number, digit| (number * 10 + digit).min(MAX_COUNT + 1))
    }

    /// An error about the text from `start` to here.
    pub fn fail<T>(&self, start: usize, message: impl Into<String>) -> Result<T, SyntaxError> {
        Err(SyntaxError {
            span: start..self.at,
            message: message.into(),
        })
    }
}
