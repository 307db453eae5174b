//! Opens, examines and reads files.

use std::fs::{File, Metadata};
use std::io;
use std::os::fd::BorrowedFd;
pub use std::os::unix::fs::FileExt as ReadAt;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;
use std::time::SystemTime;

use rustix::buffer::spare_capacity;
use rustix::fs::{CWD, Mode, OFlags, openat};
use rustix::io::{Errno, retry_on_intr};

use crate::input::system::status::{FileId, FileKind, Status};

/// The directory that a relative path starts in.
#[derive(Clone, Copy)]
pub struct Base<'d>(pub(super) BorrowedFd<'d>);

impl Base<'_> {
    pub fn working_directory() -> Self {
        Self(CWD)
    }

    /// Opens a file of any kind. `is_stoppable` says that it will be read under a `Stop`.
    pub fn open(self, path: &Path, is_stoppable: bool) -> io::Result<File> {
        // Opening a named pipe waits for a writer, and no `Stop` could end that. On Linux, `poll`
        // can do the waiting.
        let mut flags = OFlags::NOCTTY;
        flags.set(OFlags::NONBLOCK, cfg!(target_os = "linux") && is_stoppable);
        match self.open_with(path, flags) {
            // A file server holds a lease on it, and must be waited for.
            Err(Errno::WOULDBLOCK) => self.open_with(path, OFlags::NOCTTY),
            result => result,
        }
        .map_err(Into::into)
    }

    fn open_with(self, path: &Path, flags: OFlags) -> Result<File, Errno> {
        let flags = flags | OFlags::RDONLY | OFlags::CLOEXEC;
        retry_on_intr(|| openat(self.0, path, flags, Mode::empty())).map(File::from)
    }
}

#[cfg(feature = "cli")]
impl Base<'_> {
    /// Opens what should be a regular file. Never waits, even if it is a pipe.
    pub fn open_at_once(self, path: &Path, follows_link: bool) -> io::Result<File> {
        let mut flags = OFlags::NONBLOCK;
        flags.set(OFlags::NOFOLLOW, !follows_link);
        Ok(self.open_with(path, flags)?)
    }

    pub fn holds(self, name: &str) -> bool {
        rustix::fs::statat(self.0, name, rustix::fs::AtFlags::empty()).is_ok()
    }
}

/// Whether opening failed at a symbolic link that it did not follow.
#[cfg(feature = "cli")]
pub fn is_unfollowed_link(error: &io::Error) -> bool {
    Errno::from_io_error(error) == Some(Errno::LOOP)
}

/// The error for reading a directory.
pub fn is_a_directory() -> io::Error {
    Errno::ISDIR.into()
}

pub fn status(file: &File) -> io::Result<Status> {
    file.metadata().map(status_from)
}

/// Follows links, and does not disturb a pipe.
#[cfg(feature = "cli")]
pub fn status_at(path: &Path) -> io::Result<Status> {
    path.metadata().map(status_from)
}

fn status_from(metadata: Metadata) -> Status {
    let modified = metadata.modified().ok();
    Status {
        kind: match metadata.file_type() {
            kind if kind.is_file() => FileKind::Regular,
            kind if kind.is_dir() => FileKind::Directory,
            kind if kind.is_fifo() || kind.is_socket() => FileKind::Pipe,
            _ => FileKind::Device,
        },
        id: FileId {
            device: metadata.dev(),
            inode: metadata.ino(),
        },
        len: metadata.len(),
        modified,
        birth: (metadata.created().ok().or(modified)).unwrap_or(SystemTime::UNIX_EPOCH),
        is_deleted: metadata.nlink() == 0,
    }
}

/// The length of a regular file, by the cheapest call.
pub fn len(file: &File) -> io::Result<u64> {
    Ok(rustix::fs::fstat(file)?.st_size as u64)
}

/// Reads on in a regular file, and moves its offset. The caller says where that should be, since on
/// Windows [`ReadAt`] moves it too.
pub fn read_on(file: &File, buffer: &mut [u8], _offset: u64) -> io::Result<usize> {
    Ok(retry_on_intr(|| rustix::io::read(file, &mut *buffer))?)
}

/// Reads once, into the spare capacity of `bytes`.
pub fn read_into(file: &File, bytes: &mut Vec<u8>) -> io::Result<usize> {
    Ok(retry_on_intr(|| {
        rustix::io::read(file, spare_capacity(bytes))
    })?)
}

/// An offset before which `file` has only zeros: the end of a hole, if the system can tell.
#[cfg(feature = "cli")]
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn start_of_data(file: &File) -> u64 {
    #[cfg(target_os = "linux")]
    if let Ok(offset) = rustix::fs::seek(file, rustix::fs::SeekFrom::Data(0)) {
        return offset;
    }
    0
}
