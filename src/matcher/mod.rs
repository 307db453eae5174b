//! The public API, and saved matchers.

mod api;
mod builder;
mod captures;
#[cfg(any(test, feature = "internals"))]
pub mod checks;
mod error;
mod groups;
mod iter;
mod order;
mod overlapping;
pub mod saved;
mod searcher;
mod stream;
mod summary;
mod template;
#[cfg(test)]
pub mod tests;

pub use api::Matcher;
pub use builder::MatcherBuilder;
pub use captures::{CaptureMatches, Captures, Span};
pub use error::Error;
pub use groups::{FoundGroups, GroupFinder};
pub use iter::{Matches, OverlappingMatches};
pub use searcher::Searcher;
pub use stream::Stream;
pub use template::{Placeholder, Template};

pub use crate::engine::Match;
pub use crate::syntax::Syntax;
