//! Drives every search: cuts the input, keeps workers and their results in order, and feeds sinks.
//!
//! It knows no output format. `files` opens the inputs of a run and gives each to an
//! `InputSearch`: that of `lines`, of `online`, or of sequences. A search has a sink turn what it
//! finds into bytes, on the workers, and writes those to an `Output` in order.

mod buffer;
pub mod chunker;
#[cfg(feature = "cli")]
pub mod distinct;
pub mod driver;
#[cfg(feature = "cli")]
pub mod files;
#[cfg(feature = "cli")]
pub mod hints;
pub mod lines;
#[cfg(feature = "cli")]
pub mod online;
#[cfg(feature = "cli")]
pub mod outcome;
#[cfg(feature = "cli")]
pub mod output;
pub mod pause;
pub mod pipeline;
mod scanner;
#[cfg(feature = "cli")]
pub mod search;
#[cfg(feature = "cli")]
pub mod stray_bytes;
#[cfg(feature = "cli")]
pub mod tail;
#[cfg(feature = "cli")]
pub mod tally;
#[cfg(feature = "cli")]
mod turns;

pub use scanner::{Line, Scanner};
