//! Algorithms on regular languages: the minimal DFA of a language, a regex for a DFA, and the
//! search for a string that tells two languages apart.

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
