//! Drives a sequence search whose records go to files, as with `--split` and `--paired`. The inputs
//! are searched one after another, or two in step for pairs, so that each output has its records in
//! order.

use std::path::{Path, PathBuf};

use crate::cli::messages::{Failure, Status};
use crate::cli::overwrite::InputGuard;
use crate::cli::run::Run;
use crate::cli::terminal::Terminal;
use crate::input::{self, Input, Origin};
use crate::report::sequence::HitPrinter;
use crate::scan::hints;
use crate::scan::outcome::Outcome;
use crate::scan::output::{Note, Output};
use crate::scan::search::{Name, SummarySink, Task};
use crate::sequence::scan::SequenceInput;
use crate::sequence::scan::selection::Destination;
use crate::sequence::search::SequenceSearch;

/// The files that selected records are written to.
pub trait RecordFiles: Send {
    /// Comes once an input, or a pair, has been opened, so that a mistyped name destroys nothing.
    fn begin_input(&mut self, name: Name) -> Result<(), Failure>;

    fn write(&mut self, destination: Destination, bytes: &[u8]) -> Result<(), Failure>;

    /// Comes after the last input.
    fn finish(&mut self) -> Result<(), Failure>;
}

/// The inputs of a run, and how they belong together.
pub struct InputGroups {
    pub paths: Vec<PathBuf>,
    /// How many are read in step: one, or two for mates.
    pub size: usize,
    /// Whether the name of each group's first input comes before its count.
    pub shows_names: bool,
}

impl InputGroups {
    /// Guards these inputs and the run's `lists`.
    pub fn guard(&self, lists: Vec<PathBuf>) -> Result<InputGuard, Failure> {
        let guard = InputGuard::new(self.paths.iter().cloned().chain(lists));
        guard.check_stdout().map(|()| guard)
    }

    pub fn search(
        &self,
        run: &Run,
        search: &SequenceSearch<HitPrinter>,
        files: &mut dyn RecordFiles,
    ) -> Result<Status, Failure> {
        let (compiled, mut terminal) = (run.begin_search(), Terminal::new(&run.errors, None));
        let mut total = Outcome::default();
        for paths in self.paths.chunks(self.size) {
            let Some((mut sources, origins)) = open(run, paths) else {
                continue;
            };
            let name = Name {
                path: &sources[0].name.clone(),
                is_shown: self.shows_names,
            };
            let task = Task {
                name,
                threads: run.options.threads,
                stop: None,
                progress: &|_, _| {},
            };
            files.begin_input(name)?;
            let mut write = |destination, bytes: &[u8]| files.write(destination, bytes);
            let (outcome, notes) = search.search_mates(&mut sources, task, false, &mut write)?;
            let about_sources = sources.iter().zip(&origins).flat_map(|(source, origin)| {
                let name = Name {
                    path: &source.name,
                    ..name
                };
                let packed = hints::packed(name, origin).filter(|_| !origin.is_bam);
                hints::flaws(name, source.content(), origin)
                    .into_iter()
                    .chain(packed.map(Note::Hint))
            });
            for note in about_sources.chain(notes) {
                terminal.note(note)?;
            }
            terminal.write(&run.options.summary.of_input(search, name, &outcome))?;
            total += outcome;
        }
        if total.stats.searches == 0 {
            return Ok(Status::Error);
        }
        files.finish()?;
        run.conclude(search, &total, compiled, terminal)
    }
}

/// `None` after an error, which has been reported.
fn open(run: &Run, paths: &[PathBuf]) -> Option<(Vec<SequenceInput<'static>>, Vec<Origin>)> {
    let options = input::InputOptions {
        threads: run.options.threads,
        ..run.options.reading.clone()
    };
    let open_one = |path: &PathBuf| {
        let (name, opened) = match path == Path::new("-") {
            true => (&*run.options.stdin_name, Input::stdin(&options)),
            false => (path.as_os_str(), Input::open(path, &options)),
        };
        let opened = opened.inspect_err(|error| run.errors.unreadable(name.display(), error));
        let Input { content, origin } = opened.ok()?;
        let name = name.as_encoded_bytes().into();
        Some((SequenceInput::of_any_format(name, content), origin))
    };
    paths.iter().map(open_one).collect()
}
