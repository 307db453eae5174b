//! Counts equal texts, for `--distinct`.
//!
//! A worker counts the matches of a chunk in a hash table of its own, which the consumer adds to the totals
//! of the run. With many threads it only queues the table, and the next free worker adds it. Texts lie in one
//! buffer and keep their hash: a map with a box for each took two fifths of the time in allocating and hashing.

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
const SHARDS: usize = 32;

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

    pub fn clear(&mut self) {
        if !self.entries.is_empty() {
            self.texts.clear();
            self.entries.clear();
            self.slots.fill(0);
        }
    }

    /// Adds `entries` of another table, which has these `texts`.
    fn add_all(&mut self, entries: &[CountedText], texts: &[u8]) {
        for entry in entries {
            self.add(entry.hash, &texts[entry.text.clone()], entry.count);
        }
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

/// The counts of all inputs.
pub struct DistinctTotals {
    /// Whether the workers add the counts. If not, the consumer adds them all to the first shard.
    is_shared: bool,
    queued: SegQueue<Distinct>,
    emptied: Pool<Distinct>,
    /// Each has the texts with the same first bits of the hash, so that threads seldom wait for a lock.
    shards: [Mutex<Distinct>; SHARDS],
}

impl DistinctTotals {
    pub fn new(threads: usize) -> Self {
        Self {
            // One thread that adds keeps up with about ten that count. On two, sharing takes 45% longer.
            is_shared: or_default(threads) > 4,
            queued: SegQueue::new(),
            emptied: Pool::default(),
            shards: Default::default(),
        }
    }

    /// Takes the counts of a chunk, and leaves an empty table.
    pub fn accept(&self, counts: &mut Distinct) {
        if counts.entries.is_empty() {
            return;
        }
        if self.is_shared {
            let empty = self.emptied.spare().unwrap_or_default();
            return self.queued.push(std::mem::replace(counts, empty));
        }
        lock(&self.shards[0]).add_all(&counts.entries, &counts.texts);
        counts.clear();
    }

    /// Adds the counts of one chunk, and says whether any were waiting.
    pub fn merge_next(&self) -> bool {
        self.queued.pop().map(|counts| self.merge(counts)).is_some()
    }

    fn merge(&self, mut counts: Distinct) {
        let shard_of = |it: &CountedText| (it.hash >> (u64::BITS - SHARDS.ilog2())) as usize;
        counts.entries.sort_unstable_by_key(shard_of);
        for group in counts.entries.chunk_by(|a, b| shard_of(a) == shard_of(b)) {
            lock(&self.shards[shard_of(&group[0])]).add_all(group, &counts.texts);
        }
        counts.clear();
        self.emptied.give_back(counts);
    }

    /// Visits each count and its text: the most frequent first, and equals in byte order.
    pub fn for_each_ranked(&self, mut visit: impl FnMut(u64, &[u8])) {
        while self.merge_next() {}
        let (shards, mut all) = (Vec::from_iter(self.shards.iter().map(lock)), Vec::new());
        for shard in &shards {
            let entries = shard.entries.iter();
            all.extend(entries.map(|it| (Reverse(it.count), &shard.texts[it.text.clone()])));
        }
        all.sort_unstable();
        (all.into_iter()).for_each(|(Reverse(count), text)| visit(count, text));
    }
}
