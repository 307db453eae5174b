//! From HIRs to automata: ε-NFA, subset construction, minimization and the byte table.

pub mod alphabet;
pub mod byte_dfa;
pub mod decoder;
pub mod dfa;
pub mod lazy;
pub mod minimize;
pub mod nfa;
pub mod subset;
#[cfg(test)]
mod tests;
pub mod transitions;
pub mod trie;

pub use crate::syntax::{ByteSet, CharKind};
