//! Decodes a gzip file on several threads, after Knespel and Brunst's rapidgzip (HPDC 2023).
//!
//! The file is cut into *pieces*. A thread guesses where the first DEFLATE block of its piece
//! starts, and decodes from there, with a marker for each byte that is copied from the unknown text
//! before. A guess is accepted only if the piece before ends just there; then the markers are
//! replaced and the checksums verified.
//!
//! The rapidgzip-core crate took 2.5 times the CPU time of the ordinary decoder, and was slower
//! than it on two cores.

mod chain;
mod opening;
mod parallel;
mod piece;
#[cfg(all(test, feature = "cli"))]
mod tests;

pub use opening::open_in_parallel;
#[cfg(feature = "internals")]
pub use {chain::PieceSizes, parallel::decompress_in_parallel};
