//! How backtracking reads text: tests of classes, literals and back-references, a character at a time in either
//! direction. One table look-up decides an ASCII byte, and only other characters are decoded.

use std::sync::OnceLock;

use crate::engine::haystack::Haystack;
use crate::kernel::bitstream::has_bit;
use crate::syntax::fold::fold_char;
use crate::syntax::utf8::{self, Decoded};
use crate::syntax::{ByteSet, CaseFolding, Class, Options, Reading, python};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fit {
    No,
    Yes,
    /// The byte is part of a longer symbol, or may be.
    Decode,
}

/// A class, with the answers that one byte gives.
pub struct ClassTest {
    pub class: Class,
    /// The bytes that a member can start with, and perhaps a few more.
    pub first_bytes: ByteSet,
    by_byte: [Fit; 256],
    /// For the characters of two bytes, once one is met.
    short_members: OnceLock<[u64; 32]>,
    /// Whether each member is one byte.
    is_narrow: bool,
    /// Whether a byte that is part of no character is a member.
    takes_invalid_bytes: bool,
    reads_surrogates: bool,
    reads_bytes: bool,
    /// The ASCII bytes that are not plainly members, if there are at most two.
    stops: Option<[u8; 2]>,
}

impl ClassTest {
    pub fn new(class: Class, reading: Reading, options: &Options) -> ClassTest {
        let has_crlf = reading.crlf && options.span_lines;
        let (ascii, has_characters) = (class.ascii(), !class.is_ascii() && !class.has_raw_bytes());
        let minds_crlf = has_crlf && (ascii.contains(b'\r') || ascii.contains(b'\n'));
        let mut by_byte = [Fit::No; 256];
        for &(first, last) in class.ranges().iter().take_while(|range| range.0 < 0x80) {
            by_byte[first as usize..=last.min(0x7F) as usize].fill(Fit::Yes);
        }
        let (mut first_bytes, mut plain) = (ascii, ascii);
        if has_characters {
            by_byte[0x80..].fill(Fit::Decode);
            first_bytes = ascii.union(ByteSet::range(0x80, 0xFF));
        } else if class.has_raw_bytes() {
            for byte in (0x80..=0xFF).filter(|&byte| class.contains(crate::syntax::raw_byte(byte)))
            {
                by_byte[usize::from(byte)] = Fit::Yes;
                first_bytes.insert(byte);
            }
        }
        for byte in *b"\r\n" {
            if minds_crlf {
                by_byte[usize::from(byte)] = Fit::Decode;
                first_bytes.insert(byte);
                plain = plain.without(ByteSet::single(byte));
            }
        }
        let mut outsiders = ByteSet::ASCII.without(plain).iter();
        let first = outsiders.next().unwrap_or(0x80);
        let stops = [first, outsiders.next().unwrap_or(first)];
        ClassTest {
            takes_invalid_bytes: options.takes_invalid_bytes && class.is_negated(),
            reads_surrogates: reading.surrogates,
            reads_bytes: reading.bytes,
            class,
            first_bytes,
            by_byte,
            short_members: OnceLock::new(),
            is_narrow: !has_characters && !minds_crlf,
            stops: outsiders.next().is_none().then_some(stops),
        }
    }

    /// The end of a member that starts at `at`.
    #[inline]
    pub fn after(&self, text: &[u8], at: usize) -> Option<usize> {
        match self.by_byte[usize::from(*text.get(at)?)] {
            Fit::Yes => Some(at + 1),
            Fit::No => None,
            Fit::Decode => self.decode_after(text, at),
        }
    }

    fn decode_after(&self, text: &[u8], at: usize) -> Option<usize> {
        if let [lead @ 0xC2..0xE0, next @ 0x80..0xC0, ..] = text[at..] {
            let code = usize::from(lead & 31) << 6 | usize::from(next & 63);
            let members = self
                .short_members
                .get_or_init(|| self.class.short_members());
            return has_bit(&members[..], code).then_some(at + 2);
        }
        let (unit, len) = match utf8::first_unit(&text[at..], self.reads_surrogates) {
            _ if text[at..].starts_with(b"\r\n") => ('\n'.into(), 2),
            Some(decoded) => decoded,
            None => return self.takes_invalid_bytes.then_some(at + 1),
        };
        self.class.contains(unit).then_some(at + len)
    }

    /// The start of a member that ends at `at`.
    #[inline]
    pub fn before(&self, text: &[u8], at: usize) -> Option<usize> {
        let (unit, len) = match self.by_byte[usize::from(*text[..at].last()?)] {
            Fit::Yes => return Some(at - 1),
            Fit::No => return None,
            Fit::Decode if text[..at].ends_with(b"\r\n") => ('\n'.into(), 2),
            Fit::Decode => match utf8::last_unit(&text[..at], self.reads_surrogates) {
                Some(decoded) => decoded,
                None => return self.takes_invalid_bytes.then_some(at - 1),
            },
        };
        at.checked_sub(len).filter(|_| self.class.contains(unit))
    }

    /// Whether a member ends at `at`, or if not `is_behind` starts there.
    #[inline]
    pub fn is_beside(&self, text: &[u8], at: usize, is_behind: bool) -> bool {
        match is_behind {
            true => self.before(text, at).is_some(),
            false => self.after(text, at).is_some(),
        }
    }

    /// Passes at most `most` members. Returns where they end, and how many more it might have passed.
    #[inline(always)]
    pub fn pass(&self, text: &[u8], mut at: usize, mut most: usize) -> (usize, usize) {
        loop {
            let (start, end) = (at, text.len().min(at.saturating_add(most)));
            if let Some(stops) = self.stops {
                at += len_before(stops, &text[at..end]);
            }
            let is_member = |byte: &&u8| self.by_byte[usize::from(**byte)] == Fit::Yes;
            at += text[at..end].iter().take_while(is_member).count();
            most -= at - start;
            match (most > 0 && !self.is_narrow)
                .then(|| self.after(text, at))
                .flatten()
            {
                Some(next) => (at, most) = (next, most - 1),
                None => return (at, most),
            }
        }
    }

    /// Whether a run of members that reaches past this byte may surely end just before it.
    #[inline]
    pub fn ends_before(&self, byte: u8) -> bool {
        self.is_narrow || !utf8::is_continuation(byte) && byte != b'\n'
    }

    /// Whether the rest of a run, from any place in it that a search can reach, is a run with the same end.
    #[inline]
    pub fn has_one_reading(&self) -> bool {
        self.is_narrow || !self.reads_bytes
    }

    /// The start of the member that ends at `at`, in a run that starts at `floor`, which is lower.
    #[inline]
    pub fn give_back(&self, text: &[u8], at: usize, floor: usize) -> usize {
        match self.is_narrow {
            true => at - 1,
            // Only in text that has changed meanwhile is it no member.
            false => self.before(text, at).unwrap_or(at - 1).max(floor),
        }
    }
}

/// How many ASCII bytes come before one of the `stops`, but for the last few of `text`. It takes a word at a
/// time, so that a short field costs no mispredicted branch.
#[inline(always)]
fn len_before(stops: [u8; 2], text: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 0xFF;
    let (words, _) = text.as_chunks::<8>();
    for (index, word) in words
        .iter()
        .map(|bytes| u64::from_le_bytes(*bytes))
        .enumerate()
    {
        let [one, other] =
            stops.map(|stop| (word ^ (ONES * u64::from(stop & 0x7F))).wrapping_sub(ONES));
        let marks = (word | one | other) & (ONES << 7);
        if marks != 0 {
            return 8 * index + marks.trailing_zeros() as usize / 8;
        }
    }
    8 * words.len()
}

/// The position so many symbols before `at`.
pub fn step_back(text: &Haystack, at: usize, count: usize) -> Option<usize> {
    (0..count).try_fold(at, |at, _| {
        Some(text.symbol_across(at.checked_sub(1)?).start)
    })
}

/// The length of the text equal to `wanted` that `text` starts with, or ends with if `backwards`.
pub fn len_of_copy(
    wanted: &[u8],
    text: &[u8],
    case: CaseFolding,
    backwards: bool,
) -> Option<usize> {
    if matches!(case, CaseFolding::Exact | CaseFolding::AnyAscii) {
        let start = if backwards {
            text.len().checked_sub(wanted.len())?
        } else {
            0
        };
        let copy = text.get(start..start + wanted.len())?;
        // Most differ at once, which is quicker to see than to call `memcmp`.
        let is_equal = copy.first() == wanted.first() && copy == wanted
            || case == CaseFolding::AnyAscii && copy.eq_ignore_ascii_case(wanted);
        return is_equal.then_some(copy.len());
    }
    // Cases of a letter can differ in length.
    let next = |bytes: &[u8], done: usize| {
        let rest = if backwards {
            &bytes[..bytes.len() - done]
        } else {
            &bytes[done..]
        };
        let (character, byte) = match (backwards, utf8::decode(rest)) {
            (true, _) => (utf8::last_char(rest), rest.last()?),
            (_, Decoded::Char(character)) => (Some(character), rest.first()?),
            _ => (None, rest.first()?),
        };
        let len = character.map_or(1, char::len_utf8).min(rest.len());
        Some((
            character
                .map(|it| match case {
                    CaseFolding::AsPython(minor) => python::lower_case(it, minor),
                    _ => fold_char(it, case == CaseFolding::AsGrep),
                })
                .ok_or(*byte),
            done + len,
        ))
    };
    let (mut compared, mut len) = (0, 0);
    while let Some((letter, done)) = next(wanted, compared) {
        (compared, len) = (done, next(text, len).filter(|copy| copy.0 == letter)?.1);
    }
    Some(len)
}

#[inline(always)]
pub fn after_literal(literal: &[u8], text: &[u8], at: usize) -> Option<usize> {
    if let [only] = literal {
        return (text.get(at) == Some(only)).then_some(at + 1);
    }
    let end = at + literal.len();
    text.get(at..end)?
        .iter()
        .zip(literal)
        .all(|(one, other)| one == other)
        .then_some(end)
}
