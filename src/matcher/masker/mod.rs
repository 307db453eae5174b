//! Replaces matches in text that arrives in pieces.
//!
//! A stream, the prefilter, finds the keywords, and tells for each other rule where a match may start. From there
//! the rule is run by backtracking that is suspended at the end of the text so far. Text is held from the first
//! place where some rule is undecided. The matches before that place are merged, replaced and passed on.
//! Lines that arrive whole need no suspending, and go to the ordinary engines.

mod api;
mod buffer;
mod lines;
mod output;
mod rule;
mod search;

pub use api::Masker;
#[cfg(feature = "cli")]
pub use output::{GivenUp, MaskedSpan};
