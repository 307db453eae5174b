//! Output formats.

pub mod color;
pub mod diagram;
mod hints;
pub mod json;
pub mod lines;
pub mod online;
pub mod output;
pub mod search;
pub mod sequence;
pub mod stdout;
pub mod tally;
