//! A signal interrupts one thread, and not always the one that waits. So a waiting read polls a
//! socket beside its input, and raising the switch writes a byte to the socket's other end.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::retry_on_intr;

/// A switch that, once raised, makes every live stream that holds a clone of it fail.
#[derive(Clone, Debug)]
pub struct Stop(Arc<StopState>);

#[derive(Debug)]
struct StopState {
    /// The end that is polled, and the end that is written to.
    sockets: [UnixStream; 2],
    raised: AtomicBool,
}

impl Stop {
    /// A switch that is not raised.
    #[cfg(feature = "cli")]
    pub fn new() -> io::Result<Self> {
        let (watched, trigger) = UnixStream::pair()?;
        trigger.set_nonblocking(true)?;
        let raised = AtomicBool::new(false);
        Ok(Self(Arc::new(StopState {
            sockets: [watched, trigger],
            raised,
        })))
    }

    /// Raises the switch for good. Safe to call from a signal handler.
    #[cfg(feature = "cli")]
    pub fn raise(&self) {
        self.0.raised.store(true, SeqCst);
        // Only a full socket refuses the byte, and then the switch is raised already.
        let _ = io::Write::write(&mut &self.0.sockets[1], &[0]);
    }

    /// Whether the switch was raised.
    pub fn is_raised(&self) -> bool {
        self.0.raised.load(SeqCst)
    }
}

/// Waits for `timeout`, or until `stop` is raised.
#[cfg(all(feature = "cli", not(target_os = "linux")))]
pub fn sleep(stop: Option<&Stop>, timeout: Duration) -> io::Result<()> {
    poll_readable(None, stop, Some(timeout)).map(drop)
}

/// Waits until a read from `descriptor` would return, and says whether that came before `timeout`
/// and before `stop` was raised.
pub(super) fn poll_readable(
    descriptor: Option<BorrowedFd<'_>>,
    stop: Option<&Stop>,
    timeout: Option<Duration>,
) -> io::Result<bool> {
    let timeout = timeout.and_then(|duration| Timespec::try_from(duration).ok());
    let watch = |descriptor| PollFd::from_borrowed_fd(descriptor, PollFlags::IN);
    let socket = stop.map(|stop| stop.0.sockets[0].as_fd());
    let watched: &mut [PollFd<'_>] = match (socket, descriptor) {
        (Some(stop), Some(descriptor)) => &mut [watch(stop), watch(descriptor)],
        (Some(only), None) | (None, Some(only)) => &mut [watch(only)],
        (None, None) => &mut [],
    };
    let ready = retry_on_intr(|| poll(watched, timeout.as_ref()))?;
    Ok(ready > 0 && !stop.is_some_and(Stop::is_raised))
}
