//! Decides which engines run for which patterns, and combines their answers.

mod branches;
mod combination;
mod explosion;
mod keywords;
mod masking;
mod partition;
mod parts;
mod renumbered;
mod stream;

pub use explosion::explodes;
pub use masking::MaskPlan;
pub use partition::Partition;
pub use parts::Plan;
pub use stream::{Sequel, StreamKind, StreamPlan, StreamScratch, StreamState, stream_obstacle};
