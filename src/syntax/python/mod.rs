//! The parser for the syntax of Python's `re`, with Python's meaning.
//!
//! A pattern that reads characters is one of Python's `str` patterns, and one that reads bytes is a `bytes` pattern.
//! Both are parsed as code points, a byte being the code point of its number. What `\w` and the cases of a letter are
//! depends on the Unicode version, and so on the version of Python, which is given by its minor number.

mod atom;
mod boundary;
mod case;
mod cursor;
mod escape;
mod flags;
mod group;
mod parser;
mod sets;

pub use case::lower_case;
pub use flags::leading_flags;
pub use group::parse;
