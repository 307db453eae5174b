//! Ends reads that could wait for ever.
//!
//! A signal interrupts one thread, and not always the one that waits. So a waiting read polls a
//! socket beside its input, and whoever wants it to end writes a byte to the other side.

use std::io::{self, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// A switch that, once raised, makes every live stream that holds a clone of it fail.
#[derive(Clone, Debug)]
pub struct Stop(Arc<Ends>);

#[derive(Debug)]
struct Ends {
    watched: UnixStream,
    trigger: UnixStream,
    raised: AtomicBool,
}

impl Stop {
    /// A switch that is not raised.
    pub fn new() -> io::Result<Self> {
        let (watched, trigger) = UnixStream::pair()?;
        trigger.set_nonblocking(true)?;
        let raised = AtomicBool::new(false);
        Ok(Self(Arc::new(Ends {
            watched,
            trigger,
            raised,
        })))
    }

    /// Raises the switch for good. Safe to call from a signal handler.
    pub fn raise(&self) {
        self.0.raised.store(true, SeqCst);
        // Only a full socket refuses the byte, and then the switch is raised already.
        let _ = (&self.0.trigger).write(&[0]);
    }

    /// Whether the switch was raised.
    pub fn is_raised(&self) -> bool {
        self.0.raised.load(SeqCst)
    }

    pub(super) fn descriptor(&self) -> BorrowedFd<'_> {
        self.0.watched.as_fd()
    }
}

#[derive(Debug, thiserror::Error)]
#[error("reading was stopped")]
struct Stopped;

pub(super) fn stopped() -> io::Error {
    io::Error::other(Stopped)
}

/// Whether a read failed because its [`Stop`] was raised. That is no fault, but no end of input
/// either: the last line may be half written.
pub fn is_stop(error: &io::Error) -> bool {
    error.get_ref().is_some_and(|inner| inner.is::<Stopped>())
}
