//! The search engines, a folder for each, and what they share.
//!
//! Five implement [`Engine`], through which a plan asks its questions: `dfa`, `keywords`, `wildcards`, `rules` and `backtrack`.
//! `bitstream` and `segment` are the bit-parallel evaluators that `rules` runs on, and `prefilter` finds candidates for
//! `dfa`. `approximate` answers other questions, and is called directly. Streams have a trait of their own, in `stream`.
//! Each engine has a compiled part that all threads share, and scratch for each thread.

pub mod annotations;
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
mod line_hits;
pub mod literals;
pub mod patterns;
pub mod prefilter;
pub mod rules;
pub mod segment;
pub mod stream;
pub mod strings;
pub mod tuning;
pub mod usage;
pub mod wildcards;

pub use interface::{Ends, Engine, FoundAhead, Match, OVERLAPPING_LATENESS, Which};
