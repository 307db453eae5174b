//! Answers questions about a matcher's patterns without searching any text: how they will be run
//! (`--explain`), how two relate (`--compare`), and which are useless or costly (`--lint`).
//!
//! The exact answers need automata that can grow exponentially. So each question has a budget, and
//! past it the answer is "undecided", never a guess.

pub mod algebra;
mod compare;
mod explain;
mod lint;
#[cfg(test)]
mod tests;
mod union;

pub use compare::{Relation, compare};
pub use explain::{Explanation, Scan, explain};
pub use lint::{Finding, Linter, Problem};
pub use union::Union;
