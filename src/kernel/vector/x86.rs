//! [`Vector`] for AVX2 and AVX-512.

use std::arch::x86_64::*;

use super::{FlagTable, Vector};

#[derive(Clone, Copy)]
pub struct Avx512(pub(in crate::kernel) __m512i);

#[allow(
    unsafe_op_in_unsafe_fn,
    reason = "each body is a few intrinsics under the trait's contract"
)]
impl Vector for Avx512 {
    type Table = [__m512i; 2];

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        Avx512(_mm512_loadu_si512(from.cast()))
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
}

#[derive(Clone, Copy)]
pub struct Avx2(pub(in crate::kernel) __m256i, pub(in crate::kernel) __m256i);

#[allow(
    unsafe_op_in_unsafe_fn,
    reason = "each body is a few intrinsics under the trait's contract"
)]
impl Vector for Avx2 {
    type Table = [__m256i; 2];

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        Avx2(
            _mm256_loadu_si256(from.cast()),
            _mm256_loadu_si256(from.add(32).cast()),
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
}

#[target_feature(
    enable = "avx2,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2"
)]
pub fn with_avx512<T>(kernel: impl FnOnce() -> T) -> T {
    kernel()
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub fn with_avx2<T>(kernel: impl FnOnce() -> T) -> T {
    kernel()
}
