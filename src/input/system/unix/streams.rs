//! The standard streams of the process.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::path::Path;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::{Errno, retry_on_intr};

pub use super::closed_streams::keep_closed_streams_failing;
use super::files::{status, status_at};

/// A stream as a file of its own, which shares its offset.
pub fn duplicate(stream: impl AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// Whether standard output is `/dev/null`.
pub fn is_stdout_null() -> bool {
    let stdout = duplicate(io::stdout()).and_then(|file| status(&file));
    stdout.is_ok_and(|it| status_at(Path::new("/dev/null")).is_ok_and(|null| null.id == it.id))
}

/// Whether the environment says that a terminal can do no more than print.
pub fn is_terminal_dumb() -> bool {
    std::env::var_os("TERM").is_none_or(|term| term == "dumb")
}

/// Writes all `bytes`, past any buffer. When the reader of a pipe has gone, the process ends by
/// SIGPIPE as grep does: quietly, and in a way that shells expect.
pub fn write_stdout(mut bytes: &[u8]) -> io::Result<()> {
    let stdout = rustix::stdio::stdout();
    while !bytes.is_empty() {
        match rustix::io::write(stdout, bytes) {
            Ok(0) => return Err(Errno::NOSPC.into()),
            Ok(written) => bytes = &bytes[written..],
            Err(Errno::INTR) => {}
            // The parent made the pipe non-blocking. A failure here shows in the next write.
            Err(Errno::AGAIN) => _ = poll(&mut [PollFd::new(&stdout, PollFlags::OUT)], None),
            Err(errno) => {
                if errno == Errno::PIPE {
                    let _ = signal_hook::low_level::emulate_default_handler(libc::SIGPIPE);
                }
                return Err(errno.into());
            }
        }
    }
    Ok(())
}

/// Waits until the reader of standard output has gone. False if that cannot be told.
pub fn wait_until_unheard() -> bool {
    let stdout = rustix::stdio::stdout();
    let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
    let _ = retry_on_intr(|| poll(&mut watched, None));
    (watched[0].revents()).intersects(PollFlags::ERR | PollFlags::HUP)
}
