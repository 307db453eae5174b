//! The ways to search, a folder for each.

pub mod filter;
pub mod keywords;
pub mod reach;
pub mod source;
pub mod spans;
pub mod strings;
pub mod table;
pub mod tuning;
