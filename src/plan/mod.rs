//! Decides which engines run for which patterns, and combines their answers.

pub mod division;
pub mod line_matches;
pub mod overlapping;
pub mod searcher;
pub mod triggers;
