//! The public API, and saved matchers.

mod api;
mod builder;
#[cfg(any(test, feature = "internals"))]
pub mod checks;
mod error;
mod iter;
mod order;
mod overlapping;
pub mod saved;
mod searcher;
mod stream;
mod summary;
#[cfg(test)]
pub mod tests;

pub use api::Matcher;
pub use builder::MatcherBuilder;
pub use error::Error;
pub use iter::{Matches, OverlappingMatches};
pub use searcher::Searcher;
pub use stream::Stream;

pub use crate::engine::Match;
pub use crate::syntax::Syntax;
