//! The ways to search, a folder for each. All answer through [`Engine`].

#[cfg(feature = "approximate")]
pub mod approximate;
pub mod backtrack;
pub mod bitstream;
pub mod bounds;
pub mod cost;
pub mod dfa;
pub mod give_up;
pub mod haystack;
pub mod hirs;
mod interface;
pub mod keywords;
pub mod literals;
pub mod patterns;
pub mod prefilter;
pub mod rules;
pub mod segment;
pub mod stream;
pub mod strings;
pub mod tuning;
pub mod usage;

pub use interface::{Engine, Match, OVERLAPPING_LATENESS, Which};
