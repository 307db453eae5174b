//! Patterns that share a DFA table.

pub mod anchored;
pub mod block;
pub mod group;
pub mod simulation;
pub mod spans;
pub mod walker;
