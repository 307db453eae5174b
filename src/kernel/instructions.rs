//! Runs plain code with the instructions of the CPU's level, such as bit counts and wide vectors.

use super::cpu::Simd;
use super::vector::with_vector;

/// Only what is inlined into `work` gains, so that and the functions that it calls must be `#[inline(always)]`.
#[inline(always)]
pub fn with_instructions<T>(simd: Simd, work: impl FnOnce() -> T) -> T {
    with_vector!(simd, |_V| work(), work())
}
