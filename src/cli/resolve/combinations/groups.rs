//! The groups of flags that declarations and modes name.

use crate::cli::flags::{ColorWhen, Flags};

pub type Names = &'static [&'static str];

pub const ANALYSIS: Names = &["--explain", "--compare", "--lint"];
pub const TOLERANCE: Names = &["--edits", "--mismatches"];
pub const PATTERN_SOURCES: Names = &["--regexp", "--file", "--rules"];
pub const GROK: Names = &["--grok", "--grok-patterns"];
pub const SAVING: Names = &["--save", "--load"];
pub const REGEX_SYNTAXES: Names = &["--extended-regexp", "--basic-regexp", "--perl-regexp"];
pub const PER_FILE: Names = &[
    "--count",
    "--count-matches",
    "--files-with-matches",
    "--files-without-match",
];
pub const CONTEXT: Names = &["--after-context", "--before-context", "--context"];
/// The flags whose result depends on all that came before in a file.
pub const STOPPING: Names = &[
    "--max-count",
    "--files-with-matches",
    "--files-without-match",
];
/// The flags that say how files are read and what is said about them, pattern files included.
#[rustfmt::skip]
pub const READING: Names = &[
    "--binary", "--encoding", "--no-decompress", "--no-mmap", "--no-ignore", "--hidden", "--no-messages",
];

/// The flags that say what patterns mean, and so are part of a compiled matcher.
#[rustfmt::skip]
pub const COMPILING: Names = &[
    "--extended-regexp", "--fixed-strings", "--basic-regexp", "--perl-regexp", "--ignore-case",
    "--no-ignore-case", "--word-regexp", "--line-regexp", "--no-unicode", "--longest",
    "--skip-bad-rules",
];

/// The flags that choose files.
#[rustfmt::skip]
pub const FILES: Names = &[
    "--recursive", "--dereference-recursive", "--directories", "--devices", "--include", "--exclude",
    "--exclude-from", "--exclude-dir", "--gitignore", "--glob", "--type", "--type-not", "--archives",
    "--max-depth", "--max-filesize", "--sort",
];

/// The flags that every kind of search honours.
#[rustfmt::skip]
pub const EVERY_SEARCH: Names = &[
    "--count", "--tally", "--files-with-matches", "--files-without-match", "--quiet", "--max-count",
    "--json", "--with-filename", "--no-filename", "--label", "--color", "--line-buffered",
    "--threads", "--stats", "--no-heading", "--no-line-number", "--no-column", "--files-from",
];

/// The flags that ask for a search of sequences.
#[rustfmt::skip]
pub const SEQUENCES: Names = &[
    "--dna", "--protein", "--prosite", "--amplicons", "--pam", "--pam-before", "--ids", "--header",
    "--samples", "--kmers", "--translate",
];

/// The flags that mean nothing unless sequences are searched.
#[rustfmt::skip]
pub const SEQUENCE_DETAILS: Names = &[
    "--strand", "--circular", "--cut-at-origin", "--ambiguous", "--no-iupac", "--each-line",
    "--max-length", "--overhang", "--records", "--best", "--split", "--interleaved", "--paired",
    "--no-mate-check", "--out1", "--out2", "--mate", "--index-in", "--trim", "--gzip", "--min-hits",
    "--cigar", "--exact-3prime",
];

pub fn forces_color(flags: &Flags) -> bool {
    flags.lines.color == Some(ColorWhen::Always)
}
