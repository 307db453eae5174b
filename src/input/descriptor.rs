//! The lowest layer of a stream: reads a regular file, or a pipe or device with or without waiting.
//!
//! A file that shrinks while it is read gives an error, not an early end.

use std::fs::File;
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::stop::{Stop, stopped};
use super::stream::{DeferredRead, Layer, Wait};
use super::system::files::{ReadAt, read_on};
use super::system::pipe::Pipe;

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
        let len = read_on(&self.file, buffer, self.expected.start)?;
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
    pipe: Pipe,
    stop: Option<Stop>,
    /// Whether the last read took all that a slow writer had.
    just_drained: bool,
}

/// A read of less than a few log lines, with room to spare, shows a writer slower than we are.
const TRICKLE: usize = 512;

impl LiveLayer {
    pub fn new(file: File, stop: Option<Stop>) -> Self {
        Self {
            pipe: Pipe::new(file),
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
        match self.pipe.read(buffer, self.stop.as_ref(), timeout)? {
            Some(len) => {
                self.just_drained = len < TRICKLE.min(buffer.len());
                Ok(len)
            }
            None if self.stop.as_ref().is_some_and(Stop::is_raised) => Err(stopped()),
            None => Err(ErrorKind::WouldBlock.into()),
        }
    }
}
