//! The searches of many texts at once: of a list, or of a column that comes through Arrow's C interface.
//!
//! The Python module `_columns` knows Polars, pandas and pyarrow. It takes a column out of its wrapping, and puts the
//! answers into the same.

mod answers;
mod arrow;
mod each;
mod rows;
mod searches;

pub use searches::{GroupKey, count, extract, is_match, mask, matching_patterns};
