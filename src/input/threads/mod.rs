//! Threads that work ahead of a reader, and what all threads of the command share.

pub mod permits;
mod pool;
pub mod serial_time;

pub(super) use pool::{PendingJob, ThreadPool};
