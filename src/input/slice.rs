//! The whole text of a file in memory: read if it is small, otherwise mapped. Pages that have been
//! searched are given back to the system, so resident memory does not grow with the file.

use std::fs::File;
use std::io;
use std::ops::{Deref, Range};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::descriptor::shrank;
use super::system::files;
use super::system::mapping::Mapping;

/// Mapped pages are given back in steps of this size, since each step interrupts all threads. That
/// keeps resident memory small, and hides the cost of unmapping behind the other threads' work: a
/// tenth of a literal search. Mapping pages ahead (`MADV_POPULATE_READ`) gained nothing, and `read`
/// took twice as long as the mapping.
const RELEASE_STEP: usize = 8 << 20;

/// The whole text of a file; it dereferences to bytes.
///
/// Only its length is fixed. Another process can overwrite a mapped file, and one that was cut
/// reads as zeros, so two reads of a byte may differ. Hence:
///
/// - Copy bytes before making a `&str` of them, or before searching them a second time.
/// - Never assume that a line end or a match is still where it was found.
/// - Call [`Slice::verify`] after copying results out and before publishing them.
pub struct Slice {
    pub(super) storage: SliceBytes,
    /// Bytes of the storage that come before the text.
    skipped: usize,
}

pub(super) enum SliceBytes {
    Read(Vec<u8>),
    Mapped {
        mapping: Mapping,
        file: File,
        /// The text before these offsets is done with, and was given back.
        finished: AtomicUsize,
        released: AtomicUsize,
    },
}

impl Slice {
    /// Maps the bytes `range` of `file`, or hands the file back where that cannot be done safely.
    pub(super) fn map(file: File, range: Range<u64>) -> Result<Self, File> {
        let (Ok(skipped), Ok(len)) = (usize::try_from(range.start), usize::try_from(range.end))
        else {
            return Err(file);
        };
        let Some(mapping) = Mapping::new(&file, len) else {
            return Err(file);
        };
        let storage = SliceBytes::Mapped {
            mapping,
            file,
            finished: AtomicUsize::new(0),
            released: AtomicUsize::new(0),
        };
        Ok(Self { storage, skipped })
    }

    pub(super) fn skip(&mut self, len: usize) {
        self.skipped += len;
    }

    /// Confirms that the file still reaches to `end`, and that no zeros were read in place of its
    /// content. Costs one `fstat` on a mapped file.
    pub fn verify(&self, end: usize) -> io::Result<()> {
        let SliceBytes::Mapped { mapping, file, .. } = &self.storage else {
            return Ok(());
        };
        // The rest of a file's last page reads as zeros without any fault.
        let len = files::len(file)?;
        if len >= (self.skipped + end) as u64 && !mapping.is_damaged() {
            Ok(())
        } else if len < mapping.bytes().len() as u64 {
            Err(shrank())
        } else {
            Err(io::Error::new(
                io::ErrorKind::UnexpectedEof,
                "the file shrank or became unreadable while it was being searched",
            ))
        }
    }

    /// Says that the bytes before `end` are done with.
    pub fn finish_before(&self, end: usize) {
        if let SliceBytes::Mapped { finished, .. } = &self.storage {
            finished.store(end, Relaxed);
        }
    }

    /// Releases the finished bytes now and then. Any thread may, so that it holds up no other.
    pub fn release_finished(&self) {
        if let SliceBytes::Mapped {
            finished, released, ..
        } = &self.storage
            && let end = finished.load(Relaxed)
            && end >= released.load(Relaxed) + RELEASE_STEP
        {
            self.release(released.fetch_max(end, Relaxed).min(end)..end);
        }
    }

    /// Unmaps the pages of `range`, so that resident memory stays small. The bytes remain readable.
    pub fn release(&self, range: Range<usize>) {
        if let SliceBytes::Mapped { mapping, .. } = &self.storage {
            mapping.release(self.skipped + range.start..self.skipped + range.end);
        }
    }
}

impl From<Vec<u8>> for Slice {
    fn from(bytes: Vec<u8>) -> Self {
        let storage = SliceBytes::Read(bytes);
        Self {
            storage,
            skipped: 0,
        }
    }
}

impl Deref for Slice {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match &self.storage {
            SliceBytes::Read(bytes) => &bytes[self.skipped..],
            SliceBytes::Mapped { mapping, .. } => &mapping.bytes()[self.skipped..],
        }
    }
}

impl AsRef<[u8]> for Slice {
    fn as_ref(&self) -> &[u8] {
        self
    }
}
