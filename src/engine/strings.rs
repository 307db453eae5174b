//! A list of byte strings, such as patterns or their names. There may be millions, so all share one allocation, and
//! a clone is cheap.

use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub struct Strings {
    bytes: Arc<Vec<u8>>,
    ends: Arc<Vec<u32>>,
}

impl Strings {
    /// Returns nothing unless `ends` ascend to the end of `bytes`.
    pub fn from_parts(bytes: Vec<u8>, ends: Vec<u32>) -> Option<Strings> {
        let valid = ends.is_sorted() && ends.last().map_or(0, |&end| end as usize) == bytes.len();
        valid.then(|| Strings {
            bytes: Arc::new(bytes),
            ends: Arc::new(ends),
        })
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn bytes(&self) -> &Arc<Vec<u8>> {
        &self.bytes
    }

    pub fn ends(&self) -> &[u32] {
        &self.ends
    }

    #[inline]
    pub fn range(&self, index: usize) -> Range<usize> {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        start as usize..self.ends[index] as usize
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[u8] {
        &self.bytes[self.range(index)]
    }

    /// For a list that may be shorter than the patterns that it is about.
    #[inline]
    pub fn get_or_empty(&self, index: usize) -> &[u8] {
        match index < self.len() {
            true => self.get(index),
            false => &[],
        }
    }

    #[cfg(any(test, feature = "cli"))]
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|index| self.get(index))
    }
}

#[derive(Default)]
pub struct StringsBuilder {
    bytes: Vec<u8>,
    ends: Vec<u32>,
}

impl StringsBuilder {
    /// Offsets are 32 bits wide, and case folding can lengthen a string by half.
    pub const LIMIT: usize = 1 << 31;

    /// Puts `string` at `index`, after empty strings for any indices that were skipped.
    #[inline]
    pub fn set(&mut self, index: usize, string: &[u8]) {
        self.ends.resize(index, self.bytes.len() as u32);
        self.bytes.extend_from_slice(string);
        self.ends.push(self.bytes.len() as u32);
    }

    pub fn is_over_limit(&self) -> bool {
        self.bytes.len() + self.ends.len() > Self::LIMIT
    }

    pub fn finish(self) -> Strings {
        Strings {
            bytes: Arc::new(self.bytes),
            ends: Arc::new(self.ends),
        }
    }
}
