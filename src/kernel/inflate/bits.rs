//! DEFLATE's bit reader, which takes the lowest bit of each byte first. It refills a 64-bit buffer
//! with one unaligned load, and so needs padding after its input.

/// Why decoding does not go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The input at hand, or the room for output, is used up.
    Exhausted,
    Invalid,
}

/// A place in some bytes.
#[derive(Clone, Copy)]
pub struct BitReader<'a> {
    /// From the first byte that is not counted in `held`.
    rest: &'a [u8],
    len: usize,
    buffer: u64,
    /// Only its low six bits count.
    held: u32,
}

impl<'a> BitReader<'a> {
    /// So many bytes must follow the last that is to be read.
    pub const PADDING: usize = 16;

    pub fn at(bytes: &'a [u8], position: usize) -> Result<Self, Halt> {
        let mut bits = Self {
            rest: bytes.get(position / 8..).ok_or(Halt::Exhausted)?,
            len: bytes.len(),
            buffer: 0,
            held: 0,
        };
        bits.take(position as u32 % 8)?;
        Ok(bits)
    }

    /// In bits.
    pub fn position(&self) -> usize {
        8 * (self.len - self.rest.len()) - self.held as usize % 64
    }

    pub fn take(&mut self, count: u32) -> Result<usize, Halt> {
        self.refill()?;
        let value = self.buffer & ((1 << count) - 1);
        self.skip(count);
        Ok(value as usize)
    }

    /// Makes sure of 56 bits.
    #[inline(always)]
    pub(super) fn refill(&mut self) -> Result<(), Halt> {
        let word = self.rest.first_chunk().ok_or(Halt::Exhausted)?;
        self.buffer |= u64::from_le_bytes(*word).wrapping_shl(self.held);
        self.rest = &self.rest[(!self.held as usize >> 3) & 7..];
        self.held |= 56;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn peek(&self) -> u64 {
        self.buffer
    }

    /// Only the low six bits of `count` matter, which spares the hot loop masking them.
    #[inline(always)]
    pub(super) fn skip(&mut self, count: u32) {
        self.buffer = self.buffer.wrapping_shr(count);
        self.held = self.held.wrapping_sub(count);
    }
}
