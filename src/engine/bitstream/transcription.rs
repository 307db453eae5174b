//! Turns UTF-8 into one byte for each character, a *cell*, so that bit-parallel programs can shift by characters.
//!
//! ASCII stands for itself. Any other character becomes 128 plus the number of its equivalence class, where
//! characters are equivalent if no class or assertion of the patterns tells them apart. ASCII text needs no
//! transcription.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::automata::alphabet::{Alphabet, Distinctions, Symbol};
use crate::syntax::utf8::is_continuation;
use crate::syntax::{ByteSet, Class, Hir, Look, Reading, UNIT_LIMIT};

/// The cell between two windows of a text. It is in no class.
pub const GAP: u8 = 0xFF;
const FIRST_SYMBOL: u8 = 0x80;

/// How the characters beyond ASCII become cells.
pub struct Transcription {
    pub alphabet: Alphabet,
    /// The cells of the characters that UTF-8 spells in one or two bytes.
    by_code: Box<[u8; 0x800]>,
    reads_bytes: bool,
}

impl Transcription {
    pub const BLOCK: usize = 32;
    /// A block of words in two-byte letters seldom has more characters.
    const USUAL_COUNT: usize = 20;

    /// The cell of the symbol at `at`, which is beyond ASCII, and the symbol's length.
    #[inline]
    pub fn cell_at(&self, text: &[u8], at: usize) -> (u8, usize) {
        if let [lead @ 0xC2..0xE0, next @ 0x80..0xC0, ..] = text[at..]
            && !self.reads_bytes
        {
            let code = usize::from(lead & 31) << 6 | usize::from(next & 63);
            return (self.by_code[code], 2);
        }
        let (symbol, len) = self.alphabet.symbol_after(text, at);
        (FIRST_SYMBOL + symbol as u8, len)
    }

    /// Transcribes the characters that start in the first `BLOCK` bytes of `text`, if each is of one or two
    /// bytes and none is a CR. Alphabetic scripts mix those too irregularly for a branch. Returns how many
    /// they are, and their length.
    #[inline(always)]
    pub fn block(
        &self,
        text: &[u8],
        origin: usize,
        cells: &mut [u8],
        offsets: &mut [u32],
    ) -> Option<(usize, usize)> {
        let bytes: &[u8; Self::BLOCK + 1] = text.first_chunk().filter(|_| !self.reads_bytes)?;
        let (cells, offsets) = (
            cells.first_chunk_mut::<{ Self::BLOCK }>()?,
            offsets.first_chunk_mut::<{ Self::BLOCK }>()?,
        );
        let plain = bytes.first_chunk::<{ Self::BLOCK }>()?;
        if plain
            .iter()
            .fold(true, |all, &byte| all & byte.is_ascii() & (byte != b'\r'))
        {
            (*cells, *offsets) = (*plain, std::array::from_fn(|at| (origin + at) as u32));
            return Some((Self::BLOCK, Self::BLOCK));
        }
        let pairs = || bytes.iter().copied().zip(bytes[1..].iter().copied());
        let is_odd = |(byte, next): (u8, u8)| {
            (byte >= 0xE0)
                | (byte & 0xFE == 0xC0)
                | (byte == b'\r')
                | ((byte >= 0xC0) != is_continuation(next))
        };
        if pairs().fold(is_continuation(bytes[0]), |any, pair| any | is_odd(pair)) {
            return None;
        }
        let (mut codes, mut is_start) = ([0; Self::BLOCK], [0; Self::BLOCK]);
        for (at, (byte, next)) in pairs().enumerate() {
            let of_pair = u16::from(byte & 31) << 6 | u16::from(next & 63);
            codes[at] = if byte < 0x80 { byte.into() } else { of_pair };
            is_start[at] = u8::from(!is_continuation(byte));
        }
        // The product gathers the low bit of each byte in the top one.
        let gather =
            |flags: &[u8; 8]| u64::from_le_bytes(*flags).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        let words = is_start.as_chunks().0.iter().rev();
        let mut starts = words.fold(0, |all, flags| all << 8 | gather(flags));
        let count = starts.count_ones() as usize;
        // A fixed number of steps, of which the last few write nothing that counts, spares a misprediction.
        for places in [0..Self::USUAL_COUNT, Self::USUAL_COUNT..Self::BLOCK] {
            for place in places {
                let at = (starts | 1 << Self::BLOCK).trailing_zeros() as usize;
                starts &= starts.wrapping_sub(1);
                cells[place] = self.by_code[usize::from(codes[at % Self::BLOCK]) & 0x7FF];
                offsets[place] = (origin + at) as u32;
            }
            if starts == 0 {
                break;
            }
        }
        Some((
            count,
            Self::BLOCK + usize::from(is_continuation(bytes[Self::BLOCK])),
        ))
    }

    fn new(
        classes: &[Class],
        looks: &[Look],
        reading: Reading,
        terminator: u8,
    ) -> Option<Transcription> {
        let alphabet = Alphabet::new(&Distinctions {
            classes,
            looks,
            looked_at: &[],
            nullable: true,
            reading,
            terminator,
        });
        if alphabet.len() > usize::from(GAP - FIRST_SYMBOL) {
            return None;
        }
        let mut by_code = Box::new([0; 0x800]);
        for (first, last, symbol) in alphabet.runs().take_while(|&(first, ..)| first < 0x800) {
            by_code[first as usize..=last.min(0x7FF) as usize].fill(FIRST_SYMBOL + symbol as u8);
        }
        (0..0x80)
            .zip(by_code.iter_mut())
            .for_each(|(byte, cell)| *cell = byte);
        Some(Transcription {
            alphabet,
            by_code,
            reads_bytes: reading.bytes,
        })
    }

    pub fn cells_where(&self, test: impl Fn(Symbol) -> bool) -> ByteSet {
        let symbols = (0..self.alphabet.end()).filter(|&symbol| test(symbol));
        symbols.map(|symbol| FIRST_SYMBOL + symbol as u8).collect()
    }
}

/// The classes beyond ASCII, and the assertions.
type Needs = (Vec<Class>, Vec<Look>);

/// The transcriptions of one rule set. Most rules tell the same few characters apart, and so share one.
#[derive(Default)]
pub struct Transcriptions(Mutex<FxHashMap<Needs, Option<Arc<Transcription>>>>);

impl Transcriptions {
    /// Returns nothing if the HIRs tell more characters apart than there are cells.
    pub fn get(
        &self,
        hirs: &[Hir],
        reading: Reading,
        terminator: u8,
    ) -> Option<Arc<Transcription>> {
        let (mut classes, mut looks) = (Vec::new(), Vec::new());
        for hir in hirs {
            hir.any(&mut |node| {
                let class = match node {
                    Hir::Class(class) => Some(class),
                    Hir::CharLook(it) if it.placeholder_index().is_none() => Some(&it.class),
                    Hir::Look(look) if !looks.contains(look) => {
                        looks.push(*look);
                        None
                    }
                    _ => None,
                };
                let class = class
                    .filter(|it| !it.is_ascii())
                    .map(|it| it.within(0x80..UNIT_LIMIT));
                classes.extend(class.filter(|it| !classes.contains(it)));
                false
            });
        }
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let new = |(classes, looks): &Needs| {
            Transcription::new(classes, looks, reading, terminator).map(Arc::new)
        };
        known
            .entry((classes, looks))
            .or_insert_with_key(new)
            .clone()
    }
}
