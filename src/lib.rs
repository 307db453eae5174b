//! A streaming pattern matcher.

mod automata;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[allow(unsafe_code)]
mod input;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
#[allow(unsafe_code)]
mod kernel;
mod plan;
#[cfg(feature = "cli")]
mod report;
mod scan;
mod syntax;

pub use plan::{
    Error, Match, Matcher, MatcherBuilder, Matches, OverlappingMatches, Stream, Syntax,
};
pub use scan::{Line, Scanner};
