//! The ways to search, a folder for each.

#[cfg(feature = "cli")]
pub mod approximate;
pub mod cost;
pub mod filter;
pub mod keywords;
pub mod patterns;
pub mod reach;
pub mod strings;
pub mod table;
pub mod tuning;
