//! What the sequence kernels need beyond [`crate::kernel::vector`], on the same types. Unlike the
//! other kernels, they run on plain words too where there are no vectors.

use super::sieve::Sieve;
use crate::kernel::cpu::Simd;
use crate::kernel::vector::with_vector;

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
    /// Whether [`Vector::look_up`] beats a plain loop.
    const LOOKS_UP_FAST: bool = true;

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

    /// Bits 1 and 2 of each byte, four bytes to a byte, the first lowest.
    unsafe fn pack_bases(block: Self::Block) -> [u8; 16];

    /// A bit for each of the first [`Sieve::WORDS`] words at `packed` that passes the sieve. 128 bytes
    /// must be readable there, and the sieve's step is at most [`Sieve::MAX_VECTOR_STEP`].
    unsafe fn sieve(sieve: &Sieve, packed: *const u8) -> u32;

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
    with_vector!(
        simd,
        |V| kernel.run::<V>(),
        // SAFETY: plain words need no instructions of their own.
        unsafe { kernel.run::<Portable>() }
    )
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
    const LOOKS_UP_FAST: bool = false;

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
        fn pack_bases(block: [u8; 64]) -> [u8; 16] {
            let mut packed = [0; 16];
            for (pair, eight) in packed.as_chunks_mut().0.iter_mut().zip(block.as_chunks().0) {
                let codes = u64::from_le_bytes(*eight) >> 1 & (3 * Self::LOW_BITS);
                let fours = codes.wrapping_mul(0x0104_1040);
                *pair = [(fours >> 24) as u8, (fours >> 56) as u8];
            }
            packed
        }
        fn sieve(sieve: &Sieve, packed: *const u8) -> u32 { sieve.one_by_one(&*packed.cast::<[u8; 128]>()) }
        fn equal(block: [u8; 64], byte: u8) -> u64 {
            let (wanted, low) = (Self::LOW_BITS * u64::from(byte), Self::LOW_BITS * 0x7F);
            Self::gather(&block, |word| !((((word ^ wanted) & low) + low) | (word ^ wanted)) >> 7)
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86;
