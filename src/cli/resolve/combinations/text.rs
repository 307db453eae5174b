//! The table's rows for all but sequences.

use super::groups::*;
use super::row::Combination;
use super::row::ModeKind::{Analyze, Approximate, Explain, Generate, List, Save};
use super::row::Restriction::{Excludes, Needs, Only, RefusedIf};
use crate::cli::flags::Flags;
use crate::cli::resolve::walk::recurses;

#[rustfmt::skip]
pub const GENERATE: &[Combination] = &[
    Combination(&[Generate], &["--generate"], Only(&[], "")),
    Combination(&[Generate], &["--generate"], RefusedIf(|flags| !flags.operands.is_empty(), "--generate takes no pattern and no file")),
];

#[rustfmt::skip]
pub const MODES: &[Combination] = &[
    // Listing.
    Combination(&[List], &["--files"], Excludes(&[&["--archives"]], "it opens no file; -c with --archives names every member")),
    Combination(&[List], &["--type-list", "--files"], Only(&[FILES, READING, &["--grep", "--null", "--color", "--threads", "--label", "--line-buffered", "--smart-case", "--heading", "--no-heading", "--no-line-number"]], "")),
    Combination(&[List], &["--type-list"], RefusedIf(|flags| !flags.operands.is_empty(), "--type-list takes no pattern and no file")),

    // Looking at patterns.
    Combination(&[Explain], ANALYSIS, Only(&[PATTERNS, COMPILING, SMART_CASE, READING, &["--load", "--null-data", "--online", "--grep"]], "")),
    Combination(&[Analyze], ANALYSIS, Only(&[PATTERNS, COMPILING, SMART_CASE, READING, &["--load", "--null-data"]], "")),

    // Live streams.
    Combination(SEARCHES, &["--starts"], Needs(&["--online"], "--online")),
    Combination(SEARCHES, &["--from-start"], Needs(&["--tail"], "--tail")),
    Combination(SEARCHES, &["--tail"], Excludes(&[&["--archives", "--devices"]], "only plain files are followed")),
    Combination(SEARCHES, &["--tail"], RefusedIf(chooses_without_tree, "--tail follows the files that are named; the flags that choose among files need -r")),
    Combination(SEARCHES, &["--archives"], Excludes(&[&["--byte-range"]], "offsets in a member are not those of the file")),
    Combination(SEARCHES, &["--tail"], Excludes(&[&["--byte-range", "--files-without-match"]], "a followed file has no end")),
    Combination(SEARCHES, &["--tail"], Excludes(&[&["--heading"]], "the lines of followed files are mixed")),
    Combination(SEARCHES, &["--tail"], RefusedIf(|flags| flags.paths().is_empty() && !recurses(flags) || stdin_operands(flags) > 0, "--tail needs a file to follow; standard input is live without it")),
    Combination(SEARCHES, &["--online"], Only(&[PATTERNS, SAVING, COMPILING, SMART_CASE, READING, FILES, EVERY_SEARCH, &["--null", "--text", "--starts", "--tail", "--from-start", "--strip-ansi"]], "")),
    Combination(SEARCHES, &["--online"], Excludes(&[&["--longest"]], "every end of a match is reported")),
];

#[rustfmt::skip]
pub const SEARCH: &[Combination] = &[
    // Approximate matches in text.
    Combination(&[Approximate], TOLERANCE, Excludes(&[REGEX_SYNTAXES, &["--longest"]], "in text it takes keywords")),
    Combination(&[Approximate], TOLERANCE, Excludes(&[&["--template", "--fields", "--backtrack-limit", "--skip-bad-rules"]], "in text it takes keywords")),
    Combination(&[Approximate], TOLERANCE, Excludes(&[SAVING], "only exact matchers are saved")),

    Combination(&[Approximate], TOLERANCE, Excludes(&[&["--multiline"]], "in text it matches within a line")),

    // Joining lines.
    Combination(TEXT_SEARCHES, &["--max-match-bytes"], Needs(&["--multiline"], "--multiline")),
    Combination(TEXT_SEARCHES, &["--max-match-bytes"], Excludes(&[&["--record-start"]], "a match is as long as its record allows")),
    Combination(TEXT_SEARCHES, &["--max-match-bytes"], RefusedIf(|flags| flags.matching.max_match_bytes == Some(0), "--max-match-bytes must be 1 or more")),
    Combination(TEXT_SEARCHES, &["--multiline", "--record-start"], Excludes(&[&["--byte-range"]], "lines that belong together may lie on both sides of its ends")),
    Combination(TEXT_SEARCHES, &["--multiline", "--record-start"], Excludes(&[&["--overlapping"]], "overlapping matches are sought within a line; --online finds their ends across lines")),
    Combination(TEXT_SEARCHES, &["--vimgrep"], RefusedIf(|flags| flags.lines.template.is_some() && !flags.lines.only_matching && flags.given.any(&["--multiline", "--record-start"]).is_some(), "--vimgrep prints one line of a match, so where matches span lines --template needs -o")),

    // What is printed of text.
    Combination(TEXT_SEARCHES, &["--distinct"], Excludes(&[RIPGREPS_LINE_FLAGS, CONTEXT, &["--overlapping", "--around", "--replace", "--fields", "--passthru", "--json", "--column", "--which", "--line-number", "--byte-offset", "--initial-tab"]], "only counts and texts are printed")),
    Combination(TEXT_SEARCHES, &["--distinct"], Excludes(&[PER_FILE, &["--tally", "--with-filename", "--null"]], "it prints one table for all files")),
    Combination(TEXT_SEARCHES, &["--byte-range"], Excludes(&[&["--strip-ansi"]], "offsets would not be those of the file")),
    Combination(TEXT_SEARCHES, PER_FILE, Excludes(&[OUR_LINE_FLAGS], "no lines are printed")),
    Combination(TEXT_SEARCHES, &["--tally"], Excludes(&[OUR_LINE_FLAGS, GREPS_LINE_FLAGS, RIPGREPS_LINE_FLAGS, CONTEXT], "no lines are printed")),
    Combination(TEXT_SEARCHES, &["--tally"], Excludes(&[PER_FILE, &["--with-filename", "--null"]], "it prints one table for all files")),
    Combination(TEXT_SEARCHES, &["--invert-match"], Excludes(&[&["--tally", "--distinct", "--which", "--around", "--overlapping", "--fields"]], "the selected lines have no match")),
    Combination(TEXT_SEARCHES, &["--passthru"], Excludes(&[CONTEXT, &["--only-matching", "--around"]], "every line is printed whole")),
    Combination(TEXT_SEARCHES, &["--vimgrep"], Excludes(&[&["--passthru", "--byte-range"]], "it prints the place of each match")),
    Combination(TEXT_SEARCHES, &["--around"], Excludes(&[CONTEXT], "parts of lines are printed")),
    Combination(TEXT_SEARCHES, &["--replace", "--template"], Excludes(&[&["--around", "--json"]], "text that it is to hide would be printed")),
    Combination(TEXT_SEARCHES, &["--fields"], Excludes(&[CONTEXT, RIPGREPS_LINE_FLAGS, &["--json", "--replace", "--template", "--around", "--passthru", "--column", "--null", "--initial-tab"]], "only the groups of matches are printed")),
    Combination(TEXT_SEARCHES, &["--fields"], RefusedIf(forces_color, "--color=always cannot be used with --fields")),
    Combination(TEXT_SEARCHES, &["--json"], Excludes(&[RIPGREPS_LINE_FLAGS, &["--around", "--null", "--no-filename", "--initial-tab", "--group-separator"]], "the schema is fixed")),
    Combination(TEXT_SEARCHES, &["--byte-range"], Excludes(&[&["--line-number", "--column"]], "the lines before the range are not counted")),
    Combination(TEXT_SEARCHES, &["--byte-range"], Excludes(&[CONTEXT], "context may lie outside the range")),
    Combination(TEXT_SEARCHES, &["--byte-range"], Excludes(&[STOPPING], "the result depends on the lines outside the range")),
    Combination(TEXT_SEARCHES, &["--overlapping"], Needs(&["--only-matching", "--around", "--json", "--fields"], "-o, --around, --json or --fields")),
    Combination(TEXT_SEARCHES, &["--json"], RefusedIf(forces_color, "--color=always cannot be used with --json")),

    // Saved matchers.
    Combination(&[Save], &["--save"], Only(&[PATTERNS, SAVING, COMPILING, SMART_CASE, READING, &["--null-data", "--threads", "--color", "--online", "--backtrack-limit"]], " without a file to search (name one, or - for standard input)")),
    Combination(ALL, &["--load"], Excludes(&[PATTERNS, COMPILING], "a saved matcher holds its own patterns and options")),
    Combination(ALL, &["--load"], RefusedIf(smart_case_is_idle, "-S (--smart-case) cannot be used with --load, except for --and and --not: a saved matcher holds its own patterns and options")),
];

fn chooses_without_tree(flags: &Flags) -> bool {
    flags.given.any(FILES).is_some() && !recurses(flags)
}

fn smart_case_is_idle(flags: &Flags) -> bool {
    let matching = &flags.matching;
    matching.smart_case && matching.and.is_empty() && matching.not.is_empty()
}
