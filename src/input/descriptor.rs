//! The lowest layer of a stream: reads a regular file, or a pipe or device with or without waiting.
//!
//! A file that shrinks while it is read gives an error, not an early end. A pipe is never made
//! non-blocking, since other processes share that setting; `poll` says whether a read would wait.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::FileExt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, retry_on_intr};

use super::stop::{Stop, stopped};
use super::stream::{DeferredRead, Layer, Wait};

/// A regular file that is not mapped.
pub(super) struct FileLayer {
    file: Arc<File>,
    /// From the next byte to where the file ended when it was opened.
    expected: Range<u64>,
}

impl FileLayer {
    pub fn new(file: Arc<File>, expected: Range<u64>) -> Self {
        Self { file, expected }
    }
}

impl Layer for FileLayer {
    fn read(&mut self, buffer: &mut [u8], _: Wait) -> io::Result<usize> {
        let len = retry_on_intr(|| rustix::io::read(&self.file, &mut *buffer))?;
        self.expected.start += len as u64;
        // Files in /sys end early too, but go on claiming the same size.
        let ends_early = len == 0 && !self.expected.is_empty();
        if ends_early && self.file.metadata()?.len() < self.expected.end {
            return Err(shrank());
        }
        Ok(len)
    }

    fn defer(&mut self, len: usize) -> Option<DeferredRead> {
        let (file, start) = (self.file.clone(), self.expected.start);
        let end = Some(start + len as u64).filter(|&end| end < self.expected.end)?;
        self.expected.start = (&*file).seek(SeekFrom::Start(end)).ok()?;
        Some(Box::new(move |buffer| {
            match file.read_exact_at(buffer, start) {
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => Err(shrank()),
                result => result,
            }
        }))
    }
}

pub(super) fn shrank() -> io::Error {
    io::Error::new(
        ErrorKind::UnexpectedEof,
        "the file shrank while it was being searched",
    )
}

/// A pipe, socket, terminal or device.
pub(super) struct LiveLayer {
    file: File,
    stop: Option<Stop>,
    /// Whether the last read took all that a slow writer had.
    just_drained: bool,
}

/// A read of less than a few log lines, with room to spare, shows a writer slower than we are.
const TRICKLE: usize = 512;

impl LiveLayer {
    pub fn new(file: File, stop: Option<Stop>) -> Self {
        enlarge_pipe(&file);
        Self {
            file,
            stop,
            just_drained: false,
        }
    }
}

impl Layer for LiveLayer {
    fn read(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize> {
        // Asking again would only delay the report.
        if std::mem::take(&mut self.just_drained) && wait == Wait::No {
            return Err(ErrorKind::WouldBlock.into());
        }
        let timeout = match wait {
            Wait::Yes => None,
            Wait::No => Some(Duration::ZERO),
            Wait::Until(deadline) => Some(deadline.saturating_duration_since(Instant::now())),
        };
        let mut poll_first = timeout.is_some() || self.stop.is_some();
        loop {
            if poll_first && !poll_readable(Some(self.file.as_fd()), self.stop.as_ref(), timeout)? {
                return Err(ErrorKind::WouldBlock.into());
            }
            match self.file.read(buffer) {
                // We were handed a non-blocking descriptor.
                Err(error) if error.kind() == ErrorKind::WouldBlock => poll_first = true,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => {
                    return result
                        .inspect(|&len| self.just_drained = len < TRICKLE.min(buffer.len()));
                }
            }
        }
    }
}

/// Waits until a read from `descriptor` would return, and says whether that came before `timeout`.
/// Fails if `stop` is raised.
pub(super) fn poll_readable(
    descriptor: Option<BorrowedFd<'_>>,
    stop: Option<&Stop>,
    timeout: Option<Duration>,
) -> io::Result<bool> {
    let timeout = timeout.and_then(|duration| Timespec::try_from(duration).ok());
    let watch = |descriptor| PollFd::from_borrowed_fd(descriptor, PollFlags::IN);
    let watched: &mut [PollFd<'_>] = match (stop.map(Stop::descriptor), descriptor) {
        (Some(stop), Some(descriptor)) => &mut [watch(stop), watch(descriptor)],
        (Some(only), None) | (None, Some(only)) => &mut [watch(only)],
        (None, None) => &mut [],
    };
    loop {
        match poll(watched, timeout.as_ref()) {
            Ok(_) if stop.is_some_and(Stop::is_raised) => return Err(stopped()),
            Ok(ready) => return Ok(ready > 0),
            Err(Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
    }
}

/// A pipe of the default 64 KiB carried 1.0 GB/s from `cat`, and one of 1 MiB 2.6 GB/s.
#[cfg(any(target_os = "linux", target_os = "android"))]
fn enlarge_pipe(file: &File) {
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
fn enlarge_pipe(_: &File) {}
