//! The formats of a line search: grep's text, and ripgrep's JSON.

mod json;
mod text;

pub use json::JsonFormat;
pub use text::{Extent, Prefix, TextFormat, TextStyle};
