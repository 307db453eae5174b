//! Patterns that share a DFA table.

pub mod block;
pub mod group;
pub mod simulation;
pub mod walker;
