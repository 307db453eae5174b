//! Matching with mismatches or edits: a prefilter finds candidates, and each is then confirmed.
//!
//! The prefilter rests on the pigeonhole principle: a match with few errors holds some piece of the pattern with
//! still fewer (Navarro, "A guided tour to approximate string matching", 2001). It knows only sets of bytes, so
//! sequence search uses it too. [`ApproximateKeywords`] puts it to work on lines of text.

mod cost;
mod keyword;
#[cfg(any(test, feature = "cli"))]
mod lines;
mod options;
pub mod pieces;
pub mod prefilter;
pub mod search;
mod seed_table;
mod seed_words;
pub mod seeding;
#[cfg(test)]
mod tests;
mod text;
mod tolerance;

pub use options::{Anchoring, ApproximateOptions, UNKNOWN_INPUT};
pub use search::{ApproximateKeywords, ApproximateScratch};
#[cfg(feature = "sequence")]
pub use tolerance::RefusedPattern;
pub use tolerance::Tolerance;
