//! Finds the entries for a domain or a hash, with ASCII case ignored.
//!
//! A small Bloom filter on a few bytes of a token rejects most tokens before their ends are known.

use std::ops::Range;

const NO_KEY: u32 = u32::MAX;
const EACH_BYTE: u64 = u64::MAX / 255;
/// Setting this bit in each byte makes letters lowercase.
const CASE_BITS: u64 = EACH_BYTE * 0x20;

/// A domain or a hash, as it is looked up.
pub struct Key {
    /// Its place in the bytes that the table is given.
    pub place: Range<usize>,
    pub entry: u32,
}

/// A hash table with linear probing. The caller keeps the keys' bytes.
pub struct KeyTable {
    keys: Vec<Key>,
    /// For each key, the next one that equals it.
    duplicates: Vec<u32>,
    /// The low bits of a key's hash, and its index.
    slots: Vec<(u32, u32)>,
    filter: Vec<u64>,
    longest: usize,
}

impl KeyTable {
    /// `sample` is what [`KeyTable::may_hold`] will be given for a key.
    pub fn new(keys: Vec<Key>, bytes: &[u8], sample: impl Fn(&[u8]) -> u64) -> Self {
        let mut table = Self {
            duplicates: vec![NO_KEY; keys.len()],
            slots: vec![(0, NO_KEY); 2 * keys.len() + 1],
            filter: vec![0; keys.len() / 4 + 64],
            longest: keys.iter().map(|key| key.place.len()).max().unwrap_or(0),
            keys,
        };
        // Hashing first keeps the second loop short, so that its cache misses overlap.
        let mut hashes = Vec::with_capacity(table.keys.len());
        for key in &table.keys {
            let key = &bytes[key.place.clone()];
            let (word, bits) = table.filter_bits(sample(key));
            table.filter[word] |= bits;
            hashes.push(hash(key));
        }
        // Backwards, so that the first of equal keys ends up in the slot.
        for (index, &hash) in hashes.iter().enumerate().rev() {
            let slot = table.probe(hash, &bytes[table.keys[index].place.clone()], bytes);
            table.duplicates[index] = table.slots[slot].1;
            table.slots[slot] = (hash as u32, index as u32);
        }
        table
    }

    pub fn count(&self) -> usize {
        self.keys.len()
    }

    /// The length of the longest key.
    pub fn longest(&self) -> usize {
        self.longest
    }

    #[inline]
    fn filter_bits(&self, sample: u64) -> (usize, u64) {
        let bits = 1 << (sample & 63) | 1 << (sample >> 6 & 63) | 1 << (sample >> 12 & 63);
        (scale(sample, self.filter.len()), bits)
    }

    #[inline]
    pub fn may_hold(&self, sample: u64) -> bool {
        let (word, bits) = self.filter_bits(sample);
        self.filter[word] & bits == bits
    }

    /// The slot that holds `key`, or else the empty one in which it belongs.
    #[inline]
    fn probe(&self, hash: u64, key: &[u8], bytes: &[u8]) -> usize {
        let mut slot = scale(hash, self.slots.len());
        loop {
            let (tag, index) = self.slots[slot];
            let listed = || &bytes[self.keys[index as usize].place.clone()];
            if index == NO_KEY || tag == hash as u32 && listed().eq_ignore_ascii_case(key) {
                return slot;
            }
            slot = if slot == 0 { self.slots.len() } else { slot } - 1;
        }
    }

    /// The entries for `key`, in the order of the list.
    pub fn entries(&self, key: &[u8], bytes: &[u8]) -> impl Iterator<Item = u32> {
        let present = |index: u32| (index != NO_KEY).then_some(index as usize);
        let first = present(self.slots[self.probe(hash(key), key, bytes)].1);
        std::iter::successors(first, move |&index| present(self.duplicates[index]))
            .map(|index| self.keys[index].entry)
    }
}

/// Hashes the byte after the dot at `dot`, and up to eight ASCII letters and digits before it.
/// For the last dot of a domain, that is the same in the list and in any text that it matches.
#[inline]
pub fn domain_sample(text: &[u8], dot: usize) -> u64 {
    let word = match text[..dot].last_chunk() {
        Some(&bytes) => u64::from_le_bytes(bytes),
        None => (text[..dot].iter()).fold(0, |word, &byte| word >> 8 | u64::from(byte) << 56),
    };
    let within = |word: u64, first: u64, last: u64| {
        let ascii = word & (EACH_BYTE * 127);
        (ascii + EACH_BYTE * (128 - first)) & !(ascii + EACH_BYTE * (127 - last)) & !word
    };
    let digits = within(word, b'0'.into(), b'9'.into());
    let letters = within(word | CASE_BITS, b'a'.into(), b'z'.into());
    let others = !(digits | letters) & (EACH_BYTE * 128);
    let kept = !u64::MAX.checked_shr(others.leading_zeros()).unwrap_or(0);
    let after = text.get(dot + 1).map_or(0, |byte| byte | 0x20);
    mix(u64::from(after) << 7, (word | CASE_BITS) & kept)
}

/// Hashes the first 32 bytes of `text`, which are as many as the shortest hash has.
#[inline]
pub fn hash_sample(text: &[u8]) -> u64 {
    text.first_chunk::<32>().map_or(0, |start| hash(start))
}

#[inline]
fn hash(key: &[u8]) -> u64 {
    let (words, rest) = key.as_chunks();
    let rest = (rest.iter()).fold(0, |word, &byte| word << 8 | u64::from(byte));
    let words = words.iter().map(|&word| u64::from_le_bytes(word));
    words.fold(mix(0, rest | CASE_BITS), |hash, word| {
        mix(hash, word | CASE_BITS)
    })
}

#[inline]
fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash ^ word) * 0x9E37_79B9_7F4A_7C15;
    (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xD6E8_FEB8_6659_FD93)
}

/// Maps `hash` to an index below `len`, by its high bits.
#[inline]
fn scale(hash: u64, len: usize) -> usize {
    ((u128::from(hash) * len as u128) >> 64) as usize
}
