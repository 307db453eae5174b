//! Sequence motifs (IUPAC codes, regexes over them, PROSITE) to one tree form.

pub mod alphabet;
mod cells;
mod entry;
pub mod list;
mod motif;
mod notation;
mod primer;
mod prosite;
mod regex;
mod table;
#[cfg(test)]
mod tests;
mod text;

pub use entry::{ListKind, ListedMotif};
pub use motif::{Motif, Spelling};
pub use notation::{Notation, PlainWord, parse, parse_word};
