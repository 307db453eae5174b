//! From HIRs to automata: ε-NFA, subset construction, minimization and the byte table.

pub mod alphabet;
pub mod cells;
pub mod decoder;
pub mod dfa;
pub mod lazy;
pub mod minimize;
pub mod nfa;
pub mod subset;
pub mod table;
#[cfg(test)]
mod tests;
pub mod trie;

pub use crate::syntax::{ByteSet, CharKind};
