//! Files of patterns, as editors and spreadsheets save them.
//!
//! A rule file gives its patterns names, line by line or as a table with a header. A list has a
//! pattern on each line and nothing else. Where a file may not mean what it says, it is still read
//! as it stands, and a [`Doubt`] names the line and the cause.

mod cells;
mod doubt;
mod file;
mod hyperscan;
mod line;
mod list;
mod rule;
mod table;
#[cfg(test)]
mod tests;

pub use doubt::{Doubt, LOOSE_ACCENT};
pub use file::parse;
pub use list::doubts_about_list;
pub use rule::Rule;
pub use table::rows;
