//! What the threads of a search share: a limit on how many are busy, a pool for decoders and for the
//! walk of a tree, and clocks for the work that cannot be shared.

#[cfg(feature = "cli")]
pub mod controls;
pub mod permits;
pub mod pool;
pub mod serial_time;
