//! Large keyword sets, by hashing.
//!
//! A million keywords would make a trie of tens of millions of states: gigabytes as a table, and a
//! cache miss for every byte. Instead a sieve of hashed grams proposes starts, and a hash table of
//! sorted buckets confirms them. Keywords are kept in tiers by length, so that a few short ones do
//! not weaken the sieve for the rest.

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
