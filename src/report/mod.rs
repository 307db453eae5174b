//! Output formats.

pub mod color;
pub mod diagram;
pub mod json;
pub mod lines;
pub mod online;
pub mod output;
pub mod sequence;
pub mod stdout;
pub mod tally;
