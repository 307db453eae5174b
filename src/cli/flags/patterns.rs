//! Flags that supply patterns and say how they match.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;

use crate::matcher::Syntax;

pub(super) const SYNTAXES: [&str; 4] = [
    "fixed_strings",
    "extended_regexp",
    "basic_regexp",
    "perl_regexp",
];

#[derive(Debug, Default, Args)]
#[group(skip)]
pub struct PatternFlags {
    /// Search for PATTERN; repeatable
    #[arg(short = 'e', long, value_name = "PATTERN")]
    pub regexp: Vec<OsString>,

    /// Take patterns from FILE, one a line; repeatable
    #[arg(short = 'f', long, value_name = "FILE")]
    pub file: Vec<PathBuf>,

    /// Take named patterns from FILE: NAME<TAB>PATTERN or ID:/regex/flags lines; repeatable
    #[arg(long, value_name = "FILE")]
    pub rules: Vec<PathBuf>,

    /// Parse lines into JSON with EXPRESSION, in which %{NAME:field} is a named pattern; repeatable
    #[arg(long, value_name = "EXPRESSION")]
    pub grok: Vec<String>,

    /// Take further definitions for --grok from a file or folder, as Logstash has them; repeatable
    #[arg(long, value_name = "PATH", requires = "grok")]
    pub grok_patterns: Vec<PathBuf>,

    /// Find the addresses, CIDR blocks, ranges, domains and hashes in FILE, as whole tokens; repeatable
    #[arg(long, value_name = "FILE")]
    pub indicators: Vec<PathBuf>,

    /// Patterns are plain keywords
    #[arg(short = 'F', long, alias = "fixed-regexp", overrides_with_all = SYNTAXES)]
    pub fixed_strings: bool,

    /// Patterns are POSIX extended regexes
    #[arg(short = 'E', long, overrides_with_all = SYNTAXES)]
    pub extended_regexp: bool,

    /// Patterns are POSIX basic regexes
    // The abbreviation that worked before there was --backtrack-limit.
    #[arg(short = 'G', long, alias = "ba", overrides_with_all = SYNTAXES)]
    pub basic_regexp: bool,

    /// Patterns are PCRE2 regexes
    #[arg(short = 'P', long, overrides_with_all = SYNTAXES)]
    pub perl_regexp: bool,

    /// Warn of rules, patterns and indicators that are not valid, and search with the others
    #[arg(long)]
    pub skip_bad_rules: bool,

    /// The steps that a back-reference or recursion may take on a line [default: 10000000]
    #[arg(long, value_name = "STEPS")]
    pub backtrack_limit: Option<u64>,

    /// Write the compiled matcher to FILE; search only if files are named
    #[arg(long, value_name = "FILE")]
    pub save: Option<PathBuf>,

    /// Search with the matcher that --save wrote to FILE
    #[arg(long, value_name = "FILE")]
    pub load: Option<PathBuf>,
}

impl PatternFlags {
    pub fn syntax(&self) -> Syntax {
        match self {
            Self {
                fixed_strings: true,
                ..
            } => Syntax::Keywords,
            Self {
                extended_regexp: true,
                ..
            } => Syntax::PosixExtended,
            Self {
                basic_regexp: true, ..
            } => Syntax::PosixBasic,
            Self {
                perl_regexp: true, ..
            } => Syntax::Pcre,
            _ => Syntax::Regex,
        }
    }

    /// Whether a flag supplies the patterns, so that every operand is a file.
    pub fn are_supplied(&self) -> bool {
        let is_listed = !(self.regexp.is_empty() && self.file.is_empty() && self.rules.is_empty());
        is_listed || self.load.is_some() || !self.indicators.is_empty() || !self.grok.is_empty()
    }
}

const CASE: [&str; 3] = ["ignore_case", "no_ignore_case", "smart_case"];

#[derive(Debug, Default, Args)]
#[group(skip)]
pub struct MatchingFlags {
    /// Ignore case
    #[arg(short = 'i', long, short_alias = 'y', overrides_with_all = CASE)]
    pub ignore_case: bool,

    /// Ignore case unless a pattern has a capital letter
    #[arg(short = 'S', long, overrides_with_all = CASE)]
    pub smart_case: bool,

    /// Undo an earlier -i or -S
    // The abbreviations that worked before there was --no-ignore.
    #[arg(long, aliases = ["no-ig", "no-ign", "no-igno", "no-ignor"], overrides_with_all = CASE)]
    pub no_ignore_case: bool,

    /// Match only whole words
    #[arg(short = 'w', long)]
    pub word_regexp: bool,

    /// Match only whole lines
    #[arg(short = 'x', long)]
    pub line_regexp: bool,

    /// Prefer the longest match at a position to the first alternative
    #[arg(long)]
    pub longest: bool,

    /// Let only the first rule in the list that matches a line count
    #[arg(long)]
    pub first_rule: bool,

    /// Match letters whatever their accents, composed or not
    #[arg(long, conflicts_with = "no_unicode")]
    pub ignore_accents: bool,

    /// Match bytes; classes, case and word boundaries know only ASCII
    #[arg(long)]
    pub no_unicode: bool,

    /// Let a match span lines, and print them all
    #[arg(long)]
    pub multiline: bool,

    /// The longest match that --multiline is sure to find [default: 1M]
    #[arg(long, value_name = "SIZE", value_parser = super::values::size)]
    pub max_match_bytes: Option<u64>,

    /// Take records for lines: each is a line that matches REGEX, with the lines after it that do not
    #[arg(long, value_name = "REGEX")]
    pub record_start: Option<OsString>,

    /// Select the lines that do not match
    #[arg(short = 'v', long)]
    pub invert_match: bool,

    /// Select only lines that also match PATTERN; repeatable
    #[arg(long, value_name = "PATTERN")]
    pub and: Vec<OsString>,

    /// Select only lines that do not match PATTERN; repeatable
    #[arg(long, value_name = "PATTERN")]
    pub not: Vec<OsString>,

    /// As --not, with the patterns in FILE, one to a line; repeatable
    #[arg(long, value_name = "FILE")]
    pub not_file: Vec<PathBuf>,

    /// Stop reading a file after N selected lines
    #[arg(short = 'm', long, value_name = "N", value_parser = super::values::limit)]
    pub max_count: Option<i128>,
}

impl MatchingFlags {
    /// The value of `-m`, or `u64::MAX` if there is none or it is negative.
    pub fn limit(&self) -> u64 {
        (self.max_count.and_then(|count| count.try_into().ok())).unwrap_or(u64::MAX)
    }
}
