//! The automata, from HIRs to the table that scans text.
//!
//! `alphabet` groups characters into symbols, and `nfa` builds Thompson's ε-NFA over them. `subset` takes one step of
//! the subset construction, and `lazy` caches such steps as a DFA. `trie` builds the DFA of keywords directly, and
//! `minimize` makes a full DFA minimal. `byte_dfa` derives from either kind a DFA that reads bytes.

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
