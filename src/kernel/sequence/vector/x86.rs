//! The vector operations in AVX2 and AVX-512.

use std::arch::x86_64::*;

use super::Vector;
use crate::kernel::sequence::sieve::{MULTIPLIERS, Sieve};
use crate::kernel::vector::{self as general, Avx2, Avx512};

impl Avx2 {
    operations! {
        fn all(value: u32) -> __m256i { _mm256_set1_epi32(value as i32) }
        fn pack_half(bytes: __m256i) -> __m256i {
            let codes = _mm256_and_si256(_mm256_srli_epi16::<1>(bytes), _mm256_set1_epi8(3));
            let pairs = _mm256_maddubs_epi16(codes, _mm256_set1_epi16(0x0401));
            _mm256_madd_epi16(pairs, _mm256_set1_epi32(0x0010_0001))
        }
        fn sieve_half(sieve: &Sieve, packed: *const u8) -> u32 {
            let bytes = _mm256_broadcastsi128_si256(_mm_loadu_si128(sieve.bytes.as_ptr().cast()));
            let shifts = _mm256_loadu_si256(sieve.shifts.as_ptr().cast());
            let upper = packed.add(sieve.step / 2);
            let first = _mm256_shuffle_epi8(_mm256_loadu2_m128i(upper.cast(), packed.cast()), bytes);
            let second = _mm256_loadu2_m128i(upper.add(4).cast(), packed.add(4).cast());
            let second = _mm256_shuffle_epi8(second, bytes);
            let spill = _mm256_sllv_epi32(second, _mm256_sub_epi32(Self::all(32), shifts));
            let low = _mm256_or_si256(_mm256_srlv_epi32(first, shifts), spill);
            let mut word = _mm256_and_si256(low, Self::all(sieve.mask as u32));
            if sieve.mask >> 32 != 0 {
                let high = _mm256_and_si256(second, Self::all((sieve.mask >> 32) as u32));
                word = _mm256_xor_si256(word, _mm256_mullo_epi32(high, Self::all(MULTIPLIERS[0])));
            }
            let hash = _mm256_mullo_epi32(word, Self::all(MULTIPLIERS[1]));
            let index = _mm256_srlv_epi32(hash, Self::all(sieve.shift));
            let bloom = _mm256_i32gather_epi32::<4>(sieve.bloom.as_ptr().cast(), index);
            let mixed = _mm256_xor_si256(hash, _mm256_srli_epi32::<10>(hash));
            let one = _mm256_srlv_epi32(bloom, _mm256_and_si256(mixed, Self::all(31)));
            let other = _mm256_and_si256(_mm256_srli_epi32::<5>(mixed), Self::all(31));
            let both = _mm256_and_si256(one, _mm256_srlv_epi32(bloom, other));
            _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_slli_epi32::<31>(both))) as u32
        }
        fn look_up_half(table: [__m256i; 2], bytes: __m256i) -> __m256i {
            let index = _mm256_and_si256(bytes, _mm256_set1_epi8(15));
            let low = _mm256_shuffle_epi8(table[0], index);
            let high = _mm256_shuffle_epi8(table[1], index);
            _mm256_blendv_epi8(low, high, _mm256_slli_epi16::<3>(bytes))
        }
    }
}

impl Vector for Avx2 {
    type Words = __m256i;
    type Block = Self;
    type Table = [__m256i; 2];
    const LANES: usize = 4;

    operations! {
        fn ones() -> __m256i { _mm256_set1_epi8(-1) }
        fn words(from: *const u64) -> __m256i { _mm256_loadu_si256(from.cast()) }
        fn store(words: __m256i, to: *mut u64) { _mm256_storeu_si256(to.cast(), words) }
        fn and(a: __m256i, b: __m256i) -> __m256i { _mm256_and_si256(a, b) }
        fn or(a: __m256i, b: __m256i) -> __m256i { _mm256_or_si256(a, b) }
        fn advance(words: __m256i) -> __m256i { _mm256_add_epi64(words, words) }
        fn having(words: __m256i, mask: u64) -> u32 {
            let kept = _mm256_and_si256(words, _mm256_set1_epi64x(mask as i64));
            let empty = _mm256_cmpeq_epi64(kept, _mm256_setzero_si256());
            _mm256_movemask_pd(_mm256_castsi256_pd(empty)) as u32 ^ 15
        }
        fn block(bytes: &[u8; 64]) -> Self { general::Vector::load(bytes.as_ptr()) }
        fn table(entries: &[u8; 32]) -> [__m256i; 2] {
            let halves = entries.as_ptr().cast::<__m128i>();
            [
                _mm256_broadcastsi128_si256(_mm_loadu_si128(halves)),
                _mm256_broadcastsi128_si256(_mm_loadu_si128(halves.add(1))),
            ]
        }
        fn look_up(table: [__m256i; 2], block: Self) -> Self {
            Avx2(Self::look_up_half(table, block.0), Self::look_up_half(table, block.1))
        }
        fn plane(block: Self, bit: usize) -> u64 {
            let shift = _mm_cvtsi32_si128(7 - bit as i32);
            let raised = Avx2(_mm256_sll_epi16(block.0, shift), _mm256_sll_epi16(block.1, shift));
            general::Vector::non_ascii(raised)
        }
        fn pack_bases(block: Self) -> [u8; 16] {
            let words = _mm256_packus_epi32(Self::pack_half(block.0), Self::pack_half(block.1));
            let order = _mm256_setr_epi32(0, 4, 1, 5, 0, 0, 0, 0);
            let bytes = _mm256_permutevar8x32_epi32(_mm256_packus_epi16(words, words), order);
            std::mem::transmute::<__m128i, [u8; 16]>(_mm256_castsi256_si128(bytes))
        }
        fn sieve(sieve: &Sieve, packed: *const u8) -> u32 {
            Self::sieve_half(sieve, packed) | Self::sieve_half(sieve, packed.add(sieve.step)) << 8
        }
        fn equal(block: Self, byte: u8) -> u64 { general::Vector::equal(block, byte) }
    }
}

impl Vector for Avx512 {
    type Words = __m512i;
    type Block = Self;
    type Table = __m512i;
    const LANES: usize = 8;

    operations! {
        fn ones() -> __m512i { _mm512_set1_epi8(-1) }
        fn words(from: *const u64) -> __m512i { _mm512_loadu_si512(from.cast()) }
        fn store(words: __m512i, to: *mut u64) { _mm512_storeu_si512(to.cast(), words) }
        fn and(a: __m512i, b: __m512i) -> __m512i { _mm512_and_si512(a, b) }
        fn or(a: __m512i, b: __m512i) -> __m512i { _mm512_or_si512(a, b) }
        fn advance(words: __m512i) -> __m512i { _mm512_add_epi64(words, words) }
        fn having(words: __m512i, mask: u64) -> u32 {
            _mm512_test_epi64_mask(words, _mm512_set1_epi64(mask as i64)).into()
        }
        fn block(bytes: &[u8; 64]) -> Self { general::Vector::load(bytes.as_ptr()) }
        fn table(entries: &[u8; 32]) -> __m512i {
            _mm512_broadcast_i64x4(_mm256_loadu_si256(entries.as_ptr().cast()))
        }
        fn look_up(table: __m512i, block: Self) -> Self {
            Avx512(_mm512_permutexvar_epi8(block.0, table))
        }
        fn plane(block: Self, bit: usize) -> u64 {
            _mm512_test_epi8_mask(block.0, _mm512_set1_epi8((1u8 << bit) as i8))
        }
        fn equal(block: Self, byte: u8) -> u64 { general::Vector::equal(block, byte) }
        fn pack_bases(block: Self) -> [u8; 16] {
            let codes = _mm512_and_si512(_mm512_srli_epi16::<1>(block.0), _mm512_set1_epi8(3));
            let pairs = _mm512_maddubs_epi16(codes, _mm512_set1_epi16(0x0401));
            let fours = _mm512_madd_epi16(pairs, _mm512_set1_epi32(0x0010_0001));
            std::mem::transmute::<__m128i, [u8; 16]>(_mm512_cvtepi32_epi8(fours))
        }
        // The gather sets the pace, so wider registers would gain little.
        fn sieve(sieve: &Sieve, packed: *const u8) -> u32 { Avx2::sieve(sieve, packed) }
        fn copy_without(from: &[u8; 128], dropped: u64, to: *mut u8) {
            let block = _mm512_loadu_si512(from.as_ptr().cast());
            _mm512_storeu_si512(to.cast(), _mm512_maskz_compress_epi8(!dropped, block))
        }
    }
}
