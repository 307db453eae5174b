//! The table's rows for sequences.

use super::groups::*;
use super::row::ModeKind::Sequences;
use super::row::Restriction::{Excludes, Needs, Only, RefusedIf};
use super::row::{Combination, Names};
use crate::cli::flags::Flags;

/// The flags that ask for a search of sequences.
#[rustfmt::skip]
pub const SEQUENCES: Names = &[
    "--dna", "--protein", "--prosite", "--amplicons", "--pam", "--pam-before", "--ids", "--header",
];
/// Those of them that say what the letters of a motif are.
#[rustfmt::skip]
const ALPHABETS: Names = &["--dna", "--protein", "--prosite", "--amplicons", "--pam", "--pam-before"];
const DNA: Names = &["--dna", "--amplicons", "--pam", "--pam-before"];
const PAMS: Names = &["--pam", "--pam-before"];
const BY_NAME: Names = &["--ids", "--header"];
const PAIRS: Names = &["--interleaved", "--paired"];
/// The flags that select whole records.
const RECORDS: Names = &["--records", "--ids", "--header", "--split"];

/// The flags that mean nothing unless sequences are searched.
#[rustfmt::skip]
const SEQUENCE_DETAILS: Names = &[
    "--strand", "--circular", "--cut-at-origin", "--ambiguous", "--no-iupac", "--each-line",
    "--max-length", "--overhang", "--records", "--best", "--split", "--interleaved", "--paired",
    "--no-mate-check", "--out1", "--out2",
];

/// The flags that mean nothing without a motif.
#[rustfmt::skip]
const MOTIF_DETAILS: Names = &[
    "--mismatches", "--edits", "--strand", "--circular", "--ambiguous", "--no-iupac", "--overhang",
    "--overlapping", "--prosite", "--pam", "--pam-before", "--best", "--split", "--tally",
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
    Combination(ALL, SEQUENCES, Excludes(&[&["--longest"]], "hits are the longest already, unless a repeat is lazy")),
    Combination(ALL, SEQUENCES, Excludes(&[&["--and", "--not"]], "pipe one search with --records into another instead")),
    Combination(ALL, SEQUENCES, Excludes(&[REGEX_SYNTAXES], "motifs are regexes without it")),
];

/// Case is always ignored in motifs, so `-i` is granted.
#[rustfmt::skip]
pub const SEARCH: &[Combination] = &[
    Combination(SEARCHES, SEQUENCE_DETAILS, Needs(SEQUENCES, "--dna or --protein")),
    Combination(&[Sequences], SEQUENCES, Only(&[PATTERNS, TOLERANCE, READING, FILES, EVERY_SEARCH, SEQUENCES, SEQUENCE_DETAILS, &["--fixed-strings", "--ignore-case", "--overlapping", "--invert-match", "--byte-range"]], "")),
    Combination(&[Sequences], PATTERNS, Needs(ALPHABETS, "--dna or --protein, to say what its letters are")),
    Combination(&[Sequences], BY_NAME, RefusedIf(details_lack_motif, "flags such as --mismatches, --strand, --best and --tally need a motif; with --ids or --header, give it with -e or -f")),
    Combination(&[Sequences], BY_NAME, Excludes(&[&["--each-line"]], "bare lines have no header")),
    Combination(&[Sequences], &["--amplicons"], Excludes(&[PATTERNS, PAMS, &["--prosite", "--overlapping"]], "its patterns are the primers, and every product is printed")),
    Combination(&[Sequences], &["--amplicons"], Excludes(&[&["--edits", "--overhang"]], "a primer binds whole and without bulges; use --mismatches")),
    Combination(&[Sequences], &["--overhang"], Excludes(&[PAMS], "a guide and its PAM lie within the record")),
    Combination(&[Sequences], &["--overhang"], Excludes(&[&["--circular"]], "a circle has no end")),
    Combination(&[Sequences], &["--split"], Excludes(&[STOPPING, &["--invert-match", "--quiet", "--byte-range", "--out1"]], "every record is written to a file in its folder")),
    Combination(&[Sequences], &["--split"], Excludes(&[FILES], "it reads the files that are named, in turn")),
    Combination(&[Sequences], PAIRS, Needs(&["--records", "--ids", "--header", "--best", "--split"], "--records")),
    Combination(&[Sequences], &["--no-mate-check"], Needs(PAIRS, "--paired or --interleaved")),
    Combination(&[Sequences], &["--json", "--cut-at-origin"], Excludes(&[PER_FILE, RECORDS, PAIRS, &["--tally"]], "no hits are printed")),
    Combination(&[Sequences], &["--json"], Excludes(&[&["--no-filename"]], "each object names its file")),
    Combination(&[Sequences], &["--tally"], Excludes(&[PER_FILE], "it prints one table for all files")),
    Combination(&[Sequences], &["--tally"], Excludes(&[&["--invert-match"]], "the selected records have no hit")),
    Combination(&[Sequences], &["--out1"], Excludes(&[PER_FILE, &["--tally", "--quiet"]], "no records are written")),
    Combination(&[Sequences], &["--paired"], Excludes(&[FILES], "it takes exactly two files")),
    Combination(&[Sequences], &["--byte-range"], Excludes(&[PAIRS], "a mate may lie outside the range")),
    Combination(&[Sequences], &["--byte-range"], Excludes(&[&["--each-line"]], "the lines before the range are not counted")),
    Combination(&[Sequences], &["--byte-range"], Excludes(&[&["--no-mmap"]], "the start of a record is sought in the mapped file")),
    Combination(&[Sequences], &["--byte-range"], Excludes(&[STOPPING], "the result depends on the records outside the range")),
    Combination(&[Sequences], &["--strand"], Needs(DNA, "--dna: a protein has one strand")),
    Combination(&[Sequences], &["--invert-match"], Needs(RECORDS, "--records: only whole records can be without a hit")),
    Combination(&[Sequences], &["--with-filename"], Needs(&["--count", "--json"], "-c here: BED and records have no place for a file's name, but --json has")),
    Combination(&[Sequences], &["--color"], RefusedIf(forces_color, "--color=always cannot be used with sequences")),
    Combination(&[Sequences], &["--paired"], RefusedIf(|flags| flags.paths().len() != 2, "--paired needs exactly two files")),
    Combination(&[Sequences], &["--paired"], RefusedIf(|flags| stdin_operands(flags) == 2, "--paired cannot read both mates from standard input; use --interleaved")),
    Combination(&[Sequences], &["--paired"], Needs(&["--out1", "--split", "--count", "--tally", "--files-with-matches", "--files-without-match", "--quiet"], "--out1 and --out2, an output for each mate")),
];

fn details_lack_motif(flags: &Flags) -> bool {
    let has = |names| flags.given.any(names).is_some();
    has(MOTIF_DETAILS) && !has(PATTERNS) && !has(&["--amplicons"])
}
