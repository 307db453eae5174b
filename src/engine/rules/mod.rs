//! The engine for large sets of regexes, and for those whose DFA would be too large. It calls its patterns *rules*.
//!
//! One DFA for a real rule set needs a state for each combination of rules that a line has begun to match. Here the
//! rules share only a prefilter, as in RE2's `FilteredRE2`. Each rule's required literals form an AND of *clauses*,
//! and each clause is an OR of short strings, the *atoms*. One Aho-Corasick pass finds all atoms. Each rule then runs
//! by itself, as a bit-parallel program, on just the *windows* of text around its atoms. One that requires no literal
//! runs on all text. So a set costs at most what its rules do one at a time, and usually about what a few of them do.

mod block_triggers;
mod candidates;
mod engine;
mod lines;
mod outline;
mod recent;
mod required;
mod scratch;
mod set;
mod short;
mod spans;
mod stream;
mod stream_triggers;

pub use engine::RulesEngine;
pub use outline::{Atom, Outline, RuleDraft, choose_atoms};
pub use set::RuleSet;
pub use stream::{RuleStream, StreamRules};
