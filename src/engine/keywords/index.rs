//! The index of a keyword set: a hash table that finds all keywords that a text starts with.
//!
//! Keywords are bucketed by a hash of their first bytes. A bucket is sorted and searched by halves, since a million
//! URLs may all start alike. The greatest keyword that is not above the text shares the longest prefix with it, so
//! every keyword that the text starts with is a prefix of that one. Each entry links to its longest such prefix.

use std::ops::Range;

use crate::kernel::common_prefix::common_prefix_len;
use crate::kernel::hashing::word;
use crate::kernel::prefetch;

const NO_PREFIX: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    pub start: u32,
    pub len: u32,
    pub id: u32,
    /// The nearest earlier entry that this one starts with.
    pub prefix: u32,
}

impl Entry {
    pub fn new(range: Range<usize>, id: u32) -> Entry {
        Entry {
            start: range.start as u32,
            len: range.len() as u32,
            id,
            prefix: NO_PREFIX,
        }
    }

    #[inline]
    pub fn keyword<'b>(&self, bytes: &'b [u8]) -> &'b [u8] {
        &bytes[self.start as usize..][..self.len as usize]
    }
}

pub struct Index {
    /// Where each bucket starts among the entries, and where the last ends.
    bucket_starts: Vec<u32>,
    entries: Vec<Entry>,
}

impl Index {
    pub fn new(bytes: &[u8], unordered: &[Entry], hashes: &[u64], small_bucket: usize) -> Index {
        let mut index = Index {
            bucket_starts: vec![0; unordered.len() + 1],
            entries: vec![Entry::default(); unordered.len()],
        };
        for &hash in hashes {
            let bucket = index.bucket(hash);
            index.bucket_starts[bucket] += 1;
        }
        let mut total = 0;
        for start in &mut index.bucket_starts {
            total += *start;
            *start = total;
        }
        // Two passes, so that no cache miss has to wait for another.
        let slots = Vec::from_iter(hashes.iter().map(|&hash| {
            let bucket = index.bucket(hash);
            index.bucket_starts[bucket] -= 1;
            index.bucket_starts[bucket]
        }));
        for (&entry, slot) in unordered.iter().zip(slots) {
            index.entries[slot as usize] = entry;
        }
        let mut fetched = 0;
        for bounds in index
            .bucket_starts
            .windows(2)
            .filter(|bounds| bounds[1] - bounds[0] > 1)
        {
            // Neighbouring entries point anywhere in `bytes`.
            let ahead = index.entries.len().min(bounds[0] as usize + 32);
            for entry in &index.entries[fetched.max(bounds[0] as usize)..ahead] {
                prefetch(entry.keyword(bytes).as_ptr());
            }
            fetched = ahead;
            let bucket = &mut index.entries[bounds[0] as usize..bounds[1] as usize];
            sort(bytes, bucket, small_bucket);
            link_prefixes(bytes, bucket, bounds[0]);
        }
        index
    }

    /// Returns nothing unless every look-up would stay within bounds and come to an end.
    pub fn from_parts(
        bucket_starts: Vec<u32>,
        entries: Vec<Entry>,
        is_sound: impl Fn(&Entry) -> bool,
    ) -> Option<Index> {
        let links_back = |(number, entry): (usize, &Entry)| {
            entry.prefix == NO_PREFIX || (entry.prefix as usize) < number
        };
        let valid = bucket_starts.len() > 1
            && bucket_starts.is_sorted()
            && bucket_starts.last() == Some(&(entries.len() as u32))
            && entries
                .iter()
                .enumerate()
                .all(|(number, entry)| links_back((number, entry)) && is_sound(entry));
        valid.then_some(Index {
            bucket_starts,
            entries,
        })
    }

    pub fn bucket_starts(&self) -> &[u32] {
        &self.bucket_starts
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    #[inline]
    fn bucket(&self, hash: u64) -> usize {
        (((hash >> 32) * (self.bucket_starts.len() as u64 - 1)) >> 32) as usize
    }

    /// Fetches what looking these up will read. One look-up is three misses in a row; here the misses
    /// of many overlap.
    pub fn prefetch(&self, bytes: &[u8], hashes: &[u64]) {
        let bounds = |&hash: &u64| &self.bucket_starts[self.bucket(hash)..][..2];
        let entries = |hash| &self.entries[bounds(hash)[0] as usize..bounds(hash)[1] as usize];
        hashes
            .iter()
            .for_each(|hash| prefetch(bounds(hash).as_ptr().cast()));
        hashes
            .iter()
            .for_each(|hash| prefetch(entries(hash).as_ptr().cast()));
        for entry in hashes.iter().flat_map(|hash| entries(hash).iter().take(4)) {
            prefetch(bytes.as_ptr().wrapping_add(entry.start as usize));
        }
    }

    /// Visits the keywords with this hash that `text` starts with, longest first.
    #[inline]
    pub fn for_each_prefix(
        &self,
        bytes: &[u8],
        hash: u64,
        text: &[u8],
        mut visit: impl FnMut(&Entry),
    ) {
        let bucket = self.bucket(hash);
        let (mut low, mut high) = (
            self.bucket_starts[bucket] as usize,
            self.bucket_starts[bucket + 1] as usize,
        );
        let (mut nearest, mut shared) = (None, 0);
        while low < high {
            let middle = low + (high - low) / 2;
            let keyword = self.entries[middle].keyword(bytes);
            let common = common_prefix_len(keyword, text);
            if keyword.get(common) <= text.get(common) {
                (nearest, shared, low) = (Some(&self.entries[middle]), common, middle + 1);
            } else {
                high = middle;
            }
        }
        while let Some(entry) = nearest {
            if entry.len as usize <= shared {
                visit(entry);
            }
            nearest = self.entries.get(entry.prefix as usize);
        }
    }
}

/// A bucket that is not `small` is sorted eight bytes at a time, so that comparisons do not chase pointers.
fn sort(bytes: &[u8], bucket: &mut [Entry], small: usize) {
    if bucket.len() <= small {
        return bucket.sort_unstable_by_key(|entry| entry.keyword(bytes));
    }
    let mut keyed: Vec<(u64, Entry)> = Vec::new();
    let mut unsorted = vec![(0..bucket.len(), 0)];
    while let Some((range, depth)) = unsorted.pop() {
        let run = &mut bucket[range.clone()];
        if run.len() <= small || run.iter().all(|entry| entry.len as usize <= depth) {
            run.sort_unstable_by_key(|entry| entry.keyword(bytes));
            continue;
        }
        let key = |entry: &Entry| word(entry.keyword(bytes).get(depth..).unwrap_or_default());
        keyed.clear();
        keyed.extend(run.iter().map(|entry| (key(entry).swap_bytes(), *entry)));
        keyed.sort_unstable_by_key(|&(key, _)| key);
        run.iter_mut()
            .zip(&keyed)
            .for_each(|(slot, &(_, entry))| *slot = entry);
        let mut start = range.start;
        for alike in keyed.chunk_by(|one, other| one.0 == other.0) {
            unsorted.extend((alike.len() > 1).then_some((start..start + alike.len(), depth + 8)));
            start += alike.len();
        }
    }
}

fn link_prefixes(bytes: &[u8], bucket: &mut [Entry], first: u32) {
    for number in 1..bucket.len() {
        let shared = common_prefix_len(
            bucket[number - 1].keyword(bytes),
            bucket[number].keyword(bytes),
        );
        let mut prefix = first + number as u32 - 1;
        while prefix != NO_PREFIX && bucket[(prefix - first) as usize].len as usize > shared {
            prefix = bucket[(prefix - first) as usize].prefix;
        }
        bucket[number].prefix = prefix;
    }
}
