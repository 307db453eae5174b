//! Sixty-four bytes at a time, so that a kernel is written once for AVX2 and AVX-512.

#[cfg(target_arch = "x86_64")]
mod x86;

#[cfg(target_arch = "x86_64")]
pub use x86::{Avx2, Avx512, with_avx2, with_avx512};

use crate::automata::ByteSet;

/// A map from bytes to eight flags, in the forms that the instruction sets look up fastest. Both
/// may set a flag for more bytes than were asked for, never for fewer.
#[derive(Clone, Debug)]
pub struct FlagTable {
    /// By the low seven bits.
    by_ascii: [u8; 128],
    /// By the low and by the high four bits; a flag must be set in both.
    by_nibble: [[u8; 16]; 2],
}

impl FlagTable {
    /// The table for [`Vector::differences`], if the flagged bytes are one, or two that differ in a bit.
    pub fn for_comparing(flags: &[u8; 256]) -> Option<FlagTable> {
        let set = ByteSet::from_iter((0..=u8::MAX).filter(|&byte| flags[usize::from(byte)] != 0));
        let (first, last) = (set.iter().next()?, set.iter().last()?);
        let halves = [first ^ last, last];
        (set.len() <= 2 && halves[0].count_ones() <= 1).then(|| FlagTable {
            by_ascii: std::array::from_fn(|index| halves[index / 64]),
            by_nibble: halves.map(|half| [half; 16]),
        })
    }

    /// With a flag for each high nibble, both forms are exact within ASCII and within the rest.
    pub fn of_set(set: ByteSet) -> FlagTable {
        FlagTable::new(&std::array::from_fn(|byte| {
            u8::from(set.contains(byte as u8)) << (byte >> 4 & 7)
        }))
    }

    pub fn new(flags: &[u8; 256]) -> FlagTable {
        let mut table = FlagTable {
            by_ascii: [0; 128],
            by_nibble: [[0; 16]; 2],
        };
        for (byte, &flags) in flags.iter().enumerate() {
            table.by_ascii[byte & 127] |= flags;
            table.by_nibble[0][byte & 15] |= flags;
            table.by_nibble[1][byte >> 4] |= flags;
        }
        table
    }
}

/// # Safety
///
/// Every method needs the CPU to have the implementing type's instructions.
pub trait Vector: Copy {
    type Table: Copy;

    /// `from` must also point at 64 readable bytes.
    unsafe fn load(from: *const u8) -> Self;
    unsafe fn table(table: &FlagTable) -> Self::Table;
    unsafe fn look_up(self, table: Self::Table) -> Self;
    /// ORs `earlier` with something that is zero just at the bytes of a table made for comparing.
    unsafe fn differences(self, table: Self::Table, earlier: Option<Self>) -> Self;
    unsafe fn and(self, other: Self) -> Self;
    /// These three return one bit for each byte.
    unsafe fn nonzero(self) -> u64;
    unsafe fn non_ascii(self) -> u64;
    unsafe fn equal(self, byte: u8) -> u64;
}

/// Evaluates `$kernel` with `$vector` as the level's [`Vector`], in a function compiled for that
/// level, or `$portable` if there is none. The kernel must be `#[inline(always)]`, and must need
/// nothing to be safe but the vector's instructions.
macro_rules! with_vector {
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
            _ => $portable,
        }
    };
}
pub(crate) use with_vector;
