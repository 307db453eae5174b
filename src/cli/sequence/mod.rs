//! `--dna` and `--protein`, and `--edits` and `--mismatches` in lines of text.

pub mod flags;
pub mod hint;
mod mates;
mod patterns;
mod run;

use flags::SequenceFlags;
use patterns::Patterns;
use run::SequenceSearch;

use super::flags::{Flags, Given};
use super::messages::{Failure, Status};
use crate::engine::approximate::Tolerance;
use crate::kernel::cpu::Simd;
use crate::report::search::Mode;
use crate::sequence::motifs::{MotifOptions, Motifs};
use crate::sequence::syntax::Notation;
use crate::sequence::syntax::alphabet::{Codes, SequenceAlphabet};

/// What a pipe or a tree is taken to hold, when compile time is weighed against search time.
pub const UNKNOWN_INPUT: u64 = 1 << 30;

/// Case is always ignored, so `-i` is granted.
const HONOURED: &[&str] = &[
    "--regexp",
    "--file",
    "--rules",
    "--fixed-strings",
    "--ignore-case",
    "--prosite",
    "--mismatches",
    "--edits",
    "--invert-match",
    "--max-count",
    "--count",
    "--tally",
    "--json",
    "--quiet",
    "--files-with-matches",
    "--files-without-match",
    "--with-filename",
    "--no-filename",
    "--label",
    "--line-buffered",
    "--byte-range",
    "--threads",
    "--stats",
    "--no-messages",
    "--color",
];

const PER_FILE: &[&str] = &["--count", "--files-with-matches", "--files-without-match"];

/// Flags of other modes that one might expect to work on sequences, and why they do not.
const FOREIGN: &[(&[&str], &str)] = &[
    (
        &["--save", "--load"],
        "motifs are compiled for each run, to suit the size of its input",
    ),
    (
        &["--which"],
        "each hit names its pattern already, and --tally counts by pattern",
    ),
    (
        &["--online"],
        "it knows no records; hits leave a pipe as soon as their record ends",
    ),
    (
        &["--tail"],
        "it follows lines; pipe tail -f into fyke instead",
    ),
    (
        &["--explain", "--compare", "--lint"],
        "it looks at patterns for text; --stats shows how motifs are searched",
    ),
    (&["--only-matching"], "the last column is the matched text"),
    (
        &["--overlapping", "--longest"],
        "hits of a fixed length overlap, and the others are leftmost-longest",
    ),
    (
        &["--and", "--not"],
        "pipe one search with --records into another instead",
    ),
    (
        &["--extended-regexp", "--basic-regexp", "--perl-regexp"],
        "motifs are regexes without it",
    ),
];

/// A flag, the flags that it cannot be used with, and why.
const REFUSALS: &[(&str, &[&str], &str)] = &[
    ("--json", PER_FILE, "no hits are printed"),
    ("--json", &["--tally", "--records"], "no hits are printed"),
    ("--json", &["--no-filename"], "each object names its file"),
    ("--tally", PER_FILE, "it prints one table for all files"),
    (
        "--tally",
        &["--invert-match"],
        "the selected records have no hit",
    ),
    ("--out1", PER_FILE, "no records are written"),
    ("--out1", &["--tally", "--quiet"], "no records are written"),
    ("--paired", Given::FILES, "it takes exactly two files"),
    (
        "--byte-range",
        &["--interleaved", "--paired"],
        "a mate may lie outside the range",
    ),
    (
        "--byte-range",
        &[
            "--max-count",
            "--files-with-matches",
            "--files-without-match",
        ],
        "the result depends on the records outside the range",
    ),
];

/// Gives the reason, before another mode refuses a sequence search without one.
pub fn refuse_foreign(flags: &Flags, given: &Given) -> Result<(), Failure> {
    let Some(mode) = flags.sequence.mode() else {
        return Ok(());
    };
    FOREIGN
        .iter()
        .try_for_each(|(others, reason)| given.refuse(mode, others, reason))
}

/// Runs the search that the flags ask for, if it is one of this module's.
pub fn dispatch(flags: &Flags, given: &Given) -> Option<Result<Status, Failure>> {
    if let Some(mode) = flags.sequence.mode() {
        return Some(check(mode, flags, given).and_then(|()| search(flags, given)));
    }
    if let Some(flag) = given.any(SequenceFlags::DEPENDENT) {
        return Some(Err(Failure::new(format!(
            "{flag} needs --dna or --protein"
        ))));
    }
    let (tolerance, flag) = flags.sequence.tolerance()?;
    Some(super::approximate::search(flags, given, tolerance, flag))
}

fn check(mode: &str, flags: &Flags, given: &Given) -> Result<(), Failure> {
    given.allow_only(
        mode,
        &[
            HONOURED,
            SequenceFlags::DEPENDENT,
            Given::DECODING,
            Given::FILES,
        ],
    )?;
    for (flag, others, reason) in REFUSALS {
        given.refuse(flag, others, reason)?;
    }
    let (sequence, summary) = (&flags.sequence, &flags.summary);
    let prints_records = sequence.records && super::lines::mode(flags) == Mode::Text;
    let refusal = if sequence.strand.is_some() && !sequence.dna {
        "--strand needs --dna: a protein has one strand"
    } else if flags.matching.invert_match && !sequence.records {
        "-v (--invert-match) needs --records: only whole records can be without a hit"
    } else if flags.prefix.with_filename && !summary.count && !flags.lines.json {
        "-H (--with-filename) needs -c here: BED and records have no place for a file's name, but --json has"
    } else if flags.lines.color == Some(super::flags::When::Always) {
        "--color=always cannot be used with sequences"
    } else if sequence.paired && flags.paths().len() != 2 {
        "--paired needs exactly two files"
    } else if sequence.paired && flags.paths().iter().all(|path| path.as_os_str() == "-") {
        "--paired cannot read both mates from standard input; use --interleaved"
    } else if sequence.paired && prints_records && sequence.out1.is_none() {
        "--paired needs --out1 and --out2, an output for each mate"
    } else {
        return Ok(());
    };
    Err(Failure::new(refusal))
}

fn options(flags: &Flags, input_len: Option<u64>) -> MotifOptions {
    let sequence = &flags.sequence;
    MotifOptions {
        alphabet: if sequence.dna {
            SequenceAlphabet::Dna
        } else {
            SequenceAlphabet::Protein
        },
        codes: match (sequence.no_iupac, sequence.ambiguous) {
            (true, _) => Codes::Literal,
            (_, true) => Codes::Shared,
            _ => Codes::Included,
        },
        notation: match (sequence.prosite, flags.patterns.fixed_strings) {
            (true, _) => Notation::Prosite,
            (_, true) => Notation::Plain,
            _ => Notation::Regex,
        },
        strands: sequence.strands(),
        tolerance: sequence
            .tolerance()
            .map_or(Tolerance::Mismatches(0), |(tolerance, _)| tolerance),
        circular: sequence.circular,
        simd: Simd::detect(),
        expected_input: input_len.unwrap_or(UNKNOWN_INPUT),
    }
}

fn search(flags: &Flags, given: &Given) -> Result<Status, Failure> {
    let prepare = |input_len| {
        let patterns = Patterns::gather(flags, given)?;
        let motifs = Motifs::new(patterns.texts(), options(flags, input_len))
            .map_err(|error| patterns.blame(&error))?;
        Ok(SequenceSearch::new(flags, patterns, motifs))
    };
    match flags.sequence.paired {
        true => mates::search(flags, prepare),
        false => super::search::run(flags, given, prepare),
    }
}
