//! Reads a pipe, socket, terminal or device, with a limit on the wait.
//!
//! A pipe is never made non-blocking, since other processes share that setting; `poll` says whether
//! a read would wait.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::fd::AsFd;
use std::time::Duration;

use super::stop::{Stop, poll_readable};

pub struct Pipe(File);

impl Pipe {
    pub fn new(file: File) -> Self {
        enlarge(&file);
        Self(file)
    }

    /// `None` if nothing comes within `timeout`, or `stop` is raised.
    pub fn read(
        &mut self,
        buffer: &mut [u8],
        stop: Option<&Stop>,
        timeout: Option<Duration>,
    ) -> io::Result<Option<usize>> {
        let mut poll_first = timeout.is_some() || stop.is_some();
        loop {
            if poll_first && !poll_readable(Some(self.0.as_fd()), stop, timeout)? {
                return Ok(None);
            }
            match self.0.read(buffer) {
                // We were handed a non-blocking descriptor.
                Err(error) if error.kind() == ErrorKind::WouldBlock => poll_first = true,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result.map(Some),
            }
        }
    }
}

/// A pipe of the default 64 KiB carried 1.0 GB/s from `cat`, and one of 1 MiB 2.6 GB/s.
#[cfg(any(target_os = "linux", target_os = "android"))]
fn enlarge(file: &File) {
    use rustix::pipe::{fcntl_getpipe_size, fcntl_setpipe_size};
    let Ok(current) = fcntl_getpipe_size(file) else {
        return;
    };
    // The system may grant less than the usual limit.
    for size in [1 << 20, 1 << 18] {
        if size <= current || fcntl_setpipe_size(file, size).is_ok() {
            return;
        }
    }
}

#[cfg(not(any(target_os = "linux", target_os = "android")))]
fn enlarge(_: &File) {}
