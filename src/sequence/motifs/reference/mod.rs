//! The rules for hits, by brute force, and random cases to hold searches against them.

mod cases;
mod derived;
mod rules;

pub use cases::Case;
