//! Waits for changes to all followed names at once, and says which of them is to be read next.
//!
//! Each name has a key. Events from inotify put keys in a queue, each at most once, so that a busy
//! file cannot starve the others. All names are also queued once a second, in case no event comes.

use std::collections::{HashMap, HashSet, VecDeque};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::renames::{NameHistory, RenameLog};
use crate::input::stop::{Stop, stopped};
use crate::input::system::changes::{Change, WatchId};
use crate::input::system::descriptors::raise_descriptor_limit;
use crate::input::system::notifier::Notifier;

/// How often every name is looked at anyway, since network file systems send no events.
const SWEEP_INTERVAL: Duration = Duration::from_secs(1);
/// The same for names that are not fully watched, or have a deadline. People do not notice it.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// The one source of events for any number of followed names. Clones share it.
#[derive(Clone)]
pub struct Watcher(Arc<WatcherState>);

struct WatcherState {
    notifier: Notifier,
    table: Mutex<WatchTable>,
}

struct WatchTable {
    /// By key; `None` once a name is no longer followed.
    names: Vec<Option<WatchedName>>,
    /// The keys that use each watch. A key is listed as often as it asked for the watch.
    holders: HashMap<WatchId, Vec<usize>>,
    /// The keys that are due, each once.
    due: VecDeque<usize>,
    last_sweep: Instant,
    next_sweep: Instant,
}

#[derive(Default)]
struct WatchedName {
    renames: RenameLog,
    /// The watches on the directories that it leads through.
    directories: Vec<WatchId>,
    is_due: bool,
    is_polled: bool,
    /// Whether it stands for trees, to which every new name in their directories matters.
    is_tree: bool,
}

impl Watcher {
    /// Also lifts the limit on open files as far as allowed, since each followed file stays open.
    pub fn new() -> Self {
        raise_descriptor_limit();
        let now = Instant::now();
        let table = Mutex::new(WatchTable {
            names: Vec::new(),
            holders: HashMap::new(),
            due: VecDeque::new(),
            last_sweep: now,
            next_sweep: now + SWEEP_INTERVAL,
        });
        Self(Arc::new(WatcherState {
            notifier: Notifier::new(),
            table,
        }))
    }

    /// Waits until some name may have more to read, and gives its key. Fails once `stop` is raised.
    pub fn next_due(&self, stop: Option<&Stop>) -> io::Result<usize> {
        loop {
            if stop.is_some_and(Stop::is_raised) {
                return Err(stopped());
            }
            let mut table = self.table();
            table.take_events(&self.0.notifier);
            let timeout = table.sweep_if_time();
            while let Some(key) = table.due.pop_front() {
                if let Some(name) = &mut table.names[key] {
                    name.is_due = false;
                    return Ok(key);
                }
            }
            drop(table);
            self.0.notifier.wait(stop, timeout)?;
        }
    }

    /// Adds a name, which is due at once.
    pub(super) fn add_name(&self) -> Watch {
        let mut table = self.table();
        let key = table.names.len();
        table.names.push(Some(WatchedName::default()));
        table.make_due(key);
        Watch {
            watcher: self.clone(),
            key,
        }
    }

    /// Poison can be ignored, since the panic ends the run.
    fn table(&self) -> MutexGuard<'_, WatchTable> {
        self.0.table.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Behaves as if the system had dropped the events that are waiting.
    #[cfg(test)]
    pub(super) fn lose_events(&self) {
        self.0.notifier.drain(|_, _| {});
        self.table().deliver(-1, Change::Overflow);
    }
}

impl WatchTable {
    fn name(&mut self, key: usize) -> &mut WatchedName {
        self.names[key]
            .as_mut()
            .expect("a name lasts as long as its watch")
    }

    fn make_due(&mut self, key: usize) {
        if !std::mem::replace(&mut self.name(key).is_due, true) {
            self.due.push_back(key);
        }
    }

    fn take_events(&mut self, notifier: &Notifier) {
        notifier.drain(|watch, change| self.deliver(watch, change));
    }

    fn deliver(&mut self, watch: WatchId, change: Change<'_>) {
        let keys = match change {
            Change::Overflow => Vec::from_iter(0..self.names.len()),
            _ => self.holders.get(&watch).cloned().unwrap_or_default(),
        };
        for key in keys {
            if let Some(name) = &mut self.names[key]
                && (name.renames.apply(watch, change)
                    || matches!(change, Change::Content)
                    || name.is_tree && matches!(change, Change::Arrived(..)))
            {
                self.make_due(key);
            }
        }
    }

    /// Gives the time until the next sweep.
    fn sweep_if_time(&mut self) -> Duration {
        let now = Instant::now();
        if now >= self.next_sweep {
            let is_full = now >= self.last_sweep + SWEEP_INTERVAL;
            if is_full {
                self.last_sweep = now;
            }
            self.next_sweep = self.last_sweep + SWEEP_INTERVAL;
            for key in 0..self.names.len() {
                if self.names[key]
                    .as_ref()
                    .is_some_and(|name| is_full || name.is_polled)
                {
                    self.make_due(key);
                }
            }
        }
        self.next_sweep - now
    }

    fn hold(&mut self, watch: WatchId, key: usize) {
        self.holders.entry(watch).or_default().push(key);
    }

    fn release(&mut self, watch: WatchId, key: usize, notifier: &Notifier) {
        let keys = self.holders.entry(watch).or_default();
        if let Some(index) = keys.iter().position(|&holder| holder == key) {
            keys.swap_remove(index);
        }
        if keys.is_empty() {
            self.holders.remove(&watch);
            notifier.unwatch(watch);
        }
    }

    /// Watches the directories that `path` now leads through, beside those that it did before.
    fn retrace(&mut self, key: usize, path: &Path, notifier: &Notifier) {
        let name = self.name(key);
        let mut added = Vec::new();
        name.renames.retrace(path, |directory| {
            let watch = notifier.watch_directory(directory);
            if let Some(new) = watch.filter(|watch| !name.directories.contains(watch)) {
                name.directories.push(new);
                added.push(new);
            }
            watch
        });
        for watch in added {
            self.hold(watch, key);
        }
    }

    /// Stops watching the directories that the name no longer leads through.
    fn settle(&mut self, key: usize, notifier: &Notifier) {
        let WatchedName {
            renames,
            directories,
            ..
        } = self.name(key);
        renames.settle();
        let is_unused = |watch: &mut WatchId| renames.watches().all(|used| used != Some(*watch));
        for watch in Vec::from_iter(directories.extract_if(.., is_unused)) {
            self.release(watch, key, notifier);
        }
    }
}

/// One name's handle on a [`Watcher`]. Dropping it ends the watches that only it uses.
pub(super) struct Watch {
    watcher: Watcher,
    pub key: usize,
}

impl Watch {
    /// Whether events say that the name has passed to another file.
    pub fn has_changed(&self) -> bool {
        self.watcher.table().name(self.key).renames.has_changed
    }

    /// Whether the file at `path` came from a name whose follower has yet to see it.
    pub fn is_renamed_unseen(&self, path: &Path) -> bool {
        let (table, name) = (self.watcher.table(), path.file_name().unwrap_or_default());
        (table.names.iter().flatten()).any(|other| other.renames.is_due_at(name))
    }

    /// Opens the files that have had the name `path` since the last call.
    pub fn open_history(&self, path: &Path, had_file: bool) -> NameHistory {
        let (mut table, notifier) = (self.watcher.table(), &self.watcher.0.notifier);
        table.take_events(notifier);
        loop {
            table.retrace(self.key, path, notifier);
            let renames = &mut table.name(self.key).renames;
            renames.has_changed = false;
            let history = renames.open_history(path, had_file);
            // If the names moved meanwhile, we may have opened the wrong files.
            table.take_events(notifier);
            if !table.name(self.key).renames.has_changed {
                table.settle(self.key, notifier);
                return history;
            }
        }
    }

    /// Watches `directories` for new names, and no others. Asks for another turn if one was not
    /// watched before, since a name may have come unseen.
    pub fn watch_tree(&self, directories: &[PathBuf]) {
        let (mut table, notifier) = (self.watcher.table(), &self.watcher.0.notifier);
        let wanted = HashSet::<WatchId>::from_iter(
            directories
                .iter()
                .filter_map(|it| notifier.watch_directory(it)),
        );
        let name = table.name(self.key);
        name.is_tree = true;
        let held = HashSet::from_iter(std::mem::replace(
            &mut name.directories,
            wanted.iter().copied().collect(),
        ));
        for &watch in wanted.difference(&held) {
            table.hold(watch, self.key);
            table.make_due(self.key);
        }
        for &watch in held.difference(&wanted) {
            table.release(watch, self.key, notifier);
        }
    }

    pub fn add_file(&self, file: &File) -> Option<WatchId> {
        let watch = self.watcher.0.notifier.watch_file(file)?;
        self.watcher.table().hold(watch, self.key);
        Some(watch)
    }

    pub fn remove_file(&self, watch: Option<WatchId>) {
        if let Some(watch) = watch {
            self.watcher
                .table()
                .release(watch, self.key, &self.watcher.0.notifier);
        }
    }

    /// Says that all is read for now. `is_polled` asks for a turn soon, even if no event comes.
    pub fn rest(&self, is_polled: bool) {
        let mut table = self.watcher.table();
        let name = table.name(self.key);
        name.is_polled = is_polled || name.renames.watches().any(|watch| watch.is_none());
        if name.is_polled {
            table.next_sweep = table.next_sweep.min(Instant::now() + POLL_INTERVAL);
        }
    }

    /// Asks for another turn, after the names that are due now.
    pub fn queue_again(&self) {
        self.watcher.table().make_due(self.key);
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let mut table = self.watcher.table();
        let name = table.names[self.key].take();
        for watch in name.into_iter().flat_map(|name| name.directories) {
            table.release(watch, self.key, &self.watcher.0.notifier);
        }
    }
}
