//! Threat lists: addresses, blocks, domains and hashes, found in text as whole tokens.
//!
//! `list` reads a file with `table`, `columns` and `entry`. `search` takes the places that a
//! kernel marks, finds the tokens there with `tokens`, and looks them up in `blocks` and `keys`.

mod blocks;
mod columns;
mod entry;
#[cfg(any(test, feature = "internals"))]
pub mod fuzz;
mod keys;
mod list;
mod search;
mod table;
#[cfg(test)]
mod tests;
mod tokens;

pub use list::IndicatorsBuilder;
pub use search::Indicators;
