//! The table's rows for sequences.

use super::groups::*;
use super::row::ModeKind::Sequences;
use super::row::Restriction::{Excludes, Needs, Only, RefusedIf};
use super::row::{Combination, Names};

pub const SEQUENCES: Names = &["--dna", "--protein", "--prosite"];

/// The flags that mean nothing unless sequences are searched.
#[rustfmt::skip]
const SEQUENCE_DETAILS: Names = &[
    "--strand", "--circular", "--ambiguous", "--no-iupac", "--records", "--interleaved", "--paired",
    "--out1", "--out2",
];

/// Flags that one might expect to work on sequences.
#[rustfmt::skip]
pub const EXPECTED: &[Combination] = &[
    Combination(ALL, SEQUENCES, Excludes(&[SAVING], "motifs are compiled for each run, to suit the size of its input")),
    Combination(ALL, SEQUENCES, Excludes(&[&["--which"]], "each hit names its pattern already, and --tally counts by pattern")),
    Combination(ALL, SEQUENCES, Excludes(&[&["--online"]], "it knows no records; hits leave a pipe as soon as their record ends")),
    Combination(ALL, SEQUENCES, Excludes(&[&["--tail"]], "it follows lines; pipe tail -f into fyke instead")),
    Combination(ALL, SEQUENCES, Excludes(&[ANALYSIS], "it looks at patterns for text; --stats shows how motifs are searched")),
    Combination(ALL, SEQUENCES, Excludes(&[&["--only-matching"]], "the last column is the matched text")),
    Combination(ALL, SEQUENCES, Excludes(&[&["--overlapping", "--longest"]], "hits of a fixed length overlap, and the others are leftmost-longest")),
    Combination(ALL, SEQUENCES, Excludes(&[&["--and", "--not"]], "pipe one search with --records into another instead")),
    Combination(ALL, SEQUENCES, Excludes(&[REGEX_SYNTAXES], "motifs are regexes without it")),
];

/// Case is always ignored, so `-i` is granted.
#[rustfmt::skip]
pub const SEARCH: &[Combination] = &[
    Combination(SEARCHES, SEQUENCE_DETAILS, Needs(SEQUENCES, "--dna or --protein")),
    Combination(&[Sequences], SEQUENCES, Only(&[PATTERNS, TOLERANCE, READING, FILES, EVERY_SEARCH, SEQUENCE_DETAILS, &["--fixed-strings", "--ignore-case", "--prosite", "--invert-match", "--byte-range"]], "")),
    Combination(&[Sequences], &["--json"], Excludes(&[PER_FILE, &["--tally", "--records"]], "no hits are printed")),
    Combination(&[Sequences], &["--json"], Excludes(&[&["--no-filename"]], "each object names its file")),
    Combination(&[Sequences], &["--tally"], Excludes(&[PER_FILE], "it prints one table for all files")),
    Combination(&[Sequences], &["--tally"], Excludes(&[&["--invert-match"]], "the selected records have no hit")),
    Combination(&[Sequences], &["--out1"], Excludes(&[PER_FILE, &["--tally", "--quiet"]], "no records are written")),
    Combination(&[Sequences], &["--paired"], Excludes(&[FILES], "it takes exactly two files")),
    Combination(&[Sequences], &["--byte-range"], Excludes(&[&["--interleaved", "--paired"]], "a mate may lie outside the range")),
    Combination(&[Sequences], &["--byte-range"], Excludes(&[&["--no-mmap"]], "the start of a record is sought in the mapped file")),
    Combination(&[Sequences], &["--byte-range"], Excludes(&[STOPPING], "the result depends on the records outside the range")),
    Combination(&[Sequences], &["--strand"], Needs(&["--dna"], "--dna: a protein has one strand")),
    Combination(&[Sequences], &["--invert-match"], Needs(&["--records"], "--records: only whole records can be without a hit")),
    Combination(&[Sequences], &["--with-filename"], Needs(&["--count", "--json"], "-c here: BED and records have no place for a file's name, but --json has")),
    Combination(&[Sequences], &["--color"], RefusedIf(forces_color, "--color=always cannot be used with sequences")),
    Combination(&[Sequences], &["--paired"], RefusedIf(|flags| flags.paths().len() != 2, "--paired needs exactly two files")),
    Combination(&[Sequences], &["--paired"], RefusedIf(|flags| stdin_operands(flags) == 2, "--paired cannot read both mates from standard input; use --interleaved")),
    Combination(&[Sequences], &["--paired"], Needs(&["--out1", "--count", "--tally", "--files-with-matches", "--files-without-match", "--quiet"], "--out1 and --out2, an output for each mate")),
];
