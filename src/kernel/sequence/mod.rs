//! The hot loops of sequence search and approximate search.
//!
//! [`squeeze`] drops line ends. Two prefilters then find candidates: [`sliced`] runs an error-tolerant
//! automaton at hundreds of positions at once, for a few patterns, and [`seeds`] looks up short
//! words in a table, for many. [`dense_seeds`] does so where most words are in the table.
//! [`myers`] confirms edit distances. [`gaps`] is the prefilter for patterns of
//! variable length with mismatches.

pub mod dense_seeds;
#[cfg(feature = "sequence")]
pub mod gaps;
pub mod myers;
pub mod seeds;
pub mod sliced;
#[cfg(feature = "sequence")]
pub mod squeeze;
#[cfg(test)]
pub mod tests;

/// A set of bytes that tells them apart by their low five bits alone, which is enough for letters
/// and makes case vanish. Other bytes alias letters, so it only serves prefilters.
pub type Slots = u32;

/// The set of one byte.
pub fn slot(byte: u8) -> Slots {
    1 << (byte & 31)
}
