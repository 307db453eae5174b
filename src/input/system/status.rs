//! What the system knows of a file, in the same terms on each platform.

use std::time::SystemTime;

/// Tells files apart. It is the same under every name and link, and lasts through a rename.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId {
    pub(super) device: u64,
    pub(super) inode: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Regular,
    Directory,
    /// Or a socket.
    Pipe,
    Device,
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub struct Status {
    pub kind: FileKind,
    /// On Windows, pipes and devices all have the same.
    pub id: FileId,
    pub len: u64,
    pub modified: Option<SystemTime>,
    /// When it was made or, where the system cannot be trusted with that, last written.
    pub birth: SystemTime,
    /// Whether it has lost its last name, and lasts only while it is open.
    pub is_deleted: bool,
}

#[cfg(feature = "cli")]
impl Status {
    pub fn is_regular(&self) -> bool {
        self.kind == FileKind::Regular
    }
}
