//! Large sets of regexes, and those that no table can hold together.
//!
//! One automaton for a real rule set has a state for each combination of rules that a line has begun.
//! Here the rules share only a pass for their literals. Each then runs by itself as bit streams, on
//! just the windows that hold all the literals it requires; one that requires none runs on all text.
//! So a set costs at most what its rules do one at a time, and usually about what a few of them do.

mod candidates;
mod engine;
mod favourites;
mod lines;
mod outline;
mod required;
mod runner;
mod set;
mod short;
mod spans;
mod stream;
mod triggers;
mod watch_list;

pub use engine::RulesEngine;
pub use outline::{Atom, Outline, RuleDraft, choose_atoms};
pub use set::RuleSet;
pub use stream::{RuleStream, StreamRules};
