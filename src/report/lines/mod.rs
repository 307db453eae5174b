//! The output formats of a line search: grep's text, ripgrep's JSON, `--fields`, and counts of matches.
//!
//! Each is a sink that gets lines and the records of their matches. None sees the patterns.

mod counts;
mod fields;
mod grok;
mod head;
mod json;
mod passages;
mod style;
mod text;

pub use counts::{DistinctCounter, MatchCounter};
pub use fields::{FieldKeys, FieldsFormat, write_groups, write_own_key};
pub use head::Prefix;
pub use json::JsonFormat;
pub use style::{Extent, Replacement, TextStyle};
pub use text::TextFormat;
