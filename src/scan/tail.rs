//! Runs the searches of `--tail`, one for each followed file, on one thread.
//!
//! Each search is a future that pauses when its file has nothing to read, and is resumed when the
//! watcher reports a change. One that meets a burst of input starts workers, as any other search
//! does.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::{Mutex, PoisonError};

use super::files::Files;
use super::outcome::Outcome;
use super::output::{Note, Output, WriteError};
use super::pause::resume;
use super::pipeline::lock;
use super::search::{Demand, Name};
use crate::input::follow::{FollowOptions, FollowedTrees, Notice, Watcher, follow};
use crate::input::tree::{Directories, WalkEntry, WalkOptions};
use crate::input::{Input, is_stop};

/// How files are followed.
#[derive(Clone, Copy)]
pub struct Tail {
    pub from_start: bool,
    /// Told what happens to a file, such as its truncation.
    pub notify: fn(&Path, Notice),
}

/// Follows `paths` until every search has ended, and gives `output` back. The following of trees
/// has no end of its own.
pub fn follow_all<O: Output>(
    files: &Files<'_>,
    paths: &[PathBuf],
    walk: WalkOptions,
    tail: Tail,
    output: O,
) -> Result<(Outcome, O), WriteError> {
    let (output, watcher) = (Mutex::new(output), Watcher::new());
    let recurses = walk.directories == Directories::Recurse;
    let (roots, mut named): (Vec<_>, Vec<_>) = paths
        .iter()
        .cloned()
        .partition(|path| recurses && path.is_dir());
    named.retain(|path| walk.names.admits(path.as_os_str(), false));
    let has_trees = !roots.is_empty() || paths.is_empty();
    let mut searches = FollowedSearches {
        files,
        following: FollowOptions {
            from_start: tail.from_start,
            skips_binary: walk.skips_binary,
            terminator: files.search.terminator(),
        },
        notify: tail.notify,
        output: &output,
        trees: has_trees.then(|| FollowedTrees::new(&watcher, roots, walk)),
        watcher,
        running: BTreeMap::new(),
        counts: BTreeMap::new(),
    };
    // All are opened before any is searched, so that their ends are those of one moment.
    searches.walk_trees()?;
    named
        .into_iter()
        .try_for_each(|path| searches.start(path, false))?;
    let total = searches.take_turns()?;
    Ok((
        total,
        output.into_inner().unwrap_or_else(PoisonError::into_inner),
    ))
}

/// What a followed file came to, and its line of `-c`.
type Followed = Result<(Outcome, Vec<u8>), WriteError>;

/// The searches of a run, by the watcher's keys. Those rise with the order of the files.
struct FollowedSearches<'a, O> {
    files: &'a Files<'a>,
    following: FollowOptions,
    notify: fn(&Path, Notice),
    output: &'a Mutex<O>,
    watcher: Watcher,
    trees: Option<FollowedTrees>,
    running: BTreeMap<usize, Pin<Box<dyn Future<Output = Followed> + 'a>>>,
    /// Of searches that have ended before an earlier one.
    counts: BTreeMap<usize, Vec<u8>>,
}

impl<O: Output> FollowedSearches<'_, O> {
    fn start(&mut self, path: PathBuf, is_in_tree: bool) -> Result<(), WriteError> {
        let (files, following, notify) = (self.files, self.following, self.notify);
        let name = path.clone();
        let notify = move |notice| notify(&name, notice);
        let followed = match self.trees.as_ref().filter(|_| is_in_tree) {
            Some(trees) => trees.follow(&path, following, &files.options, notify),
            None => follow(&self.watcher, &path, following, &files.options, notify),
        };
        match followed.and_then(|(key, input)| Ok((key, files.unless_output(input)?))) {
            Ok((key, input)) => {
                let search = search_followed(files, path, is_in_tree, input, self.output);
                self.running.insert(key, Box::pin(search));
                Ok(())
            }
            Err(error) => self.note(Note::Unreadable(path.display().to_string(), error)),
        }
    }

    /// Starts on the files that have appeared in the trees.
    fn walk_trees(&mut self) -> Result<(), WriteError> {
        for entry in self
            .trees
            .as_mut()
            .map(FollowedTrees::walk)
            .unwrap_or_default()
        {
            match entry {
                WalkEntry::InTree(path) | WalkEntry::Operand(path) => self.start(path, true)?,
                WalkEntry::Failed(path, error) => {
                    self.note(Note::Unreadable(path.display().to_string(), error))?
                }
                WalkEntry::Warning(path, text) => self.note(Note::warning(&path, &text))?,
                WalkEntry::Stdin => {}
            }
        }
        Ok(())
    }

    fn note(&self, note: Note) -> Result<(), WriteError> {
        lock(self.output).note(note)
    }

    /// Resumes each search when its file is due, until all have ended.
    fn take_turns(mut self) -> Result<Outcome, WriteError> {
        let (stop, mut total) = (self.files.options.stop.as_ref(), Outcome::default());
        while !self.running.is_empty() || self.trees.is_some() {
            let key = match self.watcher.next_due(stop) {
                Ok(key) => key,
                // Each search ends at its next read.
                Err(error) if is_stop(&error) => match self.running.keys().next() {
                    Some(&first) => first,
                    None => break,
                },
                Err(error) => {
                    self.note(Note::Unreadable("--tail".to_owned(), error))?;
                    break;
                }
            };
            if self.trees.as_ref().is_some_and(|trees| trees.key() == key) {
                self.walk_trees()?;
            } else if let Some(result) = self
                .running
                .get_mut(&key)
                .and_then(|it| resume(it.as_mut()))
            {
                let (outcome, count) = result?;
                self.running.remove(&key);
                self.counts
                    .extend((!count.is_empty()).then_some((key, count)));
                if let Some(stop) = stop.filter(|_| self.files.is_over(&outcome)) {
                    stop.raise();
                }
                total += outcome;
            }
            let first_running = self.running.keys().next().map_or(usize::MAX, |&key| key);
            while let Some(ended) = self
                .counts
                .first_entry()
                .filter(|it| *it.key() < first_running)
            {
                lock(self.output).write(&ended.remove())?;
            }
        }
        Ok(total)
    }
}

/// Also gives the file's line of `-c`, which is to be printed in the order of the files.
async fn search_followed<O: Output>(
    files: &Files<'_>,
    path: PathBuf,
    is_in_tree: bool,
    input: Input<'_>,
    output: &Mutex<O>,
) -> Followed {
    let name = Name {
        path: path.as_os_str().as_encoded_bytes(),
        is_shown: files.shows_names.unwrap_or(is_in_tree),
    };
    let mut shared = SharedOutput {
        output,
        held: (files.search.demand() == Demand::Count).then(Vec::new),
    };
    let outcome = files.search_input(input, name, files.threads, false, &mut shared);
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
