//! Lists directories. A junction counts as a symbolic link.

use std::ffi::{OsStr, OsString};
use std::fs::{DirEntry, ReadDir};
use std::io;
use std::path::{Path, PathBuf};

use super::files::{Base, status_at};
use super::reserved_names::exactly;
use crate::input::system::status::{FileId, FileKind};

pub fn is_beyond_one_call(_: &io::Error) -> bool {
    false
}

/// No handle is held, so a fault shows only when it is used.
pub struct Directory(PathBuf);

impl Directory {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self(exactly(path).into_owned()))
    }

    pub fn base(&self) -> Base<'_> {
        Base(&self.0)
    }

    pub fn id(&self) -> io::Result<FileId> {
        Ok(status_at(&self.0)?.id)
    }

    pub fn entries(self) -> io::Result<Entries> {
        Ok(Entries(self.0.read_dir()?, self))
    }
}

pub struct Entries(ReadDir, Directory);

pub struct Entry(OsString, DirEntry);

impl Entry {
    pub fn name(&self) -> &OsStr {
        &self.0
    }
}

impl Iterator for Entries {
    type Item = io::Result<Entry>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.0.next()?.map(|entry| Entry(entry.file_name(), entry)))
    }
}

impl Entries {
    pub fn base(&self) -> io::Result<Base<'_>> {
        Ok(self.1.base())
    }

    pub fn kind_of(&self, entry: &Entry, follows_links: bool) -> io::Result<Option<FileKind>> {
        Ok(match entry.1.file_type()? {
            kind if kind.is_symlink() && follows_links => Some(status_at(&entry.1.path())?.kind),
            kind if kind.is_symlink() => None,
            kind if kind.is_dir() => Some(FileKind::Directory),
            _ => Some(FileKind::Regular),
        })
    }

    /// The file itself is asked, since the listed length lags while a file is being written.
    pub fn len_of(&self, entry: &Entry) -> io::Result<u64> {
        Ok(status_at(&entry.1.path())?.len)
    }
}
