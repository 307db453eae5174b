//! Standard output, buffered so that large batches are not copied.
//!
//! `std::io::Stdout` was rejected: it searches each write for a line end, and hides a closed
//! descriptor. When the reader of a pipe has gone, the process ends by SIGPIPE as grep does:
//! quietly, and in a way that shells expect.

use std::thread;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::{Errno, retry_on_intr};

use crate::input::Stop;
use crate::scan::output::WriteError;

/// Smaller writes are gathered up to this size.
const BUFFER: usize = 32 << 10;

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

/// Ends `fyke --tail ... | head -1` when `head` ends, not at a next match that may never come.
pub fn stop_when_unheard(stop: Stop) {
    // Without the thread, the next write notices.
    let _ = thread::Builder::new().spawn(move || {
        let stdout = rustix::stdio::stdout();
        let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
        let _ = retry_on_intr(|| poll(&mut watched, None));
        if watched[0]
            .revents()
            .intersects(PollFlags::ERR | PollFlags::HUP)
        {
            stop.raise();
        }
    });
}
