//! What the flags of a sequence search need, give and lack, beyond those of input and output that
//! it shares with a line search.

use super::declaration::{Declaration, flags};
use super::groups::*;
use super::need::Need::*;
use crate::cli::flags::{Flags, IndexPlace, Strands};

/// The flags that mean nothing without a motif.
#[rustfmt::skip]
const MOTIF_DETAILS: Names = &[
    "--mismatches", "--edits", "--strand", "--circular", "--ambiguous", "--no-iupac", "--overhang",
    "--overlapping", "--prosite", "--pam", "--pam-before", "--best", "--split", "--tally",
    "--translate", "--kmers", "--min-hits", "--exact-3prime", "--mate", "--trim",
];

const NO_HITS: &str = "no hits are printed";
const NO_NAME_COLUMN: &str = "a record has no place for a file's name, but -c has";
const NO_RECORDS: &str = "no records are written";

/// In a search of text, nothing gives this.
pub const IN_TEXT: &[Declaration] = &[flags(SEQUENCE_DETAILS).needs(&[Sequences])];

#[rustfmt::skip]
pub const SEARCH: &[Declaration] = &[
    // Motifs.
    flags(PATTERN_SOURCES).needs(&[Alphabet, FreeMotifs]).gives(&[Motif]),
    flags(&["--dna"]).gives(&[Alphabet, Dna]),
    flags(&["--protein"]).gives(&[Alphabet]),
    flags(&["--translate"]).gives(&[Alphabet, Dna]).lacks(&[
        (Bases, "its motifs are protein"),
        (WholeHits, "a codon may lie over the origin"),
    ]),
    flags(&["--prosite"]).needs(&[FreeMotifs, WholeMotifs]).gives(&[Alphabet]),
    flags(&["--pam", "--pam-before"]).needs(&[FreeMotifs, WholeMotifs, Bases]).gives(&[Alphabet, Dna]).lacks(&[
        (RecordEnds, "a guide and its PAM lie within the record"),
        (Barcodes, "a guide is no barcode"),
    ]),
    flags(&["--kmers"]).needs(&[FreeMotifs]).gives(&[Alphabet]).lacks(&[
        (WholeMotifs, "its patterns are all the stretches of plain sequences"),
        (Alignments, "a hit may stand for many k-mers"),
        (Barcodes, "a k-mer is no barcode"),
    ]),
    flags(&["--kmers"]).when(|flags| !flags.sequence.protein, "").gives(&[Dna]),
    flags(&["--samples"]).needs(&[Bases, RecordEnds, Indexes]).gives(&[Alphabet, Dna, Motif, Verdicts, Assignment]).lacks(&[
        (FreeMotifs, "its patterns are the indexes"),
        (WholeMotifs, "a read is given to a sample by its whole indexes"),
        (FreeStrand, "an index is read as it was sequenced"),
        (Alignments, "a read is given to a sample, not to a motif"),
        (HitCounts, "a read has one index of each kind"),
    ]),
    flags(&["--index-in"]).when(is_in_header, " header").needs(&[Headers])
        .lacks(&[(Barcodes, "the indexes of a header are no part of the read")]),
    flags(&["--amplicons"]).needs(&[Bases]).gives(&[Alphabet, Dna, Motif]).lacks(&[
        (Indexes, "its patterns are the primers"),
        (Barcodes, "a product is no barcode; --template '$insert' prints it without its primers"),
        (FreeMotifs, "its patterns are the primers, and every product is printed"),
        (PartialHits, "a primer binds whole and without bulges; use --mismatches"),
    ]),
    flags(SEQUENCES).lacks(&[(Colour, "sequences are never coloured")]),

    // Hits.
    flags(MOTIF_DETAILS).when(|flags| flags.sequence.selects_by_name(), "").needs(&[Motif]),
    flags(&["--overlapping"]).needs(&[FreeMotifs, WholeMotifs]),
    flags(TOLERANCE).gives(&[Errors]),
    flags(&["--edits"]).needs(&[PartialHits]),
    flags(&["--exact-3prime"]).needs(&[Errors, Dna, Bases, WholeMotifs, LastLetters]),
    flags(&["--overhang"]).needs(&[PartialHits, RecordEnds, WholeMotifs]).lacks(&[
        (LastLetters, "those are the letters that run off the record"),
        (Barcodes, "only whole barcodes are cut, not adapters"),
    ]),
    flags(&["--circular"]).lacks(&[(RecordEnds, "a circle has no end")]),
    flags(&["--strand"]).needs(&[Dna]),
    flags(&["--strand"]).when(|flags| flags.sequence.strand != Some(Strands::Plus), "").needs(&[FreeStrand]),
    flags(&["--min-hits"]).needs(&[HitCounts]),

    // Records.
    flags(&["--each-line"]).needs(&[LineNumbers]).lacks(&[(Headers, "bare lines have no header")]),
    flags(&["--ids", "--header"]).needs(&[Headers]),
    flags(&["--records", "--ids", "--header", "--split"]).needs(&[OtherOutput]).gives(&[Records, Verdicts, RecordOutput])
        .lacks(&[(NameColumn, NO_NAME_COLUMN)]),
    flags(&["--best", "--split"]).gives(&[Verdicts, Assignment]),
    flags(&["--trim"]).needs(&[Assignment, RecordOutput, Barcodes, RecordEnds, Matches]),
    flags(&["--trim"]).when(|flags| flags.sequence.split.is_none(), "").needs(&[WrittenRecords]),
    flags(&["--gzip"]).needs(&[SplitFiles]),
    flags(&["--invert-match"]).needs(&[Selection, Records]).lacks(&[(Matches, "the selected records have no hit")]),
    flags(STOPPING).needs(&[Selection]),
    flags(&["--quiet", "--out1"]).needs(&[Selection]),
    flags(&["--split"]).gives(&[MateOutputs, SplitFiles]).lacks(&[
        (Selection, "every record is written to a file in its folder"),
        (Choice, "it reads the files that are named, in turn"),
    ]),

    // Pairs.
    flags(&["--interleaved", "--paired"]).needs(&[Verdicts, Mates, OtherOutput]).gives(&[Pairs, RecordOutput])
        .lacks(&[(NameColumn, NO_NAME_COLUMN)]),
    flags(&["--paired"]).needs(&[MateOutputs]).lacks(&[(Choice, "it takes exactly two files")]),
    flags(&["--no-mate-check", "--mate"]).needs(&[Pairs]),
    flags(&["--out1"]).needs(&[WrittenRecords]).gives(&[MateOutputs]),

    // Input.
    flags(FILES).needs(&[Choice]),
    flags(&["--byte-range"]).needs(&[Selection, Mapping]),
    flags(&["--no-mmap"]).lacks(&[(Mapping, "the start of a record is sought in the mapped file")]),

    // Output.
    flags(&["--json"]).when(|flags| !flags.summary.tally, "").lacks(&[(OtherOutput, NO_HITS)]),
    flags(&["--cut-at-origin"]).needs(&[WholeHits]).lacks(&[(OtherOutput, NO_HITS)]),
    flags(&["--cigar", "--template", "--fields", "--distinct"]).lacks(&[
        (OtherOutput, NO_HITS),
        (WholeHits, "it describes a hit as a whole"),
    ]),
    flags(&["--cigar"]).needs(&[Alignments, EachMatch]),
    flags(&["--template"]).needs(&[Replacing]),
    flags(&["--count", "--tally", "--files-with-matches", "--files-without-match"])
        .needs(&[OtherOutput])
        .gives(&[MateOutputs])
        .lacks(&[(WrittenRecords, NO_RECORDS)]),
    flags(&["--quiet"]).gives(&[MateOutputs]).lacks(&[(WrittenRecords, NO_RECORDS)]),
    flags(&["--tally", "--distinct"]).lacks(&[(NameColumn, "it prints one table for all files")]),
    flags(&["--with-filename"]).when(has_no_place_for_names, "").needs(&[NameColumn]),
];

fn is_in_header(flags: &Flags) -> bool {
    flags.sequence.index_in == Some(IndexPlace::Header)
}

fn has_no_place_for_names(flags: &Flags) -> bool {
    flags.given.any(PER_FILE).is_none() && !flags.lines.json
}
