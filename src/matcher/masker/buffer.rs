//! The end of a text, addressed by offsets from the start of the whole.

use std::ops::Range;

#[derive(Default)]
pub struct Buffer {
    pub bytes: Vec<u8>,
    /// The offset of the first byte.
    pub start: u64,
    /// Whether the text ends with these bytes.
    pub is_last: bool,
}

impl Buffer {
    #[inline]
    pub fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    #[inline]
    pub fn get(&self, range: Range<u64>) -> &[u8] {
        &self.bytes[(range.start - self.start) as usize..(range.end - self.start) as usize]
    }

    pub fn drop_before(&mut self, offset: u64) {
        self.bytes
            .drain(..offset.saturating_sub(self.start) as usize);
        self.start = self.start.max(offset);
    }
}
