//! Backtracking, for the groups of a match and for the patterns that no automaton decides.
//!
//! Automata for a regular [over-approximation](crate::syntax::OverApproximation) of such a pattern do the scanning, and
//! backtracking runs only where they match. In lines, bit streams narrow that down to single starts, and often decide
//! by themselves (`start_filter`). Backtracking first runs without any bookkeeping. If that takes more than a few
//! steps for each byte, it keeps a memo of the outcome of each state at each position, which makes it linear
//! also with look-around and atomic groups (Fujinami and Hasuo, "Efficient matching with memoization
//! for regexes with look-around and atomic grouping", ESOP 2024). With back-references or recursion an
//! outcome depends on more than that, so they have a budget of steps instead. Memory has a limit in either case.
//! A search that reaches one gives up, and says so.

mod backtracker;
mod capture_dfa;
mod code;
mod compiler;
mod direct;
mod dropped_prefix;
mod engine;
mod first_path;
mod guards;
mod machine;
mod memo;
mod recurrences;
mod registers;
mod resumable;
mod rule;
mod start_filter;
mod subject;

pub use backtracker::{BUDGET_PER_BYTE, Backtracker, Wanted};
pub use compiler::needs_budget;
pub use engine::BacktrackEngine;
pub use machine::AttemptEnd;
pub use registers::UNSET;
pub use resumable::{PartialText, Progress, ResumableAttempt, ResumableCode};
pub use rule::{BacktrackRule, SharedCode};
