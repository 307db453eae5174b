//! `--tail`: each followed file is an endless input, and their searches take turns on one thread.
//!
//! A search that meets a burst of input starts workers, as any other does.

use std::collections::VecDeque;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::{Mutex, PoisonError};

use super::files::Files;
use super::outcome::Outcome;
use super::output::{Note, Output, WriteError};
use super::pause::resume;
use super::pipeline::lock;
use super::search::{Demand, Name};
use crate::input::follow::{Following, Notice, Watcher, follow};
use crate::input::{Input, is_stop};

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
    let (output, watcher) = (Mutex::new(output), Watcher::new());
    let following = Following {
        from_start: tail.from_start,
        terminator: files.search.terminator(),
    };
    // All are opened before any is searched, so that their ends are those of one moment.
    let mut searches = VecDeque::new();
    for path in paths {
        let name = path.clone();
        let notify = move |notice| (tail.notify)(&name, notice);
        let followed = follow(&watcher, path, following, &files.options, notify);
        match followed.and_then(|(key, input)| Ok((key, files.unless_output(input)?))) {
            Ok((key, input)) => searches.push_back(FollowedSearch {
                key,
                search: Some(Box::pin(search_followed(files, path, input, &output))),
                count: Vec::new(),
            }),
            Err(error) => {
                lock(&output).note(Note::Unreadable(path.display().to_string(), error))?
            }
        }
    }
    let total = take_turns(files, &watcher, searches, &output)?;
    Ok((
        total,
        output.into_inner().unwrap_or_else(PoisonError::into_inner),
    ))
}

/// What a followed file came to, and its line of `-c`.
type Followed = Result<(Outcome, Vec<u8>), WriteError>;

struct FollowedSearch<F> {
    /// The watcher's name for it. Keys rise with the order of the files.
    key: usize,
    /// `None` once it has ended.
    search: Option<Pin<Box<F>>>,
    count: Vec<u8>,
}

/// Resumes each search when its file is due, until all have ended.
fn take_turns<F: Future<Output = Followed>>(
    files: &Files<'_>,
    watcher: &Watcher,
    mut searches: VecDeque<FollowedSearch<F>>,
    output: &Mutex<impl Output>,
) -> Result<Outcome, WriteError> {
    let (stop, mut total) = (files.options.stop.as_ref(), Outcome::default());
    while let Some(first) = searches.front() {
        let key = match watcher.next_due(stop) {
            Ok(key) => key,
            // Each search ends at its next read.
            Err(error) if is_stop(&error) => first.key,
            Err(error) => {
                lock(output).note(Note::Unreadable("--tail".to_owned(), error))?;
                break;
            }
        };
        if let Ok(index) = searches.binary_search_by_key(&key, |followed| followed.key)
            && let Some(search) = &mut searches[index].search
            && let Some(result) = resume(search.as_mut())
        {
            let outcome;
            (outcome, searches[index].count) = result?;
            searches[index].search = None;
            if let Some(stop) = stop.filter(|_| files.is_over(&outcome)) {
                stop.raise();
            }
            total += outcome;
        }
        while let Some(ended) = searches.pop_front_if(|followed| followed.search.is_none()) {
            lock(output).write(&ended.count)?;
        }
    }
    Ok(total)
}

/// Also gives the file's line of `-c`, which is to be printed in the order of the files.
async fn search_followed<O: Output>(
    files: &Files<'_>,
    path: &Path,
    input: Input<'_>,
    output: &Mutex<O>,
) -> Followed {
    let name = Name {
        path: path.as_os_str().as_bytes(),
        is_shown: files.shows_names == Some(true),
    };
    let mut shared = SharedOutput {
        output,
        held: (files.search.demand() == Demand::Count).then(Vec::new),
    };
    let outcome = files.search_input(input, name, files.threads, &mut shared);
    Ok((outcome.await?, shared.held.unwrap_or_default()))
}

/// One search's way to the output. Searches write whole lines, so none are mixed.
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
