//! Stands in for inotify on other systems. It refuses every watch, so that all names are polled.

use std::fs::File;
use std::io;
use std::path::Path;
use std::time::Duration;

use super::stop::{Stop, sleep};
use crate::input::system::changes::{Change, WatchId};

pub struct Notifier;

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

    pub fn wait(&self, stop: Option<&Stop>, timeout: Duration) -> io::Result<()> {
        sleep(stop, timeout)
    }

    pub fn drain(&self, _: impl FnMut(WatchId, Change<'_>)) {}
}
