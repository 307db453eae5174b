//! Opens a directory whose path is too long, or passes too many links, for one system call, by
//! opening a few of its names at a time.

use std::io;
use std::os::fd::{AsFd, OwnedFd};

use rustix::fs::{CWD, Mode, OFlags, openat};
use rustix::io::{Errno, retry_on_intr};

/// The least `PATH_MAX` among the systems we run on, less the NUL.
const STEP_BYTES: usize = 1023;
/// Under `-R` each name may be a link, and one call follows only 32 or 40 of them.
const STEP_NAMES: usize = 16;

/// Whether `error` may only mean that a path is too long, or passes too many links, for one call.
pub fn is_beyond_one_call(error: &io::Error) -> bool {
    matches!(
        Errno::from_io_error(error),
        Some(Errno::NAMETOOLONG | Errno::LOOP)
    )
}

/// Opens the directory at `path`, however long that is.
pub(super) fn open_directory(path: &[u8]) -> io::Result<OwnedFd> {
    match open_below(None, path) {
        Err(error) if is_beyond_one_call(&error) => open_in_steps(path),
        result => result,
    }
}

fn open_below(directory: Option<&OwnedFd>, path: &[u8]) -> io::Result<OwnedFd> {
    let directory = directory.map_or(CWD, AsFd::as_fd);
    let flags = OFlags::DIRECTORY | OFlags::CLOEXEC;
    Ok(retry_on_intr(|| {
        openat(directory, path, flags, Mode::empty())
    })?)
}

fn open_in_steps(mut path: &[u8]) -> io::Result<OwnedFd> {
    let mut directory = None;
    loop {
        let slashes = memchr::memchr_iter(b'/', &path[..path.len().min(STEP_BYTES)]);
        let len = slashes
            .take(STEP_NAMES)
            .last()
            .map_or(path.len(), |at| at + 1);
        let next = open_below(directory.as_ref(), &path[..len])?;
        // A second slash would make the rest absolute.
        let Some(start) = path[len..].iter().position(|&byte| byte != b'/') else {
            return Ok(next);
        };
        (directory, path) = (Some(next), &path[len + start..]);
    }
}
