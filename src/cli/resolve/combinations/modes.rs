//! The flags and operands that each mode takes. A line search takes every flag of text.

use super::groups::*;
use crate::cli::flags::Flags;
use crate::cli::resolve::walk::recurses;

/// The modes, as far as they differ in the flags that they take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModeKind {
    Generate,
    /// `--files` and `--type-list`.
    List,
    /// `--explain` as text or JSON, which describes a search.
    Explain,
    /// The other ways to look at patterns.
    Analyze,
    /// `--save` without anything to search.
    Save,
    Lines,
    Mask,
    Online,
    Sequences,
}

/// The flags that choose a mode, and the others that it takes.
struct ModeFlags {
    chosen_by: Names,
    takes: &'static [Names],
    /// Why it refuses flags that one might expect it to take.
    reasons: &'static [(Names, &'static str)],
    /// What any other message says after the mode's flag.
    circumstance: &'static str,
}

const fn mode(chosen_by: Names, takes: &'static [Names]) -> ModeFlags {
    ModeFlags {
        chosen_by,
        takes,
        reasons: &[],
        circumstance: "",
    }
}

const GENERATE: ModeFlags = mode(&["--generate"], &[]);

#[rustfmt::skip]
const LIST: ModeFlags = ModeFlags {
    reasons: &[(&["--archives"], "it opens no file; -c with --archives names every member")],
    ..mode(&["--type-list", "--files"], &[FILES, READING, &[
        "--grep", "--null", "--color", "--threads", "--label", "--line-buffered", "--smart-case",
        "--heading", "--no-heading", "--no-line-number", "--no-column", "--files-from",
    ]])
};

#[rustfmt::skip]
const TYPE_LIST: ModeFlags = ModeFlags { reasons: &[], ..LIST };

#[rustfmt::skip]
const EXPLAIN: ModeFlags = mode(ANALYSIS, &[PATTERN_SOURCES, GROK, COMPILING, READING, &[
    "--smart-case", "--load", "--null-data", "--online", "--grep",
]]);

#[rustfmt::skip]
const ANALYZE: ModeFlags = mode(ANALYSIS, &[PATTERN_SOURCES, GROK, COMPILING, READING, &[
    "--smart-case", "--load", "--null-data",
]]);

#[rustfmt::skip]
const SAVE: ModeFlags = ModeFlags {
    circumstance: " without a file to search (name one, or - for standard input)",
    ..mode(&["--save"], &[PATTERN_SOURCES, GROK, SAVING, COMPILING, READING, &[
        "--smart-case", "--null-data", "--threads", "--color", "--online", "--backtrack-limit", "--ignore-accents",
    ]])
};

#[rustfmt::skip]
const MASK: ModeFlags = ModeFlags {
    reasons: &[
        (&["--first-rule"], "what any rule matches is hidden"),
        (&["--record-start"], "--multiline lets matches span lines"),
        (&["--indicators", "--edits", "--mismatches"], "it takes regexes and exact keywords"),
        (&["--invert-match", "--and", "--not", "--not-file", "--where", "--since", "--until", "--max-count"],
            "it prints every line; select lines first, and pipe them into it"),
        (&["--line-number", "--byte-offset", "--column", "--which", "--only-matching", "--fields", "--json"],
            "all that is not masked passes unchanged; pipe its output into a search"),
    ],
    ..mode(&["--mask"], &[PATTERN_SOURCES, GROK, SAVING, COMPILING, READING, FILES, &[
        "--replace", "--template", "--hash-key-file", "--passthru", "--key", "--multiline", "--max-match-bytes",
        "--smart-case", "--backtrack-limit", "--null-data", "--text", "--strip-ansi", "--max-line-bytes", "--tail",
        "--from-start", "--files-from", "--with-filename", "--no-filename", "--null", "--label", "--color",
        "--line-buffered", "--threads", "--stats", "--no-heading", "--no-line-number", "--no-column",
    ]])
};

#[rustfmt::skip]
const ONLINE: ModeFlags = ModeFlags {
    reasons: &[(&["--longest"], "every end of a match is reported")],
    ..mode(&["--online"], &[PATTERN_SOURCES, SAVING, COMPILING, READING, FILES, EVERY_SEARCH, &[
        "--smart-case", "--null", "--text", "--starts", "--tail", "--from-start", "--strip-ansi",
    ]])
};

/// Case is always ignored in motifs, so `-i` is granted.
#[rustfmt::skip]
const SEQUENCE_SEARCH: ModeFlags = ModeFlags {
    reasons: &[
        (SAVING, "motifs are compiled for each run, to suit the size of its input"),
        (&["--which"], "each hit names its pattern already, and --tally counts by pattern"),
        (&["--online"], "it knows no records; hits leave a pipe as soon as their record ends"),
        (&["--tail"], "it follows lines; pipe tail -f into fyke instead"),
        (ANALYSIS, "it looks at patterns for text; --stats shows how motifs are searched"),
        (&["--only-matching"], "the seventh column is the matched text, and --template '$0' prints it alone"),
        (&["--longest"], "hits are the longest already, unless a repeat is lazy"),
        (&["--and", "--not", "--not-file"], "pipe one search with --records into another instead"),
        (REGEX_SYNTAXES, "motifs are regexes without it"),
    ],
    ..mode(SEQUENCES, &[
        PATTERN_SOURCES, TOLERANCE, READING, FILES, EVERY_SEARCH, SEQUENCES, SEQUENCE_DETAILS,
        &["--fixed-strings", "--ignore-case", "--overlapping", "--invert-match", "--byte-range"],
        &["--template", "--fields", "--distinct"],
    ])
};

impl ModeFlags {
    fn foreign_flag(&self, flags: &Flags) -> Option<String> {
        let (given, name) = (&flags.given, &flags.given.any(self.chosen_by)?.name);
        let explained = (self.reasons.iter())
            .find_map(|(names, reason)| Some((given.any(names)?, format!(": {reason}"))));
        let (other, words) = explained.or_else(|| {
            let is_taken = |other: &str| self.takes.iter().any(|names| names.contains(&other));
            let mut others = given.iter().filter(|other| other.name != *name);
            Some((
                others.find(|it| !is_taken(&it.name))?,
                self.circumstance.into(),
            ))
        })?;
        let other = other.spelling();
        Some(format!("{other} cannot be used with {name}{words}"))
    }
}

/// The message about a flag that `mode` does not take.
pub fn foreign_flag(flags: &Flags, mode: ModeKind) -> Option<String> {
    // A flag for sequences is refused in the other modes with the reason that its own mode has.
    let modes: &[ModeFlags] = match mode {
        ModeKind::Generate => &[GENERATE],
        ModeKind::List if flags.files.type_list => &[TYPE_LIST],
        ModeKind::List => &[LIST],
        ModeKind::Explain => &[SEQUENCE_SEARCH, EXPLAIN],
        ModeKind::Analyze => &[SEQUENCE_SEARCH, ANALYZE],
        ModeKind::Save => &[SEQUENCE_SEARCH, ONLINE, SAVE],
        ModeKind::Online | ModeKind::Sequences => &[SEQUENCE_SEARCH, ONLINE],
        ModeKind::Mask => &[MASK],
        ModeKind::Lines => &[],
    };
    modes.iter().find_map(|mode| mode.foreign_flag(flags))
}

/// What is wrong with the operands, or with a flag's value.
pub fn bad_operands(flags: &Flags, mode: ModeKind) -> Option<&'static str> {
    let (paths, has_operands) = (flags.paths(), !flags.operands.is_empty());
    let stdins = paths.iter().filter(|path| path.as_os_str() == "-").count();
    let has_default_tree = recurses(flags) && flags.files.files_from.is_empty();
    let is_paired = flags.sequence.paired;
    Some(match mode {
        ModeKind::Generate if has_operands => "--generate takes no pattern and no file",
        _ if flags.files.type_list && has_operands => "--type-list takes no pattern and no file",
        _ if flags.live.tail && (paths.is_empty() && !has_default_tree || stdins > 0) => {
            "--tail needs a file to follow; standard input is live without it"
        }
        _ if flags
            .matching
            .not_file
            .iter()
            .any(|it| it.as_os_str() == "-")
            && (paths.is_empty() && !has_default_tree || stdins > 0) =>
        {
            "standard input cannot be both the list of --not-file and the text"
        }
        _ if flags.matching.max_match_bytes == Some(0) => "--max-match-bytes must be 1 or more",
        _ if is_paired && paths.len() != 2 => "--paired needs exactly two files",
        _ if is_paired && stdins == 2 => {
            "--paired cannot read both mates from standard input; use --interleaved"
        }
        _ => return None,
    })
}

#[cfg(test)]
pub fn all_lists() -> impl Iterator<Item = Names> {
    let modes = [
        GENERATE,
        LIST,
        EXPLAIN,
        ANALYZE,
        SAVE,
        MASK,
        ONLINE,
        SEQUENCE_SEARCH,
    ];
    modes.into_iter().flat_map(|mode| {
        let explained = mode.reasons.iter().map(|it| it.0);
        explained
            .chain(mode.takes.iter().copied())
            .chain([mode.chosen_by])
    })
}
