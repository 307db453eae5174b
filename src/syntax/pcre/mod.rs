//! The parser for PCRE's syntax, and for what the default syntax has beyond that of the regex crate.
//!
//! Where the two read a construct differently, the [`Flavor`] decides. Each also takes the
//! constructs that only the other has.

mod anchors;
mod atom;
mod bracket;
mod escape;
mod lexer;
mod opening;
mod parser;
mod sets;

pub use anchors::text_start;
pub use lexer::Flavor;
pub use parser::{Rejection, parse};
pub use sets::class_set;
