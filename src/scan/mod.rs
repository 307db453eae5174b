//! Runs a matcher over input, on all cores and in order.

// The library uses only part of what these offer the command.
#[cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]
pub mod lines;
#[cfg(feature = "cli")]
pub mod online;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub mod pipeline;
mod scanner;

pub use scanner::{Line, Scanner};
