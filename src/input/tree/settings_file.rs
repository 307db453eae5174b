//! Reads the small files that steer a walk: ignore files and git's configuration.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::fd::BorrowedFd;
use std::path::Path;

use rustix::fs::{Mode, OFlags, openat};

/// git's own limit for an ignore file.
const LARGEST: u64 = 100 << 20;

/// Reads files relative to one directory, and collects what is wrong with them.
pub(super) struct SettingsReader<'d> {
    pub directory: BorrowedFd<'d>,
    pub faults: Vec<String>,
}

impl SettingsReader<'_> {
    /// The text of the regular file at `path`, without a byte order mark. A missing file is no fault.
    pub fn read(&mut self, path: impl AsRef<Path>, flags: OFlags) -> Option<Vec<u8>> {
        let path = path.as_ref();
        match self.try_read(path, flags) {
            Ok(text) => return text,
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {}
            Err(error) if error.raw_os_error() == Some(libc::ELOOP) => {
                self.report(path, "this symbolic link is not followed");
            }
            Err(error) => self.report(path, &error.kind().to_string()),
        }
        None
    }

    pub fn report(&mut self, path: &Path, fault: &str) {
        self.faults.push(format!("{}: {fault}", path.display()));
    }

    fn try_read(&self, path: &Path, flags: OFlags) -> io::Result<Option<Vec<u8>>> {
        // A pipe of this name must not hold the walk up.
        let flags = flags | OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NONBLOCK;
        let file = File::from(openat(self.directory, path, flags, Mode::empty())?);
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Ok(None);
        } else if metadata.len() > LARGEST {
            return Err(ErrorKind::FileTooLarge.into());
        }
        let mut text = Vec::with_capacity(metadata.len() as usize + 1);
        file.take(LARGEST).read_to_end(&mut text)?;
        if text.starts_with(b"\xef\xbb\xbf") {
            text.drain(..3);
        }
        Ok(Some(text))
    }
}
