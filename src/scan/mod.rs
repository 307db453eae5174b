//! Runs a matcher over input, on all cores and in order.

pub mod pipeline;
