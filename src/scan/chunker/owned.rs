//! Takes the text out of a chunk, for a search that keeps it while later chunks are consumed.

use std::borrow::Cow;

use super::{Chunk, ChunkBytes};

impl<'a, L> Chunk<'a, L> {
    /// The text, in a buffer that no pool gets back.
    pub fn into_text(self) -> Cow<'a, [u8]> {
        match self.bytes {
            ChunkBytes::Borrowed(bytes) => Cow::Borrowed(&bytes[self.within]),
            ChunkBytes::Read(mut buffer) => {
                let mut bytes = std::mem::take(&mut buffer.bytes);
                bytes.truncate(self.within.end);
                bytes.drain(..self.within.start);
                Cow::Owned(bytes)
            }
        }
    }
}
