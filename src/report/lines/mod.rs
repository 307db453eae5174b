//! The formats of a line search: grep's text, ripgrep's JSON, and counts of matches.

mod characters;
mod counts;
mod fields;
mod head;
mod json;
mod passages;
mod style;
mod text;

pub use counts::{DistinctCounter, MatchCounter};
pub use fields::{FieldKeys, FieldsFormat};
pub use head::Prefix;
pub use json::JsonFormat;
pub use style::{Extent, Replacement, TextStyle};
pub use text::TextFormat;
