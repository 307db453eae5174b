//! `--tail`: each followed file is an endless input, searched on a thread of its own.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{io, thread};

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::retry_on_intr;

use super::files::Files;
use crate::cli::messages::{Failure, say};
use crate::input::follow::{Following, Notice, follow};
use crate::input::{Input, Stop};
use crate::report::output::{Note, Output};
use crate::report::search::{InputSearch, Mode, Name, Outcome};
use crate::report::stdout::WriteError;
use crate::scan::pipeline::lock;

impl<S: InputSearch> Files<'_, S> {
    /// Follows `paths` until every search has ended, and gives `output` back.
    pub fn follow_all<O: Output>(
        &self,
        paths: &[PathBuf],
        from_start: bool,
        is_silent: bool,
        output: O,
    ) -> Result<(Outcome, O), WriteError> {
        let (output, mut total) = (Mutex::new(output), Outcome::default());
        let following = Following {
            from_start,
            terminator: self.search.terminator(),
        };
        let unreadable = |path: &Path, error| {
            lock(&output).note(Note::Unreadable(path.display().to_string(), error))
        };
        // All are opened before any is searched, so that their ends are those of one moment.
        let mut inputs = Vec::new();
        for path in paths {
            match self.start_following(path, following, is_silent) {
                Ok(input) => inputs.push((path, input)),
                Err(error) => unreadable(path, error)?,
            }
        }
        self.options
            .stop
            .clone()
            .into_iter()
            .for_each(stop_when_unheard);
        thread::scope(|scope| {
            let mut searches = Vec::new();
            for (path, input) in inputs {
                let search = || self.search_followed(path, input, &output);
                match thread::Builder::new().spawn_scoped(scope, search) {
                    Ok(search) => searches.push(search),
                    Err(error) => unreadable(path, error).inspect_err(|_| self.stop_all())?,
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

    fn start_following(
        &self,
        path: &Path,
        following: Following,
        is_silent: bool,
    ) -> io::Result<Input<'static>> {
        let name = path.display().to_string();
        let notify = move |notice| match notice {
            _ if is_silent => {}
            Notice::Waiting(error) => say(format_args!(
                "{}; waiting for it",
                Failure::in_file(&name, &error)
            )),
            Notice::Truncated => say(format_args!(
                "{name}: the file was truncated; reading it from its start"
            )),
            Notice::Missed => say(format_args!(
                "{name}: a file of this name came and went before it could be read"
            )),
        };
        self.unless_output(follow(path, following, &self.options, notify)?)
    }

    /// Also gives the file's line of `-c`, which is to be printed in the order of the files.
    fn search_followed<O: Output>(
        &self,
        path: &Path,
        input: Input<'_>,
        output: &Mutex<O>,
    ) -> Result<(Outcome, Vec<u8>), WriteError> {
        let mode = self.search.mode();
        let name = Name {
            path: path.as_os_str().as_bytes(),
            is_shown: self.shows_names == Some(true),
        };
        let mut shared = Shared {
            output,
            held: (mode == Mode::Count).then(Vec::new),
        };
        let outcome = self.search.input(input, name, self.threads, &mut shared);
        if !outcome
            .as_ref()
            .is_ok_and(|outcome| mode != Mode::Quiet || !outcome.found())
        {
            self.stop_all();
        }
        Ok((outcome?, shared.held.unwrap_or_default()))
    }

    fn stop_all(&self) {
        self.options.stop.iter().for_each(Stop::raise);
    }
}

/// Ends `fyke --tail ... | head -1` when `head` ends, not at a next match that may never come.
fn stop_when_unheard(stop: Stop) {
    // Without the thread, the next write notices.
    let _ = thread::Builder::new().spawn(move || {
        let stdout = rustix::stdio::stdout();
        let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
        let _ = retry_on_intr(|| poll(&mut watched, None));
        if watched[0]
            .revents()
            .intersects(PollFlags::ERR | PollFlags::HUP)
        {
            stop.raise();
        }
    });
}

/// One thread's way to the output. Searches write whole lines, so none are mixed.
struct Shared<'o, O> {
    output: &'o Mutex<O>,
    /// Takes the writes instead, if they are to wait.
    held: Option<Vec<u8>>,
}

impl<O: Output> Output for Shared<'_, O> {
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
