//! Opens and lists directories. Their files are opened from a descriptor, so the length of a path
//! has no limit.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use rustix::fs::{AtFlags, Dir, DirEntry, FileType, Stat, statat};

use super::files::{Base, status};
pub use super::long_path::is_beyond_one_call;
use super::long_path::open_directory;
use crate::input::system::status::{FileId, FileKind};

pub struct Directory(File);

impl Directory {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self(open_directory(path.as_os_str().as_bytes())?.into()))
    }

    pub fn base(&self) -> Base<'_> {
        Base(self.0.as_fd())
    }

    pub fn id(&self) -> io::Result<FileId> {
        Ok(status(&self.0)?.id)
    }

    pub fn entries(self) -> io::Result<Entries> {
        Ok(Entries(Dir::new(self.0)?))
    }
}

/// The children of a directory, in no order. `.` and `..` may be among them.
pub struct Entries(Dir);

pub struct Entry(DirEntry);

impl Entry {
    pub fn name(&self) -> &OsStr {
        OsStr::from_bytes(self.0.file_name().to_bytes())
    }
}

impl Iterator for Entries {
    type Item = io::Result<Entry>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.0.read()?.map(Entry).map_err(Into::into))
    }
}

impl Entries {
    pub fn base(&self) -> io::Result<Base<'_>> {
        Ok(Base(self.0.fd()?))
    }

    /// `None` for a link that is not followed.
    pub fn kind_of(&self, entry: &Entry, follows_links: bool) -> io::Result<Option<FileKind>> {
        let ask = |flags| (self.stat(entry, flags)).map(|it| FileType::from_raw_mode(it.st_mode));
        // Some file systems list no types.
        let kind = match entry.0.file_type() {
            FileType::Symlink | FileType::Unknown if follows_links => ask(AtFlags::empty())?,
            FileType::Unknown => ask(AtFlags::SYMLINK_NOFOLLOW)?,
            known => known,
        };
        Ok(match kind {
            FileType::Symlink => None,
            FileType::RegularFile => Some(FileKind::Regular),
            FileType::Directory => Some(FileKind::Directory),
            FileType::Fifo | FileType::Socket => Some(FileKind::Pipe),
            _ => Some(FileKind::Device),
        })
    }

    pub fn len_of(&self, entry: &Entry) -> io::Result<u64> {
        Ok(self.stat(entry, AtFlags::empty())?.st_size as u64)
    }

    fn stat(&self, entry: &Entry, flags: AtFlags) -> io::Result<Stat> {
        Ok(statat(self.0.fd()?, entry.0.file_name(), flags)?)
    }
}
