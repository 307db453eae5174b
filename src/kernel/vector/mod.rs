//! Sixty-four bytes at a time, so that a kernel is written once for every instruction set.
//!
//! Another instruction set takes a file that implements [`Vector`], a `Level` in `cpu`, and an arm
//! in `with_vector!`. The tests here and in each kernel then cover it.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod flag_table;
#[cfg(all(
    target_arch = "aarch64",
    target_endian = "little",
    target_feature = "neon"
))]
mod neon;
mod operations;
mod portable;
#[cfg(test)]
mod tests;

#[cfg(target_arch = "x86_64")]
pub use avx2::{Avx2, with_avx2};
#[cfg(target_arch = "x86_64")]
pub use avx512::{Avx512, with_avx512};
pub use flag_table::FlagTable;
#[cfg(all(
    target_arch = "aarch64",
    target_endian = "little",
    target_feature = "neon"
))]
pub use neon::Neon;
pub use operations::Vector;
pub use portable::Portable;

/// Evaluates `$kernel` with `$vector` as the level's [`Vector`], in a function compiled for that
/// level. Where the CPU has no vectors, it evaluates `$portable`, or else the kernel on [`Portable`].
/// The kernel must be `#[inline(always)]`, and must need nothing to be safe but the vector's
/// instructions.
macro_rules! with_vector {
    ($simd:expr, |$vector:ident| $kernel:expr) => {
        $crate::kernel::vector::with_vector!(
            $simd,
            |$vector| $kernel,
            // SAFETY: plain words need no instructions of their own.
            unsafe {
                type $vector = $crate::kernel::vector::Portable;
                $kernel
            }
        )
    };
    ($simd:expr, |$vector:ident| $kernel:expr, $portable:expr) => {
        match $simd.level() {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: a `Simd` proves that the CPU has its level's instructions.
            $crate::kernel::cpu::Level::Avx512 => unsafe {
                type $vector = $crate::kernel::vector::Avx512;
                $crate::kernel::vector::with_avx512(
                    #[inline(always)]
                    || $kernel,
                )
            },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            $crate::kernel::cpu::Level::Avx2 => unsafe {
                type $vector = $crate::kernel::vector::Avx2;
                $crate::kernel::vector::with_avx2(
                    #[inline(always)]
                    || $kernel,
                )
            },
            #[cfg(all(
                target_arch = "aarch64",
                target_endian = "little",
                target_feature = "neon"
            ))]
            #[allow(unused_unsafe, reason = "a kernel may be a safe function")]
            // SAFETY: the compilation target has these instructions.
            $crate::kernel::cpu::Level::Neon => unsafe {
                type $vector = $crate::kernel::vector::Neon;
                $kernel
            },
            _ => $portable,
        }
    };
}
pub(crate) use with_vector;
