//! The default mode: search lines, as grep does.

mod files;
mod options;

use std::ffi::OsStr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use super::compile::{self, Purpose};
use super::flags::{Flags, Given};
use super::messages::{Errors, Failure, Status};
use super::operands::{stdin_name, walk_options};
use super::patterns::Patterns;
use super::progress::Progress;
use super::stats::Figures;
use super::terminal::Terminal;
use crate::input::signals::{self, IfIgnored};
use crate::input::tree::{Devices, Directories, Walk};
use crate::input::{self, FileId};
use crate::report::lines::{Mode, Outcome, Search};
use crate::report::output::Output;
use crate::report::stdout::WriteError;
use crate::report::tally;
use crate::scan::lines::{Condition, Engine, Query};
use files::Files;
pub use options::{check, search};

/// Files of less than this in all are searched on the calling thread.
const SMALL_INPUT: u64 = 256 << 10;

/// Runs a search for exact matches, or only saves its matcher.
pub fn run(flags: &Flags, given: &Given) -> Result<Status, Failure> {
    if flags.patterns.save.is_some() && flags.paths().is_empty() && !given.has("--recursive") {
        return save(flags, given);
    }
    run_with(flags, given, |input_len| {
        exact_query(flags, given, input_len)
    })
}

/// Runs a search with the query that `compile` makes, given the input's size if that is known.
pub fn run_with(
    flags: &Flags,
    given: &Given,
    compile: impl FnOnce(Option<u64>) -> Result<Query, Failure>,
) -> Result<Status, Failure> {
    check(flags, given)?;
    let (started, paths, walk) = (Instant::now(), flags.paths(), walk_options(flags, given)?);
    let recurses = walk.directories == Directories::Recurse;
    let reads_stdin =
        paths.iter().any(|path| path.as_os_str() == "-") || paths.is_empty() && !recurses;
    let input_len = total_len(&paths);
    let mut search = search(flags, compile(input_len)?);
    let (mode, compiled) = (search.format.mode, Instant::now());
    if search.format.limit == 0 && mode != Mode::NameIfNotFound {
        return Ok(Status::Negative);
    }
    search.stop = Some(signals::catch(IfIgnored::Respect)?);
    let whole_len = input_len.filter(|_| flags.reading.byte_range.is_none());
    let progress = Progress::new(whole_len, reads_stdin).map(Arc::new);
    if let Some(progress) = progress.clone() {
        search.progress = Some(Box::new(move |len, is_stored| {
            progress.advance(len, is_stored)
        }));
    }

    let is_single = paths.len() <= 1 && (!recurses || input_len.is_some() || reads_stdin);
    let threads = match input_len {
        Some(..SMALL_INPUT) if !is_single => 1,
        _ => flags.general.threads(),
    };
    let files = Files {
        search: &search,
        options: input::Options {
            threads: if is_single { threads } else { 1 },
            stop: search.stop.clone(),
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
        has_devices_in_trees: walk.follow_links || walk.devices == Devices::Read,
        output_file: (mode != Mode::Quiet).then(FileId::of_stdout).flatten(),
    };

    let errors = Errors::new(flags.general.no_messages);
    let terminal = Terminal::new(&errors, progress.as_deref());
    let searched = files.search_all(Walk::new(paths, walk), terminal);
    progress.as_deref().inspect(|progress| progress.clear());
    let (outcome, mut terminal) = searched?;
    write_totals(&search, &outcome, started, &mut terminal)?;
    terminal.finish()?;
    if flags.general.stats {
        print_stats(&search, &outcome, started, compiled);
    }
    Ok(errors.status(outcome.found(), mode == Mode::Quiet))
}

/// The query of the patterns, `-v`, `--and` and `--not`.
pub fn exact_query(flags: &Flags, given: &Given, input_len: Option<u64>) -> Result<Query, Failure> {
    let purpose = Purpose {
        input_len,
        ..Purpose::default()
    };
    let matcher = compile::matcher(flags, given, purpose)?;
    let builder = compile::builder_like(&matcher, purpose);
    Ok(Query {
        terminator: matcher.terminator(),
        invert: flags.matching.invert_match,
        conditions: conditions(flags, |patterns| {
            Ok(Arc::new(compile::build(&builder, patterns)?))
        })?,
        engine: Arc::new(matcher),
    })
}

/// The conditions of `--and` and `--not`, each compiled by `compile`.
pub fn conditions(
    flags: &Flags,
    compile: impl Fn(&Patterns<'_>) -> Result<Arc<dyn Engine>, Failure>,
) -> Result<Vec<Condition>, Failure> {
    let required = flags.matching.and.iter().map(|text| (text, true));
    let forbidden = flags.matching.not.iter().map(|text| (text, false));
    (required.chain(forbidden))
        .map(|(text, must_match)| {
            let engine = compile(&Patterns::typed(text))?;
            Ok(Condition { engine, must_match })
        })
        .collect()
}

/// Writes what follows the results of all inputs, for a run that began at `started`.
pub fn write_totals(
    search: &Search,
    outcome: &Outcome,
    started: Instant,
    output: &mut impl Output,
) -> Result<(), WriteError> {
    let engine = &search.scan.query.engine;
    match search.format.mode {
        Mode::Json => output.write(&outcome.stats.summary(started.elapsed())),
        Mode::Tally if !outcome.is_partial => {
            let names = (0..engine.pattern_count()).map(|pattern| engine.pattern_name(pattern));
            output.write(&tally::format(names, &outcome.tally))
        }
        _ => Ok(()),
    }
}

/// Prints `--stats` for a run that began at `started` and has searched since `compiled`.
pub fn print_stats(search: &Search, outcome: &Outcome, started: Instant, compiled: Instant) {
    let figures = Figures {
        files: outcome.stats.searches,
        bytes: outcome.stats.bytes_searched,
        found: ("selected lines", outcome.stats.matched_lines),
        compile_time: compiled - started,
        search_time: compiled.elapsed(),
        engine: &search.scan.query.engine.describe(),
    };
    figures.print();
}

fn save(flags: &Flags, given: &Given) -> Result<Status, Failure> {
    let honoured = [
        Given::PATTERNS,
        Given::COMPILING,
        Given::DECODING,
        &["--save", "--null-data", "--threads", "--color"],
    ];
    given.allow_only(
        "--save without a file to search (name one, or - for standard input)",
        &honoured,
    )?;
    compile::matcher(flags, given, Purpose::default())?;
    Ok(Status::Success)
}

/// The size of `paths` if they are a few regular files.
fn total_len(paths: &[PathBuf]) -> Option<u64> {
    const FEW: usize = 64;
    let len = |path: &PathBuf| {
        let metadata = path.metadata().ok().filter(|_| path.as_os_str() != "-")?;
        (metadata.is_file() && metadata.len() > 0).then_some(metadata.len())
    };
    (1..=FEW)
        .contains(&paths.len())
        .then(|| paths.iter().map(len).sum())?
}
