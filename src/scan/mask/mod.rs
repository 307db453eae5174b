//! `--mask`: copies each input with its matches replaced, through the library's masker.
//!
//! Where matches stay within a line, each worker masks chunks of lines with a masker of its own. Where they span
//! lines, one masker takes the input as it arrives, and holds back only what may be part of a match.

mod replacement;
mod search;
mod values;
mod writer;

pub use replacement::MaskText;
pub use search::MaskSearch;
