//! Learns of changes to a followed name by looking again, on systems without inotify.

use std::fs::File;
use std::os::fd::BorrowedFd;
use std::path::Path;
use std::time::Duration;

use super::{Bearers, open_file};

pub(super) struct Watch;

impl Watch {
    pub fn new(_: &Path) -> Self {
        Self
    }

    pub fn add(&mut self, _: &File) -> Option<i32> {
        None
    }

    pub fn remove(&self, _: Option<i32>) {}

    pub fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        None
    }

    pub fn interval(&self) -> Duration {
        Duration::from_millis(100)
    }

    pub fn saw_renames(&mut self) -> bool {
        false
    }

    pub fn open_bearers(&mut self, path: &Path) -> Bearers {
        Bearers {
            earlier: Vec::new(),
            current: open_file(path),
        }
    }
}
