//! The flags as they were typed, in small groups by task. `resolve` turns them into options.
//!
//! These structs also produce the help, the manual page and the completions. The first word of a
//! group's heading is its topic for `--help=TOPIC`, so those words must differ.

mod abbreviations;
mod arguments;
mod fields;
mod files;
mod given;
mod grep;
mod modes;
mod output;
pub mod parsing;
mod patterns;
mod sequence;
mod tips;
mod values;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgAction, Args, Command, CommandFactory, Parser};

pub use fields::FieldFlags;
pub use files::{BinaryFiles, DirectoryAction, FileFlags, ReadingFlags, SortKey};
pub use given::Given;
pub use modes::{AnalysisFlags, LiveFlags};
pub use output::{ColorWhen, ContextFlags, LineFlags, PrefixFlags, SummaryFlags};
pub use patterns::{MatchingFlags, PatternFlags};
pub use sequence::{IndexPlace, SequenceFlags, Strands};

use super::{grok, help};
use crate::input::is_locale_utf8;

/// The outputs that are about each match of a line.
#[rustfmt::skip]
pub const MATCH_OUTPUTS: &[&str] = &[
    "--only-matching", "--around", "--replace", "--template", "--vimgrep", "--json", "--count-matches", "--distinct",
];

/// Search files and streams for regexes and keyword sets, on all cores.
#[derive(Debug, Default, Parser)]
#[command(
    name = "fyke",
    version,
    override_usage = help::USAGE,
    after_help = [help::EXAMPLES, help::EXIT_STATUS].join("\n\n"),
    args_override_self = true,
    infer_long_args = true,
    disable_help_flag = true,
    disable_version_flag = true,
    max_term_width = 100
)]
pub struct Flags {
    /// A pattern, unless a flag gives one; then the files to search (none, or -: standard input)
    #[arg(value_name = "PATTERN|FILE", value_hint = clap::ValueHint::AnyPath)]
    pub operands: Vec<OsString>,

    #[command(flatten, next_help_heading = "Patterns")]
    pub patterns: PatternFlags,
    #[command(flatten, next_help_heading = "Matching")]
    pub matching: MatchingFlags,
    #[command(flatten, next_help_heading = "Fields and times of logs")]
    pub fields: FieldFlags,
    #[command(flatten, next_help_heading = "Summaries instead of lines")]
    pub summary: SummaryFlags,
    #[command(flatten, next_help_heading = "Printing lines")]
    pub lines: LineFlags,
    #[command(flatten, next_help_heading = "Prefixes of lines")]
    pub prefix: PrefixFlags,
    #[command(flatten, next_help_heading = "Context")]
    pub context: ContextFlags,
    #[command(flatten, next_help_heading = "Files to search")]
    pub files: FileFlags,
    #[command(flatten, next_help_heading = "Input and its formats")]
    pub reading: ReadingFlags,
    #[command(flatten, next_help_heading = "Live streams")]
    pub live: LiveFlags,
    #[command(flatten, next_help_heading = "Sequences and approximate matches")]
    pub sequence: SequenceFlags,
    #[command(flatten, next_help_heading = "Analysis of patterns")]
    pub analysis: AnalysisFlags,
    #[command(flatten, next_help_heading = "General")]
    pub general: GeneralFlags,

    /// Which of the above were given, and in what order.
    #[arg(skip)]
    pub given: Given,

    /// Whether grep is asked for two syntaxes.
    #[arg(skip)]
    pub has_rival_syntaxes: bool,

    /// About a flag that may not mean what its user thinks.
    #[arg(skip)]
    pub hint: Option<&'static str>,
}

/// All flags, as clap describes them.
pub fn declared() -> Command {
    Flags::command()
}

#[derive(Debug, Default, Args)]
#[group(skip)]
pub struct GeneralFlags {
    /// Be GNU grep, as under the names grep, egrep and fgrep: its syntax, locale and rules for input
    #[arg(long)]
    pub grep: bool,

    /// Keep at most N threads busy [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    pub threads: Option<u16>,

    /// Print bytes, time, throughput, engine and state counts on standard error
    #[arg(long)]
    pub stats: bool,

    /// Say nothing about files that are missing or unreadable, and give no hints
    // The abbreviation that worked before there was --no-mmap.
    #[arg(short = 's', long, alias = "no-m")]
    pub no_messages: bool,

    /// Print the manual page or a shell's completions
    #[arg(long, value_name = "KIND")]
    pub generate: Option<help::Generated>,

    /// Print a summary that names the topics, or the flags of TOPIC, or with all every flag
    #[arg(long, value_name = "TOPIC", num_args = 0..=1, require_equals = true)]
    help: Option<String>,

    /// Print the version
    #[arg(short = 'V', long, action = ArgAction::Version)]
    version: (),
}

impl GeneralFlags {
    pub fn gives_hints(&self) -> bool {
        !self.no_messages && !self.grep
    }

    /// The thread count as the pipeline takes it: 0 means one for each core.
    pub fn threads(&self) -> usize {
        self.threads.map_or(0, usize::from)
    }
}

impl Flags {
    /// Turns on the flags that make fyke do as grep does, unless one that was given says otherwise.
    fn take_greps_defaults(&mut self) {
        let patterns = &mut self.patterns;
        patterns.basic_regexp |=
            !(patterns.fixed_strings || patterns.extended_regexp || patterns.perl_regexp);
        self.matching.no_unicode |= !is_locale_utf8();
        self.reading.binary |= self.reading.encoding.is_none();
        self.reading.no_decompress |= !self.reading.archives;
        self.lines.color.get_or_insert(ColorWhen::Never);
    }

    /// The patterns that were typed: the values of `-e`, or else the first operand.
    pub fn typed_patterns(&self) -> &[OsString] {
        match self.pattern_operands() {
            0 => &self.patterns.regexp,
            count => &self.operands[..count],
        }
    }

    /// The first operand, if it is the pattern.
    pub fn pattern_operand(&self) -> Option<&OsString> {
        self.operands[..self.pattern_operands()].first()
    }

    /// The operands that name files, and then the names from `--files-from`.
    pub fn paths(&self) -> Vec<PathBuf> {
        let paths = &self.operands[self.pattern_operands()..];
        let listed = self.files.listed.iter().cloned();
        paths.iter().map(PathBuf::from).chain(listed).collect()
    }

    /// The files of patterns, names and globs. No output may be one of them.
    pub fn lists(&self) -> impl Iterator<Item = PathBuf> {
        let (patterns, sequence) = (&self.patterns, &self.sequence);
        let lists = [
            &patterns.file,
            &patterns.rules,
            &patterns.indicators,
            &self.files.exclude_from,
            &self.files.files_from,
            &sequence.ids,
            &sequence.amplicons,
        ];
        let definitions =
            (patterns.grok_patterns.iter()).flat_map(|it| grok::files_at(it).unwrap_or_default());
        (lists.into_iter().flatten().cloned().chain(definitions))
            .chain(self.lines.hash_key_file.clone())
            .chain(sequence.samples.clone())
    }

    pub fn takes_first_rule(&self) -> bool {
        self.matching.first_rule || !self.patterns.grok.is_empty()
    }

    /// Under `--grok`, fields are printed unless a flag asks for another output.
    pub fn prints_fields(&self) -> bool {
        #[rustfmt::skip]
        const OTHERS: &[&str] = &[
            "--count", "--files-with-matches", "--files-without-match", "--tally", "--invert-match", "--mask",
            "--after-context", "--before-context", "--context",
        ];
        let has_other = || {
            [MATCH_OUTPUTS, OTHERS]
                .iter()
                .any(|it| self.given.any(it).is_some())
        };
        self.lines.fields || !self.patterns.grok.is_empty() && !has_other()
    }

    /// Whether there is neither a pattern nor a file of them.
    pub fn lacks_patterns(&self) -> bool {
        self.operands.is_empty() && self.takes_pattern_operand()
    }

    fn takes_pattern_operand(&self) -> bool {
        !self.patterns.are_supplied() && !self.sequence.replaces_patterns() && !self.files.files
    }

    /// How many of the operands come before the files.
    pub fn pattern_operands(&self) -> usize {
        usize::from(!self.operands.is_empty() && self.takes_pattern_operand())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flag_definitions_are_consistent() {
        Flags::command().debug_assert();
    }
}
