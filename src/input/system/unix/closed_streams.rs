//! Keeps a closed standard input or output from passing for an empty one.
//!
//! Before `main`, Rust opens /dev/null in place of each that is closed, so results would vanish
//! with status 0. Which were closed can only be seen earlier still, from a constructor.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rustix::fs::{Mode, OFlags};
use rustix::stdio::{dup2_stdin, dup2_stdout};

/// By descriptor.
static WAS_CLOSED: [AtomicBool; 2] = [const { AtomicBool::new(false) }; 2];

// SAFETY: the function only asks about two descriptors, and needs nothing of Rust's runtime.
#[used]
#[cfg_attr(
    target_vendor = "apple",
    unsafe(link_section = "__DATA,__mod_init_func")
)]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static CONSTRUCTOR: extern "C" fn() = note_closed_streams;

extern "C" fn note_closed_streams() {
    for (descriptor, was_closed) in (0..).zip(&WAS_CLOSED) {
        // SAFETY: this call touches no memory, and fails on a closed descriptor.
        was_closed.store(
            unsafe { libc::fcntl(descriptor, libc::F_GETFD) } == -1,
            Relaxed,
        );
    }
}

/// Makes each stream that was closed fail as a closed one does, by opening it the wrong way round.
/// Its number stays taken, or the next file that is opened would get it.
pub fn keep_closed_streams_failing() -> std::io::Result<()> {
    let null = |access| rustix::fs::open("/dev/null", access, Mode::empty());
    if WAS_CLOSED[0].load(Relaxed) {
        dup2_stdin(null(OFlags::WRONLY)?)?;
    }
    if WAS_CLOSED[1].load(Relaxed) {
        dup2_stdout(null(OFlags::RDONLY)?)?;
    }
    Ok(())
}
