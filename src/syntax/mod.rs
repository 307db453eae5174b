//! Pattern text to one tree form.

mod byte_set;
mod class;
mod error;
pub mod fold;
#[cfg(feature = "cli")]
pub mod habits;
mod keyword;
mod look;
mod options;
mod parse;
pub mod posix;
#[cfg(feature = "cli")]
pub mod print;
#[cfg(feature = "cli")]
pub mod rules;
pub mod stack;
mod tree;
pub mod utf8;

pub use byte_set::ByteSet;
pub use class::{Class, FIRST_RAW, UNIT_LIMIT, Unit, raw_byte};
pub use error::SyntaxError;
pub use keyword::as_keyword;
pub use look::{CharKind, Look};
pub use options::{Options, Syntax};
pub use parse::{Parsed, Reading, literal_cases, parse};
pub use tree::{End, Repeat, Tree};
