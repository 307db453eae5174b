//! Maps a file into memory, with a guard that keeps every address readable even if the file
//! shrinks.

use std::fs::File;
use std::ops::Range;

use memmap2::{Mmap, MmapOptions, UncheckedAdvice};

use super::guard::Guard;

pub struct Mapping {
    /// Declared before `map`, to be dropped first.
    guard: Guard,
    map: Mmap,
}

impl Mapping {
    /// Maps the first `len` bytes of `file`, if that can be done and guarded.
    pub fn new(file: &File, len: usize) -> Option<Self> {
        // SAFETY: Rust takes the bytes behind a `&[u8]` to be constant, and no system can promise
        // that of a file: another process may write to it. What does hold is that every address
        // stays readable, by the guard, and that any value is a valid byte. Memory safety must
        // rest on no more than that, so `Slice` forbids its readers to check a byte once and trust
        // it later, as a `&str` would. Those who cannot accept the rest turn mapping off.
        let map = unsafe { MmapOptions::new().len(len).map(file) }.ok()?;
        // SAFETY: this is a whole read-only mapping, and the guard is dropped first.
        let guard = unsafe { Guard::new(&map) }?;
        Some(Self { guard, map })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.map
    }

    /// Whether zeros have taken the place of pages that could not be read.
    pub fn is_damaged(&self) -> bool {
        self.guard.is_damaged()
    }

    /// Gives the pages of `range` back to the system. They are read again if they are touched.
    pub fn release(&self, range: Range<usize>) {
        let (start, len) = (range.start, self.map[range].len());
        // SAFETY: the range is in bounds, and a read-only mapping holds no changes to lose.
        let _ = unsafe { (self.map).unchecked_advise_range(UncheckedAdvice::DontNeed, start, len) };
    }
}
