//! Reads the small files that steer a walk: ignore files and git's configuration.

use std::io::{self, ErrorKind, Read};
use std::path::Path;

use crate::input::system::files::{Base, is_unfollowed_link, status};

/// git's own limit for an ignore file.
const LARGEST: u64 = 100 << 20;

/// Reads files relative to one directory, and collects what is wrong with them.
pub(super) struct SettingsReader<'d> {
    pub directory: Base<'d>,
    pub faults: Vec<String>,
}

impl SettingsReader<'_> {
    /// The text of the regular file at `path`, without a byte order mark. A missing file is no fault.
    pub fn read(&mut self, path: impl AsRef<Path>) -> Option<Vec<u8>> {
        self.read_as(path.as_ref(), true)
    }

    /// The same. Without `follows_link`, a link is a fault.
    pub fn read_as(&mut self, path: &Path, follows_link: bool) -> Option<Vec<u8>> {
        match self.try_read(path, follows_link) {
            Ok(text) => return text,
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {}
            Err(error) if is_unfollowed_link(&error) => {
                self.report(path, "this symbolic link is not followed");
            }
            Err(error) => self.report(path, &error.kind().to_string()),
        }
        None
    }

    pub fn report(&mut self, path: &Path, fault: &str) {
        self.faults.push(format!("{}: {fault}", path.display()));
    }

    fn try_read(&self, path: &Path, follows_link: bool) -> io::Result<Option<Vec<u8>>> {
        // A pipe of this name must not hold the walk up.
        let file = self.directory.open_at_once(path, follows_link)?;
        let status = status(&file)?;
        if !status.is_regular() {
            return Ok(None);
        } else if status.len > LARGEST {
            return Err(ErrorKind::FileTooLarge.into());
        }
        let mut text = Vec::with_capacity(status.len as usize + 1);
        file.take(LARGEST).read_to_end(&mut text)?;
        if text.starts_with(b"\xef\xbb\xbf") {
            text.drain(..3);
        }
        Ok(Some(text))
    }
}
