//! Patterns that share a DFA table: one step a byte, however many they are.

mod anchored;
mod block;
mod cache_budget;
mod chain;
mod engine;
mod group;
mod match_queue;
mod quick_run;
mod scratch;
mod short_dfa;
mod short_search;
mod simulation;
mod spans;
mod stream;
mod walker;

pub use engine::{DfaEngine, Fallback};
pub use group::{DfaGroup, FullDfa, SharedDfa};
pub use short_dfa::CacheFull;
pub use short_search::{ShortPlan, ShortScratch};
pub use stream::{DfaStream, StreamFallback};
pub use walker::block_len;
