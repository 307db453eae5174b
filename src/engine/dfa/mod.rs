//! The DFA engine: a group of patterns shares one automaton, which takes one step for each byte however many they are.
//!
//! It has two kinds of DFA. The byte DFA (`walker`, `block`, `stream`) reads long text in several lanes at once, and
//! finds matching lines and the ends of matches. The span DFA (`span_dfa`) reads symbols from a given place, and finds
//! starts and ends: `spans` drives it on long texts and `short_search` on short ones.
//!
//! States are built lazily within a memory limit. When they cost more than they save, the cache gives up and a
//! fallback engine takes over (`cache_budget`), so the time is always linear in the text.

mod anchored;
mod block;
mod cache_budget;
mod chain;
mod engine;
pub mod group;
mod scratch;
mod short_run;
mod short_search;
mod simulation;
mod skipper;
mod span_dfa;
mod spans;
mod stream;
mod walker;

pub use cache_budget::Fallback;
pub use engine::DfaEngine;
pub use group::{DfaGroup, SharedDfa};
pub use short_run::CacheFull;
pub use short_search::{ShortPlan, ShortScratch};
pub use stream::{DfaStream, StreamFallback};
pub use walker::block_len;
