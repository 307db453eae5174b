//! A gzip file, decoded on several threads.
//!
//! Each thread guesses where a block starts in its stretch of the file, and decodes from there with markers
//! for the text before. The pieces are then linked in order, which proves the guesses, and their markers are
//! resolved. The rapidgzip-core crate works so too, but took 2.5 times the CPU time of the ordinary decoder,
//! and was slower than it on two cores.

mod chain;
mod opening;
mod parallel;
mod piece;
#[cfg(all(test, feature = "cli"))]
mod tests;

pub use opening::open_in_parallel;
#[cfg(feature = "internals")]
pub use {chain::PieceSizes, parallel::decompress_in_parallel};
