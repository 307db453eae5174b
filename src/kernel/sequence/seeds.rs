//! Looks up the words of a text in a table of seeds, at a cost that hardly grows with the table.
//!
//! DNA is first packed to two bits a letter, so that a word is one load and a shift. A Bloom filter
//! that fits the cache rules out most words; only the rest reach the table.

use std::fmt;
use std::ops::Range;

use super::Slots;
use crate::kernel::cpu::{Level, Simd};
use crate::kernel::prefetch;
use crate::kernel::vector::{Vector, with_vector};
use crate::kernel::word_bloom::{WordBloom, hash};

/// So many buckets stay in L1, and keep a small table almost free of collisions.
const FEWEST_BUCKETS: usize = 1024;
/// In a larger table, a bucket holds several seeds, though still less than a cache line.
const MOST_ROOMY_BUCKETS: usize = 2 << 20;
const CROWDED_BUCKET: usize = 4;
/// The seeds that are sorted together within L2.
const SEEDS_PER_PART: usize = 32 << 10;

/// How letters become the bits of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    /// Two bits, which tell A, C, G and T (or U) apart in either case.
    Bases,
    /// The low five bits of each byte.
    Letters,
}

impl Packing {
    /// The bits that a letter takes in a word.
    pub fn width(self) -> usize {
        match self {
            Packing::Bases => 2,
            Packing::Letters => 8,
        }
    }

    /// The most letters in a word.
    pub fn longest_word(self) -> usize {
        match self {
            Packing::Bases => 16,
            Packing::Letters => 8,
        }
    }

    /// The set of the codes of the letters in `class`.
    #[inline]
    pub fn codes(self, class: Slots) -> u32 {
        match self {
            Packing::Bases => (0..4)
                .map(|code| u32::from(class & 0x0303_0303 << (2 * code) != 0) << code)
                .sum(),
            Packing::Letters => class,
        }
    }

    /// A letter's bits. They depend on its low five bits alone.
    pub fn code(self, letter: u8) -> u8 {
        match self {
            Packing::Bases => letter >> 1 & 3,
            Packing::Letters => letter & 31,
        }
    }
}

/// Which words of a text are looked up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sampling {
    pub packing: Packing,
    /// The letters in a word.
    pub length: usize,
    /// Words start at the multiples of this.
    pub stride: usize,
}

/// A word, as its hash, and the number that is reported for it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Seed {
    hash: u32,
    label: u32,
}

impl Seed {
    /// `word` holds the codes of its letters, the first in the lowest bits.
    #[inline]
    pub fn new(word: u64, label: u32) -> Seed {
        Seed {
            hash: hash(word),
            label,
        }
    }
}

/// A table of seeds.
pub struct Seeds {
    simd: Simd,
    sampling: Sampling,
    prefilter: WordBloom,
    /// A hash shifted right by this is the number of its bucket.
    shift: u32,
    /// Where each bucket starts in `seeds`.
    buckets: Vec<u32>,
    seeds: Vec<Seed>,
}

impl Seeds {
    pub fn new(simd: Simd, sampling: Sampling, mut seeds: Vec<Seed>) -> Seeds {
        let size = seeds
            .len()
            .min(MOST_ROOMY_BUCKETS)
            .max(seeds.len() / CROWDED_BUCKET);
        let size = size.next_power_of_two().max(FEWEST_BUCKETS);
        let (shift, width) = (32 - size.ilog2(), sampling.packing.width());
        let buckets = sort_into_buckets(&mut seeds, size);
        let prefilter = WordBloom::new(
            sampling.length * width,
            sampling.stride * width,
            seeds.iter().map(|seed| seed.hash),
        );
        Seeds {
            simd,
            sampling,
            prefilter,
            shift,
            buckets,
            seeds,
        }
    }

    /// About how many cycles a table of so many `seeds` costs for each letter of text.
    pub fn cost(simd: Simd, sampling: Sampling, seeds: f64) -> f64 {
        // The cycles to pack a letter, and to test a word.
        let (packing, look_up) = match simd.level() {
            Level::Portable => (0.4, 4.5),
            // It cannot gather.
            Level::Neon => (0.06, 4.5),
            _ => (0.03, 2.0),
        };
        // The cycles that a test waits for memory, as the Bloom filter outgrows L1, L2 and L3.
        let misses = match seeds as usize {
            0..=8192 => 0.0,
            8193..=131_072 => 0.5,
            131_073..=2_097_152 => 3.0,
            _ => 10.0,
        };
        packing + (look_up + misses) / sampling.stride as f64
    }

    /// Calls `found(position, label)`, in order, for each sampled word that is a seed, and rarely for
    /// others. A word may run past the end of the text. `packed` is scratch.
    pub fn scan(&self, text: &[u8], packed: &mut Vec<u8>, found: &mut dyn FnMut(usize, u32)) {
        with_vector!(self.simd, |V| scan_vectors::<V>(self, text, packed, found));
    }
}

/// Orders `seeds` by the top bits of their hashes, and says where each of `size` buckets starts.
/// Millions are first dealt into parts in place, which spares a second copy and most cache misses.
fn sort_into_buckets(seeds: &mut [Seed], size: usize) -> Vec<u32> {
    let top = |seed: &Seed, count: usize| ((u64::from(seed.hash) * count as u64) >> 32) as usize;
    let parts = (seeds.len() / SEEDS_PER_PART).next_power_of_two().min(size);
    let mut ends = vec![0; parts];
    seeds.iter().for_each(|seed| ends[top(seed, parts)] += 1);
    let (mut next, mut total) = (Vec::with_capacity(parts), 0);
    for end in &mut ends {
        next.push(total);
        total += *end;
        *end = total;
    }
    // Each swap puts one seed in its part. What comes back waits for the next round, so that no
    // swap depends on the one before.
    while parts > 1 && next != ends {
        for part in 0..parts {
            for place in next[part]..ends[part] {
                let home = &mut next[top(&seeds[place], parts)];
                seeds.swap(place, *home);
                *home += 1;
            }
        }
    }
    let (mut buckets, mut copy, mut start) = (vec![0u32; size + 1], Vec::new(), 0);
    for (part, &end) in ends.iter().enumerate() {
        copy.clear();
        copy.extend_from_slice(&seeds[start..end]);
        copy.iter().for_each(|seed| buckets[top(seed, size)] += 1);
        for bucket in &mut buckets[part * (size / parts)..][..size / parts] {
            start += *bucket as usize;
            *bucket = start as u32;
        }
        for seed in &copy {
            let bucket = &mut buckets[top(seed, size)];
            *bucket -= 1;
            seeds[*bucket as usize] = *seed;
        }
    }
    buckets[size] = seeds.len() as u32;
    buckets
}

impl fmt::Display for Seeds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Sampling { length, stride, .. } = self.sampling;
        write!(
            f,
            "{} seeds ({length} letters, stride {stride})",
            self.seeds.len()
        )
    }
}

/// Words that are filtered between two visits to the table, so that the prefilter's loop has no branch.
const BATCH: usize = 2048;

/// # Safety
///
/// The CPU must have `V`'s instructions.
#[inline(always)]
unsafe fn scan_vectors<V: Vector>(
    table: &Seeds,
    text: &[u8],
    packed: &mut Vec<u8>,
    found: &mut dyn FnMut(usize, u32),
) {
    let (
        prefilter,
        Sampling {
            packing,
            length,
            stride,
        },
    ) = (&table.prefilter, table.sampling);
    packed.resize(packed.len().max(BATCH * prefilter.step / 8 + 128), 0);
    // The words that passed, and their buckets' ranges. Gathering these first lets cache misses overlap.
    let mut passed: Vec<(usize, u32, Range<u32>)> = Vec::new();
    for start in (0..text.len()).step_by(BATCH * stride) {
        let letters = &text[start..text.len().min(start + BATCH * stride + length)];
        let words = letters.len().div_ceil(stride).min(BATCH);
        let mut masks = [[0u8; 2]; BATCH / WordBloom::WORDS];
        // SAFETY: the caller vouches for the CPU. `packed` has room for a batch and 128 bytes more.
        unsafe {
            pack::<V>(packing, letters, packed);
            for (group, mask) in masks[..words.div_ceil(WordBloom::WORDS)]
                .iter_mut()
                .enumerate()
            {
                let bytes = &packed[group * WordBloom::WORDS / 8 * prefilter.step..];
                let bits = match prefilter.step <= WordBloom::MAX_VECTOR_STEP {
                    true => V::bloom_test(prefilter, bytes.as_ptr()),
                    false => prefilter.test(bytes),
                };
                *mask = (bits as u16).to_le_bytes();
            }
        }
        for (group, &mask) in masks.as_flattened().as_chunks().0.iter().enumerate() {
            let mut mask = u64::from_le_bytes(mask);
            while mask != 0 {
                let index = 64 * group + mask.trailing_zeros() as usize;
                mask &= mask - 1;
                let hash = prefilter.hash_at(packed, index);
                prefetch(std::ptr::from_ref(&table.buckets[(hash >> table.shift) as usize]).cast());
                passed.push((index, hash, 0..0));
            }
        }
        for (_, hash, range) in &mut passed {
            let bucket = (*hash >> table.shift) as usize;
            *range = table.buckets[bucket]..table.buckets[bucket + 1];
            prefetch(
                table
                    .seeds
                    .as_ptr()
                    .wrapping_add(range.start as usize)
                    .cast(),
            );
        }
        for (index, hash, bucket) in passed.drain(..).take_while(|word| word.0 < words) {
            let seeds = &table.seeds[bucket.start as usize..bucket.end as usize];
            for seed in seeds.iter().filter(|seed| seed.hash == hash) {
                found(start + index * stride, seed.label);
            }
        }
    }
}

/// `packed` has room for the codes of `letters`, and 16 bytes more.
#[inline(always)]
unsafe fn pack<V: Vector>(packing: Packing, letters: &[u8], packed: &mut [u8]) {
    if packing == Packing::Letters {
        for (out, &letter) in packed.iter_mut().zip(letters) {
            *out = Packing::Letters.code(letter);
        }
        return;
    }
    let ((blocks, rest), packed, mut last) =
        (letters.as_chunks::<64>(), packed.as_chunks_mut().0, [0; 64]);
    last[..rest.len()].copy_from_slice(rest);
    // SAFETY: the caller vouches for the CPU.
    unsafe {
        for (out, block) in packed.iter_mut().zip(blocks) {
            *out = V::load(block.as_ptr()).pack_bases();
        }
        packed[blocks.len()] = V::load(last.as_ptr()).pack_bases();
    }
}

/// The two low bits of each byte, side by side.
#[cfg(feature = "sequence")]
#[inline]
pub fn gather_pairs(bytes: u64) -> u64 {
    let pairs = bytes & 0x0303_0303_0303_0303;
    let nibbles = (pairs | pairs >> 6) & 0x000F_000F_000F_000F;
    let halves = (nibbles | nibbles >> 12) & 0x0000_00FF_0000_00FF;
    (halves | halves >> 24) & 0xFFFF
}
