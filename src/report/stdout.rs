//! Standard output, buffered so that large batches are not copied.
//!
//! `std::io::Stdout` was rejected: it searches each write for a line end, and hides a closed
//! descriptor. When the reader of a pipe has gone, the process ends by SIGPIPE as grep does:
//! quietly, and in a way that shells expect.

use std::io;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;

/// Smaller writes are gathered up to this size.
const BUFFER: usize = 32 << 10;

/// Standard output took no more, as on a full disk. A type of its own, so that it is never
/// reported as the fault of an input.
#[derive(Debug)]
pub struct WriteError(pub io::Error);

/// Buffered standard output. Nothing is written on drop: call [`Stdout::flush`].
#[derive(Default)]
pub struct Stdout {
    buffer: Vec<u8>,
}

impl Stdout {
    /// Writes `bytes` at once, for output that comes in one piece.
    pub fn print(bytes: &[u8]) -> Result<(), WriteError> {
        write_all(bytes).map_err(|errno| {
            if errno == Errno::PIPE {
                let _ = signal_hook::low_level::emulate_default_handler(libc::SIGPIPE);
            }
            WriteError(errno.into())
        })
    }

    /// Writes `bytes` now or later. They are never split between two flushes.
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), WriteError> {
        if self.buffer.len() + bytes.len() > BUFFER {
            self.flush()?;
        }
        if bytes.len() >= BUFFER {
            return Self::print(bytes);
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    /// Writes what was gathered. Costs nothing if nothing was.
    pub fn flush(&mut self) -> Result<(), WriteError> {
        let result = Self::print(&self.buffer);
        self.buffer.clear();
        result
    }
}

fn write_all(mut bytes: &[u8]) -> Result<(), Errno> {
    let stdout = rustix::stdio::stdout();
    while !bytes.is_empty() {
        match rustix::io::write(stdout, bytes) {
            Ok(0) => return Err(Errno::NOSPC),
            Ok(written) => bytes = &bytes[written..],
            Err(Errno::INTR) => {}
            // The parent made the pipe non-blocking. A failure here shows in the next write.
            Err(Errno::AGAIN) => _ = poll(&mut [PollFd::new(&stdout, PollFlags::OUT)], None),
            Err(errno) => return Err(errno),
        }
    }
    Ok(())
}
