//! Tracks where the files went that have had a followed name, from the rename events of its
//! directory.
//!
//! So a file that came and left while the reader was busy or blocked is still found, and read in
//! its turn. A name that is a symbolic link is traced to its target, since that is where a log is
//! rotated.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::input::system::changes::{Change, WatchId};
use crate::input::system::files::Base;

/// As many as Linux follows. It ends a loop of links.
const MOST_LINKS: usize = 40;

#[derive(PartialEq)]
enum Location {
    Named(OsString),
    /// Between the two halves of a rename. A file that was moved out of the directory stays so.
    Moving(u32),
    Gone,
}

/// The followed name, or one that a link leads to.
struct Hop {
    directory: PathBuf,
    name: OsString,
    watch: Option<WatchId>,
    is_occupied: bool,
    /// The files that left the name since the last look, oldest first.
    departed: Vec<Location>,
}

impl Hop {
    fn path(&self) -> PathBuf {
        self.directory.join(&self.name)
    }

    /// Says whether `change` concerns the name or a file that had it.
    fn apply(&mut self, change: Change<'_>) -> bool {
        let named = |name: &OsStr| Location::Named(name.to_owned());
        match change {
            Change::Content | Change::Overflow => true,
            Change::Left(name, cookie) => {
                let next = cookie.map_or(Location::Gone, Location::Moving);
                if name != self.name {
                    return !self.departed.is_empty() && self.relocate(&named(name), next);
                }
                self.is_occupied = false;
                self.departed.push(next);
                true
            }
            Change::Arrived(name, _) if name != self.name && self.departed.is_empty() => false,
            Change::Arrived(name, cookie) => {
                // A rename replaces whatever had the name.
                let mut is_moved = self.relocate(&named(name), Location::Gone);
                if let Some(cookie) = cookie {
                    is_moved |= self.relocate(&Location::Moving(cookie), named(name));
                }
                if name == self.name && std::mem::replace(&mut self.is_occupied, true) {
                    self.departed.extend(cookie.map(|_| Location::Gone));
                }
                is_moved || name == self.name
            }
        }
    }

    fn relocate(&mut self, from: &Location, to: Location) -> bool {
        let place = self.departed.iter_mut().find(|place| *place == from);
        place.map(|place| *place = to).is_some()
    }
}

/// The files that have had a name since it was last looked at.
pub(super) struct NameHistory {
    /// Those that have left it and were found, oldest first.
    pub earlier: Vec<File>,
    /// Whether one that was never opened is gone.
    pub is_any_gone: bool,
    pub current: io::Result<File>,
    /// The name that the last link leads to.
    pub target: PathBuf,
    /// Whether events account for all that happened to that name.
    pub is_accounted_for: bool,
    /// Whether the system dropped events.
    pub lost_events: bool,
}

/// What is known of one followed name.
#[derive(Default)]
pub(super) struct RenameLog {
    /// From the name to its target.
    hops: Vec<Hop>,
    /// Hops that a link has stopped leading to, until the files that left them are opened.
    abandoned: Vec<Hop>,
    /// Whether the target has been watched since the last look.
    was_watched: bool,
    lost_events: bool,
    /// Whether a name has passed to another file since the last look.
    pub has_changed: bool,
}

impl RenameLog {
    /// Takes in an event of the directory `watch`, and says whether it concerns this name.
    pub fn apply(&mut self, watch: WatchId, change: Change<'_>) -> bool {
        let is_overflow = matches!(change, Change::Overflow);
        self.lost_events |= is_overflow;
        let hops = self.hops.iter_mut().chain(&mut self.abandoned);
        let mut is_concerned = is_overflow;
        for hop in hops.filter(|hop| hop.watch == Some(watch)) {
            is_concerned |= hop.apply(change);
        }
        self.has_changed |= is_concerned;
        is_concerned
    }

    /// Follows the links from `path` again, and has each directory on the way watched.
    pub fn retrace(&mut self, path: &Path, mut watch: impl FnMut(&Path) -> Option<WatchId>) {
        self.abandoned.append(&mut self.hops);
        let mut next = Some(path.to_owned());
        while let Some(path) = next.filter(|_| self.hops.len() <= MOST_LINKS) {
            let directory = path.parent().filter(|parent| *parent != Path::new(""));
            let directory = directory.unwrap_or(Path::new(".")).to_owned();
            let (name, watch) = (path.file_name().unwrap_or_default(), watch(&directory));
            let known =
                (self.abandoned.iter()).position(|hop| hop.watch == watch && hop.name == name);
            next = fs::read_link(&path)
                .ok()
                .map(|target| directory.join(target));
            self.was_watched &= next.is_some() || known.is_some();
            self.hops.push(match known {
                Some(index) => Hop {
                    directory,
                    ..self.abandoned.remove(index)
                },
                None => Hop {
                    directory,
                    name: name.to_owned(),
                    watch,
                    is_occupied: path.symlink_metadata().is_ok(),
                    departed: Vec::new(),
                },
            });
        }
    }

    /// The watches that are still needed, or `None` for a directory that has none.
    pub fn watches(&self) -> impl Iterator<Item = Option<WatchId>> {
        self.hops.iter().map(|hop| hop.watch)
    }

    /// Whether a file has left the followed name for `name`, and has not been opened there yet.
    pub fn is_due_at(&self, name: &OsStr) -> bool {
        let mut places = self.hops.iter().flat_map(|hop| &hop.departed);
        places.any(|place| matches!(place, Location::Named(it) if it == name))
    }

    /// `had_file` says that the first file to leave a name is open already.
    pub fn open_history(&self, path: &Path, had_file: bool) -> NameHistory {
        let (mut earlier, mut is_any_gone) = (Vec::new(), false);
        // After lost events, the files may be anywhere.
        let hops = self.abandoned.iter().rev().chain(self.hops.iter().rev());
        for hop in hops.filter(|hop| !self.lost_events && !hop.departed.is_empty()) {
            for place in &hop.departed[usize::from(had_file)..] {
                let file = match place {
                    Location::Named(name) => open_file(&hop.directory.join(name)).ok(),
                    Location::Moving(_) | Location::Gone => None,
                };
                is_any_gone |= file.is_none();
                earlier.extend(file);
            }
            // Listing waits for a rename that is under way, and so for its events.
            drop(fs::read_dir(&hop.directory).map(|mut entries| entries.next()));
        }
        let target = self.hops.last();
        // Network file systems take watches, and send nothing.
        let saw_it_leave = target.is_some_and(|hop| !hop.departed.is_empty());
        NameHistory {
            earlier,
            is_any_gone,
            current: open_file(path),
            target: target.map_or_else(|| path.to_owned(), Hop::path),
            is_accounted_for: self.was_watched && !self.lost_events && (saw_it_leave || !had_file),
            lost_events: self.lost_events,
        }
    }

    /// Forgets the files that have left the name, once the caller has opened them.
    pub fn settle(&mut self) {
        self.abandoned.clear();
        for hop in &mut self.hops {
            hop.departed.clear();
            if self.lost_events {
                hop.is_occupied = hop.path().symlink_metadata().is_ok();
            }
        }
        self.was_watched = self.hops.last().is_some_and(|hop| hop.watch.is_some());
        self.lost_events = false;
    }
}

/// Never waits, even if the name has become a pipe.
pub(super) fn open_file(path: &Path) -> io::Result<File> {
    Base::working_directory().open_at_once(path, true)
}
