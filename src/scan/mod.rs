//! Runs a matcher over input, on all cores and in order.

#[cfg(feature = "cli")]
pub mod online;
pub mod lines;
pub mod pipeline;
mod scanner;

pub use scanner::{Line, Scanner};
