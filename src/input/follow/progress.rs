//! Reads a file that has no end, and remembers enough of its text to recognise that text again.
//!
//! The same fingerprint, the bytes just before the place of reading, shows that the file was
//! truncated or rewritten, and that another file is a copy of it.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Instant;

use crate::input::stream::{Layer, Wait};
use crate::input::system::files::ReadAt;

/// How many of the bytes read last are compared again, to notice a file that was cut and has
/// already grown past our place.
const FINGERPRINT: usize = 256;

/// How much of its start tells a text from others: several lines, with their times.
pub(super) const HEAD_LEN: usize = 1 << 10;

/// How far the text of a file has been read. It outlasts the text's truncation.
pub(super) struct Progress {
    /// Gone once the file is closed.
    pub file: Weak<File>,
    /// The first of the bytes before `offset`.
    pub head: Vec<u8>,
    pub offset: u64,
    last_bytes: Vec<u8>,
    /// When reading ended, if it has.
    pub ended: Option<Instant>,
}

impl Progress {
    /// Reading starts at `offset`.
    fn at(file: &Arc<File>, offset: u64) -> io::Result<Self> {
        Ok(Self {
            file: Arc::downgrade(file),
            head: read_up_to(file, 0, offset.min(HEAD_LEN as u64) as usize)?,
            offset,
            last_bytes: fingerprint(file, offset)?,
            ended: None,
        })
    }

    /// Whether `file` has the bytes that were read last, at the same place.
    pub fn is_in(&self, file: &File) -> io::Result<bool> {
        let len = self.last_bytes.len();
        Ok(read_up_to(file, self.offset - len as u64, len)? == self.last_bytes)
    }
}

/// A [`Progress`] that the reader updates. Clones share it.
#[derive(Clone)]
pub(super) struct SharedProgress(Arc<Mutex<Progress>>);

impl SharedProgress {
    /// Poison can be ignored, since the panic ends the run.
    pub fn get(&self) -> MutexGuard<'_, Progress> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

pub(super) fn read_up_to(file: &File, offset: u64, len: usize) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; len];
    let len = file.read_at(&mut bytes, offset)?;
    bytes.truncate(len);
    Ok(bytes)
}

/// The bytes of `file` just before `offset`.
pub(super) fn fingerprint(file: &File, offset: u64) -> io::Result<Vec<u8>> {
    let len = offset.min(FINGERPRINT as u64);
    read_up_to(file, offset - len, len as usize)
}

/// The bytes of a file that has no end. It never waits, and it ends when the file is truncated.
pub(super) struct GrowingFile {
    file: Arc<File>,
    pub progress: SharedProgress,
}

impl GrowingFile {
    pub fn new(file: Arc<File>, offset: u64) -> io::Result<Self> {
        let progress = SharedProgress(Arc::new(Mutex::new(Progress::at(&file, offset)?)));
        Ok(Self { file, progress })
    }
}

impl Layer for GrowingFile {
    fn read(&mut self, buffer: &mut [u8], _: Wait) -> io::Result<usize> {
        let progress = &mut *self.progress.get();
        let len = self.file.read_at(buffer, progress.offset)?;
        // Checked after the read, so that nothing from the middle of new content gets through.
        if !progress.is_in(&self.file)? {
            return Ok(0);
        }
        if len == 0 {
            return Err(ErrorKind::WouldBlock.into());
        }
        progress.offset += len as u64;
        let (head, last_bytes) = (&mut progress.head, &mut progress.last_bytes);
        head.extend(&buffer[..len.min(HEAD_LEN - head.len())]);
        last_bytes.extend(&buffer[len.saturating_sub(FINGERPRINT)..len]);
        last_bytes.drain(..last_bytes.len().saturating_sub(FINGERPRINT));
        Ok(len)
    }
}

impl Drop for GrowingFile {
    fn drop(&mut self) {
        self.progress.get().ended = Some(Instant::now());
    }
}
