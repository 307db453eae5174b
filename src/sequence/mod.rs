//! Searches FASTA and FASTQ for motifs. Only the kernels, printers and flags lie elsewhere.

pub mod format;
pub mod motif_names;
pub mod motifs;
pub mod names;
pub mod scan;
pub mod search;
pub mod syntax;
