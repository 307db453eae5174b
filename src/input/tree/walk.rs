//! Iterates over the operands and their trees, depth first.
//!
//! It keeps a stack of listed directories and holds no descriptor between entries. In a large tree,
//! other threads list the next subdirectories ahead of it; the order does not depend on them.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io, vec};

use super::ignores::Ignores;
use super::listing::{Child, Listing, list, on_disk};
use super::options::{Devices, Directories, WalkOptions};
use crate::input::system::files::status_at;
use crate::input::system::status::{FileId, FileKind};
use crate::input::threads::pool::{PendingJob, ThreadPool};

/// One item of a walk.
#[derive(Debug)]
pub enum WalkEntry {
    /// The operand `-`.
    Stdin,
    /// An operand to be opened.
    Operand(PathBuf),
    /// A file found in a tree. grep prints the name of these even for a single operand.
    InTree(PathBuf),
    /// Something could not be examined: an error, status 2.
    Failed(PathBuf, io::Error),
    /// A directory loop or a faulty ignore file: `PATH: warning: TEXT`, and the status stays.
    Warning(PathBuf, String),
}

/// Threads start after this many directories; listing them takes as long as starting a few.
const DIRECTORIES_BEFORE_THREADS: usize = 32;
/// Listing was about an eighth of the work on a cached tree of C headers, so a few workers can do
/// it between files; beyond that they would queue for the walk.
const WORKERS_FOR_A_LISTER: usize = 4;
/// Subdirectories of each open directory that are listed ahead: enough to keep the listers busy.
const LISTED_AHEAD: usize = 16;

/// A directory that the walk is in.
struct OpenDirectory {
    id: Option<FileId>,
    children: vec::IntoIter<(PathBuf, Child)>,
    /// Listings of the next subdirectories among `children`.
    listed: VecDeque<PendingJob<Listing>>,
    /// How many of `children` were looked at for that.
    examined: usize,
}

/// An iterator over the files to search.
pub struct TreeWalk {
    operands: vec::IntoIter<PathBuf>,
    options: Arc<WalkOptions>,
    levels: Vec<OpenDirectory>,
    ignores: Option<Ignores>,
    warnings: VecDeque<WalkEntry>,
    pool: ThreadPool,
    directories_seen: usize,
    /// The directories entered so far, if they are wanted.
    entered: Option<Vec<PathBuf>>,
    /// All entries, once they have been sorted by time.
    sorted: Option<vec::IntoIter<WalkEntry>>,
}

impl TreeWalk {
    /// Without operands, it walks the working directory if it recurses, and else yields stdin.
    pub fn new(operands: Vec<PathBuf>, options: WalkOptions) -> Self {
        Self::start(operands, Arc::new(options), None)
    }

    /// All entries of a walk, and the directories that it enters.
    pub fn with_directories(
        operands: Vec<PathBuf>,
        options: Arc<WalkOptions>,
    ) -> (Vec<WalkEntry>, Vec<PathBuf>) {
        let mut walk = Self::start(operands, options, Some(Vec::new()));
        (walk.by_ref().collect(), walk.entered.unwrap_or_default())
    }

    fn start(
        operands: Vec<PathBuf>,
        options: Arc<WalkOptions>,
        entered: Option<Vec<PathBuf>>,
    ) -> Self {
        let mut walk = Self {
            operands: operands.into_iter(),
            pool: ThreadPool::new(options.threads),
            options,
            levels: Vec::new(),
            ignores: None,
            warnings: VecDeque::new(),
            directories_seen: 0,
            entered,
            sorted: None,
        };
        if walk.operands.len() == 0 && !walk.options.needs_operands {
            match walk.options.directories {
                Directories::Recurse => walk.enter_root(Path::new("")),
                _ => walk.operands = vec![PathBuf::from("-")].into_iter(),
            }
        }
        walk
    }

    /// Lists directories on no more than `threads`. To be called before the first entry is taken.
    pub fn limit_threads(&mut self, threads: usize) {
        self.pool = ThreadPool::new(threads);
    }

    fn visit_operand(&mut self, path: PathBuf) -> Option<WalkEntry> {
        if path.as_os_str() == "-" {
            return Some(WalkEntry::Stdin);
        }
        let kind = match status_at(&path) {
            Ok(status) => status.kind,
            Err(error) => return Some(WalkEntry::Failed(path, error)),
        };
        let is_directory = kind == FileKind::Directory;
        if !self.options.names.admits(path.as_os_str(), is_directory)
            && (is_directory || !self.options.enters_archive(&path))
        {
            return None;
        }
        let is_wanted = match self.options.directories {
            _ if !is_directory => {
                kind == FileKind::Regular || self.options.devices != Devices::Skip
            }
            Directories::Read => true,
            Directories::Skip => false,
            Directories::Recurse => {
                self.enter_root(&path);
                false
            }
        };
        is_wanted.then_some(WalkEntry::Operand(path))
    }

    fn enter_root(&mut self, root: &Path) {
        if self.options.max_depth == Some(0) {
            return;
        }
        if self.options.gitignore {
            let warn = |path: &Path, fault| {
                self.warnings
                    .push_back(WalkEntry::Warning(path.into(), fault))
            };
            self.ignores = Some(Ignores::above(on_disk(root), warn));
        }
        self.enter(root, list(root, &self.options));
    }

    fn enter(&mut self, directory: &Path, mut listing: Listing) {
        let name = || on_disk(directory).to_owned();
        self.entered
            .iter_mut()
            .for_each(|entered| entered.push(name()));
        if let Some(ignores) = &mut self.ignores {
            let faults = listing.rules.faults.drain(..);
            self.warnings
                .extend(faults.map(|fault| WalkEntry::Warning(name(), fault)));
            ignores.enter(directory, listing.rules);
            listing.children.retain(|(path, child)| {
                let name = path.file_name().unwrap_or_default();
                let is_directory = matches!(child, Child::Directory);
                !ignores.hides(name, is_directory)
                    || self.options.paths.insists_on(path, is_directory)
            });
        }
        if self.options.max_depth == Some(self.levels.len() + 1) {
            (listing.children).retain(|(_, child)| !matches!(child, Child::Directory));
        }
        let failure = listing.failure.map(|error| (name(), Child::Failed(error)));
        listing.children.extend(failure);
        self.directories_seen += 1;
        if self.directories_seen == DIRECTORIES_BEFORE_THREADS {
            self.pool.start(WORKERS_FOR_A_LISTER);
        }
        self.levels.push(OpenDirectory {
            id: listing.id,
            children: listing.children.into_iter(),
            listed: VecDeque::new(),
            examined: 0,
        });
    }

    /// The next child of the innermost directory, with its listing if that was begun.
    fn next_child(&mut self) -> Option<(PathBuf, Child, Option<PendingJob<Listing>>)> {
        let level = self.levels.last_mut()?;
        if self.pool.size() > 1 {
            while level.listed.len() < LISTED_AHEAD
                && let Some((path, child)) = level.children.as_slice().get(level.examined)
            {
                level.examined += 1;
                if let Child::Directory = child {
                    let (path, options) = (path.clone(), Arc::clone(&self.options));
                    level
                        .listed
                        .push_back(self.pool.submit(move || list(&path, &options)));
                }
            }
        }
        let (path, child) = level.children.next()?;
        level.examined = level.examined.saturating_sub(1);
        let is_directory = matches!(child, Child::Directory);
        let pending = is_directory.then(|| level.listed.pop_front()).flatten();
        Some((path, child, pending))
    }

    fn visit_directory(
        &mut self,
        path: PathBuf,
        pending: Option<PendingJob<Listing>>,
    ) -> Option<WalkEntry> {
        let listing = match pending {
            Some(pending) => self.pool.wait(pending),
            None => list(&path, &self.options),
        };
        if listing.id.is_some() && self.levels.iter().any(|level| level.id == listing.id) {
            return Some(WalkEntry::Warning(
                path,
                "recursive directory loop".to_owned(),
            ));
        }
        self.enter(&path, listing);
        None
    }

    fn next_by_path(&mut self) -> Option<WalkEntry> {
        loop {
            if let Some(warning) = self.warnings.pop_front() {
                return Some(warning);
            }
            let entry = match self.next_child() {
                Some((path, Child::File, _)) => Some(WalkEntry::InTree(path)),
                Some((path, Child::Failed(error), _)) => Some(WalkEntry::Failed(path, error)),
                Some((path, Child::Directory, pending)) => self.visit_directory(path, pending),
                None if self.levels.pop().is_some() => {
                    self.ignores.iter_mut().for_each(Ignores::leave);
                    None
                }
                None => {
                    let operand = self.operands.next()?;
                    self.visit_operand(operand)
                }
            };
            if entry.is_some() {
                return entry;
            }
        }
    }
}

impl Iterator for TreeWalk {
    type Item = WalkEntry;

    fn next(&mut self) -> Option<WalkEntry> {
        let Some(time_of) = self.options.sort_time else {
            return self.next_by_path();
        };
        if self.sorted.is_none() {
            let mut entries = Vec::from_iter(std::iter::from_fn(|| self.next_by_path()));
            // What has no time comes last, and equals stay in the order of their paths.
            entries.sort_by_cached_key(|entry| match entry {
                WalkEntry::Operand(path) | WalkEntry::InTree(path) => {
                    fs::metadata(path).and_then(|it| time_of(&it)).map_err(drop)
                }
                _ => Err(()),
            });
            self.sorted = Some(entries.into_iter());
        }
        self.sorted.as_mut()?.next()
    }
}
