//! Small tools that any other folder may use: how many threads to start and on which core, spare buffers, and a sort.

pub mod cores;
#[cfg(feature = "approximate")]
pub mod loan;
pub mod parent_core;
pub mod pool;
pub mod sort;
