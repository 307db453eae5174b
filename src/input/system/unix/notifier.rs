//! Wraps one inotify instance, which reports writes to open files, and names that come and go in
//! directories. Where the system refuses a watch, the caller gets `None` and must poll.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::Duration;

use rustix::fs::inotify::{self, CreateFlags, ReadFlags, WatchFlags};

use super::stop::{Stop, poll_readable};
use crate::input::system::changes::{Change, WatchId};

/// Room for a hundred events or so, and for one with the longest name.
const EVENT_BUFFER: usize = 4096;

/// `None` where the system grants no more instances.
pub struct Notifier(Option<OwnedFd>);

impl Notifier {
    pub fn new() -> Self {
        Self(inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).ok())
    }

    pub fn watch_directory(&self, path: &Path) -> Option<WatchId> {
        let events = WatchFlags::CREATE | WatchFlags::MOVE | WatchFlags::DELETE;
        inotify::add_watch(self.0.as_ref()?, path, events | WatchFlags::ONLYDIR).ok()
    }

    /// Watches an open file, whatever it is called by now.
    pub fn watch_file(&self, file: &File) -> Option<WatchId> {
        let link = format!("/proc/self/fd/{}", file.as_raw_fd());
        inotify::add_watch(self.0.as_ref()?, link, WatchFlags::MODIFY).ok()
    }

    pub fn unwatch(&self, watch: WatchId) {
        if let Some(inotify) = &self.0 {
            // The watch may have ended by itself.
            let _ = inotify::remove_watch(inotify, watch);
        }
    }

    /// Waits for changes, for at most `timeout` or until `stop` is raised.
    pub fn wait(&self, stop: Option<&Stop>, timeout: Duration) -> io::Result<()> {
        poll_readable(self.0.as_ref().map(AsFd::as_fd), stop, Some(timeout)).map(drop)
    }

    /// Passes on the changes that are waiting.
    pub fn drain(&self, mut report: impl FnMut(WatchId, Change<'_>)) {
        let Some(inotify) = &self.0 else {
            return;
        };
        let mut buffer = [MaybeUninit::uninit(); EVENT_BUFFER];
        let mut events = inotify::Reader::new(inotify, &mut buffer);
        while let Ok(event) = events.next() {
            let is = |kinds| event.events().intersects(kinds);
            let cookie = is(ReadFlags::MOVED_FROM | ReadFlags::MOVED_TO).then(|| event.cookie());
            let change = match event
                .file_name()
                .map(|name| OsStr::from_bytes(name.to_bytes()))
            {
                None if is(ReadFlags::QUEUE_OVERFLOW) => Change::Overflow,
                None => Change::Content,
                Some(name) if is(ReadFlags::MOVED_FROM | ReadFlags::DELETE) => {
                    Change::Left(name, cookie)
                }
                Some(name) => Change::Arrived(name, cookie),
            };
            report(event.wd(), change);
        }
    }
}
