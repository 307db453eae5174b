//! Where a field's value lies in its line, and how it is spelled there.

use std::ops::Range;

use memchr::memchr;

use super::escapes::{decode, leading_escape};
use super::paths::PathSet;

#[derive(Clone, Debug)]
pub struct Value {
    /// The paths that name it.
    pub paths: PathSet,
    /// Without quotes.
    pub span: Range<usize>,
    pub spelling: Spelling,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// In quotes, with no backslash.
    Quoted,
    /// In quotes, with a backslash.
    Escaped,
    /// A number, `true`, `false`, `null` or a whole object.
    BareJson,
    BareLogfmt,
}

impl Value {
    /// Its decoded text, which is put into `buffer` if it differs from that in `line`.
    #[inline]
    pub fn text<'t>(&self, line: &'t [u8], buffer: &'t mut Vec<u8>) -> &'t [u8] {
        if self.spelling != Spelling::Escaped {
            return &line[self.span.clone()];
        }
        buffer.clear();
        self.append_to(line, buffer);
        buffer
    }

    /// Appends its decoded text.
    #[inline]
    pub fn append_to(&self, line: &[u8], out: &mut Vec<u8>) {
        match self.spelling {
            Spelling::Escaped => decode(&line[self.span.clone()], out),
            _ => out.extend_from_slice(&line[self.span.clone()]),
        }
    }
}

/// Turns offsets in the decoded text of a value into offsets in its line.
#[derive(Default)]
pub struct RawOffsets {
    span: Range<usize>,
    /// Each escape's character in the decoded text, and the escape's end in the line.
    escapes: Vec<(Range<usize>, usize)>,
}

impl RawOffsets {
    pub fn reset(&mut self, value: &Value, line: &[u8]) {
        self.span = value.span.clone();
        self.escapes.clear();
        let (line, mut at, mut decoded) = (&line[..self.span.end], self.span.start, 0);
        while value.spelling == Spelling::Escaped
            && let Some(plain) = memchr(b'\\', &line[at..])
        {
            let (character, len) = leading_escape(&line[at + plain..]).unwrap_or(('\\', 1));
            let start = decoded + plain;
            (at, decoded) = (at + plain + len, start + character.len_utf8());
            self.escapes.push((start..decoded, at));
        }
    }

    /// An offset inside an escaped character becomes the end of its escape.
    #[inline]
    pub fn of(&self, decoded: usize) -> usize {
        let before = &self.escapes[..self.escapes.partition_point(|it| it.0.start < decoded)];
        let raw = match before.last() {
            Some((character, end)) => end + decoded.saturating_sub(character.end),
            None => self.span.start + decoded,
        };
        raw.min(self.span.end)
    }
}
