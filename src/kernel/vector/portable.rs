//! [`Vector`] on plain words, for any CPU. The compiler maps some of it to SSE2 or NEON.

#![allow(
    unsafe_op_in_unsafe_fn,
    reason = "only loads and stores are unsafe, under the trait's contract"
)]

use super::flag_table::FlagTable;
use super::operations::Vector;

/// The lowest bit of each byte.
const LOW_BITS: u64 = u64::from_ne_bytes([1; 8]);

#[derive(Clone, Copy)]
pub struct Portable([u8; 64]);

impl Portable {
    /// Replaces each byte by `change(index, byte)`.
    #[inline(always)]
    fn map(self, change: impl Fn(usize, u8) -> u8) -> Self {
        let mut changed = [0; 64];
        for (index, (changed, byte)) in changed.iter_mut().zip(self.0).enumerate() {
            *changed = change(index, byte);
        }
        Portable(changed)
    }

    /// Gathers the lowest bit of each byte of `change(word)`, for each of the eight words.
    #[inline(always)]
    fn gather(self, change: impl Fn(u64) -> u64) -> u64 {
        let mut bytes = [0; 8];
        for (byte, word) in bytes.iter_mut().zip(self.0.as_chunks::<8>().0) {
            let bits = change(u64::from_le_bytes(*word)) & LOW_BITS;
            *byte = (bits.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
        }
        u64::from_le_bytes(bytes)
    }
}

impl Vector for Portable {
    type Table = [[u8; 16]; 2];
    type LetterTable = [u8; 32];
    type Words = [u64; 2];
    const WORDS: usize = 2;
    const LOOKS_UP_FAST: bool = false;

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        Portable(from.cast::<[u8; 64]>().read())
    }

    #[inline(always)]
    unsafe fn table(table: &FlagTable) -> Self::Table {
        table.by_nibble
    }

    #[inline(always)]
    unsafe fn look_up(self, [low, high]: Self::Table) -> Self {
        self.map(|_, byte| low[usize::from(byte & 15)] & high[usize::from(byte >> 4)])
    }

    #[inline(always)]
    unsafe fn differences(self, [ignored, wanted]: Self::Table, earlier: Option<Self>) -> Self {
        self.map(|index, byte| {
            (byte | ignored[0]) ^ wanted[0] | earlier.map_or(0, |it| it.0[index])
        })
    }

    #[inline(always)]
    unsafe fn and(self, other: Self) -> Self {
        self.map(|index, byte| byte & other.0[index])
    }

    #[inline(always)]
    unsafe fn nonzero(self) -> u64 {
        !self.equal(0)
    }

    #[inline(always)]
    unsafe fn non_ascii(self) -> u64 {
        self.bit_plane(7)
    }

    #[inline(always)]
    unsafe fn equal(self, byte: u8) -> u64 {
        let (wanted, low) = (LOW_BITS * u64::from(byte), LOW_BITS * 0x7F);
        self.gather(|word| !((((word ^ wanted) & low) + low) | (word ^ wanted)) >> 7)
    }

    #[inline(always)]
    unsafe fn ones() -> [u64; 2] {
        [!0; 2]
    }

    #[inline(always)]
    unsafe fn load_words(from: *const u64) -> [u64; 2] {
        from.cast::<[u64; 2]>().read()
    }

    #[inline(always)]
    unsafe fn store_words(words: [u64; 2], to: *mut u64) {
        to.cast::<[u64; 2]>().write(words)
    }

    #[inline(always)]
    unsafe fn and_words(a: [u64; 2], b: [u64; 2]) -> [u64; 2] {
        [a[0] & b[0], a[1] & b[1]]
    }

    #[inline(always)]
    unsafe fn or_words(a: [u64; 2], b: [u64; 2]) -> [u64; 2] {
        [a[0] | b[0], a[1] | b[1]]
    }

    #[inline(always)]
    unsafe fn shift_words(words: [u64; 2]) -> [u64; 2] {
        [words[0] << 1, words[1] << 1]
    }

    #[inline(always)]
    unsafe fn nonzero_words(words: [u64; 2]) -> u32 {
        u32::from(words[0] != 0) | u32::from(words[1] != 0) << 1
    }

    #[inline(always)]
    unsafe fn letter_table(entries: &[u8; 32]) -> [u8; 32] {
        *entries
    }

    #[inline(always)]
    unsafe fn look_up_letters(self, table: [u8; 32]) -> Self {
        self.map(|_, byte| table[usize::from(byte & 31)])
    }

    #[inline(always)]
    unsafe fn bit_plane(self, bit: usize) -> u64 {
        self.gather(|word| word >> bit)
    }

    #[inline(always)]
    unsafe fn pack_bases(self) -> [u8; 16] {
        let mut packed = [0; 16];
        for (pair, eight) in packed
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(self.0.as_chunks().0)
        {
            let codes = u64::from_le_bytes(*eight) >> 1 & (3 * LOW_BITS);
            let fours = codes.wrapping_mul(0x0104_1040);
            *pair = [(fours >> 24) as u8, (fours >> 56) as u8];
        }
        packed
    }
}
