//! A whole text in memory: read if it is small, otherwise mapped.

use std::fs::File;
use std::io;
use std::ops::{Deref, Range};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use memmap2::{Mmap, MmapOptions};

use super::guard::Guard;

/// Mapped pages are given back in steps of this size, since each step interrupts all threads. That
/// keeps resident memory small, and hides the cost of unmapping behind the other threads' work: a
/// tenth of a literal search. Mapping pages ahead (`MADV_POPULATE_READ`) gained nothing, and `read`
/// took twice as long as the mapping.
const RELEASE_STEP: usize = 8 << 20;

/// The whole text of a file; it dereferences to bytes.
pub struct Slice {
    storage: Storage,
    /// Bytes of the storage that come before the text.
    skipped: usize,
}

enum Storage {
    Read(Vec<u8>),
    Mapped(Mapping),
}

struct Mapping {
    /// Declared before `map`, to be dropped first.
    guard: Guard,
    map: Mmap,
    file: File,
    /// The text before this offset was given back.
    released: AtomicUsize,
}

impl Slice {
    /// Maps the bytes `range` of `file`, or hands the file back where that cannot be done safely.
    pub(super) fn map(file: File, range: Range<u64>) -> Result<Self, File> {
        let (Ok(skipped), Ok(len)) = (usize::try_from(range.start), usize::try_from(range.end))
        else {
            return Err(file);
        };
        // SAFETY: another process may change the file. The bytes are only ever treated as
        // arbitrary bytes, and the guard keeps them readable if the file shrinks.
        let Ok(map) = (unsafe { MmapOptions::new().len(len).map(&file) }) else {
            return Err(file);
        };
        // SAFETY: this is a whole read-only mapping, and `Mapping` drops the guard first.
        let Some(guard) = (unsafe { Guard::new(&map) }) else {
            return Err(file);
        };
        let storage = Storage::Mapped(Mapping {
            guard,
            map,
            file,
            released: AtomicUsize::new(0),
        });
        Ok(Self { storage, skipped })
    }

    pub(super) fn skip(&mut self, len: usize) {
        self.skipped += len;
    }

    /// Confirms that what has been read so far of `self[..end]` was the file's own content.
    /// Costs one `fstat` on a mapped file.
    pub fn verify(&self, end: usize) -> io::Result<()> {
        let Storage::Mapped(mapping) = &self.storage else {
            return Ok(());
        };
        // The rest of a file's last page reads as zeros without any fault.
        let len = rustix::fs::fstat(&mapping.file)?.st_size as u64;
        if len >= (self.skipped + end) as u64 && !mapping.guard.is_damaged() {
            return Ok(());
        }
        Err(io::Error::new(
            io::ErrorKind::UnexpectedEof,
            if len < mapping.map.len() as u64 {
                "the file shrank while it was being searched"
            } else {
                "the file shrank or became unreadable while it was being searched"
            },
        ))
    }

    /// Says that the bytes before `end` are done with, and releases them now and then.
    pub fn release_before(&self, end: usize) {
        if let Storage::Mapped(Mapping { released, .. }) = &self.storage
            && end >= released.load(Relaxed) + RELEASE_STEP
        {
            self.release(released.swap(end, Relaxed).min(end)..end);
        }
    }

    /// Unmaps the pages of `range`, so that resident memory stays small. The bytes remain readable.
    pub fn release(&self, range: Range<usize>) {
        if let Storage::Mapped(Mapping { map, .. }) = &self.storage {
            let (start, len) = (self.skipped + range.start, self[range].len());
            let advice = memmap2::UncheckedAdvice::DontNeed;
            // SAFETY: the range is in bounds, and a read-only shared mapping faults the same
            // content back in.
            let _ = unsafe { map.unchecked_advise_range(advice, start, len) };
        }
    }
}

impl From<Vec<u8>> for Slice {
    fn from(bytes: Vec<u8>) -> Self {
        let storage = Storage::Read(bytes);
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
            Storage::Read(bytes) => &bytes[self.skipped..],
            Storage::Mapped(mapping) => &mapping.map[self.skipped..],
        }
    }
}

impl AsRef<[u8]> for Slice {
    fn as_ref(&self) -> &[u8] {
        self
    }
}
