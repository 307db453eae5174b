//! Walks a JSON object, and reports the values that some paths name. It builds no tree.
//!
//! The grammar is that of RFC 8259, and also admits what loggers write in spite of it: `NaN` and `Infinity`, and
//! in strings any byte. An array stands for each of its elements, at the end of a path and on its way.

use std::ops::{ControlFlow, Range};

use super::escapes::{decode, leading_escape};
use super::paths::{Paths, Place};
use super::value::{Spelling, Value};
use crate::kernel::quotes::find_quote_or_backslash;

/// Text with more objects and arrays inside one another is not read, since each takes a frame of the stack.
pub(super) const DEEPEST: usize = 256;

/// Walks the object at `place` whose brace is at `start`, and gives the offset past it. `None` if it is malformed, in
/// which case values may have been visited all the same, or if `visit` breaks.
#[inline]
pub(super) fn walk_object(
    text: &[u8],
    start: usize,
    paths: &Paths,
    place: &Place,
    visit: impl FnMut(Value) -> ControlFlow<()>,
) -> Option<usize> {
    Walk { text, paths, visit }.object(start + 1, place, 1)
}

/// Whether the brace at `start` is followed by the quote of a key.
pub(super) fn opens_object(text: &[u8], start: usize) -> bool {
    matches!(next_token(text, start + 1), Some((b'"', _)))
}

/// The first byte from `at` on that is no white space, and its offset.
#[inline(always)]
fn next_token(text: &[u8], mut at: usize) -> Option<(u8, usize)> {
    loop {
        match *text.get(at)? {
            byte @ b'!'.. => return Some((byte, at)),
            b' ' | b'\t' | b'\r' | b'\n' => at += 1,
            _ => return None,
        }
    }
}

/// The offset past `mark`, if that is the next token.
#[inline(always)]
fn past(mark: u8, text: &[u8], at: usize) -> Option<usize> {
    if text.get(at) == Some(&mark) {
        return Some(at + 1);
    }
    std::hint::cold_path();
    next_token(text, at).and_then(|(byte, at)| (byte == mark).then_some(at + 1))
}

/// The offset of the quote that ends the string whose text starts at `at`.
#[inline(always)]
fn string_end(text: &[u8], mut at: usize) -> Option<(usize, Spelling)> {
    let mut spelling = Spelling::Quoted;
    loop {
        let (found, byte) = find_quote_or_backslash(text, at)?;
        if byte == b'"' {
            return Some((found, spelling));
        }
        std::hint::cold_path();
        at = found + leading_escape(&text[found..])?.1;
        spelling = Spelling::Escaped;
    }
}

/// The offset past the number or word that starts at `start`.
#[inline(always)]
fn scalar_end(text: &[u8], start: usize) -> Option<usize> {
    let digits_end = |from: usize| {
        let digits = text
            .get(from..)?
            .iter()
            .take_while(|it| it.is_ascii_digit());
        Some(from + digits.count()).filter(|&end| end > from)
    };
    let first = start + usize::from(text[start] == b'-');
    let Some(mut end) = digits_end(first) else {
        let words = ["true", "false", "null", "NaN", "Infinity", "-Infinity"];
        let mut words = words.into_iter().map(str::as_bytes);
        return Some(start + words.find(|word| text[start..].starts_with(word))?.len());
    };
    if text[first] == b'0' && end > first + 1 {
        return None;
    }
    if text.get(end) == Some(&b'.') {
        end = digits_end(end + 1)?;
    }
    if let Some(b'e' | b'E') = text.get(end) {
        end = digits_end(end + 1 + usize::from(matches!(text.get(end + 1), Some(b'+' | b'-'))))?;
    }
    Some(end)
}

/// Each method gives the offset past what it has read.
struct Walk<'w, V> {
    text: &'w [u8],
    paths: &'w Paths,
    visit: V,
}

impl<V: FnMut(Value) -> ControlFlow<()>> Walk<'_, V> {
    /// `at` is past the brace.
    fn object(&mut self, mut at: usize, place: &Place, depth: usize) -> Option<usize> {
        let text = self.text;
        if text.get(at) != Some(&b'"')
            && let Some(end) = past(b'}', text, at)
        {
            return Some(end);
        }
        loop {
            let start = past(b'"', text, at)?;
            let (end, spelling) = string_end(text, start)?;
            let inner = match spelling {
                Spelling::Quoted => self.paths.step(place, &text[start..end]),
                _ => self.step_by_escaped_key(place, start..end),
            };
            at = past(b':', text, end + 1)?;
            // Written twice, so that the usual case is compiled without the tests for a path.
            at = match inner {
                None => self.value(at, &Place::NOWHERE, depth)?,
                Some(inner) => self.value(at, &inner, depth)?,
            };
            match past(b',', text, at) {
                Some(next) => at = next,
                None => return past(b'}', text, at),
            }
        }
    }

    #[cold]
    fn step_by_escaped_key(&self, place: &Place, raw: Range<usize>) -> Option<Place> {
        let mut key = Vec::new();
        decode(&self.text[raw], &mut key);
        self.paths.step(place, &key)
    }

    /// `at` is past the bracket.
    fn array(&mut self, mut at: usize, place: &Place, depth: usize) -> Option<usize> {
        if let (b']', end) = next_token(self.text, at)? {
            return Some(end + 1);
        }
        loop {
            match next_token(self.text, self.value(at, place, depth)?)? {
                (b',', comma) => at = comma + 1,
                (b']', end) => return Some(end + 1),
                _ => return None,
            }
        }
    }

    #[inline(always)]
    fn value(&mut self, at: usize, place: &Place, depth: usize) -> Option<usize> {
        let token = match *self.text.get(at)? {
            b'"' => (b'"', at),
            _ => next_token(self.text, at)?,
        };
        let (span, spelling, end) = match token {
            (b'"', quote) => {
                let (end, spelling) = string_end(self.text, quote + 1)?;
                (quote + 1..end, spelling, end + 1)
            }
            (b'[' | b'{', _) if depth == DEEPEST => return None,
            (b'[', start) => return self.array(start + 1, place, depth + 1),
            (first, start) => {
                let end = match first {
                    b'{' => self.object(start + 1, place, depth + 1)?,
                    _ => scalar_end(self.text, start)?,
                };
                (start..end, Spelling::BareJson, end)
            }
        };
        if place.ending != 0 {
            let value = Value {
                paths: place.ending,
                span,
                spelling,
            };
            (self.visit)(value).continue_value()?;
        }
        Some(end)
    }
}
