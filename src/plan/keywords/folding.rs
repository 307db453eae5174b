//! Ignoring case by folding both the keywords and a copy of the text.

use crate::syntax::Options;
use crate::syntax::fold::fold_char;
use crate::syntax::utf8::{self, Decoded};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folding {
    None,
    Ascii,
    Unicode,
}

impl Folding {
    pub fn of(options: &Options) -> Folding {
        match (options.ignore_case, options.unicode) {
            (false, _) => Folding::None,
            (true, false) => Folding::Ascii,
            (true, true) => Folding::Unicode,
        }
    }

    /// How many times shorter text can become: the Kelvin sign folds to `k`.
    pub fn most_shrinking(self) -> usize {
        if self == Folding::Unicode { 3 } else { 1 }
    }

    /// Appends `text` folded. After each character whose length changes, `shifted` gets the offset
    /// reached in `text` and the length of `folded`.
    #[inline]
    pub fn append(self, text: &[u8], folded: &mut Vec<u8>, mut shifted: impl FnMut(usize, usize)) {
        const RUN: usize = 32;
        match self {
            Folding::None => return folded.extend_from_slice(text),
            Folding::Unicode if !text.is_ascii() => {}
            _ => return folded.extend(text.iter().map(u8::to_ascii_lowercase)),
        }
        let mut at = 0;
        while at < text.len() {
            let run_end = text.len().min(at + RUN);
            if text[at..run_end].is_ascii() {
                folded.extend(text[at..run_end].iter().map(u8::to_ascii_lowercase));
                at = run_end;
            }
            while at < run_end {
                match utf8::decode(&text[at..]) {
                    Decoded::Char(character) if !character.is_ascii() => {
                        let replacement = fold_char(character);
                        replacement
                            .encode_utf8(&mut [0; 4])
                            .bytes()
                            .for_each(|byte| folded.push(byte));
                        at += character.len_utf8();
                        if replacement.len_utf8() != character.len_utf8() {
                            shifted(at, folded.len());
                        }
                    }
                    _ => {
                        folded.push(text[at].to_ascii_lowercase());
                        at += 1;
                    }
                }
            }
        }
    }
}
