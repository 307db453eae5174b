//! Decides which engines run for which patterns, and combines their answers.
//!
//! `keywords` takes the plain strings, `partition` divides the rest, and `parts` holds the result and makes each
//! thread's engine from it. `stream` and `masking` derive the plans for text that arrives in pieces. No choice made
//! here changes a result.

mod branches;
mod combination;
pub mod explosion;
mod keywords;
mod masking;
mod partition;
mod parts;
mod renumbered;
mod stream;
mod without_accents;

pub use keywords::{MOST_REGEXES, has_too_many_regexes};
pub use masking::MaskPlan;
pub use partition::Partition;
pub use parts::Plan;
pub use stream::{Sequel, StreamKind, StreamPlan, StreamScratch, StreamState, stream_obstacles};
pub use without_accents::WithoutAccents;
