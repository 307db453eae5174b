//! Runs a pattern at all positions of a text at once, as operations on bit streams. See Cameron et al., "Bitwise
//! data parallelism in regular expression matching" (PACT 2014).
//!
//! A class is a *mask*, with a bit for each character of the text that is in it. The *markers* have a bit for each
//! position that the pattern has matched up to. A step ANDs them with a mask and shifts them, a run of a class is one
//! addition, and a counted repeat takes steps in the logarithm of its count. Only a loop over more than one class
//! takes a pass for each iteration, and where that is too many, the caller falls back on a DFA.
//!
//! There are no states, so nothing explodes and there is no cache to warm: a thousand rules cost no more memory on
//! 64 threads than on one.

mod batch;
mod dictionary;
mod evaluator;
mod program;
mod trace;
mod transcription;

pub use batch::{Batch, Window};
pub use dictionary::Dictionary;
pub use evaluator::{Evaluator, OverBudget};
pub use program::{Program, Programs, cost_in_steps, is_suitable};
pub use trace::Trace;
pub use transcription::Transcriptions;
