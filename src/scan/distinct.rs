//! The counts of `--distinct`.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

/// How often each text was seen.
#[derive(Debug, Default)]
pub struct Distinct(FxHashMap<Box<[u8]>, u64>);

impl Distinct {
    #[inline]
    pub fn count(&mut self, text: &[u8]) {
        match self.0.get_mut(text) {
            Some(count) => *count += 1,
            None => _ = self.0.insert(text.into(), 1),
        }
    }

    /// Adds the counts of `other`, and leaves that empty.
    pub fn absorb(&mut self, other: &mut Self) {
        if other.0.len() > self.0.len() {
            std::mem::swap(self, other);
        }
        if !other.0.is_empty() {
            for (text, count) in other.0.drain() {
                *self.0.entry(text).or_default() += count;
            }
        }
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// The most frequent first, and equals in byte order.
    pub fn ranked(&self) -> Vec<(u64, &[u8])> {
        let mut all = Vec::from_iter(self.0.iter().map(|(text, &count)| (count, &**text)));
        all.sort_unstable_by_key(|&(count, text)| (Reverse(count), text));
        all
    }
}
