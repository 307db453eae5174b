//! Looks up the words of a text in a table of seeds, at a cost that hardly grows with the table.
//!
//! DNA is first packed to two bits a letter, so that a word is one load and a shift. A Bloom filter
//! that fits the cache turns most words away; only the rest reach the table.

use std::fmt;

use super::vector::{Kernel, Vector, dispatch};
use crate::kernel::cpu::{Level, Simd};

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

/// A word, as its hash, and the two numbers that are reported with it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Seed {
    hash: u32,
    pub owner: u32,
    pub offset: u32,
}

impl Seed {
    /// `word` holds the codes of its letters, the first in the lowest bits.
    pub fn new(word: u64, owner: u32, offset: u32) -> Seed {
        Seed {
            hash: hash(word),
            owner,
            offset,
        }
    }
}

#[inline(always)]
fn hash(word: u64) -> u32 {
    (word as u32 ^ ((word >> 32) as u32).wrapping_mul(0x85EB_CA6B)).wrapping_mul(0x9E37_79B1)
}

/// The two bits that a hash sets in its word of the Bloom filter, which its top bits choose.
#[inline(always)]
fn bloom_bits(hash: u32) -> u32 {
    let mixed = hash ^ hash >> 10;
    1 << (mixed & 31) | 1 << (mixed >> 5 & 31)
}

/// A table of seeds.
pub struct Seeds {
    simd: Simd,
    sampling: Sampling,
    /// Leaves of a hash the number of its bucket and of its word in `bloom`.
    shift: u32,
    bloom: Vec<u32>,
    /// Where each bucket starts in `seeds`.
    buckets: Vec<u32>,
    seeds: Vec<Seed>,
}

impl Seeds {
    pub fn new(simd: Simd, sampling: Sampling, unordered: &[Seed]) -> Seeds {
        let size = unordered.len().next_power_of_two().max(1024);
        let shift = 32 - size.ilog2();
        let (mut bloom, mut buckets) = (vec![0; size], vec![0u32; size + 1]);
        for seed in unordered {
            bloom[(seed.hash >> shift) as usize] |= bloom_bits(seed.hash);
            buckets[(seed.hash >> shift) as usize] += 1;
        }
        let mut total = 0;
        for bucket in &mut buckets {
            total += *bucket;
            *bucket = total;
        }
        let mut seeds = vec![Seed::default(); unordered.len()];
        for seed in unordered {
            let bucket = &mut buckets[(seed.hash >> shift) as usize];
            *bucket -= 1;
            seeds[*bucket as usize] = *seed;
        }
        Seeds {
            simd,
            sampling,
            shift,
            bloom,
            buckets,
            seeds,
        }
    }

    /// About how many cycles a table of so many `seeds` costs for each letter of text.
    pub fn cost(simd: Simd, sampling: Sampling, seeds: f64) -> f64 {
        let (packing, look_up) = match simd.level() {
            Level::Portable => (0.4, 4.5),
            _ => (0.05, 3.0),
        };
        // The Bloom filter outgrows L1, L2 and L3.
        let misses = match seeds as usize {
            0..=8192 => 0.0,
            8193..=131_072 => 0.5,
            131_073..=2_097_152 => 3.0,
            _ => 10.0,
        };
        packing + (look_up + misses) / sampling.stride as f64
    }

    /// The seeds found for each letter of random text.
    pub fn density(&self) -> f64 {
        let Sampling {
            packing,
            length,
            stride,
        } = self.sampling;
        let letters: f64 = if packing == Packing::Bases { 4.0 } else { 20.0 };
        self.seeds.len() as f64 / letters.powi(length as i32) / stride as f64
    }

    /// Calls `found(position, seed)`, in order, for each sampled word that is a seed, and rarely for
    /// others. A word may run past the end of the text. `packed` is working memory.
    pub fn scan(&self, text: &[u8], packed: &mut Vec<u8>, found: &mut dyn FnMut(usize, Seed)) {
        dispatch(
            self.simd,
            Scan {
                table: self,
                text,
                packed,
                found,
            },
        );
    }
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

/// Words looked up between two visits to the table, so that the filter's loop has no branch.
const BATCH: usize = 1024;

struct Scan<'a> {
    table: &'a Seeds,
    text: &'a [u8],
    packed: &'a mut Vec<u8>,
    found: &'a mut dyn FnMut(usize, Seed),
}

impl Kernel for Scan<'_> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<V: Vector>(self) {
        let Scan {
            table,
            text,
            packed,
            found,
        } = self;
        let Sampling {
            packing,
            length,
            stride,
        } = table.sampling;
        let step = stride * packing.width();
        let mask = u64::MAX >> (64 - length * packing.width());
        packed.resize(BATCH * step / 8 + 128, 0);
        let mut hashes = [0; BATCH];
        let mut passed = [0u8; BATCH];
        for start in (0..text.len()).step_by(BATCH * stride) {
            let letters = &text[start..text.len().min(start + BATCH * stride + length)];
            pack(packing, letters, packed);
            let words = letters.len().div_ceil(stride).min(BATCH);
            for (index, out) in hashes[..words].iter_mut().enumerate() {
                let bit = index * step;
                // SAFETY: `packed` has room for a batch and more than a word beyond.
                let bytes = unsafe { packed.as_ptr().add(bit / 8).cast::<[u8; 8]>().read() };
                *out = hash(u64::from_le_bytes(bytes) >> (bit % 8) & mask);
            }
            for (&hash, passed) in hashes[..words].iter().zip(&mut passed) {
                // SAFETY: the shift leaves a number below the filter's size.
                let word = unsafe { *table.bloom.get_unchecked((hash >> table.shift) as usize) };
                *passed = u8::from(bloom_bits(hash) & !word == 0);
            }
            for index in memchr::memchr_iter(1, &passed[..words]) {
                let bucket = (hashes[index] >> table.shift) as usize;
                let range = table.buckets[bucket] as usize..table.buckets[bucket + 1] as usize;
                for seed in table.seeds[range]
                    .iter()
                    .filter(|seed| seed.hash == hashes[index])
                {
                    found(start + index * stride, *seed);
                }
            }
        }
    }
}

/// Written so that the compiler vectorises it.
#[inline(always)]
fn pack(packing: Packing, letters: &[u8], packed: &mut [u8]) {
    let four_bases = |four: [u8; 4]| {
        ((u32::from_le_bytes(four) & 0x0606_0606).wrapping_mul(0x0082_0820) >> 24) as u8
    };
    match packing {
        Packing::Bases => {
            let (fours, rest) = letters.as_chunks();
            for (out, &four) in packed.iter_mut().zip(fours) {
                *out = four_bases(four);
            }
            packed[fours.len()] = four_bases(std::array::from_fn(|i| *rest.get(i).unwrap_or(&0)));
        }
        Packing::Letters => {
            for (out, &letter) in packed.iter_mut().zip(letters) {
                *out = Packing::Letters.code(letter);
            }
        }
    }
}
