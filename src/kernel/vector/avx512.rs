//! [`Vector`] for AVX-512.

#![allow(
    unsafe_op_in_unsafe_fn,
    reason = "each body is a few intrinsics under the trait's contract"
)]

use std::arch::x86_64::*;

use super::avx2::Avx2;
use super::flag_table::FlagTable;
use super::operations::Vector;
use crate::kernel::word_bloom::WordBloom;

/// Runs `kernel`, compiled for these instructions if it is inlined.
#[target_feature(
    enable = "avx2,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2"
)]
pub fn with_avx512<T>(kernel: impl FnOnce() -> T) -> T {
    kernel()
}

#[derive(Clone, Copy)]
pub struct Avx512(__m512i);

impl Vector for Avx512 {
    type Table = [__m512i; 2];
    type LetterTable = __m512i;
    type Words = __m512i;
    const WORDS: usize = 8;

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        Avx512(_mm512_loadu_si512(from.cast()))
    }

    #[inline(always)]
    unsafe fn load_padded(bytes: &[u8]) -> Self {
        let present = _bzhi_u64(u64::MAX, bytes.len().min(64) as u32);
        Avx512(_mm512_maskz_loadu_epi8(present, bytes.as_ptr().cast()))
    }

    #[inline(always)]
    unsafe fn table(table: &FlagTable) -> Self::Table {
        [
            Self::load(table.by_ascii.as_ptr()).0,
            Self::load(table.by_ascii[64..].as_ptr()).0,
        ]
    }

    #[inline(always)]
    unsafe fn look_up(self, [low, high]: Self::Table) -> Self {
        Avx512(_mm512_permutex2var_epi8(low, self.0, high))
    }

    #[inline(always)]
    unsafe fn and(self, other: Self) -> Self {
        Avx512(_mm512_and_si512(self.0, other.0))
    }

    #[inline(always)]
    unsafe fn differences(self, [ignored, wanted]: Self::Table, earlier: Option<Self>) -> Self {
        let here = _mm512_xor_si512(_mm512_or_si512(self.0, ignored), wanted);
        match earlier {
            Some(earlier) => Avx512(_mm512_or_si512(earlier.0, here)),
            None => Avx512(here),
        }
    }

    #[inline(always)]
    unsafe fn nonzero(self) -> u64 {
        _mm512_test_epi8_mask(self.0, self.0)
    }

    #[inline(always)]
    unsafe fn non_ascii(self) -> u64 {
        _mm512_movepi8_mask(self.0)
    }

    #[inline(always)]
    unsafe fn equal(self, byte: u8) -> u64 {
        _mm512_cmpeq_epi8_mask(self.0, _mm512_set1_epi8(byte as i8))
    }

    #[inline(always)]
    unsafe fn ones() -> __m512i {
        _mm512_set1_epi8(-1)
    }

    #[inline(always)]
    unsafe fn load_words(from: *const u64) -> __m512i {
        _mm512_loadu_si512(from.cast())
    }

    #[inline(always)]
    unsafe fn store_words(words: __m512i, to: *mut u64) {
        _mm512_storeu_si512(to.cast(), words)
    }

    #[inline(always)]
    unsafe fn and_words(a: __m512i, b: __m512i) -> __m512i {
        _mm512_and_si512(a, b)
    }

    #[inline(always)]
    unsafe fn or_words(a: __m512i, b: __m512i) -> __m512i {
        _mm512_or_si512(a, b)
    }

    #[inline(always)]
    unsafe fn shift_words(words: __m512i) -> __m512i {
        _mm512_add_epi64(words, words)
    }

    #[inline(always)]
    unsafe fn nonzero_words(words: __m512i) -> u32 {
        _mm512_test_epi64_mask(words, words).into()
    }

    #[inline(always)]
    unsafe fn letter_table(entries: &[u8; 32]) -> __m512i {
        _mm512_broadcast_i64x4(_mm256_loadu_si256(entries.as_ptr().cast()))
    }

    #[inline(always)]
    unsafe fn look_up_letters(self, table: __m512i) -> Self {
        Avx512(_mm512_permutexvar_epi8(self.0, table))
    }

    #[inline(always)]
    unsafe fn bit_plane(self, bit: usize) -> u64 {
        _mm512_test_epi8_mask(self.0, _mm512_set1_epi8((1u8 << bit) as i8))
    }

    #[inline(always)]
    unsafe fn pack_bases(self) -> [u8; 16] {
        let codes = _mm512_and_si512(_mm512_srli_epi16::<1>(self.0), _mm512_set1_epi8(3));
        let pairs = _mm512_maddubs_epi16(codes, _mm512_set1_epi16(0x0401));
        let fours = _mm512_madd_epi16(pairs, _mm512_set1_epi32(0x0010_0001));
        std::mem::transmute::<__m128i, [u8; 16]>(_mm512_cvtepi32_epi8(fours))
    }

    // The gather sets the pace, so wider registers would gain little.
    #[inline(always)]
    unsafe fn bloom_test(prefilter: &WordBloom, packed: *const u8) -> u32 {
        Avx2::bloom_test(prefilter, packed)
    }

    #[inline(always)]
    unsafe fn copy_without(from: &[u8; 128], dropped: u64, to: *mut u8) {
        let block = _mm512_loadu_si512(from.as_ptr().cast());
        _mm512_storeu_si512(to.cast(), _mm512_maskz_compress_epi8(!dropped, block))
    }
}
