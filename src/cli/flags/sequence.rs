//! The flags of sequence search and approximate search.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

#[derive(Debug, Args)]
pub struct SequenceFlags {
    /// Search FASTA or FASTQ for DNA or RNA motifs, on both strands, and print BED
    #[arg(long, conflicts_with = "protein")]
    pub dna: bool,

    /// Search FASTA or FASTQ for protein motifs, and print BED
    #[arg(long)]
    pub protein: bool,

    /// Patterns are PROSITE motifs; implies --protein unless --dna is given
    #[arg(long, group = "syntax")]
    pub prosite: bool,

    /// Allow K substitutions; without --dna or --protein, in keywords in lines of text
    #[arg(long, value_name = "K", conflicts_with = "edits")]
    pub mismatches: Option<u16>,

    /// Allow K substitutions, insertions and deletions; in lines of text too
    #[arg(long, value_name = "K")]
    pub edits: Option<u16>,

    /// The strands of DNA to search [default: both]
    #[arg(long, value_name = "STRAND")]
    pub strand: Option<Strands>,

    /// Records are circles: find hits over their origin too
    #[arg(long)]
    pub circular: bool,

    /// Let a pattern letter match any text letter with which it shares a base
    #[arg(long, conflicts_with = "no_iupac")]
    pub ambiguous: bool,

    /// Take IUPAC codes such as N as plain letters
    #[arg(long)]
    pub no_iupac: bool,

    /// Print the whole records that have a hit; -v, -c and -m then apply to records
    #[arg(long)]
    pub records: bool,

    /// With --records: records come in pairs, which are selected together
    #[arg(long, requires = "records", conflicts_with = "paired")]
    pub interleaved: bool,

    /// With --records: the two files hold the mates of pairs, which are selected together
    #[arg(long, requires = "records")]
    pub paired: bool,

    /// With --paired, write the first mates to FILE; compressed if it ends in .gz
    #[arg(long, value_name = "FILE", requires_all = ["paired", "out2"])]
    pub out1: Option<PathBuf>,

    /// With --paired, write the second mates to FILE
    #[arg(long, value_name = "FILE", requires = "out1")]
    pub out2: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Strands {
    #[value(name = "+")]
    Plus,
    #[value(name = "-")]
    Minus,
    Both,
}

impl SequenceFlags {
    /// Whether a flag says what to look for, so that every operand is a file.
    pub fn replaces_patterns(&self) -> bool {
        false
    }
}
