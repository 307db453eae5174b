//! Resolves the flags that all searches share: which inputs, and what is said about each.

use std::io::{IsTerminal, stdout};

use super::walk::walk_options;
use crate::cli::flags::Flags;
use crate::cli::messages::Failure;
use crate::cli::run::{RunOptions, TailMode};
use crate::input;
use crate::input::signals::IfIgnored;
use crate::input::streams::is_stdout_null;
use crate::report::color::Palette;
use crate::report::file_name::NameStyle;
use crate::report::summary::{Report, SummaryPrinter};
use crate::scan::search::Demand;

/// As in grep, the flag that prints least wins.
pub fn report(flags: &Flags) -> Report {
    let summary = &flags.summary;
    // Lines without a match are counted as they are.
    let counts_lines = summary.count || summary.count_matches && flags.matching.invert_match;
    [
        (summary.quiet, Report::Nothing),
        (
            summary.files_with_matches || is_unheard_grep(flags),
            Report::NameIfFound,
        ),
        (summary.files_without_match, Report::NameIfNotFound),
        (counts_lines, Report::Count),
        (summary.count_matches && !summary.tally, Report::MatchCount),
        (summary.tally, Report::Tally),
        (summary.distinct, Report::Distinct),
        (flags.lines.json, Report::FindsAndStats),
    ]
    .into_iter()
    .find_map(|(is_given, report)| is_given.then_some(report))
    .unwrap_or(Report::Finds)
}

/// grep reads each file only up to its first match if the results go to `/dev/null`.
fn is_unheard_grep(flags: &Flags) -> bool {
    flags.general.grep && is_stdout_null()
}

pub fn name_style(flags: &Flags, palette: &Palette) -> NameStyle {
    let mut style = NameStyle::new(palette, flags.prefix.null);
    style.is_raw = flags.general.grep;
    style
}

/// `separator` stands between a file's name and its count.
pub fn resolve(
    flags: &Flags,
    report: Report,
    file_names: NameStyle,
    separator: u8,
) -> Result<RunOptions, Failure> {
    let (paths, prefix, live) = (flags.paths(), &flags.prefix, &flags.live);
    let (is_grep, limit) = (flags.general.grep, flags.matching.limit());
    Ok(RunOptions {
        walk: walk_options(flags)?,
        reading: input::InputOptions {
            strip_ansi: flags.reading.strip_ansi,
            ..flags.reading.input_options()
        },
        is_ranged: flags.reading.byte_range.is_some(),
        tail: match (live.tail, live.from_start) {
            (false, _) => TailMode::Off,
            (true, false) => TailMode::FromEnd,
            (true, true) => TailMode::FromStart,
        },
        // As in grep, no input is even opened.
        reads_nothing: limit == 0 && report != Report::NameIfNotFound && !flags.lines.passthru,
        threads: flags.general.threads(),
        ignored_signals: match live.online || live.tail {
            true => IfIgnored::Catch,
            false => IfIgnored::Respect,
        },
        summary: SummaryPrinter {
            report,
            file_names,
            separator,
            tallies_each_file: prefix.with_filename && !prefix.no_filename,
            is_json: flags.lines.json,
            keeps_tabs: (flags.lines.template.as_ref())
                .is_some_and(|it| it.as_encoded_bytes().contains(&b'\t')),
        },
        stdin_name: match &prefix.label {
            Some(label) => label.clone(),
            None if report == Report::FindsAndStats => "<stdin>".into(),
            None => "(standard input)".into(),
        },
        shows_names: match (prefix.with_filename, prefix.no_filename) {
            (_, true) => Some(false),
            (is_asked, _) => (is_asked || flags.lines.vimgrep || paths.len() > 1).then_some(true),
        },
        is_unbuffered: flags.lines.line_buffered || stdout().is_terminal(),
        is_silent: flags.general.no_messages,
        shows_progress: !is_grep,
        gives_hints: flags.general.gives_hints(),
        // grep refuses only what could go on for ever.
        reads_own_output: matches!(report, Report::Nothing | Report::Stats)
            || is_grep && !live.tail && (report.demand() != Demand::Each || limit <= 1),
        drains_stdin: is_grep
            && report != Report::Nothing
            && (report.demand() != Demand::First || is_unheard_grep(flags)),
        prints_stats: flags.general.stats,
        paths,
    })
}
