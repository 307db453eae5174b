//! The engine for large sets of plain strings, which works by hashing.
//!
//! As a DFA, a million keywords would have tens of millions of states: gigabytes of table, and a cache miss for
//! every byte. Instead a prefilter that hashes a few bytes at a time finds candidate starts, and a hash table
//! confirms them. Keywords are kept in tiers by length, so that a few short ones do not weaken the prefilter for
//! the rest.

mod engine;
mod folding;
mod index;
mod prefixes;
mod scan;
mod set;
mod stream;

pub use engine::KeywordEngine;
pub use folding::Folding;
pub use index::{Entry, Index};
pub use set::{Bounds, KeywordSet, Tier};
pub use stream::KeywordStream;
