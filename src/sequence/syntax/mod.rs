//! Sequence motifs (IUPAC codes, regexes over them, PROSITE) to one HIR form.

pub mod alphabet;
#[cfg(feature = "cli")]
mod cells;
#[cfg(feature = "cli")]
mod entry;
#[cfg(feature = "cli")]
pub mod list;
mod motif;
mod notation;
mod primer;
mod prosite;
mod regex;
#[cfg(feature = "cli")]
pub mod sample_sheet;
#[cfg(feature = "cli")]
mod scheme;
#[cfg(feature = "cli")]
mod table;
#[cfg(all(test, feature = "cli"))]
mod tests;
mod text;

#[cfg(feature = "cli")]
pub use entry::{ListKind, ListedMotif};
pub use motif::{Motif, Spelling};
pub use notation::{Notation, PlainWord, parse, parse_word};
pub use primer::respell;
pub use regex::KEEP;
#[cfg(feature = "cli")]
pub use {motif::Slot, notation::parse_with_groups, primer::may_have_bonds};
