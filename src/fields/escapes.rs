//! The backslash escapes of JSON strings, which logfmt shares.
//!
//! `\u0000` and half a surrogate pair are decoded as U+FFFD, so that a decoded value can be ended by a NUL.

use memchr::memchr;

/// The character of the escape that `text` starts with, and the escape's length.
pub(super) fn leading_escape(text: &[u8]) -> Option<(char, usize)> {
    let character = match *text.strip_prefix(b"\\")?.first()? {
        byte @ (b'"' | b'\\' | b'/') => char::from(byte),
        b'b' => '\u{8}',
        b'f' => '\u{c}',
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        _ => {
            let first = leading_code_unit(text)?;
            let units = [first, leading_code_unit(&text[6..]).unwrap_or(0)];
            return Some(match char::decode_utf16(units).next()? {
                Ok('\0') | Err(_) => (char::REPLACEMENT_CHARACTER, 6),
                Ok(character) => (character, 6 * character.len_utf16()),
            });
        }
    };
    Some((character, 2))
}

fn leading_code_unit(text: &[u8]) -> Option<u16> {
    let digits = text.strip_prefix(b"\\u")?.get(..4)?;
    (digits.iter()).try_fold(0, |unit, &digit| {
        Some(unit << 4 | char::from(digit).to_digit(16)? as u16)
    })
}

/// Appends `raw` without its escapes. A backslash that starts none stays.
pub(super) fn decode(mut raw: &[u8], out: &mut Vec<u8>) {
    while let Some(at) = memchr(b'\\', raw) {
        let (character, len) = leading_escape(&raw[at..]).unwrap_or(('\\', 1));
        out.extend_from_slice(&raw[..at]);
        out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        raw = &raw[at + len..];
    }
    out.extend_from_slice(raw);
}
