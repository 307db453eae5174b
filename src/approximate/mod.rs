//! Finds keywords in text, within a number of mismatches or edits. Needs the feature `approximate`.
//!
//! An error is one character. A match stays within a line, and never includes its LF or CRLF. These
//! are the matches that the command prints with `-o -F` and `--mismatches` or `--edits`.
//!
//! ```
//! use fyke::approximate::MatcherBuilder;
//!
//! let matcher = MatcherBuilder::new().edits(1).build(["dataset"])?;
//! let text = b"a vataset, no data, one datset, the dataset";
//! let found = Vec::from_iter(matcher.find_iter(text).map(|it| (&text[it.range()], it.errors())));
//! assert_eq!(found, [(&b"vataset"[..], 1), (b"datset", 1), (b"dataset", 0)]);
//! # Ok::<(), fyke::Error>(())
//! ```

mod builder;
mod matcher;

pub use builder::MatcherBuilder;
pub use matcher::{Match, Matcher, Matches};
