//! Builds the two canonical Huffman codes of a DEFLATE block from its header.
//!
//! Short codewords are decoded by one look-up in a table. Longer ones, which are rare, are found by
//! counting the codewords of each length. A header that zlib would refuse is refused.

use super::bits::{BitReader, Halt};

const LONGEST_CODE: usize = 15;
const END_OF_BLOCK: usize = 256;
const MOST_LITERAL_CODES: usize = 286;
const MOST_DISTANCE_CODES: usize = 30;
/// The fixed code has two more than may be used.
const MOST_CODES: usize = MOST_LITERAL_CODES + 2;
/// The order in which a header gives the lengths of the code for code lengths.
const LENGTH_ORDER: [usize; 19] = [
    16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15,
];

/// An entry of a decoding table: what a codeword stands for. From the lowest bit up: a byte for its length with its extra bits, a byte for its
/// own length, and its least value. The top two bits of the second byte are flags.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Entry(u32);

impl Entry {
    const COPY: u32 = 1 << 15;
    const RARE: u32 = 1 << 14;
    /// Takes no bits, and has the value 0.
    pub const NOTHING: Self = Self(0);
    const INVALID: Self = Self(Self::RARE);
    const END: Self = Self(Self::RARE | 1 << 16);

    const fn new(least: usize, extra_bits: usize) -> Self {
        Self((least << 16 | extra_bits) as u32)
    }

    fn of_literal(symbol: usize) -> Self {
        let copy = |least, extra_bits| Self(Self::new(least, extra_bits).0 | Self::COPY);
        match symbol {
            ..END_OF_BLOCK => Self::new(symbol, 0),
            END_OF_BLOCK => Self::END,
            257..=264 => copy(symbol - 254, 0),
            265..=284 => {
                let (extra_bits, step) = ((symbol - 261) / 4, (symbol - 261) % 4);
                copy(3 + ((4 + step) << extra_bits), extra_bits)
            }
            285 => copy(258, 0),
            _ => Self::INVALID,
        }
    }

    fn of_distance(symbol: usize) -> Self {
        match symbol {
            ..4 => Self::new(symbol + 1, 0),
            4..MOST_DISTANCE_CODES => {
                Self::new(1 + ((2 + symbol % 2) << (symbol / 2 - 1)), symbol / 2 - 1)
            }
            _ => Self::INVALID,
        }
    }

    fn with_code_len(self, len: usize) -> Self {
        Self(self.0 + len as u32 * 0x101)
    }

    /// Whether it ends the block, is invalid, or is too long for the table.
    #[inline(always)]
    pub fn is_rare(self) -> bool {
        self.0 & Self::RARE != 0
    }

    pub fn ends_block(self) -> bool {
        self.is_rare() && self.0 >> 16 == Self::END.0 >> 16
    }

    #[inline(always)]
    pub fn is_copy(self) -> bool {
        self.0 & Self::COPY != 0
    }

    #[inline(always)]
    pub fn is_literal(self) -> bool {
        self.0 & (Self::COPY | Self::RARE) == 0
    }

    #[inline(always)]
    pub fn take_literal(self, bits: &mut BitReader<'_>) -> u16 {
        bits.skip(self.0);
        (self.0 >> 16) as u16
    }

    /// Takes the code and its extra bits, and gives the value.
    #[inline(always)]
    pub fn take_value(self, bits: &mut BitReader<'_>) -> usize {
        let (all, own) = (self.0 & 63, (self.0 >> 8) & 63);
        let extra = (bits.peek() & !(u64::MAX << all)) >> own;
        bits.skip(self.0);
        (self.0 >> 16) as usize + extra as usize
    }
}

/// A canonical code, with a table of `SLOTS` for its shorter words.
pub(super) struct Code<const SLOTS: usize> {
    table: [Entry; SLOTS],
    counts: [u16; LONGEST_CODE + 1],
    /// In the order of the words.
    entries: [Entry; MOST_CODES],
}

impl<const SLOTS: usize> Code<SLOTS> {
    const EMPTY: Self = Self {
        table: [Entry::INVALID; SLOTS],
        counts: [0; LONGEST_CODE + 1],
        entries: [Entry::INVALID; MOST_CODES],
    };

    /// Gives a word of each length in `lens` to the symbols from 0 on. Only a code of at most one bit
    /// may leave words unused.
    fn set(&mut self, lens: &[u8], entry: impl Fn(usize) -> Entry) -> Result<(), Halt> {
        self.counts = [0; LONGEST_CODE + 1];
        (lens.iter()).for_each(|&len| self.counts[usize::from(len)] += 1);
        let (mut starts, mut words, mut space) = ([0; LONGEST_CODE + 1], 0, 0);
        for (len, &count) in self.counts.iter().enumerate().skip(1) {
            starts[len] = words;
            words += usize::from(count);
            space += usize::from(count) << (LONGEST_CODE - len);
        }
        if space != 1 << LONGEST_CODE && (words > 1 || words > usize::from(self.counts[1])) {
            return Err(Halt::Invalid);
        }
        for (symbol, &len) in lens.iter().enumerate().filter(|(_, len)| **len > 0) {
            let next = &mut starts[usize::from(len)];
            self.entries[*next] = entry(symbol).with_code_len(len.into());
            *next += 1;
        }
        // BitReader come lowest first, so the table for one more bit starts as two copies of the last.
        let (mut entries, mut word) = (self.entries.iter(), 0_u32);
        self.table[0] = Entry::INVALID;
        for len in 1..=SLOTS.ilog2() {
            self.table.copy_within(..1 << (len - 1), 1 << (len - 1));
            word <<= 1;
            for &entry in entries.by_ref().take(self.counts[len as usize].into()) {
                self.table[(word.reverse_bits() >> (32 - len)) as usize] = entry;
                word += 1;
            }
        }
        Ok(())
    }

    /// The entry of the word at the start of `bits`. That of a long word is rare.
    #[inline(always)]
    pub fn look_up(&self, bits: u64) -> Entry {
        self.table[bits as usize % SLOTS]
    }

    /// The entry of a word of any length.
    #[cold]
    pub fn search(&self, bits: u64) -> Entry {
        let (mut rank, mut shorter) = (0, 0);
        for (bit, &count) in self.counts[1..].iter().enumerate() {
            rank = 2 * rank + (bits >> bit) as usize % 2;
            if rank < count.into() {
                return self.entries[shorter + rank];
            }
            (rank, shorter) = (rank - usize::from(count), shorter + usize::from(count));
        }
        Entry::INVALID
    }
}

/// The two codes of a block.
pub struct Codes {
    /// For lengths too, and the block's end.
    pub(super) literals: Code<4096>,
    pub(super) distances: Code<1024>,
    /// About how many of the codewords in the block are for literals, in percent.
    pub(super) literal_share: u32,
}

impl Codes {
    /// Codes without a word.
    pub fn boxed() -> Box<Self> {
        Box::new(Self {
            literals: Code::EMPTY,
            distances: Code::EMPTY,
            literal_share: 0,
        })
    }

    pub fn set_fixed(&mut self) -> Result<(), Halt> {
        let mut lens = [8; MOST_CODES];
        lens[144..256].fill(9);
        lens[256..280].fill(7);
        self.set(&lens, &[5; MOST_DISTANCE_CODES + 2])
    }

    /// Reads the header of a dynamic block, after its type.
    pub fn read(&mut self, bits: &mut BitReader<'_>) -> Result<(), Halt> {
        let (literals, distances) = (257 + bits.take(5)?, 1 + bits.take(5)?);
        if literals > MOST_LITERAL_CODES || distances > MOST_DISTANCE_CODES {
            return Err(Halt::Invalid);
        }
        let length_code = read_length_code(bits)?;
        let mut lens = [0; MOST_LITERAL_CODES + MOST_DISTANCE_CODES];
        let (lens, mut known) = (&mut lens[..literals + distances], 0);
        while known < lens.len() {
            bits.refill()?;
            let (len, times) = match length_code.look_up(bits.peek()).take_value(bits) {
                16 => (
                    *lens[..known].last().ok_or(Halt::Invalid)?,
                    3 + bits.take(2)?,
                ),
                17 => (0, 3 + bits.take(3)?),
                18 => (0, 11 + bits.take(7)?),
                len => (len as u8, 1),
            };
            let run = lens.get_mut(known..known + times);
            run.ok_or(Halt::Invalid)?.fill(len);
            known += times;
        }
        if lens[END_OF_BLOCK] == 0 {
            return Err(Halt::Invalid);
        }
        self.set(&lens[..literals], &lens[literals..])
    }

    fn set(&mut self, literals: &[u8], distances: &[u8]) -> Result<(), Halt> {
        self.distances.set(distances, Entry::of_distance)?;
        // A word of n bits stands for about one symbol in 2ⁿ.
        let whole = 1_u32 << LONGEST_CODE;
        let share = (literals[..END_OF_BLOCK].iter()).map(|&len| (whole >> len) % whole);
        self.literal_share = 100 * share.sum::<u32>() / whole;
        self.literals.set(literals, Entry::of_literal)
    }
}

fn read_length_code(bits: &mut BitReader<'_>) -> Result<Code<128>, Halt> {
    let (mut lens, mut code) = ([0; LENGTH_ORDER.len()], Code::EMPTY);
    for &symbol in &LENGTH_ORDER[..4 + bits.take(4)?] {
        lens[symbol] = bits.take(3)? as u8;
    }
    code.set(&lens, |symbol| Entry::new(symbol, 0))?;
    // This code may leave no word unused.
    match code.table.contains(&Entry::INVALID) {
        true => Err(Halt::Invalid),
        false => Ok(code),
    }
}
