//! Stands in for inotify on other systems. It refuses every watch, so that all names are polled.

use std::fs::File;
use std::os::fd::BorrowedFd;
use std::path::Path;

use super::renames::{Change, WatchId};

pub(super) struct Notifier;

impl Notifier {
    pub fn new() -> Self {
        Self
    }

    pub fn watch_directory(&self, _: &Path) -> Option<WatchId> {
        None
    }

    pub fn watch_file(&self, _: &File) -> Option<WatchId> {
        None
    }

    pub fn unwatch(&self, _: WatchId) {}

    pub fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        None
    }

    pub fn drain(&self, _: impl FnMut(WatchId, Change<'_>)) {}
}
