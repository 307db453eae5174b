//! [`Vector`] for NEON.

#![allow(
    unsafe_op_in_unsafe_fn,
    reason = "each body is a few intrinsics under the trait's contract"
)]

use std::arch::aarch64::*;

use super::flag_table::FlagTable;
use super::operations::Vector;

#[derive(Clone, Copy)]
pub struct Neon([uint8x16_t; 4]);

impl Neon {
    #[inline(always)]
    fn map(self, change: impl Fn(uint8x16_t) -> uint8x16_t) -> Neon {
        let [first, second, third, fourth] = self.0;
        Neon([change(first), change(second), change(third), change(fourth)])
    }

    #[inline(always)]
    fn zip(self, other: Neon, combine: impl Fn(uint8x16_t, uint8x16_t) -> uint8x16_t) -> Neon {
        let quarter = |index: usize| combine(self.0[index], other.0[index]);
        Neon([quarter(0), quarter(1), quarter(2), quarter(3)])
    }

    /// A bit for each byte, which must be all ones or zero. NEON has no instruction for that, so each byte
    /// keeps the bit of its place, and neighbours are added three times.
    #[inline(always)]
    unsafe fn bits(self) -> u64 {
        let places = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
        let [first, second, third, fourth] = self.map(|bytes| vandq_u8(bytes, places)).0;
        let fours = vpaddq_u8(vpaddq_u8(first, second), vpaddq_u8(third, fourth));
        vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
    }

    /// A bit for each byte that has any of `bits`.
    #[inline(always)]
    unsafe fn has_any(self, bits: u8) -> u64 {
        self.map(|bytes| vtstq_u8(bytes, vdupq_n_u8(bits))).bits()
    }

    /// Joins each two neighbours, which have `BITS` bits each, into one byte.
    #[inline(always)]
    unsafe fn join_pairs<const BITS: i32>(low: uint8x16_t, high: uint8x16_t) -> uint8x16_t {
        vsliq_n_u8::<BITS>(vuzp1q_u8(low, high), vuzp2q_u8(low, high))
    }
}

impl Vector for Neon {
    type Table = [uint8x16_t; 2];
    type LetterTable = uint8x16x2_t;
    type Words = uint64x2_t;
    const WORDS: usize = 2;

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        let uint8x16x4_t(first, second, third, fourth) = vld1q_u8_x4(from);
        Neon([first, second, third, fourth])
    }

    #[inline(always)]
    unsafe fn table(table: &FlagTable) -> Self::Table {
        let [low, high] = &table.by_nibble;
        [vld1q_u8(low.as_ptr()), vld1q_u8(high.as_ptr())]
    }

    #[inline(always)]
    unsafe fn look_up(self, [low, high]: Self::Table) -> Self {
        self.map(|bytes| {
            vandq_u8(
                vqtbl1q_u8(low, vandq_u8(bytes, vdupq_n_u8(15))),
                vqtbl1q_u8(high, vshrq_n_u8::<4>(bytes)),
            )
        })
    }

    #[inline(always)]
    unsafe fn differences(self, [ignored, wanted]: Self::Table, earlier: Option<Self>) -> Self {
        let own = self.map(|bytes| veorq_u8(vorrq_u8(bytes, ignored), wanted));
        match earlier {
            Some(earlier) => own.zip(earlier, |own, earlier| vorrq_u8(own, earlier)),
            None => own,
        }
    }

    #[inline(always)]
    unsafe fn and(self, other: Self) -> Self {
        self.zip(other, |one, other| vandq_u8(one, other))
    }

    #[inline(always)]
    unsafe fn nonzero(self) -> u64 {
        self.has_any(u8::MAX)
    }

    #[inline(always)]
    unsafe fn non_ascii(self) -> u64 {
        self.has_any(0x80)
    }

    #[inline(always)]
    unsafe fn equal(self, byte: u8) -> u64 {
        self.map(|bytes| vceqq_u8(bytes, vdupq_n_u8(byte))).bits()
    }

    #[inline(always)]
    unsafe fn bit_plane(self, bit: usize) -> u64 {
        self.has_any(1 << bit)
    }

    #[inline(always)]
    unsafe fn letter_table(entries: &[u8; 32]) -> uint8x16x2_t {
        vld1q_u8_x2(entries.as_ptr())
    }

    #[inline(always)]
    unsafe fn look_up_letters(self, table: uint8x16x2_t) -> Self {
        self.map(|bytes| vqtbl2q_u8(table, vandq_u8(bytes, vdupq_n_u8(31))))
    }

    #[inline(always)]
    unsafe fn pack_bases(self) -> [u8; 16] {
        // Joining keeps only the low bits of the first of a pair, and the second's others are shifted out in the end.
        let [first, second, third, fourth] = self.map(|bytes| vshrq_n_u8::<1>(bytes)).0;
        let packed = Self::join_pairs::<4>(
            Self::join_pairs::<2>(first, second),
            Self::join_pairs::<2>(third, fourth),
        );
        std::mem::transmute::<uint8x16_t, [u8; 16]>(packed)
    }

    #[inline(always)]
    unsafe fn ones() -> uint64x2_t {
        vdupq_n_u64(u64::MAX)
    }

    #[inline(always)]
    unsafe fn load_words(from: *const u64) -> uint64x2_t {
        vld1q_u64(from)
    }

    #[inline(always)]
    unsafe fn store_words(words: uint64x2_t, to: *mut u64) {
        vst1q_u64(to, words)
    }

    #[inline(always)]
    unsafe fn and_words(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
        vandq_u64(a, b)
    }

    #[inline(always)]
    unsafe fn or_words(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
        vorrq_u64(a, b)
    }

    #[inline(always)]
    unsafe fn shift_words(words: uint64x2_t) -> uint64x2_t {
        vshlq_n_u64::<1>(words)
    }

    #[inline(always)]
    unsafe fn nonzero_words(words: uint64x2_t) -> u32 {
        u32::from(vgetq_lane_u64::<0>(words) != 0) | u32::from(vgetq_lane_u64::<1>(words) != 0) << 1
    }
}
