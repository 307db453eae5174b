//! What can be said about a matcher's patterns without any text.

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
