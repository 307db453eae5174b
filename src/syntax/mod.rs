//! Pattern text to one tree form.

mod byte_set;
mod class;
mod error;
pub mod fold;
#[cfg(feature = "cli")]
pub mod habits;
mod keyword;
mod look;
mod loosen;
mod options;
mod overrides;
mod parse;
mod pcre;
pub mod posix;
mod prefix;
#[cfg(feature = "cli")]
pub mod print;
mod read;
#[cfg(feature = "cli")]
pub mod rules;
mod spelled;
pub mod stack;
mod term;
mod tree;
pub mod utf8;

pub use byte_set::ByteSet;
pub use class::{Class, FIRST_RAW, UNIT_LIMIT, Unit, raw_byte, spell};
pub use error::{NESTING_LIMIT, SyntaxError};
pub use keyword::as_keyword;
pub use look::{CharKind, Look, Neighbor, Peek};
pub use loosen::{LookAround, Looseness, Loosening};
pub use options::{Options, Syntax};
pub use overrides::{Overrides, Switch};
pub use parse::{
    Parsed, ParsedTerm, Reading, Source, groups, literal_cases, may_have_groups, parse_loosely,
    stream_tree_of, term_of, tree_of,
};
#[cfg(any(test, feature = "internals"))]
pub use parse::{parse, parse_term};
pub use prefix::{CHAR_BYTES, SHORT_LOOK_AHEAD, bytes_behind, prefix_tree};
pub use term::{Around, CaseFolding, GroupCondition, GroupId, Groups, Term};
pub use tree::{End, Repeat, Tree};
