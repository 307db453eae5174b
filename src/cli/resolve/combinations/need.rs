//! The things that one flag can need from the rest of a search.

/// Most are there unless a flag lacks them. Those with a [`Need::source`] must be given by a flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    // From the patterns.
    /// Patterns that are compiled by this run.
    Compilation,
    /// Patterns that are no threat list, so that they can be mixed, anchored and approximate.
    FreePatterns,
    /// Regexes, with their groups and their choice among matches.
    Regexes,
    /// A matcher that can be saved or loaded.
    SavedForm,
    /// Patterns that can match a line break.
    LineBreaks,

    // From the input.
    /// Inputs of any kind, not only plain files.
    AnyFile,
    /// A set of files to choose among.
    Choice,
    /// An input that ends.
    End,
    /// Offsets that are those of the file.
    FileOffsets,
    /// The results of one file in one piece.
    FileOrder,
    /// The number of each line.
    LineNumbers,
    /// All earlier results of the same input.
    EarlierResults,
    /// The lines next to a line, to join it with.
    Neighbours,
    Following,
    Online,
    /// The times of the lines before a line.
    EarlierTimes,

    // From the framing.
    /// Matches that stay within a line.
    SingleLines,
    /// Lines that do not depend on the matches in them.
    FixedLines,
    /// A bounded stretch of text in which matches may span lines.
    Window,

    // From the subject.
    /// Patterns that see the lines themselves.
    RawText,

    // From the match policy.
    /// Matches of all rules that match a line.
    AllRules,

    // From the conditions.
    TimeWindow,
    /// A match in each selected line.
    Matches,

    // From the output.
    /// An output format that is not yet chosen.
    Format,
    /// grep's text format, for a flag that changes what it says.
    Text,
    /// The same, for a flag that only changes how it looks. `-c` and `-l` silence such a flag.
    Layout,
    Context,
    UnselectedLines,
    /// Matches that are printed without the rest of their line.
    LoneMatches,
    /// Output about each match or pattern of a line.
    EachMatch,
    /// Line numbers and offsets.
    Positions,
    Columns,
    FileNames,
    /// Output in which a replacement can hide a match.
    Replacing,
    /// Output whose parts can be left out or changed.
    FreeForm,
    Colour,
    /// A list of matches in which they may overlap.
    MatchList,
    /// Text in which groups are filled in.
    Templates,

    // From a sequence search.
    Sequences,
    Alphabet,
    Dna,
    Motif,
    /// Motifs of the user's choice, and a choice among their hits.
    FreeMotifs,
    /// Motifs that are bases.
    Bases,
    /// Motifs that are searched whole and as they are written.
    WholeMotifs,
    /// A number of errors that a hit may have.
    Errors,
    /// A motif for each hit, with groups and an alignment.
    Alignments,
    /// Any number of hits in a record.
    HitCounts,
    /// Patterns that can be the indexes of samples.
    Indexes,
    /// Hits that hold the last letters of their motif.
    LastLetters,
    /// A strand of the user's choice.
    FreeStrand,
    /// Hits that are printed in one piece.
    WholeHits,
    /// Hits that may be shorter or longer than their motif.
    PartialHits,
    /// Hits that may run off the end of a record.
    RecordEnds,
    Headers,
    /// The selection of whole records.
    Records,
    /// One motif or sample for each record.
    Assignment,
    /// A barcode at an end of the record.
    Barcodes,
    /// Records that are written unless they are only counted.
    RecordOutput,
    SplitFiles,
    /// A verdict on each record, which its mate can share.
    Verdicts,
    /// A search that may leave records out, and stop early.
    Selection,
    Pairs,
    /// Both records of each pair.
    Mates,
    /// Somewhere for the results of two files of mates to go.
    MateOutputs,
    /// Output that need not be a list of hits.
    OtherOutput,
    WrittenRecords,
    /// A place for a file's name in each result.
    NameColumn,
    Mapping,
}

impl Need {
    /// What an output format lacks unless it gives it.
    pub const OF_FORMATS: &[Self] = &[
        Self::Format,
        Self::Text,
        Self::Layout,
        Self::Context,
        Self::UnselectedLines,
        Self::LoneMatches,
        Self::EachMatch,
        Self::Positions,
        Self::Columns,
        Self::FileNames,
        Self::Replacing,
    ];

    /// If some flag must give this: what a message says that the user has to add.
    pub fn source(self) -> Option<&'static str> {
        Some(match self {
            Self::Following => "--tail",
            Self::Online => "--online",
            Self::Window => "--multiline",
            Self::Templates => "--template, --mask or --first-rule --fields",
            Self::TimeWindow => "--since or --until",
            Self::MatchList => "-o, --around, --json or --fields",
            Self::Sequences => "--dna or --protein",
            Self::Alphabet => "--dna or --protein, to say what its letters are",
            Self::Dna => "--dna: a protein has one strand",
            Self::Motif => "-e or -f: beside --ids or --header, such flags need a motif",
            Self::Records => "--records: only whole records can be without a hit",
            Self::Verdicts => "--records",
            Self::Pairs => "--paired or --interleaved",
            Self::MateOutputs => "--out1 and --out2, an output for each mate",
            Self::Errors => "--mismatches or --edits",
            Self::Assignment => {
                "--samples, --best or --split: it cuts the barcode that a record is given to"
            }
            Self::RecordOutput => "--split or --records: it changes the records that are written",
            Self::SplitFiles => {
                "--split; --out1 and --out2 are compressed if their names end in .gz"
            }
            _ => return None,
        })
    }
}
