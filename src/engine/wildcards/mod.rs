//! The engine for long lists of keywords in which a dot stands for any character, such as addresses or host names that
//! were given as regexes.
//!
//! As rules, each would be parsed and compiled by itself, and their short literals would trigger thousands on every
//! line. Here they are sorted into one trie, which has an edge for the wildcard beside those for bytes, and is walked
//! from each place in the text.

mod engine;
mod trie;

pub use engine::WildcardEngine;
pub use trie::WildcardSet;
