//! The identity of a file.

use std::fs::{File, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// Tells files apart, whatever they are called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId {
    device: u64,
    inode: u64,
}

impl FileId {
    pub(super) fn of(metadata: &Metadata) -> Self {
        Self {
            device: metadata.dev(),
            inode: metadata.ino(),
        }
    }

    /// The regular file that standard output goes to, if it does.
    pub fn of_stdout() -> Option<Self> {
        Self::if_regular(&duplicate(io::stdout()).ok()?.metadata().ok()?)
    }

    /// The regular file that `path` names, or that standard input comes from for `-`.
    pub fn of_operand(path: &Path) -> Option<Self> {
        let metadata = match path == Path::new("-") {
            true => duplicate(io::stdin()).ok()?.metadata(),
            false => path.metadata(),
        };
        Self::if_regular(&metadata.ok()?)
    }

    fn if_regular(metadata: &Metadata) -> Option<Self> {
        metadata.is_file().then(|| Self::of(metadata))
    }
}

pub(super) fn duplicate(descriptor: impl AsFd) -> io::Result<File> {
    Ok(descriptor.as_fd().try_clone_to_owned()?.into())
}

/// Whether standard output is `/dev/null`.
pub fn is_stdout_null() -> bool {
    let id = |metadata: io::Result<Metadata>| metadata.ok().as_ref().map(FileId::of);
    let stdout = id(duplicate(io::stdout()).and_then(|file| file.metadata()));
    stdout.is_some() && stdout == id(Path::new("/dev/null").metadata())
}
