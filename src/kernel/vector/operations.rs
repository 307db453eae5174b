//! The operations that kernels are written in.

use super::flag_table::FlagTable;
use crate::kernel::word_bloom::WordBloom;

/// Sixty-four bytes, in as many registers as an instruction set needs for them.
///
/// A method that returns `u64` gives one bit for each byte, the first byte's lowest.
///
/// # Safety
///
/// Every method needs the CPU to have the implementing type's instructions.
pub trait Vector: Copy {
    /// A [`FlagTable`] in registers.
    type Table: Copy;
    /// Thirty-two bytes in registers.
    type LetterTable: Copy;
    /// One register, as [`Vector::WORDS`] 64-bit words.
    type Words: Copy;
    const WORDS: usize;
    /// Whether [`Vector::look_up_letters`] beats a plain loop.
    const LOOKS_UP_FAST: bool = true;

    /// `from` must also point at 64 readable bytes.
    unsafe fn load(from: *const u8) -> Self;
    /// The first 64 of `bytes`, with zeros after them if there are fewer.
    #[inline(always)]
    unsafe fn load_padded(bytes: &[u8]) -> Self {
        let mut padded = [0; 64];
        let whole = bytes.first_chunk().unwrap_or_else(|| {
            padded[..bytes.len()].copy_from_slice(bytes);
            &padded
        });
        // SAFETY: the caller's promise, and the array is 64 bytes.
        unsafe { Self::load(whole.as_ptr()) }
    }
    unsafe fn table(table: &FlagTable) -> Self::Table;
    /// The flags of each byte.
    unsafe fn look_up(self, table: Self::Table) -> Self;
    /// ORs `earlier` with something that is zero just at the bytes of a table made for comparing.
    unsafe fn differences(self, table: Self::Table, earlier: Option<Self>) -> Self;
    unsafe fn and(self, other: Self) -> Self;
    unsafe fn nonzero(self) -> u64;
    unsafe fn non_ascii(self) -> u64;
    unsafe fn equal(self, byte: u8) -> u64;
    /// Bit number `bit` of each byte.
    unsafe fn bit_plane(self, bit: usize) -> u64;

    unsafe fn letter_table(entries: &[u8; 32]) -> Self::LetterTable;
    /// The entry for the low five bits of each byte.
    unsafe fn look_up_letters(self, table: Self::LetterTable) -> Self;
    /// Bits 1 and 2 of each byte, four bytes to a byte, the first lowest.
    unsafe fn pack_bases(self) -> [u8; 16];

    unsafe fn ones() -> Self::Words;
    /// `from` must hold [`Vector::WORDS`] words.
    unsafe fn load_words(from: *const u64) -> Self::Words;
    /// `to` must have room for [`Vector::WORDS`] words.
    unsafe fn store_words(words: Self::Words, to: *mut u64);
    unsafe fn and_words(a: Self::Words, b: Self::Words) -> Self::Words;
    unsafe fn or_words(a: Self::Words, b: Self::Words) -> Self::Words;
    /// Shifts each word left by one bit.
    unsafe fn shift_words(words: Self::Words) -> Self::Words;
    /// A bit for each word that is not zero.
    unsafe fn nonzero_words(words: Self::Words) -> u32;

    /// As [`WordBloom::test`], for instruction sets that can gather. 128 bytes must be readable at
    /// `packed`, and the prefilter's step must be at most [`WordBloom::MAX_VECTOR_STEP`].
    #[inline(always)]
    unsafe fn bloom_test(prefilter: &WordBloom, packed: *const u8) -> u32 {
        // SAFETY: the caller's promise.
        prefilter.test(unsafe { &*packed.cast::<[u8; 128]>() })
    }

    /// Writes those of the first 64 bytes of `from` whose bit in `dropped` is clear. `to` must have
    /// room for 128 bytes.
    #[inline(always)]
    unsafe fn copy_without(from: &[u8; 128], mut dropped: u64, mut to: *mut u8) {
        // SAFETY: each copy reads 64 bytes from an offset of at most 64, and writes them at an
        // offset of at most 63 from the first `to`.
        unsafe {
            to.copy_from_nonoverlapping(from.as_ptr(), 64);
            while dropped != 0 {
                let place = dropped.trailing_zeros() as usize;
                to.wrapping_add(place)
                    .copy_from_nonoverlapping(from.as_ptr().add(place + 1), 64);
                to = to.wrapping_sub(1);
                dropped &= dropped - 1;
            }
        }
    }
}
