//! Standard output, buffered so that large batches are not copied.
//!
//! `std::io::Stdout` was rejected: it searches each write for a line end, and hides a closed
//! descriptor. When the reader of a pipe has gone, the process ends quietly.

use std::thread;

use crate::input::Stop;
use crate::input::streams::{wait_until_unheard, write_stdout};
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
        write_stdout(bytes).map_err(WriteError)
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

/// Ends `fyke --tail ... | head -1` when `head` ends, not at a next match that may never come.
pub fn stop_when_unheard(stop: Stop) {
    // Without the thread, the next write notices.
    let _ = thread::Builder::new().spawn(move || {
        if wait_until_unheard() {
            stop.raise();
        }
    });
}
