//! The one table of which flags go together, so that no flag is silently ignored.
//!
//! Every mode but the line search lists the flags that it honours. A new flag is thus refused by
//! those modes until they learn about it. Flags that exclude or override each other in every mode
//! say so where they are declared, for the sake of the completions.

use ModeKind::{Analyze, Approximate, Explain, Generate, Lines, Online, Save, Sequences};
use Restriction::{Excludes, Needs, Only, RefusedIf};

use crate::cli::flags::{ColorWhen, Flags};
use crate::cli::messages::Failure;

/// The modes, as far as they differ in the flags that they take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModeKind {
    Generate,
    /// `--explain` as text or JSON, which describes a search.
    Explain,
    /// The other ways to look at patterns.
    Analyze,
    /// `--save` without anything to search.
    Save,
    Lines,
    Approximate,
    Online,
    Sequences,
}

type Names = &'static [&'static str];

/// In these modes, the first of these flags that was given brings this restriction.
struct Combination(&'static [ModeKind], Names, Restriction);

enum Restriction {
    /// No other flags may be given. The words follow the flag's name in the message.
    Only(&'static [Names], &'static str),
    /// These may not be given, for this reason.
    Excludes(&'static [Names], &'static str),
    /// One of these must be given too; the words name them.
    Needs(Names, &'static str),
    /// For what depends on values or operands: the test, and the whole message.
    RefusedIf(fn(&Flags) -> bool, &'static str),
}

const SEARCHES: &[ModeKind] = &[Save, Lines, Approximate, Online, Sequences];
const TEXT_SEARCHES: &[ModeKind] = &[Lines, Approximate, Online];
const ALL: &[ModeKind] = &[
    Explain,
    Analyze,
    Save,
    Lines,
    Approximate,
    Online,
    Sequences,
];

pub const ANALYSIS: Names = &["--explain", "--compare", "--lint"];
pub const SEQUENCES: Names = &["--dna", "--protein", "--prosite"];
const TOLERANCE: Names = &["--edits", "--mismatches"];
const PATTERNS: Names = &["--regexp", "--file", "--rules"];
const SAVING: Names = &["--save", "--load"];
const REGEX_SYNTAXES: Names = &["--extended-regexp", "--basic-regexp", "--perl-regexp"];
const PER_FILE: Names = &["--count", "--files-with-matches", "--files-without-match"];
const CONTEXT: Names = &["--after-context", "--before-context", "--context"];
/// The flags whose result depends on all that came before in a file.
const STOPPING: Names = &[
    "--max-count",
    "--files-with-matches",
    "--files-without-match",
];
/// The flags that say how files are read and what is said about them, pattern files included.
#[rustfmt::skip]
const READING: Names = &[
    "--binary", "--encoding", "--no-decompress", "--no-mmap", "--no-ignore", "--no-messages",
];

/// The flags that say what patterns mean, and so are part of a compiled matcher.
#[rustfmt::skip]
const COMPILING: Names = &[
    "--extended-regexp", "--fixed-strings", "--basic-regexp", "--perl-regexp", "--ignore-case",
    "--no-ignore-case", "--word-regexp", "--line-regexp", "--no-unicode", "--longest",
];

/// It is settled for each set of patterns, so conditions need it again beside a saved matcher.
const SMART_CASE: Names = &["--smart-case"];

/// The flags that choose files.
#[rustfmt::skip]
const FILES: Names = &[
    "--recursive", "--dereference-recursive", "--directories", "--devices", "--include", "--exclude",
    "--exclude-from", "--exclude-dir", "--gitignore",
];

/// Flags that shape printed lines. grep lets `-c` and `-l` silence its own, and so do we.
#[rustfmt::skip]
const OUR_LINE_FLAGS: Names = &[
    "--overlapping", "--around", "--replace", "--passthru", "--json", "--column", "--which",
];
const GREPS_LINE_FLAGS: Names = &[
    "--only-matching",
    "--line-number",
    "--byte-offset",
    "--initial-tab",
];

/// The flags that every kind of search honours.
#[rustfmt::skip]
const EVERY_SEARCH: Names = &[
    "--count", "--tally", "--files-with-matches", "--files-without-match", "--quiet", "--max-count",
    "--json", "--with-filename", "--no-filename", "--label", "--color", "--line-buffered",
    "--threads", "--stats",
];

/// The flags that mean nothing unless sequences are searched.
#[rustfmt::skip]
const SEQUENCE_DETAILS: Names = &[
    "--strand", "--circular", "--ambiguous", "--no-iupac", "--records", "--interleaved", "--paired",
    "--out1", "--out2",
];

/// The first row that is broken gives the message, so rows with a reason come before an `Only`.
#[rustfmt::skip]
const COMBINATIONS: &[Combination] = &[
    Combination(&[Generate], &["--generate"], Only(&[], "")),
    Combination(&[Generate], &["--generate"], RefusedIf(|flags| !flags.operands.is_empty(), "--generate takes no pattern and no file")),

    // Flags that one might expect to work on sequences.
    Combination(ALL, SEQUENCES, Excludes(&[SAVING], "motifs are compiled for each run, to suit the size of its input")),
    Combination(ALL, SEQUENCES, Excludes(&[&["--which"]], "each hit names its pattern already, and --tally counts by pattern")),
    Combination(ALL, SEQUENCES, Excludes(&[&["--online"]], "it knows no records; hits leave a pipe as soon as their record ends")),
    Combination(ALL, SEQUENCES, Excludes(&[&["--tail"]], "it follows lines; pipe tail -f into fyke instead")),
    Combination(ALL, SEQUENCES, Excludes(&[ANALYSIS], "it looks at patterns for text; --stats shows how motifs are searched")),
    Combination(ALL, SEQUENCES, Excludes(&[&["--only-matching"]], "the last column is the matched text")),
    Combination(ALL, SEQUENCES, Excludes(&[&["--overlapping", "--longest"]], "hits of a fixed length overlap, and the others are leftmost-longest")),
    Combination(ALL, SEQUENCES, Excludes(&[&["--and", "--not"]], "pipe one search with --records into another instead")),
    Combination(ALL, SEQUENCES, Excludes(&[REGEX_SYNTAXES], "motifs are regexes without it")),

    // Looking at patterns.
    Combination(&[Explain], ANALYSIS, Only(&[PATTERNS, COMPILING, SMART_CASE, READING, &["--load", "--null-data", "--online"]], "")),
    Combination(&[Analyze], ANALYSIS, Only(&[PATTERNS, COMPILING, SMART_CASE, READING, &["--load", "--null-data"]], "")),

    // Live streams.
    Combination(SEARCHES, &["--from-start"], Needs(&["--tail"], "--tail")),
    Combination(SEARCHES, &["--tail"], Excludes(&[FILES], "only the files that are named are followed")),
    Combination(SEARCHES, &["--tail"], Excludes(&[&["--byte-range", "--files-without-match"]], "a followed file has no end")),
    Combination(SEARCHES, &["--tail"], RefusedIf(|flags| flags.paths().is_empty() || stdin_operands(flags) > 0, "--tail needs a file to follow; standard input is live without it")),
    Combination(SEARCHES, &["--online"], Only(&[PATTERNS, SAVING, COMPILING, SMART_CASE, READING, FILES, EVERY_SEARCH, &["--null", "--text", "--tail", "--from-start"]], "")),
    Combination(SEARCHES, &["--online"], Excludes(&[&["--longest"]], "every end of a match is reported")),

    // Sequences. Case is always ignored, so `-i` is granted.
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

    // Approximate matches in text.
    Combination(&[Approximate], TOLERANCE, Excludes(&[REGEX_SYNTAXES, &["--longest"]], "in text it takes keywords")),
    Combination(&[Approximate], TOLERANCE, Excludes(&[SAVING], "only exact matchers are saved")),

    // What is printed of text.
    Combination(TEXT_SEARCHES, PER_FILE, Excludes(&[OUR_LINE_FLAGS], "no lines are printed")),
    Combination(TEXT_SEARCHES, &["--tally"], Excludes(&[OUR_LINE_FLAGS, GREPS_LINE_FLAGS, CONTEXT], "no lines are printed")),
    Combination(TEXT_SEARCHES, &["--tally"], Excludes(&[PER_FILE, &["--with-filename", "--null"]], "it prints one table for all files")),
    Combination(TEXT_SEARCHES, &["--invert-match"], Excludes(&[&["--tally", "--which", "--around", "--overlapping"]], "the selected lines have no match")),
    Combination(TEXT_SEARCHES, &["--passthru"], Excludes(&[CONTEXT, &["--only-matching", "--around", "--max-count"]], "every line is printed whole")),
    Combination(TEXT_SEARCHES, &["--around"], Excludes(&[CONTEXT], "parts of lines are printed")),
    Combination(TEXT_SEARCHES, &["--replace"], Excludes(&[&["--around", "--json"]], "text that it is to hide would be printed")),
    Combination(TEXT_SEARCHES, &["--json"], Excludes(&[&["--around", "--null", "--no-filename", "--initial-tab", "--group-separator"]], "the schema is fixed")),
    Combination(TEXT_SEARCHES, &["--byte-range"], Excludes(&[&["--line-number", "--column"]], "the lines before the range are not counted")),
    Combination(TEXT_SEARCHES, &["--byte-range"], Excludes(&[CONTEXT], "context may lie outside the range")),
    Combination(TEXT_SEARCHES, &["--byte-range"], Excludes(&[STOPPING], "the result depends on the lines outside the range")),
    Combination(TEXT_SEARCHES, &["--overlapping"], Needs(&["--only-matching", "--around", "--json"], "-o, --around or --json")),
    Combination(TEXT_SEARCHES, &["--json"], RefusedIf(forces_color, "--color=always cannot be used with --json")),

    // Saved matchers.
    Combination(&[Save], &["--save"], Only(&[PATTERNS, SAVING, COMPILING, SMART_CASE, READING, &["--null-data", "--threads", "--color", "--online"]], " without a file to search (name one, or - for standard input)")),
    Combination(ALL, &["--load"], Excludes(&[PATTERNS, COMPILING], "a saved matcher holds its own patterns and options")),
    Combination(ALL, &["--load"], RefusedIf(smart_case_is_idle, "-S (--smart-case) cannot be used with --load, except for --and and --not: a saved matcher holds its own patterns and options")),
];

fn forces_color(flags: &Flags) -> bool {
    flags.lines.color == Some(ColorWhen::Always)
}

fn smart_case_is_idle(flags: &Flags) -> bool {
    let matching = &flags.matching;
    matching.smart_case && matching.and.is_empty() && matching.not.is_empty()
}

fn stdin_operands(flags: &Flags) -> usize {
    let paths = flags.paths();
    paths.iter().filter(|path| path.as_os_str() == "-").count()
}

/// Refuses flags that do not go together in `mode`.
pub fn check(flags: &Flags, mode: ModeKind) -> Result<(), Failure> {
    let rows = COMBINATIONS.iter();
    let mut rows = rows.filter(|Combination(modes, ..)| modes.contains(&mode));
    match rows.find_map(|row| row.objection(flags)) {
        Some(message) => Err(Failure::new(message)),
        None => Ok(()),
    }
}

impl Combination {
    fn objection(&self, flags: &Flags) -> Option<String> {
        let (Self(_, names, restriction), given) = (self, &flags.given);
        let flag = given.any(names)?;
        let name = &flag.name;
        match *restriction {
            Only(honoured, circumstance) => {
                let is_honoured = |other: &str| honoured.iter().any(|names| names.contains(&other));
                let other = (given.iter())
                    .find(|other| other.name != *name && !is_honoured(&other.name))?;
                let other = other.spelling();
                Some(format!("{other} cannot be used with {name}{circumstance}"))
            }
            Excludes(others, reason) => {
                let other = others.iter().find_map(|names| given.any(names))?.spelling();
                Some(format!("{other} cannot be used with {name}: {reason}"))
            }
            Needs(others, words) => {
                let is_missing = given.any(others).is_none();
                is_missing.then(|| format!("{} needs {words}", flag.spelling()))
            }
            RefusedIf(is_refused, message) => is_refused(flags).then(|| message.into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_name_in_the_table_is_a_flag() {
        let command = Flags::command();
        let longs = command.get_arguments().filter_map(|flag| flag.get_long());
        let known = Vec::from_iter(longs.map(|long| format!("--{long}")));
        for Combination(_, names, restriction) in COMBINATIONS {
            let others = match *restriction {
                Only(lists, _) | Excludes(lists, _) => lists.concat(),
                Needs(others, _) => others.to_vec(),
                RefusedIf(..) => Vec::new(),
            };
            for name in names.iter().chain(&others) {
                assert!(known.iter().any(|known| known == name), "{name}");
            }
        }
    }
}
