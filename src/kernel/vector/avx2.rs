//! [`Vector`] for AVX2.

#![allow(
    unsafe_op_in_unsafe_fn,
    reason = "each body is a few intrinsics under the trait's contract"
)]

use std::arch::x86_64::*;

use super::flag_table::FlagTable;
use super::operations::Vector;
use crate::kernel::word_bloom::{WORD_MULTIPLIERS, WordBloom};

/// Runs `kernel`, compiled for these instructions if it is inlined.
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub fn with_avx2<T>(kernel: impl FnOnce() -> T) -> T {
    kernel()
}

#[derive(Clone, Copy)]
pub struct Avx2(__m256i, __m256i);

/// Fewer than sixteen bytes, the first lowest, from two loads that may overlap.
#[inline(always)]
fn few_bytes(bytes: &[u8]) -> u128 {
    let len = bytes.len();
    if let Some((first, last)) = bytes.first_chunk().zip(bytes.last_chunk()) {
        u128::from(u64::from_le_bytes(*first))
            | u128::from(u64::from_le_bytes(*last)) << (8 * (len - 8))
    } else if let Some((first, last)) = bytes.first_chunk().zip(bytes.last_chunk()) {
        (u64::from(u32::from_le_bytes(*first))
            | u64::from(u32::from_le_bytes(*last)) << (8 * (len - 4)))
            .into()
    } else {
        bytes
            .iter()
            .rfold(0, |all, &byte| all << 8 | u32::from(byte))
            .into()
    }
}

impl Vector for Avx2 {
    type Table = [__m256i; 2];
    type LetterTable = [__m256i; 2];
    type Words = __m256i;
    const WORDS: usize = 4;

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        Avx2(
            _mm256_loadu_si256(from.cast()),
            _mm256_loadu_si256(from.add(32).cast()),
        )
    }

    /// Copying to a buffer would stall the load that follows. So each quarter is loaded from where it starts, or
    /// else from the last sixteen bytes and shifted down.
    #[inline(always)]
    unsafe fn load_padded(bytes: &[u8]) -> Self {
        const SHIFTS: [u8; 80] = {
            let (mut shifts, mut index) = ([0x80; 80], 0);
            while index < 16 {
                shifts[index] = index as u8;
                index += 1;
            }
            shifts
        };
        #[inline(always)]
        unsafe fn half(bytes: *const u8, last: usize, start: usize) -> __m256i {
            let (low, high, shifts) = (start.min(last), (start + 16).min(last), SHIFTS.as_ptr());
            _mm256_shuffle_epi8(
                _mm256_loadu2_m128i(bytes.add(high).cast(), bytes.add(low).cast()),
                _mm256_loadu2_m128i(
                    shifts.add(start + 16 - high).cast(),
                    shifts.add(start - low).cast(),
                ),
            )
        }
        let Some(last) = bytes.len().checked_sub(16) else {
            let few = few_bytes(bytes);
            return Avx2(
                _mm256_set_epi64x(0, 0, (few >> 64) as i64, few as i64),
                _mm256_setzero_si256(),
            );
        };
        Avx2(
            half(bytes.as_ptr(), last, 0),
            half(bytes.as_ptr(), last, 32),
        )
    }

    #[inline(always)]
    unsafe fn table(table: &FlagTable) -> Self::Table {
        let [low, high] = &table.by_nibble;
        [
            _mm256_broadcastsi128_si256(_mm_loadu_si128(low.as_ptr().cast())),
            _mm256_broadcastsi128_si256(_mm_loadu_si128(high.as_ptr().cast())),
        ]
    }

    #[inline(always)]
    unsafe fn look_up(self, table: Self::Table) -> Self {
        #[inline(always)]
        unsafe fn half(bytes: __m256i, [low, high]: [__m256i; 2]) -> __m256i {
            let nibble = _mm256_set1_epi8(15);
            _mm256_and_si256(
                _mm256_shuffle_epi8(low, _mm256_and_si256(bytes, nibble)),
                _mm256_shuffle_epi8(high, _mm256_and_si256(_mm256_srli_epi16(bytes, 4), nibble)),
            )
        }
        Avx2(half(self.0, table), half(self.1, table))
    }

    #[inline(always)]
    unsafe fn and(self, other: Self) -> Self {
        Avx2(
            _mm256_and_si256(self.0, other.0),
            _mm256_and_si256(self.1, other.1),
        )
    }

    #[inline(always)]
    unsafe fn differences(self, [ignored, wanted]: Self::Table, earlier: Option<Self>) -> Self {
        let low = _mm256_xor_si256(_mm256_or_si256(self.0, ignored), wanted);
        let high = _mm256_xor_si256(_mm256_or_si256(self.1, ignored), wanted);
        match earlier {
            Some(earlier) => Avx2(
                _mm256_or_si256(earlier.0, low),
                _mm256_or_si256(earlier.1, high),
            ),
            None => Avx2(low, high),
        }
    }

    #[inline(always)]
    unsafe fn nonzero(self) -> u64 {
        !self.equal(0)
    }

    #[inline(always)]
    unsafe fn non_ascii(self) -> u64 {
        let (low, high) = (_mm256_movemask_epi8(self.0), _mm256_movemask_epi8(self.1));
        u64::from(low as u32) | u64::from(high as u32) << 32
    }

    #[inline(always)]
    unsafe fn equal(self, byte: u8) -> u64 {
        let byte = _mm256_set1_epi8(byte as i8);
        Avx2(
            _mm256_cmpeq_epi8(self.0, byte),
            _mm256_cmpeq_epi8(self.1, byte),
        )
        .non_ascii()
    }

    #[inline(always)]
    unsafe fn ones() -> __m256i {
        _mm256_set1_epi8(-1)
    }

    #[inline(always)]
    unsafe fn load_words(from: *const u64) -> __m256i {
        _mm256_loadu_si256(from.cast())
    }

    #[inline(always)]
    unsafe fn store_words(words: __m256i, to: *mut u64) {
        _mm256_storeu_si256(to.cast(), words)
    }

    #[inline(always)]
    unsafe fn and_words(a: __m256i, b: __m256i) -> __m256i {
        _mm256_and_si256(a, b)
    }

    #[inline(always)]
    unsafe fn or_words(a: __m256i, b: __m256i) -> __m256i {
        _mm256_or_si256(a, b)
    }

    #[inline(always)]
    unsafe fn shift_words(words: __m256i) -> __m256i {
        _mm256_add_epi64(words, words)
    }

    #[inline(always)]
    unsafe fn nonzero_words(words: __m256i) -> u32 {
        let empty = _mm256_cmpeq_epi64(words, _mm256_setzero_si256());
        _mm256_movemask_pd(_mm256_castsi256_pd(empty)) as u32 ^ 15
    }

    #[inline(always)]
    unsafe fn letter_table(entries: &[u8; 32]) -> [__m256i; 2] {
        let halves = entries.as_ptr().cast::<__m128i>();
        [
            _mm256_broadcastsi128_si256(_mm_loadu_si128(halves)),
            _mm256_broadcastsi128_si256(_mm_loadu_si128(halves.add(1))),
        ]
    }

    #[inline(always)]
    unsafe fn look_up_letters(self, table: [__m256i; 2]) -> Self {
        Avx2(
            Self::look_up_letters_half(table, self.0),
            Self::look_up_letters_half(table, self.1),
        )
    }

    #[inline(always)]
    unsafe fn bit_plane(self, bit: usize) -> u64 {
        let shift = _mm_cvtsi32_si128(7 - bit as i32);
        let raised = Avx2(
            _mm256_sll_epi16(self.0, shift),
            _mm256_sll_epi16(self.1, shift),
        );
        raised.non_ascii()
    }

    #[inline(always)]
    unsafe fn pack_bases(self) -> [u8; 16] {
        let words = _mm256_packus_epi32(Self::pack_half(self.0), Self::pack_half(self.1));
        let order = _mm256_setr_epi32(0, 4, 1, 5, 0, 0, 0, 0);
        let bytes = _mm256_permutevar8x32_epi32(_mm256_packus_epi16(words, words), order);
        std::mem::transmute::<__m128i, [u8; 16]>(_mm256_castsi256_si128(bytes))
    }

    #[inline(always)]
    unsafe fn bloom_test(prefilter: &WordBloom, packed: *const u8) -> u32 {
        Self::bloom_test_half(prefilter, packed)
            | Self::bloom_test_half(prefilter, packed.add(prefilter.step)) << 8
    }
}

impl Avx2 {
    #[inline(always)]
    unsafe fn splat(value: u32) -> __m256i {
        _mm256_set1_epi32(value as i32)
    }

    #[inline(always)]
    unsafe fn pack_half(bytes: __m256i) -> __m256i {
        let codes = _mm256_and_si256(_mm256_srli_epi16::<1>(bytes), _mm256_set1_epi8(3));
        let pairs = _mm256_maddubs_epi16(codes, _mm256_set1_epi16(0x0401));
        _mm256_madd_epi16(pairs, _mm256_set1_epi32(0x0010_0001))
    }

    #[inline(always)]
    unsafe fn bloom_test_half(prefilter: &WordBloom, packed: *const u8) -> u32 {
        let bytes = _mm256_broadcastsi128_si256(_mm_loadu_si128(prefilter.bytes.as_ptr().cast()));
        let shifts = _mm256_loadu_si256(prefilter.shifts.as_ptr().cast());
        let upper = packed.add(prefilter.step / 2);
        let first = _mm256_shuffle_epi8(_mm256_loadu2_m128i(upper.cast(), packed.cast()), bytes);
        let second = _mm256_loadu2_m128i(upper.add(4).cast(), packed.add(4).cast());
        let second = _mm256_shuffle_epi8(second, bytes);
        let spill = _mm256_sllv_epi32(second, _mm256_sub_epi32(Self::splat(32), shifts));
        let low = _mm256_or_si256(_mm256_srlv_epi32(first, shifts), spill);
        let mut word = _mm256_and_si256(low, Self::splat(prefilter.mask as u32));
        if prefilter.mask >> 32 != 0 {
            let high = _mm256_and_si256(second, Self::splat((prefilter.mask >> 32) as u32));
            word = _mm256_xor_si256(
                word,
                _mm256_mullo_epi32(high, Self::splat(WORD_MULTIPLIERS[0])),
            );
        }
        let hash = _mm256_mullo_epi32(word, Self::splat(WORD_MULTIPLIERS[1]));
        let index = _mm256_srlv_epi32(hash, Self::splat(prefilter.shift));
        let bloom = _mm256_i32gather_epi32::<4>(prefilter.entries.as_ptr().cast(), index);
        let mixed = _mm256_xor_si256(hash, _mm256_srli_epi32::<10>(hash));
        let one = _mm256_srlv_epi32(bloom, _mm256_and_si256(mixed, Self::splat(31)));
        let other = _mm256_and_si256(_mm256_srli_epi32::<5>(mixed), Self::splat(31));
        let both = _mm256_and_si256(one, _mm256_srlv_epi32(bloom, other));
        _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_slli_epi32::<31>(both))) as u32
    }

    #[inline(always)]
    unsafe fn look_up_letters_half(table: [__m256i; 2], bytes: __m256i) -> __m256i {
        let index = _mm256_and_si256(bytes, _mm256_set1_epi8(15));
        let low = _mm256_shuffle_epi8(table[0], index);
        let high = _mm256_shuffle_epi8(table[1], index);
        _mm256_blendv_epi8(low, high, _mm256_slli_epi16::<3>(bytes))
    }
}
