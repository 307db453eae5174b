//! Matching with mismatches or edits: a prefilter proposes places, and each is then confirmed.
//!
//! The prefilter knows only sets of bytes, so sequence search uses it too.

mod keyword;
mod options;
pub mod pieces;
pub mod prefilter;
mod search;
mod seed_table;
mod seed_words;
pub mod seeding;
#[cfg(test)]
mod tests;
mod text;
mod tolerance;

pub use options::{Anchoring, ApproximateOptions, UNKNOWN_INPUT};
pub use search::{ApproximateKeywords, ApproximateMatch, ApproximateScratch};
pub use tolerance::{RefusedPattern, Tolerance};
