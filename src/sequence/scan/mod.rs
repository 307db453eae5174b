//! Searches FASTA and FASTQ on all cores, even within one chromosome.
//!
//! A chunk's coordinates depend on how many letters came before it, and its first hits on what they
//! were. Counting first would read the input twice, and leaving it to the consumer would format all
//! output on one thread. So each worker strips its chunk, takes a small *carry* from the worker of the
//! chunk before, hands on its own, and only then searches: just the hand-over is serial.

#[cfg(feature = "cli")]
mod alignments;
#[cfg(feature = "cli")]
mod batch;
mod carry;
mod driver;
#[cfg(feature = "cli")]
mod hits;
#[cfg(feature = "cli")]
mod indexes;
mod input;
#[cfg(feature = "cli")]
mod messages;
#[cfg(feature = "cli")]
mod records;
mod sample;
mod searched;
#[cfg(feature = "cli")]
pub mod selection;
#[cfg(feature = "cli")]
mod side;
#[cfg(all(test, feature = "cli"))]
mod tests;
#[cfg(feature = "cli")]
mod verdict;
mod worker;

pub use driver::SequenceScan;
#[cfg(feature = "cli")]
pub use hits::HitSelection;
pub use input::{InputFault, SequenceInput};
pub use searched::{RecordHit, Searched};
