//! The escapes that stand for a character or a set of them, in a set or outside one.

use super::cursor::{Cursor, Parse};
use super::parser::Parser;
use super::sets;
use crate::syntax::class::{Class, Unit};

pub enum Member {
    One(Unit),
    /// `\d`, `\s`, `\w` or a complement, which case does not change.
    Named(Class),
}

pub fn is_octal(byte: u8) -> bool {
    matches!(byte, b'0'..=b'7')
}

/// The value of digits, which stops at `u32::MAX`.
pub fn number(digits: &[u8], radix: u32) -> u32 {
    let values = (digits.iter()).filter_map(|&digit| char::from(digit).to_digit(radix));
    values.fold(0_u32, |sum, value| {
        sum.saturating_mul(radix).saturating_add(value)
    })
}

impl Parser<'_> {
    /// Takes a character or an escape. `\b` is a backspace, and digits are octal.
    pub fn member(&mut self) -> Parse<Member> {
        let (start, version, cursor) = (self.cursor.at, self.unicode_version(), &mut self.cursor);
        if !cursor.eat("\\") {
            return cursor.take().map(Member::One);
        }
        let Some(byte) = cursor.peek() else {
            return cursor.fail(start, "the pattern ends in a backslash");
        };
        if is_octal(byte) {
            return match number(cursor.take_while(3, is_octal), 8) {
                unit @ ..=0o377 => Ok(Member::One(unit)),
                _ => cursor.fail(start, r"an octal escape goes up to \377"),
            };
        }
        let unit = cursor.take()?;
        Ok(Member::One(match byte {
            _ if let Some(set) = sets::of_escape(byte, version) => return Ok(Member::Named(set)),
            _ if let Some(place) = b"abtnvfr".iter().position(|&it| it == byte) => {
                0x07 + place as Unit
            }
            b'x' => hexadecimal(cursor, start, 2)?,
            b'u' if cursor.is_str => hexadecimal(cursor, start, 4)?,
            b'U' if cursor.is_str => hexadecimal(cursor, start, 8)?,
            b'N' if cursor.is_str => named(cursor, start)?,
            _ if byte.is_ascii_alphanumeric() => return cursor.fail(start, "unknown escape"),
            _ => unit,
        }))
    }
}

fn hexadecimal(cursor: &mut Cursor, start: usize, len: usize) -> Parse<Unit> {
    let digits = cursor.take_while(len, |byte| byte.is_ascii_hexdigit());
    match number(digits, 16) {
        _ if digits.len() < len => cursor.fail(start, format!("this needs {len} hex digits")),
        unit @ ..=sets::LAST => Ok(unit),
        _ => cursor.fail(start, "the last code point is U+10FFFF"),
    }
}

/// The rest of `\N{…}`.
fn named(cursor: &mut Cursor, start: usize) -> Parse<Unit> {
    let Some(name) = cursor.eat("{").then(|| cursor.take_until(b'}')).flatten() else {
        return cursor.fail(start, r"\N needs a name in braces");
    };
    match character_named(&String::from_utf8_lossy(name)) {
        Ok(character) => Ok(character.into()),
        Err(cause) => cursor.fail(start, cause),
    }
}

#[cfg(feature = "character-names")]
fn character_named(name: &str) -> Result<char, &'static str> {
    unicode_names2::character(name).ok_or("no character has this name")
}

#[cfg(not(feature = "character-names"))]
fn character_named(_: &str) -> Result<char, &'static str> {
    Err("this build of fyke lacks the feature character-names")
}
