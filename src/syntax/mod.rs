//! Parses patterns. Every syntax ends in the same two trees.
//!
//! `read` picks the parser and yields a [`Term`], which keeps groups, look-around and
//! back-references and is what backtracking runs. `over_approximation` lowers that to a [`Hir`]
//! (high-level intermediate representation), the plain regular expression that automata are built
//! from. `parse` applies the options, such as `-w`, and the limits. The other modules are the parts
//! of these trees, analyses of them, and the formats of pattern files.

pub mod accents;
mod byte_set;
mod class;
mod combination;
mod conditions;
mod error;
mod field;
pub mod fold;
#[cfg(feature = "cli")]
pub mod grok;
#[cfg(feature = "cli")]
pub mod habits;
mod hir;
mod keyword;
mod length;
mod look;
mod node;
mod options;
mod over_approximation;
mod overrides;
mod parse;
mod pcre;
pub mod posix;
mod prefix;
#[cfg(feature = "cli")]
pub mod print;
pub mod python;
mod read;
mod reporting;
#[cfg(feature = "cli")]
pub mod rules;
pub mod size;
mod spelled;
pub mod stack;
mod term;
mod tolerant;
pub mod utf8;

pub use byte_set::ByteSet;
pub use class::{Class, FIRST_RAW, UNIT_LIMIT, Unit, raw_byte, spell};
pub use combination::Combination;
pub use conditions::{Condition, StartHir};
pub use error::{Excerpt, NESTING_LIMIT, SyntaxError};
pub use field::{Field, FieldKind};
pub use hir::{End, Hir, Repeat};
pub use keyword::{WILDCARD, as_keyword, as_wildcard_keyword};
pub use length::{Length, bytes_in};
pub use look::{CharKind, CharLook, Look, Neighbor};
pub use node::{Node, Shape};
pub use options::Errors;
pub use options::{Options, Syntax};
pub use over_approximation::{Inexactness, LookAround, OverApproximation};
pub use overrides::{Overrides, Switch};
pub use parse::{
    Parsed, ParsedTerm, Reading, hir_of, literal_cases, may_have_groups, stream_hir_of, term_of,
};
#[cfg(any(test, feature = "internals"))]
pub use parse::{parse, parse_term};
pub use prefix::{CHAR_BYTES, SHORT_LOOK_AHEAD, bytes_behind, prefix_hir};
pub use read::Source;
pub use reporting::Reporting;
pub use term::{Around, CaseFolding, EmptyLoops, GroupCondition, GroupId, Groups, Term};
