//! Finds the files to follow in trees, at the start and as they appear.
//!
//! An event in any directory has the trees walked again, so globs and ignore files mean exactly what
//! they do in a search.

use std::collections::HashSet;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::follower::follow_as;
use super::options::{FollowOptions, Notice};
use super::registry::Registry;
use super::tree_member::TreeMember;
use super::watcher::{Watch, Watcher};
use crate::input::open::Input;
use crate::input::options::InputOptions;
use crate::input::tree::{Devices, TreeWalk, WalkEntry, WalkOptions};

pub struct FollowedTrees {
    roots: Vec<PathBuf>,
    options: Arc<WalkOptions>,
    watcher: Watcher,
    watch: Watch,
    registry: Registry,
    walks: u64,
    /// The paths that a fault was told of.
    faulty: HashSet<PathBuf>,
}

impl FollowedTrees {
    /// Without `roots`, the tree is the working directory.
    pub fn new(watcher: &Watcher, roots: Vec<PathBuf>, options: WalkOptions) -> Self {
        let (devices, threads) = (Devices::Skip, 1);
        Self {
            roots,
            options: Arc::new(WalkOptions {
                devices,
                threads,
                ..options
            }),
            watcher: watcher.clone(),
            watch: watcher.add_name(),
            registry: Registry::default(),
            walks: 0,
            faulty: HashSet::new(),
        }
    }

    /// The key by which the watcher says that a walk is due.
    pub fn key(&self) -> usize {
        self.watch.key
    }

    /// The files that are not followed yet, and the faults that are new.
    pub fn walk(&mut self) -> Vec<WalkEntry> {
        let (mut entries, directories) =
            TreeWalk::with_directories(self.roots.clone(), self.options.clone());
        self.watch.watch_tree(&directories);
        self.registry.close_deleted();
        self.walks += 1;
        entries.retain(|entry| match entry {
            WalkEntry::InTree(path) | WalkEntry::Operand(path) => self.registry.add_name(path),
            // Files come and go.
            WalkEntry::Failed(_, error) if error.kind() == ErrorKind::NotFound => false,
            WalkEntry::Failed(path, _) | WalkEntry::Warning(path, _) => {
                self.faulty.insert(path.clone())
            }
            WalkEntry::Stdin => false,
        });
        entries
    }

    /// As `follow`, for a file of the latest walk. One that was not there at the first is
    /// read from its start.
    pub fn follow(
        &self,
        path: &Path,
        following: FollowOptions,
        options: &InputOptions,
        notify: impl FnMut(Notice) + Send + 'static,
    ) -> io::Result<(usize, Input<'static>)> {
        let member = TreeMember::new(
            self.registry.clone(),
            path,
            following.terminator,
            self.walks == 1,
        );
        follow_as(
            Some(member),
            &self.watcher,
            path,
            following,
            options,
            Box::new(notify),
        )
    }
}
