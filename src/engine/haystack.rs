//! A text to search together with the characters on both sides of it, and ways to find the lines in a text.
//!
//! Engines search parts of a text. A [`Haystack`] cuts them only between symbols, and remembers the neighbours of each
//! part, so that assertions such as `\b` and `^` see what they would in the whole text.

use std::ops::Range;

use crate::syntax::utf8::{self, Decoded};
use crate::syntax::{CharKind, Look, Neighbor, Options, Reading, Unit, raw_byte};

/// Bytes to search, with what stands around them.
#[derive(Clone, Copy)]
pub struct Haystack<'t> {
    pub bytes: &'t [u8],
    pub before: Neighbor,
    /// Nothing, in a stream that has yet to bring the next character.
    pub after: Option<Neighbor>,
    pub reading: Reading,
    pub terminator: u8,
    /// Whether each byte is known to be a symbol: all is ASCII, and no CR can be half a line break.
    pub is_plain: bool,
}

impl<'t> Haystack<'t> {
    /// All of a text.
    pub fn new(bytes: &'t [u8], reading: Reading, terminator: u8) -> Haystack<'t> {
        let has_crlf = || reading.crlf && memchr::memchr(b'\r', bytes).is_some();
        Haystack {
            is_plain: is_ascii(bytes) && !has_crlf(),
            ..Haystack::unexamined(bytes, reading, terminator)
        }
    }

    /// As `new`, without a pass over the text to see whether it is plain.
    #[inline]
    pub fn unexamined(bytes: &'t [u8], reading: Reading, terminator: u8) -> Haystack<'t> {
        Haystack {
            bytes,
            before: Neighbor::EDGE,
            after: Some(Neighbor::EDGE),
            reading,
            terminator,
            is_plain: false,
        }
    }

    /// The stretch from the first symbol boundary in `range` to the last.
    pub fn part(&self, range: Range<usize>) -> Haystack<'t> {
        let range = self.whole_symbols(range);
        Haystack {
            before: self.before(range.start),
            after: self.after(range.end),
            ..Haystack::new(&self.bytes[range], self.reading, self.terminator)
        }
    }

    /// `range` without the parts of characters and of CRLFs at its ends.
    #[inline]
    pub fn whole_symbols(&self, range: Range<usize>) -> Range<usize> {
        if self.is_plain {
            return range;
        }
        let start = self.symbol_across(range.start).end;
        start..self.symbol_across(range.end).start.max(start)
    }

    /// The symbol that `at` lies inside of, or else the empty range there.
    #[inline]
    pub fn symbol_across(&self, at: usize) -> Range<usize> {
        match self.bytes.get(at) {
            Some(b'\n') if self.reading.crlf && self.bytes[..at].ends_with(b"\r") => at - 1..at + 1,
            Some(&byte) if !self.reading.bytes && utf8::is_continuation(byte) => {
                utf8::unit_around(self.bytes, at, self.reading.surrogates).unwrap_or(at..at)
            }
            _ => at..at,
        }
    }

    #[inline]
    pub fn before(&self, at: usize) -> Neighbor {
        let text = &self.bytes[..at];
        text.last().map_or(self.before, |&byte| {
            self.neighbor(byte, utf8::last_unit(text, self.reading.surrogates))
        })
    }

    #[inline]
    pub fn after(&self, at: usize) -> Option<Neighbor> {
        match self.bytes[at..] {
            [] => self.after,
            [b'\r', b'\n', ..] if self.reading.crlf => Some(self.neighbor(b'\n', Some((0x0A, 2)))),
            [byte, ..] => {
                let unit = utf8::first_unit(&self.bytes[at..], self.reading.surrogates);
                Some(self.neighbor(byte, unit))
            }
        }
    }

    /// Whether an assertion is known to hold at `at`.
    #[inline(always)]
    pub fn holds(&self, look: Look, at: usize) -> bool {
        let plain_kind = |byte: Option<&u8>, edge: Option<Neighbor>| match byte {
            Some(&byte @ b' '..0x80) => Some(CharKind::of_printable(byte)),
            Some(_) => None,
            None => edge.map(|it| it.kind),
        };
        let before = plain_kind(self.bytes[..at].last(), Some(self.before));
        match before.zip(plain_kind(self.bytes.get(at), self.after)) {
            Some((before, after)) => look.holds(before, after),
            None => self.holds_between_any(look, at),
        }
    }

    #[inline(never)]
    fn holds_between_any(&self, look: Look, at: usize) -> bool {
        (self.after(at)).is_some_and(|after| look.holds(self.before(at).kind, after.kind))
    }

    /// For the nearest byte, and the code point that it is the near end of, with its length.
    #[inline]
    fn neighbor(&self, byte: u8, unit: Option<(Unit, usize)>) -> Neighbor {
        let unit = unit.map(|(unit, _)| unit);
        Neighbor {
            kind: unit.map_or(CharKind::Invalid, |it| {
                CharKind::of_unit(it, self.terminator)
            }),
            unit: if self.reading.bytes {
                Some(raw_byte(byte))
            } else {
                unit
            },
        }
    }

    /// The offset of the terminator that follows a line's content, which ends at `end`.
    #[inline]
    pub fn terminator_after(&self, end: usize) -> usize {
        end + usize::from(self.reading.crlf && self.bytes[end..].starts_with(b"\r\n"))
    }
}

/// Without a branch for each word, which makes it several times as fast as the standard library's.
#[inline]
pub fn is_ascii(bytes: &[u8]) -> bool {
    let is_ascii = |chunk: &[u8]| chunk.iter().fold(0, |any, byte| any | byte).is_ascii();
    bytes.chunks(1024).all(is_ascii)
}

/// How many bytes at the end of `text` may be the start of a longer symbol: of a character, or of a CRLF.
#[inline]
pub fn unfinished_len(text: &[u8], of_character: bool, of_crlf: bool) -> usize {
    match text.last() {
        Some(b'\r') => of_crlf.into(),
        Some(0x80..) if of_character => {
            let is_cut = |&len: &usize| {
                let end = &text[text.len() - len..];
                utf8::decode(end) == Decoded::Incomplete || utf8::is_cut_surrogate(end)
            };
            (1..=text.len().min(3)).find(is_cut).unwrap_or(0)
        }
        _ => 0,
    }
}

/// Lines without the end of the last. Text in which matches span lines stays whole.
#[inline]
pub fn content<'t>(lines: &'t [u8], reading: Reading, options: &Options) -> &'t [u8] {
    match lines {
        _ if options.span_lines => lines,
        [content @ .., b'\r', b'\n'] if reading.crlf => content,
        [content @ .., last] if *last == options.terminator() => content,
        _ => lines,
    }
}

/// The offset of the first terminator from `inside` on, or else the length of `text`.
#[inline]
pub fn line_end(text: &[u8], inside: usize, terminator: u8) -> usize {
    memchr::memchr(terminator, &text[inside..]).map_or(text.len(), |distance| inside + distance)
}

/// The line, with its terminator, whose terminator is at `end` or which ends there.
#[inline]
pub fn line_ending_at(text: &[u8], end: usize, terminator: u8) -> Range<usize> {
    memchr::memrchr(terminator, &text[..end]).map_or(0, |before| before + 1)
        ..text.len().min(end + 1)
}

/// Splits lines into those that are not UTF-8, one by one, and the runs of valid lines between them. Each part comes
/// with whether it is valid.
pub fn split_by_validity(
    text: &[u8],
    terminator: u8,
) -> impl Iterator<Item = (Range<usize>, bool)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let rest = text.get(at..).filter(|rest| !rest.is_empty())?;
        let invalid = str::from_utf8(rest).err().map(|error| {
            let end = line_end(rest, error.valid_up_to(), terminator);
            line_ending_at(rest, end, terminator)
        });
        let (len, is_valid) = match invalid {
            Some(line) if line.start == 0 => (line.end, false),
            Some(line) => (line.start, true),
            None => (rest.len(), true),
        };
        at += len;
        Some((at - len..at, is_valid))
    })
}

/// Whether `text` holds at most one line.
#[inline]
pub fn is_one_line(text: &[u8], terminator: u8) -> bool {
    line_end(text, 0, terminator) + 1 >= text.len()
}
