//! Turns bytes into symbols one byte at a time, for the byte DFA and for text that arrives in pieces.
//!
//! The bytes of an unfinished character or CRLF are kept as [`Pending`] until a byte completes them or shows that
//! they are invalid. The symbols are the same as [`Alphabet::symbol_after`] gives for the whole text.

use super::alphabet::{Alphabet, Symbol, SymbolEncoding};
use crate::syntax::spell;
use crate::syntax::utf8::{self, Decoded};

/// The bytes that have arrived but are not yet a symbol: the start of a character, or a CR.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pending {
    bytes: [u8; 4],
    len: u8,
}

/// The symbols that one byte completes, each with its length in bytes.
#[derive(Default)]
pub struct Symbols {
    items: [(Symbol, usize); 4],
    len: usize,
}

impl std::ops::Deref for Symbols {
    type Target = [(Symbol, usize)];

    fn deref(&self) -> &Self::Target {
        &self.items[..self.len]
    }
}

/// Equal for pending bytes after which every byte gives the same symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PendingClass {
    Exactly(Pending),
    /// Every way to complete the character gives this symbol.
    Settled {
        symbol: Symbol,
        have: u8,
        need: u8,
        next: (u8, u8),
    },
}

impl Pending {
    pub fn len(&self) -> usize {
        self.len.into()
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len()]
    }

    pub fn push(&mut self, byte: u8, alphabet: &Alphabet) -> Symbols {
        self.bytes[self.len()] = byte;
        self.len += 1;
        let waits = |rest: &[u8]| match rest {
            b"\r" => alphabet.reads_crlf(),
            _ => {
                alphabet.encoding() != SymbolEncoding::Bytes
                    && (utf8::decode(rest) == Decoded::Incomplete
                        || alphabet.reads_surrogates() && utf8::is_cut_surrogate(rest))
            }
        };
        let ready = (0..self.len()).find(|&at| waits(&self.bytes()[at..]));
        self.take(ready.unwrap_or(self.len()), alphabet)
    }

    /// The symbols of what is left when the text ends.
    pub fn flush(&mut self, alphabet: &Alphabet) -> Symbols {
        self.take(self.len(), alphabet)
    }

    fn take(&mut self, count: usize, alphabet: &Alphabet) -> Symbols {
        let (ready, rest) = self.bytes().split_at(count);
        let (mut symbols, mut at) = (Symbols::default(), 0);
        while at < count {
            let (symbol, len) = alphabet.symbol_after(ready, at);
            symbols.items[symbols.len] = (symbol, len);
            symbols.len += 1;
            at += len;
        }
        let mut left = Pending {
            bytes: [0; 4],
            len: rest.len() as u8,
        };
        left.bytes[..rest.len()].copy_from_slice(rest);
        *self = left;
        symbols
    }

    pub fn class(&self, alphabet: &Alphabet) -> PendingClass {
        self.settled(alphabet)
            .unwrap_or(PendingClass::Exactly(*self))
    }

    fn settled(&self, alphabet: &Alphabet) -> Option<PendingClass> {
        let (need, low, high) = utf8::lead_shape(self.bytes[0])?;
        if self.bytes[0] == 0xED && alphabet.reads_surrogates() {
            return None;
        }
        let next = if self.len == 1 {
            (low, high)
        } else {
            (0x80, 0xBF)
        };
        let completed = |next: u8, filler: u8| {
            let mut bytes = [filler; 4];
            bytes[..self.len()].copy_from_slice(self.bytes());
            bytes[self.len()] = next;
            match utf8::decode(&bytes) {
                Decoded::Char(character) => Some(character.into()),
                _ => None,
            }
        };
        let symbol = alphabet.symbol_of_all(completed(next.0, 0x80)?, completed(next.1, 0xBF)?)?;
        let settled = PendingClass::Settled {
            symbol,
            have: self.len,
            need: need as u8,
            next,
        };
        (alphabet.encoding() == SymbolEncoding::Utf8).then_some(settled)
    }
}

/// Groups the bytes that the decoder never tells apart. Returns each byte's class and their number.
pub fn byte_classes(alphabet: &Alphabet) -> ([u8; 256], usize) {
    // Where UTF-8 itself treats a byte differently from the one before.
    const UTF8_CUTS: [usize; 13] = [
        0x80, 0x90, 0xA0, 0xC0, 0xC2, 0xE0, 0xE1, 0xED, 0xEE, 0xF0, 0xF1, 0xF4, 0xF5,
    ];
    let mut cut = [alphabet.encoding() == SymbolEncoding::BytesInContext; 257];
    for byte in UTF8_CUTS.into_iter().chain([b'\r'.into()]) {
        cut[byte] = true;
    }
    let mut spellings = Vec::new();
    for (first, ..) in alphabet.runs().take_while(|run| run.0 <= char::MAX.into()) {
        spell(first, &mut spellings);
    }
    for byte in spellings {
        cut[usize::from(byte)..][..2].fill(true);
    }

    let mut classes = [0; 256];
    let mut class_of_symbol = vec![None; alphabet.len()];
    let mut count = 0;
    let mut fresh = || {
        count += 1;
        (count - 1) as u8
    };
    for byte in 0..256 {
        classes[byte] = match alphabet.symbol_of_byte(byte as u8) {
            Some(symbol) => *class_of_symbol[symbol as usize].get_or_insert_with(&mut fresh),
            None if cut[byte] => fresh(),
            None => classes[byte - 1],
        };
    }
    (classes, count)
}
