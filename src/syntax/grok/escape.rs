//! Reads the backslash escapes that Oniguruma has both in and outside classes: characters and
//! named sets. An escape that it does not know, such as `\Q` or `\y`, is the letter itself.

use std::fmt::Write;

use super::cursor::Cursor;
use super::sets::{self, NamedSet};
use crate::syntax::SyntaxError;

pub(super) enum Escape {
    Character(char),
    Set(NamedSet),
}

/// Reads the escape at `start`, whose backslash has been read.
pub(super) fn read(cursor: &mut Cursor, start: usize) -> Result<Escape, SyntaxError> {
    if let Some(byte) = byte(cursor) {
        return from_bytes(cursor, start, byte).map(Escape::Character);
    }
    let Some(letter) = cursor.next() else {
        return cursor.fail(start, "the pattern ends in a backslash");
    };
    Ok(Escape::Character(match letter {
        'a' => '\x07',
        'b' => '\x08',
        'e' => '\x1B',
        'f' => '\x0C',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0B',
        'c' => control(cursor, start)?,
        'C' if cursor.eat("-") => control(cursor, start)?,
        'M' if cursor.eat("-") => return cursor.refuse(start, r"\M-, a meta character,"),
        'u' | 'x' => code_point(cursor, start, letter)?,
        'p' | 'P' if cursor.eat("{") => {
            let is_negated = (letter == 'P') != cursor.eat("^");
            let name = cursor.until('}', start)?;
            return match sets::of_property(name, is_negated) {
                Some(set) => Ok(Escape::Set(set)),
                None => cursor.refuse(start, &format!("the Unicode property '{name}'")),
            };
        }
        _ => match sets::of_escape(letter, cursor.flags.reach) {
            Some(set) => return Ok(Escape::Set(set)),
            None => letter,
        },
    }))
}

/// Reads the `xHH` or the octal digits after a backslash, or reads nothing.
fn byte(cursor: &mut Cursor) -> Option<u32> {
    let start = cursor.at;
    let byte = match cursor.eat("x") {
        true => cursor.number(16, 2),
        false => cursor.number(8, 3),
    };
    cursor.at = if byte.is_some() { cursor.at } else { start };
    byte
}

/// Beyond ASCII, a character is spelled as its bytes in UTF-8: `\xC3\xA9` is `é`.
fn from_bytes(cursor: &mut Cursor, start: usize, first: u32) -> Result<char, SyntaxError> {
    let (mut bytes, mut next) = (Vec::new(), Some(first));
    while let Some(Ok(value)) = next.map(u8::try_from) {
        bytes.push(value);
        match str::from_utf8(&bytes).map(str::parse) {
            Ok(Ok(character)) => return Ok(character),
            Err(error) if error.error_len().is_none() && cursor.eat("\\") => next = byte(cursor),
            _ => break,
        }
    }
    cursor.fail(
        start,
        r"these bytes are no character in UTF-8; write \uHHHH for a character",
    )
}

fn control(cursor: &mut Cursor, start: usize) -> Result<char, SyntaxError> {
    match cursor.next() {
        Some('?') => Ok('\x7F'),
        Some(key @ ' '..='~') if key != '\\' => Ok(char::from(key as u8 & 0x1F)),
        _ => cursor.fail(start, "a control character needs a letter here"),
    }
}

/// What follows `\u`, or a `\x` without digits.
fn code_point(cursor: &mut Cursor, start: usize, letter: char) -> Result<char, SyntaxError> {
    let code = match cursor.eat("{") {
        true => cursor.number(16, 8).filter(|_| cursor.eat("}")),
        false => cursor.number(16, 4).filter(|_| cursor.at == start + 6),
    };
    match code.and_then(char::from_u32) {
        Some(character) => Ok(character),
        None => {
            let digits = if letter == 'u' { "HHHH" } else { "HH" };
            let message = format!(r"this is no character; write \{letter}{digits} in hexadecimal");
            cursor.fail(start, message)
        }
    }
}

/// Writes a character so that PCRE and the regex crate read it as itself, in a class or outside.
pub(super) fn write_literal(out: &mut String, character: char) {
    if character != ' ' && (character.is_control() || character.is_whitespace()) {
        _ = write!(out, r"\x{{{:X}}}", u32::from(character));
        return;
    }
    // PCRE takes `[:a:]` and `[=a=]` for names.
    if regex_syntax::is_meta_character(character) || matches!(character, ':' | '=') {
        out.push('\\');
    }
    out.push(character);
}
