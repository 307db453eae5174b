//! The rules for hits, by brute force, and random cases to hold searches against them.

mod cases;
mod rules;

pub use cases::Case;
