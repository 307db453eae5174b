//! Runs a search over the command's inputs, from opening the first to the totals and the status.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::messages::{Errors, Failure, Status, say};
use super::progress::ProgressDisplay;
use super::stats::{Figures, SearchStart};
use super::terminal::Terminal;
use crate::input::follow::Notice;
use crate::input::signals::{self, IfIgnored};
use crate::input::threads::controls::limit_threads;
use crate::input::threads::serial_time::WRITING;
use crate::input::tree::{Devices, Directories, TreeWalk, WalkOptions};
use crate::input::{self, FileId};
use crate::report::stdout::stop_when_unheard;
use crate::report::summary::{Report, SummaryPrinter};
use crate::runtime::cores::or_default;
use crate::scan::files::Files;
use crate::scan::outcome::Outcome;
use crate::scan::output::Output;
use crate::scan::search::InputSearch;
use crate::scan::tail::{Tail, follow_all};

/// Files of less than this in all are searched on the calling thread, which is done before another
/// would have started.
const SMALL_INPUT: u64 = 256 << 10;

/// What every kind of search is told: which inputs, and what is said about each.
pub struct RunOptions {
    pub paths: Vec<PathBuf>,
    pub walk: WalkOptions,
    pub reading: input::InputOptions,
    /// Whether only a range of each input is searched.
    pub is_ranged: bool,
    pub tail: TailMode,
    /// Whether the result is known without any input.
    pub reads_nothing: bool,
    /// 0 means one for each core.
    pub threads: usize,
    /// What becomes of a SIGINT or SIGTERM that was being ignored.
    pub ignored_signals: IfIgnored,
    pub summary: SummaryPrinter,
    pub stdin_name: OsString,
    /// Whether names are shown; by default only those of files in trees are.
    pub shows_names: Option<bool>,
    /// Whether the results from files are written at once, as those from a pipe are.
    pub is_unbuffered: bool,
    /// Whether nothing is said about files that cannot be read.
    pub is_silent: bool,
    pub shows_progress: bool,
    pub gives_hints: bool,
    /// Whether the file that results go to is searched like any other.
    pub reads_own_output: bool,
    /// Whether a pipe on standard input is read to its end, unless a limit is reached.
    pub drains_stdin: bool,
    pub prints_stats: bool,
}

/// Whether files are followed as they grow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TailMode {
    Off,
    FromEnd,
    FromStart,
}

/// A run under way. It starts before the patterns are compiled.
pub struct Run {
    pub options: RunOptions,
    /// The bytes to be searched, if that is known.
    pub input_len: Option<u64>,
    pub errors: Errors,
    started: Instant,
}

impl Run {
    pub fn start(options: RunOptions) -> Self {
        limit_threads(options.threads);
        Self {
            started: Instant::now(),
            input_len: total_len(&options.paths).filter(|_| options.tail == TailMode::Off),
            errors: Errors::new(options.is_silent, options.gives_hints),
            options,
        }
    }

    /// Starts the clocks of `--stats`, once the patterns are compiled.
    pub fn begin_search(&self) -> Option<SearchStart> {
        self.options.prints_stats.then(SearchStart::now)
    }

    /// Searches all inputs, and concludes.
    pub fn search(mut self, search: &dyn InputSearch) -> Result<Status, Failure> {
        let (compiled, walk) = (self.begin_search(), std::mem::take(&mut self.options.walk));
        let (options, input_len) = (&self.options, self.input_len);
        if options.reads_nothing {
            let terminal = Terminal::new(&self.errors, None);
            return self.conclude(search, &Outcome::default(), compiled, terminal);
        }
        let (paths, recurses) = (&options.paths, walk.directories == Directories::Recurse);
        let reads_stdin =
            paths.iter().any(|path| path.as_os_str() == "-") || paths.is_empty() && !recurses;
        let stop = signals::catch(options.ignored_signals)?;
        let progress = ProgressDisplay::new(input_len.filter(|_| !options.is_ranged), reads_stdin)
            .filter(|_| options.tail == TailMode::Off && options.shows_progress);
        let is_single = paths.len() <= 1 && (!recurses || input_len.is_some() || reads_stdin);
        let threads = match input_len {
            Some(..SMALL_INPUT) if !is_single => 1,
            _ => options.threads,
        };
        // Compressed files are decoded side by side, and a few of them share the threads.
        let decoding_threads = match input_len {
            _ if is_single => threads,
            Some(SMALL_INPUT..) => (or_default(threads) / paths.len()).max(1),
            _ => 1,
        };
        let files = Files {
            search,
            summary: &options.summary,
            progress: &|len, is_stored| progress.iter().for_each(|bar| bar.advance(len, is_stored)),
            is_unbuffered: options.is_unbuffered,
            ends_at_first_find: options.summary.report == Report::Nothing,
            options: input::InputOptions {
                threads: decoding_threads,
                archives: walk.archives,
                stop: Some(stop.clone()),
                eager: search.terminator().is_none(),
                ..options.reading.clone()
            },
            members: walk.archives.then(|| walk.clone()),
            threads,
            stdin_name: &options.stdin_name,
            shows_names: options.shows_names,
            is_single,
            is_ranged: options.is_ranged,
            has_devices_in_trees: walk.follow_links || walk.devices == Devices::Read,
            drains_stdin: options.drains_stdin,
            output_file: (!options.reads_own_output)
                .then(FileId::of_stdout)
                .flatten(),
        };

        let terminal = Terminal::new(&self.errors, progress.as_ref());
        let searched = if options.tail == TailMode::Off {
            files.search_all(TreeWalk::new(paths.clone(), walk), terminal)
        } else {
            let tail = Tail {
                from_start: options.tail == TailMode::FromStart,
                notify: if options.is_silent {
                    |_, _| {}
                } else {
                    tell_of_followed
                },
            };
            stop_when_unheard(stop);
            follow_all(&files, paths, walk, tail, terminal)
        };
        progress.iter().for_each(ProgressDisplay::clear);
        let (outcome, terminal) = searched?;
        self.conclude(search, &outcome, compiled, terminal)
    }

    /// Writes what follows the results of all inputs, which were searched since `compiled`.
    pub fn conclude(
        &self,
        search: &dyn InputSearch,
        outcome: &Outcome,
        compiled: Option<SearchStart>,
        mut terminal: Terminal<'_>,
    ) -> Result<Status, Failure> {
        let summary = &self.options.summary;
        WRITING.add(|| {
            terminal.write(&summary.of_run(search, outcome, self.started.elapsed()))?;
            terminal.finish()
        })?;
        if let Some(compiled) = compiled {
            let figures = Figures {
                files: outcome.stats.searches,
                bytes: outcome.stats.bytes_searched,
                found: (search.found(), outcome.stats.matched_lines),
                times: compiled.times(self.started),
                engine: &search.describe(),
            };
            figures.print();
        }
        let is_quiet = matches!(summary.report, Report::Nothing | Report::Stats);
        Ok(self.errors.status(outcome.found(), is_quiet))
    }
}

fn tell_of_followed(path: &Path, notice: Notice) {
    let name = path.display();
    match notice {
        Notice::Waiting(error) => say(format_args!(
            "{}; waiting for it",
            Failure::in_file(&name, &error)
        )),
        Notice::Truncated => say(format_args!(
            "{name}: the file was truncated; reading it from its start"
        )),
        Notice::Compressed => say(format_args!(
            "{name}: a compressed file cannot be followed, and is not searched"
        )),
        Notice::Missed => say(format_args!(
            "{name}: a file of this name came and went before it could be read"
        )),
        Notice::LostEvents => say(format_args!(
            "{name}: the system dropped events during a rotation; older files were sought by their names, and one may be missed"
        )),
    }
}

/// The size of `paths` if they are a few regular files.
fn total_len(paths: &[PathBuf]) -> Option<u64> {
    /// Asking about more would delay the first result.
    const FEW: usize = 64;
    let len = |path: &PathBuf| {
        let len = input::regular_len(path).ok()??;
        (len > 0 && path.as_os_str() != "-").then_some(len)
    };
    (1..=FEW)
        .contains(&paths.len())
        .then(|| paths.iter().map(len).sum())?
}
