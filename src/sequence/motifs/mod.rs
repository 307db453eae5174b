//! Compiles motifs, and finds their hits in letters.
//!
//! Motifs of one length, the usual kind, go to [`fixed`], with any errors; the others go to the regex
//! engine, in [`variable`]. Both see the letters of each record as one line.

mod class_slots;
mod compile;
mod crossing;
mod fixed;
mod hit;
mod options;
#[cfg(test)]
pub mod reference;
mod searcher;
#[cfg(test)]
mod tests;
mod variable;

pub use compile::Motifs;
pub use hit::{Hit, Strand};
pub use options::MotifOptions;
pub use searcher::MotifSearcher;
