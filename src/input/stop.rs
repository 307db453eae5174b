//! A switch that ends reads which could wait for ever, such as those from a silent pipe.
//!
//! A signal interrupts one thread, and not always the one that waits. So a waiting read polls a
//! socket beside its input, and raising the switch writes a byte to the socket's other end.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// A switch that, once raised, makes every live stream that holds a clone of it fail.
#[derive(Clone, Debug)]
pub struct Stop(pub(super) Arc<StopState>);

#[derive(Debug)]
pub(super) struct StopState {
    /// The end that is polled, and the end that is written to.
    pub sockets: [UnixStream; 2],
    pub raised: AtomicBool,
}

impl Stop {
    /// Whether the switch was raised.
    pub fn is_raised(&self) -> bool {
        self.0.raised.load(SeqCst)
    }

    pub(super) fn descriptor(&self) -> BorrowedFd<'_> {
        self.0.sockets[0].as_fd()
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
