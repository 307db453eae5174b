//! What only the command asks of the types of `input`: its standard streams, and the identity of its
//! operands.

use std::io::{self, IsTerminal, Seek, SeekFrom};
use std::path::Path;

use super::descriptor::LiveLayer;
use super::open::Input;
use super::options::InputOptions;
use super::origin::Origin;
use super::slice::{Slice, SliceBytes};
use super::stop::Stop;
use super::stream::InputStream;
use super::system::files::{status, status_at};
use super::system::status::{FileId, FileKind, Status};
use super::system::streams::duplicate;

impl Input<'static> {
    /// Opens standard input. A file is searched from its current offset, and left at its end.
    pub fn stdin(options: &InputOptions) -> io::Result<Self> {
        Self::from_file(duplicate(io::stdin())?, true, options)
    }
}

/// Leaves a standard input that is a file at `position`, for the next process that reads it.
/// Offset `n` of undecoded text is at `origin.file_offset + origin.bom_len + n`.
pub fn seek_stdin(position: u64) -> io::Result<()> {
    duplicate(io::stdin())?.seek(SeekFrom::Start(position))?;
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
        Self::if_regular(status(&duplicate(io::stdout()).ok()?))
    }

    /// The regular file that `path` names, or that standard input comes from for `-`.
    pub fn of_operand(path: &Path) -> Option<Self> {
        Self::if_regular(match path == Path::new("-") {
            true => status(&duplicate(io::stdin()).ok()?),
            false => status_at(path),
        })
    }

    fn if_regular(status: io::Result<Status>) -> Option<Self> {
        Some(status.ok().filter(Status::is_regular)?.id)
    }
}

/// The length of `path`, if it is a regular file. On Windows, asking `std` would use up a named pipe.
pub fn regular_len(path: &Path) -> io::Result<Option<u64>> {
    status_at(path).map(|status| status.is_regular().then_some(status.len))
}

/// As `Path::is_file`, for a path that may be a pipe.
pub fn is_regular(path: &Path) -> bool {
    matches!(regular_len(path), Ok(Some(_)))
}

/// Whether standard input is a pipe, a socket or a file, and so no terminal and not `/dev/null`.
pub fn is_stdin_redirected() -> bool {
    let status = duplicate(io::stdin()).and_then(|file| status(&file));
    status.is_ok_and(|status| matches!(status.kind, FileKind::Regular | FileKind::Pipe))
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
