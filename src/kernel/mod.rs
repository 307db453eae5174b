//! The hot loops. Each is safe to call: it checks its bounds, and takes proof of the CPU's features.

pub mod bit_nfa;
pub mod count;
pub mod cpu;
#[cfg(test)]
pub mod guarded;
pub mod lanes;
pub mod literals;
#[cfg(target_arch = "x86_64")]
pub mod probes;
#[cfg(feature = "cli")]
pub mod sequence;
pub mod sieve;
#[cfg(target_arch = "x86_64")]
pub mod vector;

/// Positions that a filter proposes: `at + i` for each set bit `i`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    pub at: usize,
    pub bits: u64,
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub fn prefetch(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and every x86-64 CPU has the instruction.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    let _ = address;
}
