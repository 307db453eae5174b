//! The API of the [regex crate](https://docs.rs/regex), on fyke's engines. To move a program over, import
//! from `fyke::regex` where it imported from `regex`. This module searches `&str`, and [`bytes`] searches
//! `&[u8]`.
//!
//! ```
//! use fyke::regex::{RegexBuilder, RegexSet};
//!
//! let pair = RegexBuilder::new(r"(?<key>[a-z]+)=(\d+)").case_insensitive(true).build()?;
//! let (_, [key, value]) = pair.captures("GET size=42").unwrap().extract();
//! assert_eq!((key, value), ("size", "42"));
//! assert_eq!(pair.replace_all("a=1 B=2", "$2:$key"), "1:a 2:B");
//!
//! let levels = RegexSet::new(["warn", "error", r"\d"])?;
//! assert!(levels.matches("error 7").iter().eq([1, 2]));
//! # Ok::<(), fyke::regex::Error>(())
//! ```
//!
//! It takes just the syntax of that crate, so every search takes linear time. For look-around and
//! back-references, use [`fyke::Regex`](crate::Regex) or a [`Matcher`](crate::Matcher).
//!
//! # Differences
//!
//! - [`RegexBuilder::line_terminator`] takes only `\n`.
//! - [`RegexBuilder::size_limit`] measures fyke's automata, whose sizes differ, and has a larger default.
//! - [`Regex::shortest_match`] and [`Regex::shortest_match_at`] may pick the end of another match.
//! - A group that is repeated zero times, as in `(a){0}`, always counts in [`Regex::captures_len`].
//! - A search that starts past the end of the haystack finds nothing, and never panics.
//! - The output of `Debug` differs for some types.

// `text` and `bytes` each compile the folder `shared` for their own type of haystack. Generic types would
// not do: an alias of `NoExpand<T>` is no constructor, and callers implement a `Replacer` with no parameter.
#![allow(clippy::duplicate_mod)]

pub mod bytes;
mod compile;
mod error;
#[cfg(test)]
mod tests;
mod text;

pub use self::error::Error;
pub use self::text::*;

/// A pattern that matches just `text`.
///
/// ```
/// assert_eq!(fyke::regex::escape("1+1"), r"1\+1");
/// ```
pub fn escape(text: &str) -> String {
    regex_syntax::escape(text)
}

/// The body of both `regex!` macros. It is no stable API.
#[doc(hidden)]
#[macro_export]
macro_rules! __compiled_once {
    ($type:ty, $pattern:literal) => {{
        static ONCE: ::std::sync::OnceLock<$type> = ::std::sync::OnceLock::new();
        ONCE.get_or_init(|| <$type>::new($pattern).unwrap_or_else(|error| ::std::panic!("{error}")))
    }};
}
