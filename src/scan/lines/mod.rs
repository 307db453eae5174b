//! Searches input line by line, a chunk on each core.
//!
//! [`LineScan`] cuts the input, lets workers turn each chunk of lines into a result, and hands the
//! results over in order. `search` builds the command's search on that.

#[cfg(feature = "cli")]
pub mod approximate;
mod chunks;
mod cursor;
mod cutter;
mod findings;
#[cfg(feature = "cli")]
pub mod framing;
mod long_line;
mod nul_watch;
mod passage_test;
mod passages;
mod patterns;
mod scan;
#[cfg(feature = "cli")]
pub mod search;
mod select;
#[cfg(test)]
mod tests;
mod undecided;

pub use cursor::{Line, LineCursor, Lines, Subject, without_terminator};
pub use cutter::Cutting;
pub use findings::Detail;
pub use long_line::LongLine;
pub use nul_watch::NulRule;
pub use patterns::LinePatterns;
pub use scan::{Event, LineScan};
pub use select::{Condition, Query, Selector};
pub use undecided::UndecidedLine;
