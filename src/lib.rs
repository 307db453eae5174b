//! A streaming pattern matcher. Regexes and keyword sets compile through an NFA to a minimized DFA
//! table, which is scanned on all cores or fed as text arrives. Every search takes linear time, but
//! for back-references and recursion, which have a budget.
//!
//! | To | Use |
//! |---|---|
//! | find, capture, replace and split with one regex, as with `regex::bytes` | [`Regex`] |
//! | move a program over from the regex crate, by changing its imports | the module [`regex`] |
//! | search as Python's `re` does | [`python::Regex`] |
//! | compile any number of patterns, by default for lines | [`MatcherBuilder`], [`Pattern`] |
//! | search bytes in memory with them | [`Matcher::is_match`], [`Matcher::find_iter`], [`Matcher::captures_iter`] |
//! | tell which patterns match, or the first that does | [`Matcher::matching_patterns`], [`Matcher::first_rule`] |
//! | search many short texts without allocating | [`Matcher::prepare`], [`Scratch`] |
//! | tell a spent budget from no match | [`Matcher::try_is_match`] and the other `try_` forms |
//! | find the matching lines of a file or reader, on all cores | [`Scanner`] |
//! | detect matches in an endless stream, as they complete | [`Stream`], or [`SpanStream`] for their starts too |
//! | replace matches in text that arrives in pieces | [`Masker`] |
//! | report ids and ends as Hyperscan does, with its limits and combinations | the module [`detect`] |
//! | compile once and search elsewhere | [`Matcher::save`], [`Matcher::to_bytes`] |
//!
//! ```
//! let rules = [(Some("timeout"), r"timed out after \d+ s"), (Some("refused"), "refused")];
//! let matcher = fyke::MatcherBuilder::new().ignore_case(true).build_named(rules)?;
//!
//! let log = b"connection REFUSED\nretrying\ntimed out after 30 s\n";
//! let names: Vec<&[u8]> =
//!     matcher.find_iter(log).map(|found| matcher.pattern_name(found.pattern())).collect();
//! assert_eq!(names, [b"refused", b"timeout"]);
//! # Ok::<(), fyke::Error>(())
//! ```
//!
//! The syntax is that of the [`regex`](https://docs.rs/regex/latest/regex/#syntax) crate, and also has
//! look-around, `\K`, atomic groups and back-references. [`Syntax`] lists the others.
//!
//! The default feature `cli` builds the `fyke` command, and turns on the other features. A library
//! user can turn it off and pick from them:
//!
//! | Feature | Adds |
//! |---|---|
//! | `approximate` | the module `approximate`: keywords with mismatches or edits |
//! | `sequence` | the module `sequence`: motifs in DNA and protein, and in FASTA and FASTQ files |
//! | `character-names` | `\N{EM DASH}` in Python's syntax |
//! | `decompress` | `Scanner::decompress`, and compressed sequence files; it needs a C compiler |
//! | `encodings` | `Scanner::decoding`: UTF-16 and legacy encodings |

#[cfg(feature = "cli")]
mod analysis;
#[cfg(feature = "approximate")]
pub mod approximate;
mod automata;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod detect;
mod engine;
#[cfg(feature = "cli")]
mod fields;
mod input;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
#[allow(unsafe_code)]
mod kernel;
mod matcher;
mod plan;
#[cfg(feature = "cli")]
mod report;
mod runtime;
mod scan;
#[cfg(feature = "sequence")]
pub mod sequence;
mod syntax;
#[cfg(test)]
mod tests;

/// Runs the examples in docs/library.md, which use every feature.
#[cfg(all(doctest, feature = "cli"))]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;

#[cfg(feature = "encodings")]
pub use input::{Decoding, Encoding};
pub use matcher::compat as regex;
pub use matcher::python;
pub use matcher::{
    CaptureMatches, Captures, Error, ErrorKind, Masker, Match, Matcher, MatcherBuilder, Matches,
    NoExpand, OverlappingMatches, Pattern, Position, Regex, Replacer, Scratch, Span, SpanStream,
    Stream, Syntax,
};
pub use scan::{Line, Scanner};
