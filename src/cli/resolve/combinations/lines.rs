//! What the flags of a line search need, give and lack.
//!
//! Once the patterns are compiled and the input is read, a line search has five stages: framing,
//! subject, match policy, conditions and output. A new flag gets one declaration in its stage. One
//! that declares nothing goes with every other.

use super::declaration::{Declaration, flags};
use super::groups::*;
use super::need::Need::{self, *};
use crate::cli::flags::Flags;
use crate::cli::resolve::walk::recurses;

#[rustfmt::skip]
pub const PATTERNS: &[Declaration] = &[
    flags(&["--load"]).lacks(&[(Compilation, "a saved matcher holds its own patterns and options")]),
    flags(PATTERN_SOURCES).needs(&[Compilation]),
    flags(&["--grok"]).needs(&[Compilation, FreePatterns, Regexes]),
    flags(COMPILING).needs(&[Compilation]),
    flags(&["--ignore-accents"]).needs(&[Compilation, Regexes]),
    // It is settled for each set of patterns, so conditions need it again beside a saved matcher.
    flags(&["--smart-case"]).when(has_no_conditions, " without --and or --not").needs(&[Compilation]),
    flags(SAVING).needs(&[SavedForm]),
    flags(REGEX_SYNTAXES).when(|flags| flags.given.any(TOLERANCE).is_none(), "").needs(&[Regexes]),
    flags(&["--backtrack-limit"]).needs(&[Regexes]),
    flags(&["--skip-bad-rules"]).when(|flags| flags.patterns.indicators.is_empty(), "").needs(&[Regexes]),
    flags(&["--regexp", "--file", "--rules", "--line-regexp", "--edits", "--mismatches"]).needs(&[FreePatterns]),
    flags(&["--indicators"]).lacks(&[
        (FreePatterns, "its entries match as whole tokens; --and and --not take further patterns"),
        (Regexes, "its entries are no regexes"),
        (SavedForm, "a list loads as quickly as a saved matcher would"),
        (LineBreaks, "its entries match within a line"),
    ]),
    flags(TOLERANCE).lacks(&[
        (Regexes, "a search with errors has no groups, and fewer ways to match"),
        (SavedForm, "only exact matchers are saved"),
        (LineBreaks, "in text it matches within a line"),
    ]),
];

/// Sequence searches share these.
#[rustfmt::skip]
pub const INPUT: &[Declaration] = &[
    flags(&["--archives"]).needs(&[AnyFile]).lacks(&[(FileOffsets, "offsets in a member are not those of the file")]),
    flags(&["--devices"]).needs(&[AnyFile]),
    flags(FILES).when(|flags| !recurses(flags), "").needs(&[Choice]),
    flags(&["--byte-range"]).needs(&[FileOffsets, End]).lacks(&[
        (LineNumbers, "the lines before the range are not counted"),
        (Context, "context may lie outside the range"),
        (EarlierResults, "the result depends on the lines outside the range"),
        (Neighbours, "lines that belong together may lie on both sides of its ends"),
        (EarlierTimes, "a line without a timestamp has that of a line that may lie outside the range"),
        (Mates, "a mate may lie outside the range"),
    ]),
    flags(&["--sort"]).needs(&[FileOrder]),
    flags(STOPPING).needs(&[EarlierResults]),
    flags(&["--tail"]).gives(&[Following]).lacks(&[
        (AnyFile, "only plain files are followed"),
        (Choice, "it follows the files that are named; the flags that choose among files need -r"),
        (End, "a followed file has no end"),
        (FileOrder, "the lines of followed files are mixed"),
    ]),
    flags(&["--from-start"]).needs(&[Following]),
    flags(&["--online"]).gives(&[Online]),
    flags(&["--starts"]).needs(&[Online]),
];

const OVER_LINES: &str = "its matches may span lines; --online finds overlapping ones across lines";

/// What a line is.
#[rustfmt::skip]
pub const FRAMING: &[Declaration] = &[
    flags(&["--multiline"]).needs(&[Neighbours, LineBreaks, RawText]).gives(&[Window]).lacks(&[
        (SingleLines, OVER_LINES),
        (FixedLines, "the matches of all rules decide which lines belong together; --record-start joins lines"),
    ]),
    flags(&["--record-start"]).needs(&[Neighbours]).lacks(&[
        (SingleLines, OVER_LINES),
        (Window, "a match is as long as its record allows"),
    ]),
    flags(&["--max-match-bytes"]).needs(&[Window]),
];

/// What the patterns see of a line.
#[rustfmt::skip]
pub const SUBJECT: &[Declaration] = &[
    flags(&["--strip-ansi"]).lacks(&[(FileOffsets, "offsets would not be those of the file")]),
    flags(&["--key"]).lacks(&[(RawText, "a match may span the lines of a value without it; --record-start joins lines")]),
];

/// What `--mask` has in place of the other stages.
#[rustfmt::skip]
pub const MASK: &[Declaration] = &[
    flags(&["--multiline"]).needs(&[RawText]),
    flags(&["--color"]).when(forces_color, "=always").needs(&[Colour]),
    flags(&["--mask"]).lacks(&[(Colour, "all that is not masked passes unchanged")]),
];

/// Which matches count.
#[rustfmt::skip]
pub const MATCH_POLICY: &[Declaration] = &[
    flags(&["--longest"]).needs(&[Regexes]),
    flags(&["--overlapping"]).needs(&[SingleLines, Matches, EachMatch, MatchList, AllRules]),
    flags(&["--first-rule", "--grok"]).needs(&[Regexes, FixedLines]).lacks(&[(AllRules, "only the first rule counts")]),
];

/// Whether a line is selected.
#[rustfmt::skip]
pub const CONDITIONS: &[Declaration] = &[
    flags(&["--invert-match"]).lacks(&[(Matches, "the selected lines have no match")]),
    flags(&["--since", "--until"]).needs(&[EarlierTimes]).gives(&[TimeWindow]),
    flags(&["--time-format"]).needs(&[TimeWindow]),
];

const FIELDS: &[Need] = &[
    UnselectedLines,
    LoneMatches,
    EachMatch,
    MatchList,
    Positions,
    FileNames,
    Templates,
];

/// The output formats beside grep's text, which has everything. Sequence searches share these.
#[rustfmt::skip]
pub const FORMATS: &[Declaration] = &[
    // As in grep and ripgrep, these silence the flags that those programs have.
    flags(PER_FILE).when(|flags| !flags.summary.tallies_matches(), "").format("no lines are printed").gives(&[Layout, Context, LoneMatches, Positions, FileNames]),
    flags(&["--files-without-match"]).needs(&[End]),
    flags(&["--tally"]).format("it prints a table of counts").needs(&[Matches]).gives(&[FileNames]),
    flags(&["--count-matches"]).when(|flags| flags.summary.tallies_matches(), " with --tally").needs(&[FixedLines]),
    flags(&["--distinct"]).format("it prints one table of counts and texts for all files")
        .needs(&[Matches])
        .gives(&[LoneMatches, Replacing]),
    flags(&["--fields"]).format("only the groups of matches are printed")
        .needs(&[Matches, Regexes])
        .gives(FIELDS)
        .lacks(&[(Colour, "it prints JSON")]),
    flags(&["--grok"]).when(|flags| flags.prints_fields() && !flags.lines.fields, "")
        .format("it prints fields unless another output is asked for")
        .gives(FIELDS)
        .lacks(&[(Colour, "it prints JSON")]),
    flags(&["--json"]).when(|flags| flags.summary.has_table(), "").lacks(&[(Colour, "it prints JSON")]),
    flags(&["--json"]).when(is_fixed_json, "").format("the schema is fixed")
        .gives(&[Context, UnselectedLines, LoneMatches, EachMatch, MatchList, Positions, Columns, FileNames])
        .lacks(&[(Colour, "it prints JSON"), (FreeForm, "the schema is fixed, and each object names its file")]),
    flags(&["--no-filename", "--group-separator"]).needs(&[FreeForm]),
    flags(&["--color"]).when(forces_color, "=always").needs(&[Colour]),
];

/// What an output format prints of a line.
#[rustfmt::skip]
pub const LAYOUT: &[Declaration] = &[
    flags(&["--only-matching"]).needs(&[LoneMatches]).gives(&[MatchList]),
    flags(&["--around"]).needs(&[Matches, LoneMatches]).gives(&[MatchList]).lacks(&[(Context, "parts of lines are printed")]),
    // A template prints only the sides that it names.
    flags(&["--around"]).when(|flags| flags.lines.template.is_none() && !(flags.lines.json && is_fixed_json(flags)), "")
        .needs(&[Text])
        .lacks(&[(Replacing, "text that is to be hidden would be printed")]),
    flags(&["--replace"]).needs(&[Text, Replacing]),
    flags(&["--template"]).needs(&[Replacing, Regexes]).gives(&[Templates]),
    flags(&["--hash-key-file"]).needs(&[Templates]),
    flags(&["--passthru"]).needs(&[UnselectedLines]).lacks(&[
        (Context, "every line is printed whole"),
        (LoneMatches, "every line is printed whole"),
    ]),
    flags(CONTEXT).needs(&[Context]),
    flags(&["--vimgrep"]).needs(&[Layout, LoneMatches, LineNumbers]),
    // It prints one line of a match, which may not hold the groups.
    flags(&["--vimgrep"]).when(has_template_in_lines, " with --template but without -o").needs(&[SingleLines]),
    flags(&["--heading"]).needs(&[Layout, FileOrder]),
    flags(&["--max-columns", "--initial-tab", "--null"]).needs(&[Layout]),
    flags(&["--with-filename"]).needs(&[FileNames]),
    flags(&["--line-number"]).needs(&[Positions, LineNumbers]),
    flags(&["--byte-offset"]).needs(&[Positions]),
    flags(&["--column"]).needs(&[Columns, LineNumbers]),
    flags(&["--which"]).needs(&[EachMatch, Matches]),
];

fn has_no_conditions(flags: &Flags) -> bool {
    flags.matching.and.is_empty()
        && flags.matching.not.is_empty()
        && flags.matching.not_file.is_empty()
}

/// The hits of a sequence search can have their groups as a further member.
fn is_fixed_json(flags: &Flags) -> bool {
    let adds_groups = flags.lines.fields && flags.given.any(SEQUENCES).is_some();
    !flags.summary.has_table() && !adds_groups
}

fn has_template_in_lines(flags: &Flags) -> bool {
    flags.lines.template.is_some() && !flags.lines.only_matching
}
