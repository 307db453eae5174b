//! Searches input line by line, a chunk on each core.
//!
//! [`LineScan`] cuts the input, lets workers turn each chunk of lines into a result, and hands the results
//! over in order. The library's `Scanner` needs no more. `search` builds the command's search on it.

mod chunks;
#[cfg_attr(
    not(feature = "cli"),
    expect(dead_code, reason = "only the command joins lines")
)]
mod cursor;
mod cutter;
mod long_line;
mod nul_watch;
#[cfg_attr(
    not(feature = "cli"),
    expect(dead_code, reason = "only the command joins lines")
)]
mod passages;
mod scan;
mod undecided;

pub use cursor::Lines;
pub use cutter::Cutting;
pub use long_line::StreamedLine;
pub use scan::{Event, LineScan, Steps};
pub use undecided::UndecidedLine;

#[cfg(feature = "cli")]
pub mod approximate;
#[cfg(feature = "cli")]
mod candidates;
#[cfg(feature = "cli")]
mod field_filter;
#[cfg(feature = "cli")]
mod field_select;
#[cfg(feature = "cli")]
mod fields;
#[cfg(feature = "cli")]
mod findings;
#[cfg(feature = "cli")]
pub mod framing;
#[cfg(feature = "cli")]
mod indicators;
#[cfg(feature = "cli")]
mod invalid_bytes;
#[cfg(feature = "cli")]
mod passage_search;
#[cfg(feature = "cli")]
mod patterns;
#[cfg(feature = "cli")]
mod query;
#[cfg(feature = "cli")]
mod reporting;
#[cfg(feature = "cli")]
pub mod search;
#[cfg(feature = "cli")]
mod select;
#[cfg(feature = "cli")]
mod times;
#[cfg(feature = "cli")]
mod values;

#[cfg(feature = "cli")]
pub use {
    candidates::Candidates,
    cursor::{Line, without_terminator},
    field_filter::FieldConditions,
    indicators::IndicatorPatterns,
    invalid_bytes::LenientPatterns,
    nul_watch::NulRule,
    patterns::LinePatterns,
    query::{Condition, MatchPolicy, Query},
    reporting::ReportingRules,
    times::TimeFilter,
    values::Keys,
};
