//! The flags of sequence search and approximate search.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::engine::approximate::Tolerance;
use crate::sequence::motifs::Strand;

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
    /// The flags that mean nothing unless sequences are searched.
    pub const DEPENDENT: &[&str] = &[
        "--strand",
        "--circular",
        "--ambiguous",
        "--no-iupac",
        "--records",
        "--interleaved",
        "--paired",
        "--out1",
        "--out2",
    ];

    /// The flag that asks for a sequence search, if one does.
    pub fn mode(&self) -> Option<&'static str> {
        let modes = [
            (self.dna, "--dna"),
            (self.protein, "--protein"),
            (self.prosite, "--prosite"),
        ];
        modes
            .into_iter()
            .find_map(|(given, flag)| given.then_some(flag))
    }

    /// The errors that are allowed, and the flag that says so.
    pub fn tolerance(&self) -> Option<(Tolerance, &'static str)> {
        let edits = self
            .edits
            .map(|count| (Tolerance::Edits(count.into()), "--edits"));
        edits.or(self
            .mismatches
            .map(|count| (Tolerance::Mismatches(count.into()), "--mismatches")))
    }

    pub fn strands(&self) -> &'static [Strand] {
        match self.strand {
            Some(Strands::Minus) => &[Strand::Minus],
            Some(Strands::Both) | None if self.dna => &[Strand::Plus, Strand::Minus],
            _ => &[Strand::Plus],
        }
    }
}
