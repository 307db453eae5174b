//! A folded copy of a text, and the way from its offsets to those of the original.

use std::borrow::Cow;

use unicode_normalization::char::compose;

use super::characters::{Change, bases, change_of};

/// The caller names the places at which a character may change, since it may have a quick way to find them.
#[derive(Default)]
pub struct FoldedText {
    /// Empty while nothing has changed. Then it holds what has become of the first `read` bytes.
    bytes: Vec<u8>,
    read: usize,
    /// Equal places in the copy and the original, after each change of length.
    shifts: Vec<(usize, usize)>,
}

impl FoldedText {
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.shifts.clear();
        self.read = 0;
    }

    /// Folds the character that starts at `at`, if a valid one does. Places must ascend.
    #[inline(always)]
    pub fn fold_at(&mut self, text: &[u8], at: usize) {
        let Some((character, end)) = decode(text, at).filter(|_| at >= self.read) else {
            return;
        };
        let change = change_of(character.into());
        if change == Change::None {
            return;
        }
        self.bytes.extend_from_slice(&text[self.read..at]);
        let unchanged_len = self.bytes.len() + end - at;
        match change {
            Change::To(base) if base.is_ascii() => self.bytes.push(base as u8),
            Change::To(base) => self.push(base),
            // A mark stays at the start of a line, which could else vanish, and after stray bytes, which could else join
            // into a character.
            Change::Dropped
                if self
                    .last()
                    .is_none_or(|it| matches!(it, '\n' | '\r' | '\0')) =>
            {
                self.push(character)
            }
            Change::Dropped => {}
            _ => bases(character).for_each(|base| self.push_composing(base)),
        }
        self.read = end;
        if self.bytes.len() != unchanged_len {
            self.shifts.push((self.bytes.len(), end));
        }
    }

    fn push(&mut self, character: char) {
        (self.bytes).extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
    }

    #[inline]
    fn last(&self) -> Option<char> {
        let len = self.bytes.len();
        match *self.bytes.last()? {
            byte @ ..0x80 => Some(byte.into()),
            _ => (2..=len.min(4)).find_map(|back| {
                decode(&self.bytes, len - back)
                    .filter(|it| it.1 == len)
                    .map(|it| it.0)
            }),
        }
    }

    fn push_composing(&mut self, next: char) {
        let composed = self
            .last()
            .and_then(|last| Some((last, compose(last, next)?)));
        if let Some((last, _)) = composed {
            self.bytes.truncate(self.bytes.len() - last.len_utf8());
        }
        self.push(composed.map_or(next, |it| it.1));
    }

    /// Must follow the last `fold_at`.
    pub fn finish(&mut self, text: &[u8]) {
        if self.has_changed() {
            self.bytes.extend_from_slice(&text[self.read..]);
        }
    }

    /// For a short text, which needs no quick way to its characters.
    pub fn fold_all(&mut self, text: &[u8]) {
        self.clear();
        if !text.is_ascii() {
            (0..text.len()).for_each(|at| self.fold_at(text, at));
            self.finish(text);
        }
    }

    #[inline]
    pub fn has_changed(&self) -> bool {
        self.read > 0
    }

    /// What `original` has been folded to.
    #[inline]
    pub fn of<'t>(&'t self, original: &'t [u8]) -> &'t [u8] {
        if self.has_changed() {
            &self.bytes
        } else {
            original
        }
    }

    /// The offset in the original. Marks go with the character before them.
    #[inline]
    pub fn original_offset(&self, at: usize) -> usize {
        self.across(at, |&shift| shift)
    }

    /// The first offset in the copy that stands for `at` or a later one.
    #[inline]
    pub fn folded_offset(&self, at: usize) -> usize {
        self.across(at, |&(folded, original)| (original, folded))
    }

    #[inline]
    fn across(&self, at: usize, from_to: impl Fn(&(usize, usize)) -> (usize, usize)) -> usize {
        let (before, after) = self
            .shifts
            .split_at(self.shifts.partition_point(|it| from_to(it).0 <= at));
        let (from, to) = before.last().map_or((0, 0), &from_to);
        (to + at - from).min(after.first().map_or(usize::MAX, |it| from_to(it).1))
    }
}

/// The character beyond ASCII that starts at `at`, and its end.
#[inline(always)]
fn decode(text: &[u8], at: usize) -> Option<(char, usize)> {
    let low = |byte: u8| u32::from(byte & 0x3F);
    let (code, len) = match text[at..] {
        [a @ 0xC2..=0xDF, b @ 0x80..=0xBF, ..] => (low(a) << 6 | low(b), 2),
        [a @ 0xE0..=0xEF, b @ 0x80..=0xBF, c @ 0x80..=0xBF, ..] => {
            (low(a & 15) << 12 | low(b) << 6 | low(c), 3)
        }
        [
            a @ 0xF0..=0xF4,
            b @ 0x80..=0xBF,
            c @ 0x80..=0xBF,
            d @ 0x80..=0xBF,
            ..,
        ] => (low(a & 7) << 18 | low(b) << 12 | low(c) << 6 | low(d), 4),
        _ => return None,
    };
    Some((
        char::from_u32(code).filter(|it| it.len_utf8() == len)?,
        at + len,
    ))
}

pub fn fold_string(text: Cow<'_, [u8]>) -> Cow<'_, [u8]> {
    let mut folded = FoldedText::default();
    folded.fold_all(&text);
    if folded.has_changed() {
        folded.bytes.into()
    } else {
        text
    }
}
