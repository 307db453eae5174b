//! Picks engines and filters for a pattern set, and searches with them.
//!
//! A [`Matcher`] holds what all threads share: the patterns, how they are divided among engines
//! (`division`), and each group's automata, compiled on first use. A [`Searcher`] holds what each
//! thread keeps to itself: tables, caches and tuned filters.

#[cfg(feature = "cli")]
pub mod analysis;
mod anchored;
mod block;
mod builder;
#[cfg(any(test, feature = "internals"))]
pub mod checks;
mod division;
mod error;
mod filter;
mod group;
mod iter;
mod keywords;
mod line_matches;
mod matcher;
mod overlapping;
mod reach;
pub mod saved;
mod searcher;
#[cfg(feature = "cli")]
pub mod sequence;
mod simulation;
mod source;
mod spans;
mod stream;
mod strings;
mod summary;
#[cfg(test)]
mod tests;
mod triggers;
pub mod tuning;
mod walker;

pub use builder::MatcherBuilder;
pub use error::Error;
pub use iter::{Matches, OverlappingMatches};
pub use matcher::{Match, Matcher};
pub use searcher::Searcher;
pub use stream::Stream;

pub use crate::syntax::Syntax;
