//! The public API, and saved matchers.

pub mod api;
mod builder;
#[cfg(any(test, feature = "internals"))]
pub mod checks;
pub mod error;
mod iter;
pub mod saved;
mod stream;
mod summary;
#[cfg(test)]
pub mod tests;

pub use api::{Match, Matcher};
pub use builder::MatcherBuilder;
pub use error::Error;
pub use iter::{Matches, OverlappingMatches};
pub use stream::Stream;

pub use crate::plan::searcher::Searcher;
pub use crate::syntax::Syntax;
