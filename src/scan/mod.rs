//! Runs every search: cuts the input into chunks, spreads them over threads, and keeps the results in order.
//!
//! It knows no output format. `files` opens the inputs of a run and gives each to an `InputSearch`: that of
//! `lines`, `mask`, `online` or sequences. Each of those cuts its input with a `chunker` and runs the chunks
//! through the `driver`. A *sink* turns what is found into bytes on the worker threads, and one thread at a
//! time, the *consumer*, writes those to an `Output`. Output never depends on the threads or the chunks.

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
pub mod mask;
#[cfg(feature = "cli")]
pub mod near_misses;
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
