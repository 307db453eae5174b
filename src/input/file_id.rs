//! The identity of a file, by device and inode. It is the same under every name and link, and lasts
//! through a rename.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;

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
}
