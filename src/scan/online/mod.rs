//! The online detector over one input: every (pattern, end) pair, on all cores.
//!
//! There are no line ends to cut at, so a worker guesses the state at the start of its chunk by
//! running over the bytes just before it. Most automata forget what came earlier, and the guess is
//! right. The one true stream checks that in input order, and scans the chunk itself where the guess
//! was wrong or is of no use. Either way the output is that of one walk, byte by byte.

mod chunks;
mod counts;
mod detector;
mod search;
#[cfg(test)]
mod tests;

pub(super) use chunks::{OnlineCuts, Pace};
pub use search::{EndSink, OnlineSearch};
