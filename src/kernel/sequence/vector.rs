//! The few vector operations that the sequence kernels are written over.

use crate::kernel::cpu::Simd;

/// One instruction set's registers.
///
/// # Safety
/// Every method needs a CPU with that instruction set.
pub trait Vector {
    /// [`Vector::LANES`] 64-bit words.
    type Words: Copy;
    /// 64 bytes.
    type Block: Copy;
    /// 32 bytes to look up.
    type Table: Copy;
    const LANES: usize;

    unsafe fn ones() -> Self::Words;
    /// `from` must hold [`Vector::LANES`] words.
    unsafe fn words(from: *const u64) -> Self::Words;
    /// `to` must have room for [`Vector::LANES`] words.
    unsafe fn store(words: Self::Words, to: *mut u64);
    unsafe fn and(a: Self::Words, b: Self::Words) -> Self::Words;
    unsafe fn or(a: Self::Words, b: Self::Words) -> Self::Words;
    /// Shifts each word left by one bit.
    unsafe fn advance(words: Self::Words) -> Self::Words;
    /// A bit for each word that has any of the bits of `mask`.
    unsafe fn having(words: Self::Words, mask: u64) -> u32;

    unsafe fn block(bytes: &[u8; 64]) -> Self::Block;
    unsafe fn table(entries: &[u8; 32]) -> Self::Table;
    /// The entry for the low five bits of each byte.
    unsafe fn look_up(table: Self::Table, block: Self::Block) -> Self::Block;
    /// Bit number `bit` of each byte.
    unsafe fn plane(block: Self::Block, bit: usize) -> u64;
    /// A bit for each byte that is `byte`.
    unsafe fn equal(block: Self::Block, byte: u8) -> u64;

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

/// A loop that is written once for every [`Vector`].
pub trait Kernel {
    type Output;

    /// Must be `#[inline(always)]`, to be compiled with the caller's instruction set.
    ///
    /// # Safety
    /// The CPU must have the instructions of `V`.
    unsafe fn run<V: Vector>(self) -> Self::Output;
}

/// Runs `kernel` with the instructions that `simd` allows.
#[inline]
pub fn dispatch<K: Kernel>(simd: Simd, kernel: K) -> K::Output {
    // SAFETY: a `Simd` proves that the CPU has the instructions of its level.
    unsafe {
        match simd.level() {
            #[cfg(target_arch = "x86_64")]
            crate::kernel::cpu::Level::Avx512 => x86::with_avx512(kernel),
            #[cfg(target_arch = "x86_64")]
            crate::kernel::cpu::Level::Avx2 => x86::with_avx2(kernel),
            _ => kernel.run::<Portable>(),
        }
    }
}

/// Defines the methods of a [`Vector`], each of which is one expression over intrinsics.
macro_rules! operations {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $output:ty)? $body:block)*) => {$(
        #[inline(always)]
        #[allow(unused_unsafe)]
        unsafe fn $name($($argument: $type),*) $(-> $output)? {
            // SAFETY: the caller vouches for the CPU and the pointers, as the trait demands.
            unsafe { $body }
        }
    )*};
}

/// Plain words, two at a time, which the compiler maps to SSE2 or NEON.
struct Portable;

impl Portable {
    const LOW_BITS: u64 = u64::from_ne_bytes([1; 8]);

    /// Gathers the lowest bit of each byte of `change(word)`, for the eight words of `block`.
    #[inline(always)]
    fn gather(block: &[u8; 64], change: impl Fn(u64) -> u64) -> u64 {
        let mut bytes = [0; 8];
        for (byte, word) in bytes.iter_mut().zip(block.as_chunks::<8>().0) {
            let bits = change(u64::from_le_bytes(*word)) & Self::LOW_BITS;
            *byte = (bits.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
        }
        u64::from_le_bytes(bytes)
    }
}

impl Vector for Portable {
    type Words = [u64; 2];
    type Block = [u8; 64];
    type Table = [u8; 32];
    const LANES: usize = 2;

    operations! {
        fn ones() -> [u64; 2] { [!0; 2] }
        fn words(from: *const u64) -> [u64; 2] { from.cast::<[u64; 2]>().read() }
        fn store(words: [u64; 2], to: *mut u64) { to.cast::<[u64; 2]>().write(words) }
        fn and(a: [u64; 2], b: [u64; 2]) -> [u64; 2] { [a[0] & b[0], a[1] & b[1]] }
        fn or(a: [u64; 2], b: [u64; 2]) -> [u64; 2] { [a[0] | b[0], a[1] | b[1]] }
        fn advance(words: [u64; 2]) -> [u64; 2] { [words[0] << 1, words[1] << 1] }
        fn having(words: [u64; 2], mask: u64) -> u32 {
            u32::from(words[0] & mask != 0) | u32::from(words[1] & mask != 0) << 1
        }
        fn block(bytes: &[u8; 64]) -> [u8; 64] { *bytes }
        fn table(entries: &[u8; 32]) -> [u8; 32] { *entries }
        fn look_up(table: [u8; 32], block: [u8; 64]) -> [u8; 64] {
            let mut found = [0; 64];
            for (found, byte) in found.iter_mut().zip(block) {
                *found = table[usize::from(byte & 31)];
            }
            found
        }
        fn plane(block: [u8; 64], bit: usize) -> u64 { Self::gather(&block, |word| word >> bit) }
        fn equal(block: [u8; 64], byte: u8) -> u64 {
            let (wanted, low) = (Self::LOW_BITS * u64::from(byte), Self::LOW_BITS * 0x7F);
            Self::gather(&block, |word| !((((word ^ wanted) & low) + low) | (word ^ wanted)) >> 7)
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::{Kernel, Vector};

    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
    pub unsafe fn with_avx2<K: Kernel>(kernel: K) -> K::Output {
        // SAFETY: the caller has checked the CPU.
        unsafe { kernel.run::<Avx2>() }
    }

    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
    #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2")]
    pub unsafe fn with_avx512<K: Kernel>(kernel: K) -> K::Output {
        // SAFETY: the caller has checked the CPU.
        unsafe { kernel.run::<Avx512>() }
    }

    struct Avx2;

    impl Avx2 {
        operations! {
            fn top_bits(low: __m256i, high: __m256i) -> u64 {
                u64::from(_mm256_movemask_epi8(low) as u32)
                    | u64::from(_mm256_movemask_epi8(high) as u32) << 32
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
        type Block = [__m256i; 2];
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
            fn block(bytes: &[u8; 64]) -> [__m256i; 2] {
                let halves = bytes.as_ptr().cast::<__m256i>();
                [_mm256_loadu_si256(halves), _mm256_loadu_si256(halves.add(1))]
            }
            fn table(entries: &[u8; 32]) -> [__m256i; 2] {
                let halves = entries.as_ptr().cast::<__m128i>();
                [
                    _mm256_broadcastsi128_si256(_mm_loadu_si128(halves)),
                    _mm256_broadcastsi128_si256(_mm_loadu_si128(halves.add(1))),
                ]
            }
            fn look_up(table: [__m256i; 2], block: [__m256i; 2]) -> [__m256i; 2] {
                [Self::look_up_half(table, block[0]), Self::look_up_half(table, block[1])]
            }
            fn plane(block: [__m256i; 2], bit: usize) -> u64 {
                let shift = _mm_cvtsi32_si128(7 - bit as i32);
                Self::top_bits(_mm256_sll_epi16(block[0], shift), _mm256_sll_epi16(block[1], shift))
            }
            fn equal(block: [__m256i; 2], byte: u8) -> u64 {
                let byte = _mm256_set1_epi8(byte as i8);
                Self::top_bits(_mm256_cmpeq_epi8(block[0], byte), _mm256_cmpeq_epi8(block[1], byte))
            }
        }
    }

    struct Avx512;

    impl Vector for Avx512 {
        type Words = __m512i;
        type Block = __m512i;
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
            fn block(bytes: &[u8; 64]) -> __m512i { _mm512_loadu_si512(bytes.as_ptr().cast()) }
            fn table(entries: &[u8; 32]) -> __m512i {
                _mm512_broadcast_i64x4(_mm256_loadu_si256(entries.as_ptr().cast()))
            }
            fn look_up(table: __m512i, block: __m512i) -> __m512i {
                _mm512_permutexvar_epi8(block, table)
            }
            fn plane(block: __m512i, bit: usize) -> u64 {
                _mm512_test_epi8_mask(block, _mm512_set1_epi8((1u8 << bit) as i8))
            }
            fn equal(block: __m512i, byte: u8) -> u64 {
                _mm512_cmpeq_epi8_mask(block, _mm512_set1_epi8(byte as i8))
            }
            fn copy_without(from: &[u8; 128], dropped: u64, to: *mut u8) {
                let block = _mm512_loadu_si512(from.as_ptr().cast());
                _mm512_storeu_si512(to.cast(), _mm512_maskz_compress_epi8(!dropped, block))
            }
        }
    }
}
