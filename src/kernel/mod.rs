//! The hot loops. Each is safe to call: it checks its bounds, and takes proof of the CPU's features.

#![cfg_attr(not(target_arch = "x86_64"), allow(dead_code, unused_variables))]

pub mod atoms;
pub mod bit_nfa;
pub mod bitstream;
pub mod common_prefix;
pub mod count;
pub mod cpu;
#[cfg(test)]
pub mod guarded;
pub mod hash_prefilter;
pub mod hashing;
#[cfg(feature = "decompress")]
pub mod inflate;
pub mod instructions;
pub mod lanes;
pub mod literals;
pub mod markers;
pub mod probes;
#[cfg(feature = "cli")]
pub mod quotes;
pub mod runs;
#[cfg(feature = "approximate")]
pub mod sequence;
pub mod short_text;
#[cfg(feature = "cli")]
pub mod tokens;
// Each instruction set implements one trait, of which only sequence search uses all.
#[cfg_attr(not(feature = "sequence"), allow(dead_code))]
pub mod vector;
#[cfg_attr(not(feature = "approximate"), allow(dead_code))]
mod word_bloom;

/// The positions that a prefilter's kernel lets through in one batch of text, a bit each.
#[derive(Clone, Debug)]
pub struct Marks {
    /// A bit for each word that has any set. The other words may hold anything.
    pub occupied: u64,
    pub words: [u64; 64],
}

impl Marks {
    /// How many positions a batch has at most.
    pub const LEN: usize = 64 * 64;
    pub const EMPTY: Marks = Marks {
        occupied: 0,
        words: [0; 64],
    };

    /// The marks in one word of 64 positions.
    #[inline]
    pub fn word(&self, index: usize) -> u64 {
        self.words[index] & (self.occupied >> index & 1).wrapping_neg()
    }

    /// The first marked position from `from` on.
    #[inline]
    pub fn next(&self, from: usize) -> Option<usize> {
        let (index, occupied) = (from / 64, self.occupied.checked_shr((from / 64) as u32)?);
        let here = (self.words[index] >> (from % 64)) & (occupied & 1).wrapping_neg();
        if here != 0 {
            return Some(from + here.trailing_zeros() as usize);
        }
        let later = index + 1 + (occupied >> 1).trailing_zeros() as usize;
        Some(later * 64 + self.words.get(later)?.trailing_zeros() as usize)
    }
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub fn prefetch(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and every x86-64 CPU has the instruction.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults, and changes no register or memory.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(readonly, nostack, preserves_flags));
    }
    let _ = address;
}
