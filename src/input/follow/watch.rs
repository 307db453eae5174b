//! Learns of changes to a followed name from inotify.
//!
//! Besides waking the reader, the events tell where renamed files went. So a file that came and
//! left while the reader was busy or blocked is still found and read in its turn.

use std::ffi::OsStr;
use std::ffi::OsString;
use std::fs::{self, File};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rustix::fs::inotify::{self, CreateFlags, ReadFlags, WatchFlags};

use super::{Bearers, open_file};

pub(super) struct Watch {
    /// `None` where the system grants no more instances.
    inotify: Option<OwnedFd>,
    directory: PathBuf,
    /// Whether the directory and all files are watched.
    is_complete: bool,
    name: OsString,
    /// Where the files that left the name are now, oldest first.
    departed: Vec<Place>,
}

#[derive(PartialEq)]
enum Place {
    Named(OsString),
    /// Between the two events of a rename, which share this cookie. A file that was moved out of
    /// the directory stays so.
    Moving(u32),
    Gone,
}

impl Watch {
    pub fn new(path: &Path) -> Self {
        let directory = path.parent().filter(|parent| *parent != Path::new(""));
        let mut watch = Self {
            inotify: inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).ok(),
            directory: directory.unwrap_or(Path::new(".")).to_owned(),
            is_complete: false,
            name: path.file_name().unwrap_or_default().to_owned(),
            departed: Vec::new(),
        };
        watch.watch_directory();
        watch
    }

    /// Repeated, since the directory too may appear late or be replaced.
    fn watch_directory(&mut self) {
        let events = WatchFlags::CREATE | WatchFlags::MOVE | WatchFlags::DELETE;
        self.is_complete = self.add_path(&self.directory, events).is_some();
    }

    fn add_path(&self, path: &Path, events: WatchFlags) -> Option<i32> {
        inotify::add_watch(self.inotify.as_ref()?, path, events).ok()
    }

    /// Watches an open file, whatever it is called by now.
    pub fn add(&mut self, file: &File) -> Option<i32> {
        let link = PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd()));
        let id = self.add_path(&link, WatchFlags::MODIFY);
        self.is_complete &= id.is_some();
        id
    }

    pub fn remove(&self, id: Option<i32>) {
        if let (Some(inotify), Some(id)) = (&self.inotify, id) {
            // The watch may have ended by itself.
            let _ = inotify::remove_watch(inotify, id);
        }
    }

    /// Becomes readable when something may have changed.
    pub fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        self.inotify.as_ref().map(AsFd::as_fd)
    }

    /// How often to look anyway: network file systems and the targets of links send no events.
    pub fn interval(&self) -> Duration {
        Duration::from_millis(if self.is_complete { 1000 } else { 100 })
    }

    /// Takes in the waiting events, and says whether a file has left the name.
    pub fn saw_renames(&mut self) -> bool {
        self.take_events();
        !self.departed.is_empty()
    }

    pub fn open_bearers(&mut self, path: &Path) -> Bearers {
        self.watch_directory();
        loop {
            let open = |place: &Place| match place {
                Place::Named(name) => open_file(&self.directory.join(name)).ok(),
                Place::Moving(_) | Place::Gone => None,
            };
            let earlier = self.departed.iter().map(open).collect();
            let current = open_file(path);
            if !self.departed.is_empty() {
                // Listing waits for a rename that is under way, and so for its events.
                drop(fs::read_dir(&self.directory).map(|mut entries| entries.next()));
            }
            // If the names moved meanwhile, we may have opened the wrong files.
            if !self.take_events() {
                self.departed.clear();
                return Bearers { earlier, current };
            }
        }
    }

    /// Says whether any event moved a file that we are after.
    fn take_events(&mut self) -> bool {
        let Some(inotify) = &self.inotify else {
            return false;
        };
        let mut buffer = [MaybeUninit::uninit(); 4096];
        let mut events = inotify::Reader::new(inotify, &mut buffer);
        let mut moved = false;
        while let Ok(event) = events.next() {
            let Some(name) = event.file_name() else {
                continue;
            };
            let name = OsStr::from_bytes(name.to_bytes());
            let (named, moving) = (Place::Named(name.to_owned()), Place::Moving(event.cookie()));
            let mut relocate = |from: &Place, to: Place| {
                if let Some(place) = self.departed.iter_mut().find(|place| *place == from) {
                    (*place, moved) = (to, true);
                }
            };
            let kind = event.events();
            let next_place = if kind.contains(ReadFlags::MOVED_FROM) {
                moving
            } else if kind.contains(ReadFlags::DELETE) {
                Place::Gone
            } else {
                // Whatever had this name before was overwritten.
                relocate(&named, Place::Gone);
                relocate(&moving, named);
                continue;
            };
            if name == self.name {
                self.departed.push(next_place);
                moved = true;
            } else {
                relocate(&named, next_place);
            }
        }
        moved
    }
}
