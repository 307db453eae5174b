//! Questions about the languages of patterns, rather than about a text.

mod elimination;
mod expression;
mod labels;
mod language;
mod undecided;
mod witness;

pub use elimination::to_regex;
pub use labels::{Labels, has_char_looks};
pub use language::Language;
pub use undecided::Undecided;
pub use witness::{Coverage, Pair};
