//! `--tail`: each followed file is an endless input, searched on a thread of its own.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::thread;

use super::files::Files;
use super::outcome::Outcome;
use super::output::{Note, Output, WriteError};
use super::pipeline::lock;
use super::search::{Demand, Name};
use crate::input::follow::{Following, Notice, follow};
use crate::input::{Input, Stop};

/// How files are followed.
#[derive(Clone, Copy)]
pub struct Tail {
    pub from_start: bool,
    /// Told what happens to a file, such as its truncation.
    pub notify: fn(&Path, Notice),
}

/// Follows `paths` until every search has ended, and gives `output` back.
pub fn follow_all<O: Output>(
    files: &Files<'_>,
    paths: &[PathBuf],
    tail: Tail,
    output: O,
) -> Result<(Outcome, O), WriteError> {
    let (output, mut total) = (Mutex::new(output), Outcome::default());
    let following = Following {
        from_start: tail.from_start,
        terminator: files.search.terminator(),
    };
    let unreadable = |path: &Path, error| {
        lock(&output).note(Note::Unreadable(path.display().to_string(), error))
    };
    // All are opened before any is searched, so that their ends are those of one moment.
    let mut inputs = Vec::new();
    for path in paths {
        let name = path.clone();
        let notify = move |notice| (tail.notify)(&name, notice);
        let input = follow(path, following, &files.options, notify);
        match input.and_then(|input| files.unless_output(input)) {
            Ok(input) => inputs.push((path, input)),
            Err(error) => unreadable(path, error)?,
        }
    }
    thread::scope(|scope| {
        let mut searches = Vec::new();
        for (path, input) in inputs {
            let search = || search_followed(files, path, input, &output);
            match thread::Builder::new().spawn_scoped(scope, search) {
                Ok(search) => searches.push(search),
                Err(error) => unreadable(path, error).inspect_err(|_| stop_all(files))?,
            }
        }
        for search in searches {
            let joined = search
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            let (outcome, count) = joined?;
            lock(&output).write(&count)?;
            total += outcome;
        }
        Ok(())
    })?;
    Ok((
        total,
        output.into_inner().unwrap_or_else(PoisonError::into_inner),
    ))
}

/// Also gives the file's line of `-c`, which is to be printed in the order of the files.
fn search_followed<O: Output>(
    files: &Files<'_>,
    path: &Path,
    input: Input<'_>,
    output: &Mutex<O>,
) -> Result<(Outcome, Vec<u8>), WriteError> {
    let name = Name {
        path: path.as_os_str().as_bytes(),
        is_shown: files.shows_names == Some(true),
    };
    let mut shared = SharedOutput {
        output,
        held: (files.search.demand() == Demand::Count).then(Vec::new),
    };
    let outcome = files.search_input(input, name, files.threads, &mut shared);
    if !outcome
        .as_ref()
        .is_ok_and(|outcome| !files.is_over(outcome))
    {
        stop_all(files);
    }
    Ok((outcome?, shared.held.unwrap_or_default()))
}

fn stop_all(files: &Files<'_>) {
    files.options.stop.iter().for_each(Stop::raise);
}

/// One thread's way to the output. Searches write whole lines, so none are mixed.
struct SharedOutput<'o, O> {
    output: &'o Mutex<O>,
    /// Takes the writes instead, if they are to wait.
    held: Option<Vec<u8>>,
}

impl<O: Output> Output for SharedOutput<'_, O> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), WriteError> {
        match &mut self.held {
            Some(held) => held.extend_from_slice(bytes),
            None => lock(self.output).write(bytes)?,
        }
        Ok(())
    }

    fn separate(&mut self, separator: &[u8]) -> Result<(), WriteError> {
        lock(self.output).separate(separator)
    }

    fn note(&mut self, note: Note) -> Result<(), WriteError> {
        lock(self.output).note(note)
    }

    fn flush(&mut self) -> Result<(), WriteError> {
        lock(self.output).flush()
    }
}
