//! Makes a keyword set ignore case, by folding both the keywords and a copy of the text to one case.
//!
//! Unicode folding may change a character's length in bytes. Each such place is reported, so that a match in the
//! copy can be mapped back.

use std::sync::OnceLock;

use crate::kernel::hashing::word;
use crate::syntax::Options;
use crate::syntax::fold::fold_char;
use crate::syntax::utf8::{self, Decoded};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folding {
    None,
    Ascii,
    Unicode,
    /// As `Unicode`, by the rule of GNU grep.
    Grep,
}

impl Folding {
    pub fn of(options: &Options) -> Folding {
        match (options.ignore_case, options.unicode) {
            (false, _) => Folding::None,
            (true, false) => Folding::Ascii,
            (true, true) if options.folds_as_grep => Folding::Grep,
            (true, true) => Folding::Unicode,
        }
    }

    #[inline]
    pub fn is_unicode(self) -> bool {
        matches!(self, Folding::Unicode | Folding::Grep)
    }

    /// Whether folding plainly changes nothing in `bytes`.
    pub fn leaves_alone(self, bytes: &[u8]) -> bool {
        let may_change = |chunk: &[u8]| {
            chunk.iter().fold(false, |any, byte| {
                any | !byte.is_ascii() | byte.is_ascii_uppercase()
            })
        };
        self == Folding::None || !bytes.chunks(4096).any(may_change)
    }

    /// Whether `keyword` matches in folded text just where it does in the original. One that could match
    /// a part of a character does not, since folding changes that part.
    #[inline]
    pub fn suits(self, keyword: &[u8]) -> bool {
        let is_cut = |back: usize| {
            keyword.len() >= back
                && utf8::decode(&keyword[keyword.len() - back..]) == Decoded::Incomplete
        };
        !self.is_unicode()
            || !(keyword.first().copied().is_some_and(utf8::is_continuation) || (1..4).any(is_cut))
    }

    /// How many times shorter text can become: the Kelvin sign folds to `k`.
    pub fn most_shrinking(self) -> usize {
        if self.is_unicode() { 3 } else { 1 }
    }

    /// Appends `text` folded. After each character whose length changes, `shifted` gets the offset
    /// reached in `text` and the length of `folded`.
    #[inline]
    pub fn append(self, text: &[u8], folded: &mut Vec<u8>, mut shifted: impl FnMut(usize, usize)) {
        let base = folded.len();
        if self == Folding::None {
            return folded.extend_from_slice(text);
        }
        folded.extend(text.iter().map(u8::to_ascii_lowercase));
        if self == Folding::Ascii || text.is_ascii() {
            return;
        }
        let resized = fold_in_place(text, &mut folded[base..], self == Folding::Grep);
        let Some(&(first, ..)) = resized.first() else {
            return;
        };
        let (rest, mut done) = (folded.split_off(base + first), first);
        for (at, len, replacement) in resized {
            folded.extend_from_slice(&rest[done - first..at - first]);
            folded.extend_from_slice(replacement.encode_utf8(&mut [0; 4]).as_bytes());
            done = at + len;
            shifted(done, folded.len());
        }
        folded.extend_from_slice(&rest[done - first..]);
    }
}

/// Folds the characters beyond ASCII that keep their length. Returns the others: where each is, its
/// length, and what it folds to.
fn fold_in_place(text: &[u8], copy: &mut [u8], as_grep: bool) -> Vec<(usize, usize, char)> {
    let pairs = two_byte_folds(as_grep);
    let mut resized = Vec::new();
    for (index, chunk) in text.chunks(64).enumerate() {
        // One mask for 64 bytes, since a branch for each would be mispredicted at every space.
        let mut leads = chunk.chunks(8).rfold(0, |leads, eight| {
            let bytes = word(eight);
            leads << 8
                | (bytes & bytes << 1 & 0x8080_8080_8080_8080).wrapping_mul(0x0002_0408_1020_4081)
                    >> 56
        });
        while leads != 0 {
            let at = 64 * index + leads.trailing_zeros() as usize;
            leads &= leads - 1;
            if let [lead @ 0..0xE0, next @ 0x80..0xC0, ..] = text[at..]
                && let pair @ [1..=0xFF, _] =
                    pairs[usize::from(lead & 31) << 6 | usize::from(next & 63)]
            {
                copy[at..at + 2].copy_from_slice(&pair);
            } else if let Decoded::Char(character) = utf8::decode(&text[at..]) {
                let (replacement, len) = (fold_char(character, as_grep), character.len_utf8());
                if replacement.len_utf8() != len {
                    resized.push((at, len, replacement));
                } else if replacement != character {
                    replacement.encode_utf8(&mut copy[at..]);
                }
            }
        }
    }
    resized
}

/// For each character that UTF-8 spells in two bytes, the two that it folds to, or zeros.
fn two_byte_folds(as_grep: bool) -> &'static [[u8; 2]; 0x800] {
    static PAIRS: [OnceLock<[[u8; 2]; 0x800]>; 2] = [const { OnceLock::new() }; 2];
    PAIRS[usize::from(as_grep)].get_or_init(|| {
        std::array::from_fn(|code| {
            let folded = char::from_u32(code as u32)
                .map(|character| fold_char(character, as_grep))
                .unwrap_or_default();
            folded
                .encode_utf8(&mut [0; 4])
                .as_bytes()
                .try_into()
                .unwrap_or_default()
        })
    })
}
