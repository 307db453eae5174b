//! Runs a matcher over input, on all cores and in order.

pub mod lines;
#[cfg(feature = "cli")]
pub mod online;
pub mod pipeline;
mod pool;
mod scanner;
#[cfg(feature = "cli")]
pub mod sequence;

pub use scanner::{Line, Scanner};
