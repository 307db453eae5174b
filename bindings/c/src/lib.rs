//! The C interface of Hyperscan 5.4, over `fyke::detect`. The headers in `include/hs` describe each function.
//!
//! A pointer from the caller must be null or valid as the headers say. Null is checked, and no panic leaves a call.

mod allocator;
mod compile;
mod database;
mod errors;
mod platform;
mod registry;
mod rules;
mod scan;
mod scratch;
mod serialize;
mod status;
mod stream;
