//! Runs one pattern at all positions of a text at once, as operations on bit streams.
//!
//! It keeps no states, so nothing explodes and there is no cache to warm: a thousand rules cost no
//! more memory on 64 threads than on one. A run of a class is one addition, and a counted repeat takes
//! steps in the logarithm of its count. Only a loop over more than one class takes a step for each
//! turn, and where that is too many, the caller falls back on a table.

mod batch;
mod dictionary;
mod evaluator;
mod program;
mod trace;
mod transcription;

pub use batch::Window;
pub use dictionary::Dictionary;
pub use evaluator::{Evaluator, OverBudget};
pub use program::{Program, Routine, cost_in_steps, is_suitable};
pub use trace::Trace;
pub use transcription::Transcriptions;
