//! How paths are spelled. `as_encoded_bytes` turns one into bytes, and [`from_bytes`] back.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// Whether a name may hold any bytes, and need not be text.
pub const ARE_BYTES: bool = true;

/// Whether the shell has replaced `*.log` by the names that match it.
pub const SHELL_EXPANDS_WILDCARDS: bool = true;

pub fn from_bytes(bytes: &[u8]) -> Cow<'_, Path> {
    Cow::Borrowed(Path::new(OsStr::from_bytes(bytes)))
}

/// The bytes of `path`, with `/` between its names as globs have it.
pub fn with_slashes(path: &OsStr) -> Cow<'_, [u8]> {
    Cow::Borrowed(path.as_bytes())
}

/// The same, and an absolute path starts with a slash.
pub fn from_root(path: &Path) -> Vec<u8> {
    path.as_os_str().as_bytes().into()
}

/// Joins with one slash, however many `directory` ends in, and with one allocation.
pub fn join(directory: &Path, name: &OsStr) -> PathBuf {
    let mut parent = directory.as_os_str().as_bytes();
    while parent.ends_with(b"//") {
        parent = &parent[..parent.len() - 1];
    }
    let mut path = PathBuf::with_capacity(parent.len() + 1 + name.len());
    path.push(OsStr::from_bytes(parent));
    path.push(name);
    path
}

/// Whether `name` stands for a device in every directory.
pub fn is_reserved(_name: &str) -> bool {
    false
}

/// The file with git's settings for all users.
pub fn git_system_config() -> Option<PathBuf> {
    Some("/etc/gitconfig".into())
}
