//! Searches text that arrives in pieces.
//!
//! Three things take part. The [`StreamPlan`] is compiled once and shared. A [`StreamScratch`] is one
//! thread's caches and buffers, and serves any number of streams. A [`StreamState`] is what one stream keeps
//! between two pieces: plain numbers and a little text, of a size that the plan bounds.

mod order;
mod parts;
mod scratch;
mod state;

pub use parts::{StreamKind, StreamPlan, stream_obstacles};
pub use scratch::{Sequel, StreamScratch};
pub use state::StreamState;
