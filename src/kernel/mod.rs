//! The hot loops.

pub mod cpu;
