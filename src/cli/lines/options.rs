//! Resolves the flags of a line search into its options, and refuses what cannot be combined.

use std::os::unix::ffi::OsStrExt;

use crate::cli::flags::{BinaryFiles, Flags, Given, When};
use crate::cli::messages::Failure;
use crate::report::color::Palette;
use crate::report::lines::{Binary, Context, Extent, Format, Prefix, Search, Surroundings};
use crate::report::search::Mode;
use crate::scan::lines::{Cutting, LineScan, Query};

const CONTEXT: &[&str] = &["--after-context", "--before-context", "--context"];

/// Flags that shape printed lines. grep lets `-c` and `-l` silence its own, and so do we.
const OUR_LINE_FLAGS: &[&str] = &[
    "--overlapping",
    "--around",
    "--replace",
    "--passthru",
    "--json",
    "--column",
    "--which",
];
const GREPS_LINE_FLAGS: &[&str] = &[
    "--only-matching",
    "--line-number",
    "--byte-offset",
    "--initial-tab",
];
const PER_FILE: &[&str] = &["--count", "--files-with-matches", "--files-without-match"];
const FILE_NAMES: &[&str] = &["--with-filename", "--null"];

/// A flag, the flags that it cannot be used with, and why.
const REFUSALS: &[(&str, &[&[&str]], &str)] = &[
    ("--count", &[OUR_LINE_FLAGS], "no lines are printed"),
    (
        "--files-with-matches",
        &[OUR_LINE_FLAGS],
        "no lines are printed",
    ),
    (
        "--files-without-match",
        &[OUR_LINE_FLAGS],
        "no lines are printed",
    ),
    (
        "--tally",
        &[OUR_LINE_FLAGS, GREPS_LINE_FLAGS, CONTEXT],
        "no lines are printed",
    ),
    (
        "--tally",
        &[PER_FILE, FILE_NAMES],
        "it prints one table for all files",
    ),
    (
        "--invert-match",
        &[&["--tally", "--which", "--around", "--overlapping"]],
        "the selected lines have no match",
    ),
    (
        "--passthru",
        &[CONTEXT, &["--only-matching", "--around", "--max-count"]],
        "every line is printed whole",
    ),
    ("--around", &[CONTEXT], "parts of lines are printed"),
    (
        "--replace",
        &[&["--around", "--json"]],
        "text that it is to hide would be printed",
    ),
    (
        "--json",
        &[&[
            "--around",
            "--null",
            "--no-filename",
            "--initial-tab",
            "--group-separator",
        ]],
        "the schema is fixed",
    ),
    (
        "--byte-range",
        &[&["--line-number", "--column"]],
        "the lines before the range are not counted",
    ),
    (
        "--byte-range",
        &[CONTEXT],
        "context may lie outside the range",
    ),
    (
        "--byte-range",
        &[&[
            "--max-count",
            "--files-with-matches",
            "--files-without-match",
        ]],
        "the result depends on the lines outside the range",
    ),
];

/// Lines that are only counted are streamed past this length, so that memory stays small.
const LONGEST_COUNTED_LINE: usize = 2 << 20;

/// Refuses the flags that contradict each other.
pub fn check(flags: &Flags, given: &Given) -> Result<(), Failure> {
    for (flag, lists, reason) in REFUSALS.iter().filter(|(flag, ..)| given.has(flag)) {
        for others in *lists {
            given.refuse(flag, others, reason)?;
        }
    }
    let lines = &flags.lines;
    if lines.overlapping && !(lines.only_matching || lines.around.is_some() || lines.json) {
        return Err(Failure::new("--overlapping needs -o, --around or --json"));
    }
    if lines.json && lines.color == Some(When::Always) {
        return Err(Failure::new("--color=always cannot be used with --json"));
    }
    Ok(())
}

/// The search that the flags ask for with `query`.
pub fn search(flags: &Flags, query: Query) -> Search {
    let format = format(flags, &query);
    let mut cutting = Cutting::new(query.terminator);
    if let Some(len) = flags.reading.max_line_bytes {
        cutting.longest_line = len.try_into().unwrap_or(usize::MAX);
    }
    if !format.mode.prints_lines() && query.engine.can_stream() {
        cutting.longest_line = cutting.longest_line.min(LONGEST_COUNTED_LINE);
    }
    cutting.range = flags.reading.byte_range.clone();
    let numbered = match format.mode {
        Mode::Text => flags.prefix.line_number || flags.prefix.column,
        Mode::Json => flags.reading.byte_range.is_none(),
        _ => false,
    };
    Search::new(LineScan::new(query, cutting, numbered), format)
}

fn format(flags: &Flags, query: &Query) -> Format {
    let Flags {
        lines,
        prefix,
        reading,
        ..
    } = flags;
    let mode = mode(flags);
    let palette = match mode != Mode::Json && lines.uses_color() {
        true => Palette::new(&color_settings(), query.invert),
        false => Palette::default(),
    };
    Format {
        mode,
        binary: match reading.binary_files {
            _ if reading.text => Binary::AsText,
            _ if reading.skip_binary => Binary::NoMatch,
            Some(BinaryFiles::Text) => Binary::AsText,
            Some(BinaryFiles::WithoutMatch) => Binary::NoMatch,
            // A filter must not swallow its input.
            None if lines.passthru => Binary::AsText,
            Some(BinaryFiles::Binary) | None => Binary::Notice,
        },
        limit: flags.matching.limit(),
        extent: match lines.around.or(lines.only_matching.then_some(0)) {
            Some(around) => Extent::Matches { around },
            None => Extent::Line,
        },
        overlapping: lines.overlapping,
        replacement: lines.replace.as_ref().map(|text| text.as_bytes().to_vec()),
        surroundings: surroundings(flags, mode, &palette),
        prefix: Prefix {
            nul_after_path: prefix.null,
            column: prefix.column,
            offset: prefix.byte_offset,
            names: prefix.which,
            aligned: prefix.initial_tab,
        },
        palette,
        hints: reading.gives_hints(),
        flushes: lines.flushes(),
    }
}

/// As in grep, the flag that prints least wins.
pub fn mode(flags: &Flags) -> Mode {
    let summary = &flags.summary;
    [
        (summary.quiet, Mode::Quiet),
        (summary.files_with_matches, Mode::NameIfFound),
        (summary.files_without_match, Mode::NameIfNotFound),
        (summary.count, Mode::Count),
        (summary.tally, Mode::Tally),
        (flags.lines.json, Mode::Json),
    ]
    .into_iter()
    .find_map(|(is_given, mode)| is_given.then_some(mode))
    .unwrap_or(Mode::Text)
}

fn surroundings(flags: &Flags, mode: Mode, palette: &Palette) -> Surroundings {
    let context = &flags.context;
    let before = context.before_context.or(context.context);
    let after = context.after_context.or(context.context);
    if !mode.prints_lines() || before.or(after).is_none() && !flags.lines.passthru {
        return Surroundings::None;
    }
    if flags.lines.passthru {
        return Surroundings::All;
    }
    let mut separator = Vec::new();
    if mode == Mode::Text && !context.no_group_separator {
        let text = context
            .group_separator
            .as_ref()
            .map_or(&b"--"[..], |text| text.as_bytes());
        palette.separator.apply(text, &mut separator);
        separator.push(b'\n');
    }
    Surroundings::Context(Context {
        before: before.unwrap_or(0),
        after: after.unwrap_or(0),
        separator,
    })
}

/// `GREP_COLORS`, on top of the older `GREP_COLOR`.
fn color_settings() -> String {
    let variable = |name| std::env::var(name).unwrap_or_default();
    match variable("GREP_COLOR") {
        older if older.is_empty() => variable("GREP_COLORS"),
        older => format!("mt={older}:{}", variable("GREP_COLORS")),
    }
}
