//! The types that `regex` and `regex::bytes` both have. Each of the two includes this folder, and gives it
//! `Haystack`, `Buffer`, `append` and `IS_UTF8`.

mod builder;
mod captures;
mod found;
mod iter;
mod regex;
mod replacer;
mod set;
mod set_matches;

pub use self::builder::{RegexBuilder, RegexSetBuilder};
pub use self::captures::{CaptureLocations, CaptureNames, Captures, SubCaptureMatches};
pub use self::found::Match;
pub use self::iter::{CaptureMatches, Matches, Split, SplitN};
pub use self::regex::Regex;
pub(super) use self::replacer::templates;
pub use self::replacer::{NoExpand, Replacer, ReplacerRef};
pub use self::set::RegexSet;
pub use self::set_matches::{SetMatches, SetMatchesIntoIter, SetMatchesIter};
