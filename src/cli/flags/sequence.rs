//! The flags of sequence search and approximate search.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};

use super::patterns::SYNTAXES;

#[derive(Debug, Default, Args)]
#[group(skip)]
pub struct SequenceFlags {
    /// Search FASTA, FASTQ, BAM or SAM for DNA or RNA motifs, on both strands, and print BED
    #[arg(long, conflicts_with = "protein")]
    pub dna: bool,

    /// Search FASTA or FASTQ for protein motifs, and print BED
    #[arg(long)]
    pub protein: bool,

    /// Search DNA in six frames for protein motifs, by NCBI's genetic code N [default: 1]
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    pub translate: Option<u8>,

    /// Patterns are PROSITE motifs; implies --protein unless --dna is given
    #[arg(long, conflicts_with_all = SYNTAXES)]
    pub prosite: bool,

    /// Allow K substitutions; without --dna or --protein, in keywords in lines of text
    #[arg(long, value_name = "K", conflicts_with = "edits")]
    pub mismatches: Option<u16>,

    /// Allow K substitutions, insertions and deletions; in lines of text too
    #[arg(long, value_name = "K")]
    pub edits: Option<u16>,

    /// Allow no error in the last N letters of a primer or guide
    #[arg(long, value_name = "N")]
    pub exact_3prime: Option<u32>,

    /// Add the alignment of each hit, with =, X, I and D
    #[arg(long)]
    pub cigar: bool,

    /// The strands of DNA to search [default: both]
    #[arg(long, value_name = "STRAND")]
    pub strand: Option<Strands>,

    /// Records are circles: find hits over their origin too
    #[arg(long)]
    pub circular: bool,

    /// With --circular, print a hit over the origin as two lines, which are valid BED
    #[arg(long, requires = "circular")]
    pub cut_at_origin: bool,

    /// Let a pattern letter match any text letter with which it shares a base
    // The abbreviation that worked before there was --amplicons.
    #[arg(long, alias = "am", conflicts_with = "no_iupac")]
    pub ambiguous: bool,

    /// Take IUPAC codes such as N as plain letters
    #[arg(long)]
    pub no_iupac: bool,

    /// In input without headers, each line is a record
    #[arg(long)]
    pub each_line: bool,

    /// Print the PCR products of the primers in FILE, a table of name, forward and reverse, or
    /// ARTIC's primer.bed
    #[arg(long, value_name = "FILE", conflicts_with = "protein")]
    pub amplicons: Vec<PathBuf>,

    /// With --amplicons, the longest product, primers included [default: 5000]
    #[arg(long, value_name = "N", requires = "amplicons", value_parser = value_parser!(u32).range(1..))]
    pub max_length: Option<u32>,

    /// Patterns are guides, which this PAM must follow without errors: NGG for Cas9, or NGG,NAG
    #[arg(long, value_name = "PAM", conflicts_with_all = ["protein", "pam_before"])]
    pub pam: Vec<String>,

    /// Like --pam, for a PAM that comes before the guide, as TTTV does for Cas12a
    #[arg(long, value_name = "PAM", conflicts_with = "protein")]
    pub pam_before: Vec<String>,

    /// Let a pattern run off the end of a record if at least N of its letters overlap
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub overhang: Option<u32>,

    /// Take every K letters of the sequences in -f as patterns, named after their record
    #[arg(long, value_name = "K", value_parser = value_parser!(u16).range(1..))]
    pub kmers: Option<u16>,

    /// Ignore the hits of a record that has fewer than N
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub min_hits: Option<u32>,

    /// Print the whole records that have a hit; -v, -c and -m then apply to records
    #[arg(long)]
    pub records: bool,

    /// Select the records whose name is listed in FILE; give any motif with -e or -f
    #[arg(long, value_name = "FILE")]
    pub ids: Vec<PathBuf>,

    /// Select the records whose header matches PATTERN; give any motif with -e or -f
    #[arg(long, value_name = "PATTERN")]
    pub header: Vec<OsString>,

    /// Give each record to the one pattern with the fewest errors, and then the longest match
    #[arg(long)]
    pub best: bool,

    /// As --dna --best, for the indexes in FILE: an Illumina sample sheet, or a table of sample,
    /// index and any second index
    #[arg(long, value_name = "FILE", conflicts_with = "protein")]
    pub samples: Option<PathBuf>,

    /// With --samples, where the indexes are [default: reads]
    #[arg(long, value_name = "PLACE", requires = "samples")]
    pub index_in: Option<IndexPlace>,

    /// As --best, and write the records to a file in DIR for each pattern, for ties and for misses
    #[arg(long, value_name = "DIR")]
    pub split: Option<PathBuf>,

    /// Cut the barcode that a record is given to from what is written, with its qualities
    #[arg(long)]
    pub trim: bool,

    /// Compress the files of --split
    #[arg(long)]
    pub gzip: bool,

    /// With --records: records come in pairs, which are selected together
    #[arg(long, conflicts_with = "paired")]
    pub interleaved: bool,

    /// With --records: the two files hold the mates of pairs, which are selected together
    #[arg(long)]
    pub paired: bool,

    /// Search only the first or the second mate of each pair
    #[arg(long, value_name = "1|2", value_parser = value_parser!(u8).range(1..=2))]
    pub mate: Option<u8>,

    /// Pair records by their order, whatever their names
    #[arg(long)]
    pub no_mate_check: bool,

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum IndexPlace {
    Reads,
    Header,
}

impl SequenceFlags {
    /// Whether a flag says what to look for, so that every operand is a file.
    pub fn replaces_patterns(&self) -> bool {
        self.selects_by_name() || !self.amplicons.is_empty() || self.samples.is_some()
    }

    pub fn selects_by_name(&self) -> bool {
        !self.ids.is_empty() || !self.header.is_empty()
    }
}
