//! The counts of `--distinct`.
//!
//! Each chunk has a table, which is then added to the input's. A map with a box for each text took two
//! fifths of the time in allocating and hashing again, so texts lie in one buffer and keep their hash.

use std::cmp::Reverse;
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Mutex;

use crossbeam::queue::SegQueue;
use rustc_hash::FxBuildHasher;

use super::pipeline::lock;
use crate::runtime::cores::or_default;
use crate::runtime::pool::Pool;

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

    /// As [`Distinct::absorb`] where no text is in both. The slots are laid out again only if more is added.
    fn append(&mut self, other: Self) {
        let shift = self.texts.len();
        self.texts.extend(other.texts);
        self.entries
            .extend(other.entries.into_iter().map(|it| CountedText {
                text: shift + it.text.start..shift + it.text.end,
                ..it
            }));
        self.slots.clear();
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
        self.slots = vec![0; FEWEST_SLOTS.max((2 * self.entries.len() + 1).next_power_of_two())];
        for index in 0..self.entries.len() {
            let slot = self.probe(self.entries[index].hash, |_| false);
            self.slots[slot] = index + 1;
        }
    }
}

const SHARDS: usize = 32;

/// Has the workers add up the chunks' tables, in shards by hash. One thread alone keeps up with about ten.
pub struct SharedMerger {
    accepted: SegQueue<Distinct>,
    emptied: Pool<Distinct>,
    shards: [Mutex<Distinct>; SHARDS],
}

impl SharedMerger {
    /// The offset in an input from which the shards repay their cost.
    pub const WORTH_IT_FROM: u64 = 1 << 20;

    /// `None` for so few threads that one can merge for all, which is less work.
    pub fn for_threads(threads: usize) -> Option<Self> {
        (or_default(threads) > 4).then(|| Self {
            accepted: SegQueue::new(),
            emptied: Pool::default(),
            shards: Default::default(),
        })
    }

    /// Takes the counts of a chunk, and leaves an empty table.
    pub fn accept(&self, counts: &mut Distinct) {
        if !counts.entries.is_empty() {
            self.accepted
                .push(std::mem::replace(counts, self.emptied.take()));
        }
    }

    /// Merges the counts of one chunk, and says whether any were waiting.
    pub fn work(&self) -> bool {
        let Some(mut counts) = self.accepted.pop() else {
            return false;
        };
        let shard_of = |it: &CountedText| (it.hash >> (u64::BITS - SHARDS.ilog2())) as usize;
        counts.entries.sort_unstable_by_key(shard_of);
        for group in counts.entries.chunk_by(|a, b| shard_of(a) == shard_of(b)) {
            let mut shard = lock(&self.shards[shard_of(&group[0])]);
            for entry in group {
                shard.add(entry.hash, &counts.texts[entry.text.clone()], entry.count);
            }
        }
        counts.clear();
        self.emptied.give_back(counts);
        true
    }

    /// Adds all that was accepted to `total`.
    pub fn finish(&self, total: &mut Distinct) {
        if self.accepted.is_empty() && self.shards.iter().all(|it| lock(it).entries.is_empty()) {
            return;
        }
        self.accept(total);
        while self.work() {}
        for shard in &self.shards {
            total.append(std::mem::take(&mut lock(shard)));
        }
    }
}
