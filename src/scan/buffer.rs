//! The buffers that streams are read into. They are taken from a pool, and go back to it when dropped.

use crate::runtime::pool::Pool;

/// Only a giant line makes a buffer larger than this. Such a buffer is freed, not pooled.
pub const LARGE_CHUNK: usize = 8 << 20;

/// Bytes that go back to their pool on drop.
pub(super) struct Buffer<'a> {
    pub bytes: Vec<u8>,
    pub pool: Option<&'a Pool<Vec<u8>>>,
}

impl Buffer<'_> {
    pub fn grow_to(&mut self, len: usize) {
        if self.bytes.len() >= len {
            return;
        }
        if self.bytes.is_empty() {
            let spare = self.pool.and_then(Pool::spare);
            // Fresh zeroed memory costs nothing until it is touched, which suits small input.
            self.bytes = (spare.filter(|spare| spare.len() >= len)).unwrap_or_else(|| vec![0; len]);
        } else {
            self.bytes.resize(len, 0);
        }
    }
}

impl Drop for Buffer<'_> {
    fn drop(&mut self) {
        if let (Some(pool), 1..=LARGE_CHUNK) = (self.pool, self.bytes.len()) {
            pool.give_back(std::mem::take(&mut self.bytes));
        }
    }
}
