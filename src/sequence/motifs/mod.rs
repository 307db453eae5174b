//! Compiles motifs, and finds their hits in letters.
//!
//! Motifs of one length, the usual kind, are spelled out as [`words`] and may have any errors. They
//! go to [`fixed`], or with an anchor to [`anchored`]. The others go to [`variable`]: to the regex
//! engine, or with mismatches to [`gapped`]. All see the letters of each record as one line.
//! The k-mers of a reference go to [`kmers`], and [`frames`] translates DNA for motifs of protein.

#[cfg(feature = "cli")]
pub mod alignment;
mod anchored;
mod class_slots;
mod compile;
mod edge_index;
mod engines;
mod exact_end;
mod expression;
mod fixed;
mod frames;
mod gapped;
mod hit;
mod kmers;
mod literals;
mod nfa;
mod options;
mod overhang;
// The searches know of a PAM, but only the command can ask for one.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub mod pam;
#[cfg(feature = "cli")]
mod path;
mod products;
#[cfg(test)]
pub mod reference;
mod searcher;
#[cfg(test)]
mod tests;
#[cfg(feature = "cli")]
pub mod trace;
mod variable;
mod view;
mod words;

pub use compile::Motifs;
pub use hit::{MotifHit, Strand};
pub use options::MotifOptions;
#[cfg(feature = "cli")]
pub use options::Translation;
pub use searcher::MotifSearcher;
