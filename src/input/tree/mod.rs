//! Turns the command's operands into the files to search, in a stable order.
//!
//! [`Walk`] is an iterator that opens no file, so workers can pull from it and open in parallel.
//! Operands come as given, and trees depth first with names in byte order.
//!
//! The ignore crate's parallel walker gives no order, and its sorted one is serial. So it is asked
//! only what is ignored; directories are listed here, ahead of the iterator on other threads once a
//! tree proves large.

mod filter;
mod listing;
mod opener;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io, vec};

use ignore::{IncrementalIgnore, WalkBuilder};

use super::FileId;
use super::pool::{Pending, Pool};
pub use filter::NameFilter;
use listing::{Kind, Listing, list, on_disk};
pub use opener::Opener;

/// What is done with an operand that is a directory (`-d`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Directories {
    /// It is yielded, and opening it fails.
    #[default]
    Read,
    /// It is passed over.
    Skip,
    /// Its tree is searched.
    Recurse,
}

/// What is done with devices, pipes and sockets (`-D`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Devices {
    /// Read as operands; in a tree only where links are followed.
    #[default]
    Usual,
    /// Always read.
    Read,
    /// Always passed over.
    Skip,
}

/// Which files a walk yields.
#[derive(Clone, Debug, Default)]
pub struct WalkOptions {
    /// What is done with directories.
    pub directories: Directories,
    /// What is done with special files.
    pub devices: Devices,
    /// Whether symbolic links inside trees are followed (`-R`). Operands always are.
    pub follow_links: bool,
    /// Globs on names.
    pub names: NameFilter,
    /// Whether `.gitignore`, `.ignore` and git's excludes apply inside trees, and `.git` is skipped.
    pub gitignore: bool,
    /// Threads that may list directories, the caller's included; 0 means one for each core.
    pub threads: usize,
}

impl WalkOptions {
    fn reads_devices_in_trees(&self) -> bool {
        self.devices == Devices::Read || self.devices == Devices::Usual && self.follow_links
    }
}

/// One item of a walk.
#[derive(Debug)]
pub enum Entry {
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
/// Subdirectories of each open directory that are listed ahead.
const LISTED_AHEAD: usize = 16;

/// A directory that the walk is in.
struct Level {
    id: Option<FileId>,
    children: vec::IntoIter<(PathBuf, Kind)>,
    /// Listings of the next subdirectories among `children`.
    listed: VecDeque<Pending<Listing>>,
    /// How many of `children` were looked at for that.
    examined: usize,
}

/// An iterator over the files to search.
pub struct Walk {
    operands: vec::IntoIter<PathBuf>,
    options: Arc<WalkOptions>,
    levels: Vec<Level>,
    ignores: Option<IncrementalIgnore>,
    warnings: VecDeque<Entry>,
    pool: Pool,
    directories_seen: usize,
}

impl Walk {
    /// Without operands, it walks the working directory if it recurses, and else yields stdin.
    pub fn new(operands: Vec<PathBuf>, options: WalkOptions) -> Self {
        let mut walk = Self {
            operands: operands.into_iter(),
            pool: Pool::new(options.threads),
            options: Arc::new(options),
            levels: Vec::new(),
            ignores: None,
            warnings: VecDeque::new(),
            directories_seen: 0,
        };
        if walk.operands.len() == 0 {
            match walk.options.directories {
                Directories::Recurse => walk.enter_root(Path::new("")),
                _ => walk.operands = vec![PathBuf::from("-")].into_iter(),
            }
        }
        walk
    }

    fn visit_operand(&mut self, path: PathBuf) -> Option<Entry> {
        if path.as_os_str() == "-" {
            return Some(Entry::Stdin);
        }
        let metadata = match fs::metadata(&path) {
            Ok(metadata) => metadata,
            Err(error) => return Some(Entry::Failed(path, error)),
        };
        if !self
            .options
            .names
            .admits(path.as_os_str(), metadata.is_dir())
        {
            return None;
        }
        let is_wanted = match self.options.directories {
            _ if !metadata.is_dir() => metadata.is_file() || self.options.devices != Devices::Skip,
            Directories::Read => true,
            Directories::Skip => false,
            Directories::Recurse => {
                self.enter_root(&path);
                false
            }
        };
        is_wanted.then_some(Entry::Operand(path))
    }

    fn enter_root(&mut self, root: &Path) {
        if self.options.gitignore {
            let mut builder = WalkBuilder::new(on_disk(root));
            self.ignores = builder
                .hidden(false)
                .require_git(false)
                .build_matchers()
                .pop();
        }
        self.enter(list(root, &self.options));
    }

    fn enter(&mut self, mut listing: Listing) {
        if let Some(ignores) = &mut self.ignores {
            listing.children.retain(|(path, kind)| {
                let relative = path.strip_prefix(ignores.root()).unwrap_or(path);
                let (verdict, fault) =
                    ignores.matched_with_errors(relative, matches!(kind, Kind::Directory));
                if let Some(fault) = fault {
                    let directory = on_disk(path.parent().unwrap_or(path)).to_owned();
                    self.warnings
                        .push_back(Entry::Warning(directory, fault.to_string()));
                }
                !verdict.is_ignore() && !path.ends_with(".git")
            });
        }
        self.directories_seen += 1;
        if self.directories_seen == DIRECTORIES_BEFORE_THREADS {
            self.pool.start(WORKERS_FOR_A_LISTER);
        }
        self.levels.push(Level {
            id: listing.id,
            children: listing.children.into_iter(),
            listed: VecDeque::new(),
            examined: 0,
        });
    }

    /// The next child of the innermost directory, with its listing if that was begun.
    fn next_child(&mut self) -> Option<(PathBuf, Kind, Option<Pending<Listing>>)> {
        let level = self.levels.last_mut()?;
        if self.pool.size() > 1 {
            while level.listed.len() < LISTED_AHEAD
                && let Some((path, kind)) = level.children.as_slice().get(level.examined)
            {
                level.examined += 1;
                if let Kind::Directory = kind {
                    let (path, options) = (path.clone(), Arc::clone(&self.options));
                    level
                        .listed
                        .push_back(self.pool.submit(move || list(&path, &options)));
                }
            }
        }
        let (path, kind) = level.children.next()?;
        level.examined = level.examined.saturating_sub(1);
        let is_directory = matches!(kind, Kind::Directory);
        let pending = is_directory.then(|| level.listed.pop_front()).flatten();
        Some((path, kind, pending))
    }

    fn visit_directory(
        &mut self,
        path: PathBuf,
        pending: Option<Pending<Listing>>,
    ) -> Option<Entry> {
        let listing = match pending {
            Some(pending) => self.pool.wait(pending),
            None => list(&path, &self.options),
        };
        if listing.id.is_some() && self.levels.iter().any(|level| level.id == listing.id) {
            return Some(Entry::Warning(path, "recursive directory loop".to_owned()));
        }
        self.enter(listing);
        None
    }
}

impl Iterator for Walk {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        loop {
            if let Some(warning) = self.warnings.pop_front() {
                return Some(warning);
            }
            let entry = match self.next_child() {
                Some((path, Kind::File, _)) => Some(Entry::InTree(path)),
                Some((path, Kind::Failed(error), _)) => Some(Entry::Failed(path, error)),
                Some((path, Kind::Directory, pending)) => self.visit_directory(path, pending),
                None if self.levels.pop().is_some() => None,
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
