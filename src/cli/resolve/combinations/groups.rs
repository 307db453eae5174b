//! The groups of modes and flags that rows name, and the tests that several rows share.

use super::row::ModeKind::{self, Analyze, Approximate, Explain, Lines, Online, Save, Sequences};
use super::row::Names;
use crate::cli::flags::{ColorWhen, Flags};

pub const SEARCHES: &[ModeKind] = &[Save, Lines, Approximate, Online, Sequences];
pub const TEXT_SEARCHES: &[ModeKind] = &[Lines, Approximate, Online];
pub const ALL: &[ModeKind] = &[
    Explain,
    Analyze,
    Save,
    Lines,
    Approximate,
    Online,
    Sequences,
];

pub const ANALYSIS: Names = &["--explain", "--compare", "--lint"];
pub const TOLERANCE: Names = &["--edits", "--mismatches"];
pub const PATTERNS: Names = &["--regexp", "--file", "--rules"];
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

/// It is settled for each set of patterns, so conditions need it again beside a saved matcher.
pub const SMART_CASE: Names = &["--smart-case"];

/// The flags that choose files.
#[rustfmt::skip]
pub const FILES: Names = &[
    "--recursive", "--dereference-recursive", "--directories", "--devices", "--include", "--exclude",
    "--exclude-from", "--exclude-dir", "--gitignore", "--glob", "--type", "--type-not", "--archives",
];

/// Flags that shape printed lines. grep lets `-c` and `-l` silence its own, and so do we.
#[rustfmt::skip]
pub const OUR_LINE_FLAGS: Names = &[
    "--overlapping", "--around", "--replace", "--template", "--fields",
    "--passthru", "--json", "--column", "--which",
];
/// The same for ripgrep, which does as grep does.
pub const RIPGREPS_LINE_FLAGS: Names = &["--vimgrep", "--heading", "--max-columns"];
pub const GREPS_LINE_FLAGS: Names = &[
    "--only-matching",
    "--line-number",
    "--byte-offset",
    "--initial-tab",
];

/// The flags that every kind of search honours.
#[rustfmt::skip]
pub const EVERY_SEARCH: Names = &[
    "--count", "--tally", "--files-with-matches", "--files-without-match", "--quiet", "--max-count",
    "--json", "--with-filename", "--no-filename", "--label", "--color", "--line-buffered",
    "--threads", "--stats", "--no-heading", "--no-line-number",
];

pub fn forces_color(flags: &Flags) -> bool {
    flags.lines.color == Some(ColorWhen::Always)
}

pub fn stdin_operands(flags: &Flags) -> usize {
    let paths = flags.paths();
    paths.iter().filter(|path| path.as_os_str() == "-").count()
}
