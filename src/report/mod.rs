//! Output formats: the sinks that searches feed. They only turn results into bytes.

pub mod color;
pub mod diagram;
mod escape;
pub mod file_name;
mod json;
pub mod lines;
pub mod online;
pub mod sequence;
pub mod stdout;
pub mod summary;
