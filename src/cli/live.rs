//! The flags for live streams, and the online detector as a mode of the command.

use clap::Args;

use super::compile::{self, Purpose};
use super::flags::{Flags, Given};
use super::lines;
use super::messages::{Failure, Status};
use super::search;
use crate::input::signals::IfIgnored;
use crate::report::online::OnlineSearch;

#[derive(Debug, Args)]
pub struct LiveFlags {
    /// Read bytes without lines, and print END<TAB>NAME as soon as any match ends
    #[arg(long)]
    pub online: bool,

    /// Follow the files from their end, through rotation and truncation, as tail -F does
    #[arg(long)]
    pub tail: bool,

    /// With --tail, read what the files hold already too
    #[arg(long)]
    pub from_start: bool,
}

impl LiveFlags {
    /// What becomes of a SIGINT or SIGTERM that was being ignored.
    pub fn if_ignored(&self) -> IfIgnored {
        if self.online || self.tail {
            IfIgnored::Catch
        } else {
            IfIgnored::Respect
        }
    }
}

/// What `--online` honours besides the flags for patterns, decoding and choosing files.
const ONLINE_FLAGS: &[&str] = &[
    "--count",
    "--tally",
    "--files-with-matches",
    "--files-without-match",
    "--quiet",
    "--max-count",
    "--json",
    "--with-filename",
    "--no-filename",
    "--label",
    "--null",
    "--color",
    "--line-buffered",
    "--text",
    "--tail",
    "--from-start",
    "--save",
    "--threads",
    "--stats",
    "--no-messages",
];

/// Refuses what cannot be combined with `--tail`.
pub fn check(flags: &Flags, given: &Given) -> Result<(), Failure> {
    if !flags.live.tail {
        return match flags.live.from_start {
            true => Err(Failure::new("--from-start needs --tail")),
            false => Ok(()),
        };
    }
    given.refuse(
        "--tail",
        Given::FILES,
        "only the files that are named are followed",
    )?;
    given.refuse(
        "--tail",
        &["--byte-range", "--files-without-match"],
        "a followed file has no end",
    )?;
    let paths = flags.paths();
    if paths.is_empty() || paths.iter().any(|path| path.as_os_str() == "-") {
        return Err(Failure::new(
            "--tail needs a file to follow; standard input is live without it",
        ));
    }
    Ok(())
}

/// Runs the online detector, or only saves its matcher.
pub fn run_online(flags: &Flags, given: &Given) -> Result<Status, Failure> {
    let honoured = [
        Given::PATTERNS,
        Given::COMPILING,
        Given::DECODING,
        Given::FILES,
        ONLINE_FLAGS,
    ];
    given.allow_only("--online", &honoured)?;
    given.refuse(
        "--online",
        &["--longest"],
        "every end of a match is reported",
    )?;
    lines::check(flags, given)?;
    let purpose = |input_len| Purpose {
        spans_lines: true,
        input_len,
    };
    if lines::only_saves(flags, given) {
        return lines::save(flags, given, purpose(None));
    }
    search::run(flags, given, |input_len| {
        Ok(OnlineSearch {
            matcher: compile::matcher(flags, given, purpose(input_len))?,
            mode: lines::mode(flags),
            limit: flags.matching.limit(),
            after_path: if flags.prefix.null { 0 } else { b'\t' },
            flushes: flags.lines.flushes(),
            hints: flags.reading.gives_hints(),
            stop: None,
            progress: None,
        })
    })
}
