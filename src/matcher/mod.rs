//! The public API: matchers, their builder, scratch, iterators, streams and the masker, and saved matchers.
//!
//! Nothing here matches by itself. A call borrows its thread's scratch, cuts the text into batches of lines, and asks
//! the engines that the plan has chosen.

mod alone;
mod api;
mod builder;
mod captures;
#[cfg(any(test, feature = "internals"))]
pub mod checks;
pub mod compat;
#[cfg_attr(
    not(feature = "cli"),
    expect(dead_code, reason = "each feature of the library uses only a part")
)]
mod crate_api;
mod error;
mod gathered;
mod groups;
mod iter;
mod many_texts;
mod masker;
mod matching;
mod order;
mod overlapping;
mod pattern;
mod per_thread;
pub mod python;
mod regex;
mod replacer;
pub mod saved;
mod scratch;
mod searcher;
mod stream;
mod summary;
mod template;
#[cfg(test)]
pub mod tests;

pub use self::regex::Regex;
#[cfg(feature = "cli")]
pub(crate) use alone::SeparateMatches;
pub use api::Matcher;
pub use builder::MatcherBuilder;
pub use captures::{CaptureMatches, Captures, Span};
pub use error::{Error, ErrorKind};
pub use iter::{Matches, OverlappingMatches};
pub use masker::Masker;
pub use pattern::Pattern;
pub use replacer::{NoExpand, Replacer};
pub use scratch::Scratch;
pub use searcher::Searcher;
pub use stream::{Position, SpanStream, Stream};
#[cfg(feature = "cli")]
pub use {
    alone::VisitGroups,
    groups::{FoundGroups, GroupFinder},
    masker::{GivenUp, MaskedSpan},
    template::{Piece, Placeholder, Template, pieces},
};

pub use crate::engine::Match;
pub use crate::syntax::Syntax;
