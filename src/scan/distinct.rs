//! The counts of `--distinct`.
//!
//! Each chunk has a table, which is then added to the input's. A map with a box for each text took two
//! fifths of the time in allocating and hashing again, so texts lie in one buffer and keep their hash.

use std::cmp::Reverse;
use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::FxBuildHasher;

const FEWEST_SLOTS: usize = 64;

/// How often each text was seen.
#[derive(Debug, Default)]
pub struct Distinct {
    texts: Vec<u8>,
    entries: Vec<CountedText>,
    /// Open addressing, at most half full: the index of an entry plus one, or 0.
    slots: Vec<usize>,
}

#[derive(Debug)]
struct CountedText {
    hash: u64,
    count: u64,
    text: Range<usize>,
}

impl Distinct {
    #[inline]
    pub fn count(&mut self, text: &[u8]) {
        self.add(FxBuildHasher.hash_one(text), text, 1);
    }

    /// Adds the counts of `other`, and leaves that empty.
    pub fn absorb(&mut self, other: &mut Self) {
        if other.entries.len() > self.entries.len() {
            std::mem::swap(self, other);
        }
        for entry in &other.entries {
            self.add(entry.hash, &other.texts[entry.text.clone()], entry.count);
        }
        other.clear();
    }

    pub fn clear(&mut self) {
        if !self.entries.is_empty() {
            self.texts.clear();
            self.entries.clear();
            self.slots.fill(0);
        }
    }

    /// The most frequent first, and equals in byte order.
    pub fn ranked(&self) -> Vec<(u64, &[u8])> {
        let mut all = Vec::from_iter(
            self.entries
                .iter()
                .map(|it| (it.count, &self.texts[it.text.clone()])),
        );
        all.sort_unstable_by_key(|&(count, text)| (Reverse(count), text));
        all
    }

    #[inline]
    fn add(&mut self, hash: u64, text: &[u8], count: u64) {
        if 2 * self.entries.len() >= self.slots.len() {
            self.grow();
        }
        let is_same = |it: &CountedText| it.hash == hash && self.texts[it.text.clone()] == *text;
        let slot = self.probe(hash, is_same);
        match self.slots[slot].checked_sub(1) {
            Some(index) => self.entries[index].count += count,
            None => {
                let start = self.texts.len();
                self.texts.extend_from_slice(text);
                let text = start..self.texts.len();
                self.entries.push(CountedText { hash, count, text });
                self.slots[slot] = self.entries.len();
            }
        }
    }

    /// The slot of the entry that `is_same`, or else the free one where it belongs.
    #[inline]
    fn probe(&self, hash: u64, is_same: impl Fn(&CountedText) -> bool) -> usize {
        let mask = self.slots.len() - 1;
        let mut slot = hash as usize & mask;
        while (self.slots[slot].checked_sub(1)).is_some_and(|index| !is_same(&self.entries[index]))
        {
            slot = (slot + 1) & mask;
        }
        slot
    }

    #[cold]
    fn grow(&mut self) {
        self.slots = vec![0; FEWEST_SLOTS.max(2 * self.slots.len())];
        for index in 0..self.entries.len() {
            let slot = self.probe(self.entries[index].hash, |_| false);
            self.slots[slot] = index + 1;
        }
    }
}
