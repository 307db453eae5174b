//! Runs a search over the command's inputs, from opening the first to the totals and the status.

mod files;
mod tail;

use std::ffi::OsStr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use super::flags::{Flags, Given};
use super::messages::{Errors, Failure, Status};
use super::operands::{stdin_name, walk_options};
use super::progress::Progress;
use super::stats::Figures;
use super::terminal::Terminal;
use crate::input::tree::{Devices, Directories, Walk};
use crate::input::{self, FileId, signals};
use crate::report::output::Output;
use crate::report::search::{InputSearch, Mode, Outcome, Tick};
use crate::report::stdout::WriteError;
use files::Files;

/// Files of less than this in all are searched on the calling thread.
const SMALL_INPUT: u64 = 256 << 10;

/// Runs the search that `prepare` makes, given the input's size if that is known.
pub fn run<S: InputSearch>(
    flags: &Flags,
    given: &Given,
    prepare: impl FnOnce(Option<u64>) -> Result<S, Failure>,
) -> Result<Status, Failure> {
    let (started, paths, walk) = (Instant::now(), flags.paths(), walk_options(flags, given)?);
    let recurses = walk.directories == Directories::Recurse;
    let reads_stdin =
        paths.iter().any(|path| path.as_os_str() == "-") || paths.is_empty() && !recurses;
    let input_len = total_len(&paths).filter(|_| !flags.live.tail);
    let mut search = prepare(input_len)?;
    let (mode, compiled) = (search.mode(), Instant::now());
    let errors = Errors::new(flags.general.no_messages);
    let conclude = |search: &S, outcome: Outcome, mut terminal: Terminal<'_>| {
        write_totals(search, &outcome, started, &mut terminal)?;
        terminal.finish()?;
        if flags.general.stats {
            print_stats(search, &outcome, started, compiled);
        }
        Ok(errors.status(outcome.found(), mode == Mode::Quiet))
    };
    // As in grep, no input is even opened.
    if flags.matching.limit() == 0 && mode != Mode::NameIfNotFound {
        return conclude(&search, Outcome::default(), Terminal::new(&errors, None));
    }
    let stop = signals::catch(flags.live.if_ignored())?;
    let whole_len = input_len.filter(|_| flags.reading.byte_range.is_none());
    let progress = Progress::new(whole_len, reads_stdin)
        .filter(|_| !flags.live.tail)
        .map(Arc::new);
    let tick = progress
        .clone()
        .map(|bar| -> Tick { Box::new(move |len, is_stored| bar.advance(len, is_stored)) });
    search.attach(stop.clone(), tick);

    let is_single = paths.len() <= 1 && (!recurses || input_len.is_some() || reads_stdin);
    let threads = match input_len {
        Some(..SMALL_INPUT) if !is_single => 1,
        _ => flags.general.threads(),
    };
    let files = Files {
        search: &search,
        options: input::Options {
            threads: if is_single { threads } else { 1 },
            stop: Some(stop),
            eager: search.terminator().is_none(),
            ..flags.reading.input_options()
        },
        threads,
        stdin_name: match flags.prefix.label {
            None if mode == Mode::Json => OsStr::new("<stdin>"),
            _ => stdin_name(flags),
        },
        shows_names: match (flags.prefix.with_filename, flags.prefix.no_filename) {
            (_, true) => Some(false),
            (is_asked, _) => (is_asked || paths.len() > 1).then_some(true),
        },
        is_single,
        is_ranged: flags.reading.byte_range.is_some(),
        has_devices_in_trees: walk.follow_links || walk.devices == Devices::Read,
        output_file: (mode != Mode::Quiet).then(FileId::of_stdout).flatten(),
    };

    let terminal = Terminal::new(&errors, progress.as_deref());
    let searched = if flags.live.tail {
        files.follow_all(&paths, flags.live.from_start, errors.is_silent(), terminal)
    } else {
        files.search_all(Walk::new(paths, walk), terminal)
    };
    progress.as_deref().inspect(|progress| progress.clear());
    let (outcome, terminal) = searched?;
    conclude(&search, outcome, terminal)
}

/// Writes what follows the results of all inputs, for a run that began at `started`.
pub fn write_totals(
    search: &impl InputSearch,
    outcome: &Outcome,
    started: Instant,
    output: &mut impl Output,
) -> Result<(), WriteError> {
    match search.mode() {
        Mode::Json => output.write(&outcome.stats.summary(started.elapsed())),
        Mode::Tally if !outcome.is_partial => {
            output.write(&outcome.tally.format(search.pattern_names()))
        }
        _ => Ok(()),
    }
}

/// Prints `--stats` for a run that began at `started` and has searched since `compiled`.
pub fn print_stats<S: InputSearch>(
    search: &S,
    outcome: &Outcome,
    started: Instant,
    compiled: Instant,
) {
    let figures = Figures {
        files: outcome.stats.searches,
        bytes: outcome.stats.bytes_searched,
        found: (search.found(), outcome.stats.matched_lines),
        compile_time: compiled - started,
        search_time: compiled.elapsed(),
        engine: &search.describe(),
    };
    figures.print();
}

/// The size of `paths` if they are a few regular files.
pub fn total_len(paths: &[PathBuf]) -> Option<u64> {
    const FEW: usize = 64;
    let len = |path: &PathBuf| {
        let metadata = path.metadata().ok().filter(|_| path.as_os_str() != "-")?;
        (metadata.is_file() && metadata.len() > 0).then_some(metadata.len())
    };
    (1..=FEW)
        .contains(&paths.len())
        .then(|| paths.iter().map(len).sum())?
}
