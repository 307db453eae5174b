//! Flags that say what is printed.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::values;

#[derive(Debug, Default, Args)]
#[group(skip)]
pub struct SummaryFlags {
    /// Print the number of selected lines in each file
    #[arg(short = 'c', long)]
    pub count: bool,

    /// Print the number of matches in each file
    #[arg(long, overrides_with = "count")]
    pub count_matches: bool,

    /// Print COUNT<TAB>NAME for each pattern: the lines that it matches, or with --count-matches its matches
    #[arg(long)]
    pub tally: bool,

    /// Print COUNT<TAB>TEXT for each different match, the most frequent first
    #[arg(long)]
    pub distinct: bool,

    /// Print the names of files with a selected line
    #[arg(short = 'l', long, overrides_with = "files_without_match")]
    pub files_with_matches: bool,

    /// Print the names of files without a selected line
    #[arg(short = 'L', long)]
    pub files_without_match: bool,

    /// Print nothing, and stop at the first selected line
    #[arg(short = 'q', long, alias = "silent")]
    pub quiet: bool,
}

impl SummaryFlags {
    /// Whether `--tally` counts matches, and not lines.
    pub fn tallies_matches(&self) -> bool {
        self.tally && self.count_matches && !self.files_with_matches && !self.files_without_match
    }

    /// Whether one table is printed for all inputs.
    pub fn has_table(&self) -> bool {
        self.tally || self.distinct
    }
}

#[derive(Debug, Default, Args)]
#[group(skip)]
pub struct LineFlags {
    /// Print each match on a line of its own
    #[arg(short = 'o', long)]
    pub only_matching: bool,

    /// With -o or --json, print a match for every pattern and end, with its leftmost start
    // The abbreviations that worked before there was --overhang.
    #[arg(long, aliases = ["ov", "ove", "over"])]
    pub overlapping: bool,

    /// Print each match on a line of its own, with N characters either side
    #[arg(long, value_name = "N", value_parser = values::count)]
    pub around: Option<usize>,

    /// Print TEXT in place of each match; files are never changed
    #[arg(long, value_name = "TEXT")]
    pub replace: Option<OsString>,

    /// As --replace, with $1, $name or ${name} for a group or column, $0, $rule, and $$ for $
    #[arg(long, value_name = "TEXT", conflicts_with = "replace")]
    pub template: Option<OsString>,

    /// Print all input, and hide whatever any pattern matches; with *** or [NAME] unless told otherwise
    #[arg(long)]
    pub mask: bool,

    /// The key for ${0:hash} and ${name:hash}, which print a stable pseudonym
    #[arg(long, value_name = "FILE")]
    pub hash_key_file: Option<PathBuf>,

    /// Print a JSON object for each match, with its groups as keys
    #[arg(long)]
    pub fields: bool,

    /// Print the lines that are not selected too
    #[arg(long)]
    pub passthru: bool,

    /// Print FILE:LINE:COLUMN:TEXT for each match, for Vim's grepprg
    #[arg(long)]
    pub vimgrep: bool,

    /// Print a note in place of each line of more than N bytes
    #[arg(short = 'M', long, value_name = "N", value_parser = values::size)]
    pub max_columns: Option<u64>,

    /// Print JSON Lines: in ripgrep's schema, or the rows of --tally or --distinct
    #[arg(long)]
    pub json: bool,

    /// Colour matches and prefixes [default: auto]
    #[arg(
        long,
        alias = "colour",
        value_name = "WHEN",
        num_args = 0..=1,
        require_equals = true,
        default_missing_value = "auto",
        ignore_case = true
    )]
    pub color: Option<ColorWhen>,

    /// Write results at once; input from a pipe needs no such flag
    #[arg(long)]
    pub line_buffered: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum ColorWhen {
    #[value(aliases = ["tty", "if-tty"])]
    Auto,
    #[value(aliases = ["yes", "force"])]
    Always,
    #[value(aliases = ["no", "none"])]
    Never,
}

impl LineFlags {
    /// Whether output is coloured: by default on a terminal, unless `NO_COLOR` is set. grep
    /// asks only for a `TERM` that is not dumb.
    pub fn uses_color(&self, is_grep: bool) -> bool {
        match self.color.unwrap_or(ColorWhen::Auto) {
            ColorWhen::Always => true,
            ColorWhen::Never => false,
            ColorWhen::Auto if is_grep => {
                std::io::stdout().is_terminal() && !crate::input::streams::is_terminal_dumb()
            }
            ColorWhen::Auto => {
                let stdout = std::io::stdout();
                stdout.is_terminal()
                    && anstream::AutoStream::choice(&stdout) != anstream::ColorChoice::Never
            }
        }
    }
}

#[derive(Debug, Default, Args)]
#[group(skip)]
pub struct PrefixFlags {
    /// Print the file name [default when there are several files]
    #[arg(short = 'H', long, overrides_with = "no_filename")]
    pub with_filename: bool,

    /// Never print the file name
    #[arg(short = 'h', long)]
    pub no_filename: bool,

    /// Print the file name once, above the file's lines
    #[arg(long, overrides_with = "no_heading")]
    pub heading: bool,

    /// Undo an earlier --heading
    #[arg(long)]
    pub no_heading: bool,

    /// Call standard input NAME
    #[arg(long, value_name = "NAME")]
    pub label: Option<OsString>,

    /// End file names with NUL
    #[arg(short = 'Z', long)]
    pub null: bool,

    /// Print the line number
    #[arg(short = 'n', long)]
    pub line_number: bool,

    /// Print no line number
    #[arg(short = 'N', long, overrides_with = "line_number")]
    pub no_line_number: bool,

    /// Print the line number and the column of the first match, in bytes from 1
    #[arg(long)]
    pub column: bool,

    /// Print no column, even with --vimgrep
    #[arg(long, overrides_with = "column")]
    pub no_column: bool,

    /// Print the byte offset of the line, or with -o of the match
    #[arg(short = 'b', long)]
    pub byte_offset: bool,

    /// Print the names of the patterns that match
    #[arg(long)]
    pub which: bool,

    /// Align the prefixes, and put a tab after them
    #[arg(short = 'T', long)]
    pub initial_tab: bool,
}

#[derive(Debug, Default, Args)]
#[group(skip)]
pub struct ContextFlags {
    /// Print N lines after each selected line
    #[arg(short = 'A', long, value_name = "N", value_parser = values::count)]
    pub after_context: Option<usize>,

    /// Print N lines before each selected line
    // The abbreviation that worked before there was --best.
    #[arg(short = 'B', long, alias = "be", value_name = "N", value_parser = values::count)]
    pub before_context: Option<usize>,

    /// Print N lines before and after; -2 is short for -C 2
    #[arg(short = 'C', long, value_name = "N", value_parser = values::count)]
    pub context: Option<usize>,

    /// Print TEXT between groups of lines [default: --]
    #[arg(long, value_name = "TEXT", overrides_with = "no_group_separator")]
    pub group_separator: Option<OsString>,

    /// Print nothing between groups of lines
    #[arg(long)]
    pub no_group_separator: bool,
}
