//! Support for threads, which any other folder may use: how many to start, on which core, and spare buffers.

pub mod cores;
#[cfg(feature = "approximate")]
pub mod loan;
pub mod parent_core;
pub mod pool;
