//! Resolves the flags that all searches share: which inputs, and what is said about each.

use std::ffi::OsStr;
use std::io::{IsTerminal, stdout};
use std::os::unix::ffi::OsStrExt;

use crate::cli::flags::{DirectoryAction, Flags};
use crate::cli::messages::Failure;
use crate::cli::run::{RunOptions, TailMode};
use crate::input::list::List;
use crate::input::signals::IfIgnored;
use crate::input::tree::{Devices, Directories, NameFilter, WalkOptions};
use crate::report::file_name::NameStyle;
use crate::report::summary::{Report, SummaryPrinter};

/// As in grep, the flag that prints least wins.
pub fn report(flags: &Flags) -> Report {
    let summary = &flags.summary;
    [
        (summary.quiet, Report::Nothing),
        (summary.files_with_matches, Report::NameIfFound),
        (summary.files_without_match, Report::NameIfNotFound),
        (summary.count, Report::Count),
        (summary.tally, Report::Tally),
        (flags.lines.json, Report::FindsAndStats),
    ]
    .into_iter()
    .find_map(|(is_given, report)| is_given.then_some(report))
    .unwrap_or(Report::Finds)
}

/// `separator` stands between a file's name and its count.
pub fn resolve(
    flags: &Flags,
    report: Report,
    file_names: NameStyle,
    separator: u8,
) -> Result<RunOptions, Failure> {
    let (paths, prefix, live) = (flags.paths(), &flags.prefix, &flags.live);
    Ok(RunOptions {
        walk: walk_options(flags)?,
        reading: flags.reading.input_options(),
        is_ranged: flags.reading.byte_range.is_some(),
        tail: match (live.tail, live.from_start) {
            (false, _) => TailMode::Off,
            (true, false) => TailMode::FromEnd,
            (true, true) => TailMode::FromStart,
        },
        // As in grep, no input is even opened.
        reads_nothing: flags.matching.limit() == 0 && report != Report::NameIfNotFound,
        threads: flags.general.threads(),
        ignored_signals: match live.online || live.tail {
            true => IfIgnored::Catch,
            false => IfIgnored::Respect,
        },
        summary: SummaryPrinter {
            report,
            file_names,
            separator,
        },
        stdin_name: match &prefix.label {
            Some(label) => label.clone(),
            None if report == Report::FindsAndStats => "<stdin>".into(),
            None => "(standard input)".into(),
        },
        shows_names: match (prefix.with_filename, prefix.no_filename) {
            (_, true) => Some(false),
            (is_asked, _) => (is_asked || paths.len() > 1).then_some(true),
        },
        is_unbuffered: flags.lines.line_buffered || stdout().is_terminal(),
        is_silent: flags.general.no_messages,
        prints_stats: flags.general.stats,
        paths,
    })
}

fn walk_options(flags: &Flags) -> Result<WalkOptions, Failure> {
    let (files, given) = (&flags.files, &flags.given);
    let last = |flag| given.positions(flag).last();
    let directories = match files.directories {
        // `-R` cannot simply override `-d`, or be overridden: links are followed either way.
        _ if files.recursive || last("--dereference-recursive") > last("--directories") => {
            Directories::Recurse
        }
        Some(DirectoryAction::Recurse) => Directories::Recurse,
        Some(DirectoryAction::Skip) => Directories::Skip,
        Some(DirectoryAction::Read) | None => Directories::Read,
    };
    if files.gitignore && directories != Directories::Recurse {
        return Err(Failure::new("--gitignore applies to trees, so it needs -r"));
    }
    Ok(WalkOptions {
        directories,
        devices: match files.devices.as_deref() {
            None => Devices::Usual,
            Some("read") => Devices::Read,
            Some(_) => Devices::Skip,
        },
        follow_links: files.dereference_recursive,
        names: name_filter(flags)?,
        gitignore: files.gitignore,
        threads: flags.general.threads(),
    })
}

fn name_filter(flags: &Flags) -> Result<NameFilter, Failure> {
    type Add = fn(&mut NameFilter, &OsStr);
    let (files, given) = (&flags.files, &flags.given);
    let mut globs = Vec::new();
    for (flag, values, add) in [
        ("--include", &files.include, NameFilter::include as Add),
        ("--exclude", &files.exclude, NameFilter::exclude),
        ("--exclude-dir", &files.exclude_dir, NameFilter::exclude_dir),
    ] {
        let placed = given.positions(flag).zip(values);
        globs.extend(placed.map(|(at, glob)| (at, add, glob.clone())));
    }
    for (at, path) in given.positions("--exclude-from").zip(&files.exclude_from) {
        let list = List::read(path, &flags.reading.input_options())
            .map_err(|error| Failure::in_file(path.display(), &error))?;
        // As in grep, spaces at the end of a line are no part of its glob.
        let lines = list
            .lines()
            .map(<[u8]>::trim_ascii_end)
            .filter(|line| !line.is_empty());
        globs.extend(lines.map(|line| {
            (
                at,
                NameFilter::exclude as Add,
                OsStr::from_bytes(line).into(),
            )
        }));
    }
    // The last glob that matches a name decides.
    globs.sort_by_key(|&(at, ..)| at);
    let mut filter = NameFilter::default();
    for (_, add, glob) in globs {
        add(&mut filter, &glob);
    }
    Ok(filter)
}
