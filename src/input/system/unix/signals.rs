//! Turns SIGINT and SIGTERM into a [`Stop`], so that a search can write what it has before it dies.
//!
//! It still dies by that signal, which is how a shell knows to end a loop. And it dies even if its
//! output is stuck, after [`GRACE_SECONDS`].

use std::ffi::c_int;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::{io, mem, ptr};

use signal_hook::low_level::{emulate_default_handler, register};

use super::stop::Stop;
pub use crate::input::system::if_ignored::IfIgnored;

/// Long enough for a slow reader to take what is left, and short enough to wait for.
const GRACE_SECONDS: u32 = 3;

static STOP: OnceLock<Stop> = OnceLock::new();
/// The signal that came, or 0.
static CAUGHT: AtomicI32 = AtomicI32::new(0);

/// From now on, SIGINT and SIGTERM raise the returned switch instead of ending the process. Call
/// it once the patterns are compiled, and [`die_if_caught`] when the output is written.
pub fn catch(if_ignored: IfIgnored) -> io::Result<Stop> {
    if let Some(stop) = STOP.get() {
        return Ok(stop.clone());
    }
    let stop = Stop::new()?;
    let stop = STOP.get_or_init(|| stop);
    for signal in [libc::SIGINT, libc::SIGTERM] {
        if if_ignored == IfIgnored::Catch || !is_ignored(signal) {
            // SAFETY: the handler uses only atomics and async-signal-safe system calls.
            unsafe { register(signal, move || on_signal(signal, stop)) }?;
        }
    }
    // SAFETY: as above.
    unsafe { register(libc::SIGALRM, || die_by(caught().unwrap_or(libc::SIGALRM))) }?;
    Ok(stop.clone())
}

/// Ends the process by the signal that was caught, if one was.
pub fn die_if_caught() {
    if let Some(signal) = caught() {
        die_by(signal);
    }
}

/// While it lives, the signals that would end the process wait. It covers only the calling thread.
pub struct Deferred(libc::sigset_t);

impl Deferred {
    pub fn new() -> Self {
        // SAFETY: all zeros is a valid `sigset_t`, and the calls write only to these two.
        unsafe {
            let (mut set, mut before) = (mem::zeroed(), mem::zeroed());
            libc::sigemptyset(&raw mut set);
            for signal in [
                libc::SIGINT,
                libc::SIGTERM,
                libc::SIGHUP,
                libc::SIGQUIT,
                libc::SIGXFSZ,
            ] {
                libc::sigaddset(&raw mut set, signal);
            }
            libc::pthread_sigmask(libc::SIG_BLOCK, &raw const set, &raw mut before);
            Self(before)
        }
    }
}

impl Drop for Deferred {
    fn drop(&mut self) {
        // SAFETY: the call only reads the mask that `new` was given.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &raw const self.0, ptr::null_mut()) };
    }
}

fn caught() -> Option<c_int> {
    Some(CAUGHT.load(SeqCst)).filter(|&signal| signal != 0)
}

fn on_signal(signal: c_int, stop: &Stop) {
    // `timeout` sends its signal twice, to the process and then to its group. So a second one
    // only shortens the wait.
    let is_first = CAUGHT.compare_exchange(0, signal, SeqCst, SeqCst).is_ok();
    // SAFETY: `alarm` is async-signal-safe and touches no memory.
    unsafe { libc::alarm(if is_first { GRACE_SECONDS } else { 1 }) };
    stop.raise();
}

fn die_by(signal: c_int) {
    // This fails only for a signal that does not exist.
    let _ = emulate_default_handler(signal);
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &raw mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}
