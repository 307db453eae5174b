//! Finds motifs in DNA, RNA and protein. Needs the feature `sequence`.
//!
//! A [`MotifSetBuilder`] compiles the motifs. [`MotifSet::find_all`] searches one sequence in memory,
//! and a [`Scanner`] searches FASTA or FASTQ on all cores. The hits are those that the command prints
//! with `--dna` or `--protein`.
//!
//! ```
//! use fyke::sequence::{MotifSetBuilder, Strand};
//!
//! let primers = MotifSetBuilder::dna().mismatches(1).build(["GTGYCAGC"])?;
//! let hits = primers.find_all(b"TTGCTGGCTCTT")?;
//! assert_eq!((hits[0].range(), hits[0].strand(), hits[0].errors()), (2..10, Strand::Minus, 1));
//! assert_eq!(hits[0].letters(), b"GAGCCAGC");
//! # Ok::<(), fyke::Error>(())
//! ```
//!
//! A motif is a regex over the letters of its alphabet, IUPAC codes included. `^` and `$` are the ends
//! of a record, as read on the strand being searched. Case makes no difference, nor does U for T.
//! Each motif is searched on each strand by itself:
//!
//! | Search | Hits |
//! |---|---|
//! | a motif of fixed length | All, overlapping ones too |
//! | a motif of variable length | Leftmost-longest, or as its lazy repeats prefer; no overlaps |
//! | with mismatches | One for every start that has few enough |
//! | with edits | One for each end where the edit distance is small enough and a local minimum |

mod api;
pub(crate) mod format;
// The searches can translate, but only the command can ask for it.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) mod genetic_code;
#[cfg(feature = "cli")]
pub(crate) mod motif_names;
pub(crate) mod motifs;
#[cfg(feature = "cli")]
pub(crate) mod names;
#[cfg(feature = "cli")]
pub(crate) mod samples;
pub(crate) mod scan;
#[cfg(feature = "cli")]
pub(crate) mod search;
pub(crate) mod syntax;

pub use api::{Hit, MotifSet, MotifSetBuilder, Scanner};
pub use motifs::Strand;
pub use syntax::alphabet::Codes;
