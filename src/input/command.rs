//! What only the command asks of the types of `input`: its standard streams, the identity of its
//! operands, and a [`Stop`] for its signal handler.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use super::descriptor::LiveLayer;
use super::file_id::FileId;
use super::open::Input;
use super::options::InputOptions;
use super::origin::Origin;
use super::slice::{Slice, SliceBytes};
use super::stop::{Stop, StopState};
use super::stream::InputStream;

impl Input<'static> {
    /// Opens standard input. A file is searched from its current offset, and left at its end.
    pub fn stdin(options: &InputOptions) -> io::Result<Self> {
        Self::from_file(duplicate(io::stdin())?, true, options)
    }
}

/// Leaves a standard input that is a file at `position`, for the next process that reads it.
/// Offset `n` of undecoded text is at `origin.file_offset + origin.bom_len + n`.
pub fn seek_stdin(position: u64) -> io::Result<()> {
    rustix::fs::seek(io::stdin(), rustix::fs::SeekFrom::Start(position))?;
    Ok(())
}

/// Reads a pipe on standard input to its end, so that its writer is not cut off.
pub fn drain_stdin(stop: Option<Stop>) -> io::Result<()> {
    // A terminal would wait for a second end.
    if !io::stdin().is_terminal() {
        let mut pipe = InputStream::new(LiveLayer::new(duplicate(io::stdin())?, stop));
        io::copy(&mut pipe, &mut io::sink())?;
    }
    Ok(())
}

impl FileId {
    /// The regular file that standard output goes to, if it does.
    pub fn of_stdout() -> Option<Self> {
        Self::if_regular(&duplicate(io::stdout()).ok()?.metadata().ok()?)
    }

    /// The regular file that `path` names, or that standard input comes from for `-`.
    pub fn of_operand(path: &Path) -> Option<Self> {
        let metadata = match path == Path::new("-") {
            true => duplicate(io::stdin()).ok()?.metadata(),
            false => path.metadata(),
        };
        Self::if_regular(&metadata.ok()?)
    }

    fn if_regular(metadata: &Metadata) -> Option<Self> {
        metadata.is_file().then(|| Self::of(metadata))
    }
}

pub(super) fn duplicate(descriptor: impl AsFd) -> io::Result<File> {
    Ok(descriptor.as_fd().try_clone_to_owned()?.into())
}

/// Whether standard input is a pipe, a socket or a file, and so no terminal and not `/dev/null`.
pub fn is_stdin_redirected() -> bool {
    let kind = duplicate(io::stdin()).and_then(|file| Ok(file.metadata()?.file_type()));
    kind.is_ok_and(|kind| kind.is_file() || kind.is_fifo() || kind.is_socket())
}

/// Whether standard output is `/dev/null`.
pub fn is_stdout_null() -> bool {
    let id = |metadata: io::Result<Metadata>| metadata.ok().as_ref().map(FileId::of);
    let stdout = id(duplicate(io::stdout()).and_then(|file| file.metadata()));
    stdout.is_some() && stdout == id(Path::new("/dev/null").metadata())
}

impl Stop {
    /// A switch that is not raised.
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
    pub fn raise(&self) {
        self.0.raised.store(true, SeqCst);
        // Only a full socket refuses the byte, and then the switch is raised already.
        let _ = (&self.0.sockets[1]).write(&[0]);
    }
}

impl Origin {
    /// Whether offsets in the text differ from offsets in the file by more than a constant.
    pub fn is_decoded(&self) -> bool {
        self.compression.is_some() || self.transcoded_from.is_some() || self.is_stripped
    }
}

impl Slice {
    /// Whether its bytes can change.
    pub fn is_mapped(&self) -> bool {
        matches!(self.storage, SliceBytes::Mapped { .. })
    }
}
