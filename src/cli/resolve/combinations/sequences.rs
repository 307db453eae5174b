//! What the flags of a sequence search need, give and lack, beyond those of input and output that
//! it shares with a line search.

use super::declaration::{Declaration, flags};
use super::groups::*;
use super::need::Need::*;

/// The flags that mean nothing without a motif.
#[rustfmt::skip]
const MOTIF_DETAILS: Names = &[
    "--mismatches", "--edits", "--strand", "--circular", "--ambiguous", "--no-iupac", "--overhang",
    "--overlapping", "--prosite", "--pam", "--pam-before", "--best", "--split", "--tally",
];

const NO_RECORDS: &str = "no records are written";

/// In a search of text, nothing gives this.
pub const IN_TEXT: &[Declaration] = &[flags(SEQUENCE_DETAILS).needs(&[Sequences])];

#[rustfmt::skip]
pub const SEARCH: &[Declaration] = &[
    // Motifs.
    flags(PATTERN_SOURCES).needs(&[Alphabet, FreeMotifs]).gives(&[Motif]),
    flags(&["--dna"]).gives(&[Alphabet, Dna]),
    flags(&["--protein"]).gives(&[Alphabet]),
    flags(&["--prosite"]).needs(&[FreeMotifs]).gives(&[Alphabet]),
    flags(&["--pam", "--pam-before"]).needs(&[FreeMotifs]).gives(&[Alphabet, Dna])
        .lacks(&[(RecordEnds, "a guide and its PAM lie within the record")]),
    flags(&["--amplicons"]).gives(&[Alphabet, Dna, Motif]).lacks(&[
        (FreeMotifs, "its patterns are the primers, and every product is printed"),
        (PartialHits, "a primer binds whole and without bulges; use --mismatches"),
    ]),
    flags(SEQUENCES).lacks(&[(Colour, "sequences are never coloured")]),

    // Hits.
    flags(MOTIF_DETAILS).when(|flags| flags.sequence.selects_by_name(), "").needs(&[Motif]),
    flags(&["--overlapping"]).needs(&[FreeMotifs]),
    flags(&["--edits"]).needs(&[PartialHits]),
    flags(&["--overhang"]).needs(&[PartialHits, RecordEnds]),
    flags(&["--circular"]).lacks(&[(RecordEnds, "a circle has no end")]),
    flags(&["--strand"]).needs(&[Dna]),

    // Records.
    flags(&["--each-line"]).needs(&[LineNumbers]).lacks(&[(Headers, "bare lines have no header")]),
    flags(&["--ids", "--header"]).needs(&[Headers]),
    flags(&["--records", "--ids", "--header", "--split"]).needs(&[OtherOutput]).gives(&[Records, Verdicts]),
    flags(&["--best"]).gives(&[Verdicts]),
    flags(&["--invert-match"]).needs(&[Selection, Records]).lacks(&[(Matches, "the selected records have no hit")]),
    flags(STOPPING).needs(&[Selection]),
    flags(&["--quiet", "--out1"]).needs(&[Selection]),
    flags(&["--split"]).gives(&[MateOutputs]).lacks(&[
        (Selection, "every record is written to a file in its folder"),
        (Choice, "it reads the files that are named, in turn"),
    ]),

    // Pairs.
    flags(&["--interleaved", "--paired"]).needs(&[Verdicts, Mates, OtherOutput]).gives(&[Pairs]),
    flags(&["--paired"]).needs(&[MateOutputs]).lacks(&[(Choice, "it takes exactly two files")]),
    flags(&["--no-mate-check"]).needs(&[Pairs]),
    flags(&["--out1"]).needs(&[WrittenRecords]).gives(&[MateOutputs]),

    // Input.
    flags(FILES).needs(&[Choice]),
    flags(&["--byte-range"]).needs(&[Selection, Mapping]),
    flags(&["--no-mmap"]).lacks(&[(Mapping, "the start of a record is sought in the mapped file")]),

    // Output.
    flags(&["--json"]).when(|flags| !flags.summary.tally, "").lacks(&[(OtherOutput, "no hits are printed")]),
    flags(&["--cut-at-origin"]).lacks(&[(OtherOutput, "no hits are printed")]),
    flags(&["--count", "--tally", "--files-with-matches", "--files-without-match"])
        .needs(&[OtherOutput])
        .gives(&[MateOutputs])
        .lacks(&[(WrittenRecords, NO_RECORDS)]),
    flags(&["--quiet"]).gives(&[MateOutputs]).lacks(&[(WrittenRecords, NO_RECORDS)]),
    flags(&["--count", "--json"]).gives(&[NameColumn]),
    flags(&["--with-filename"]).needs(&[NameColumn]),
];
