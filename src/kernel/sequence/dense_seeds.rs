//! Looks up short words of DNA where most are seeds, and counts mismatches on the spot.
//!
//! For thousands of patterns with several mismatches, a table of seeds that are long enough to be
//! rare outgrows the cache. Short seeds stay in it, but each word then has several. So a seed holds
//! the 32 letters of its pattern around it, and one pass of vector instructions tries a bucket.

use std::fmt;
use std::ops::Range;

use crate::kernel::cpu::{Level, Simd};
use crate::kernel::vector::{Vector, with_vector};

/// The seeds that are tried together.
const LANES: usize = 8;
/// The trials that are gathered before any is run.
const TRIALS: usize = 256;
/// The letters of a context, and how many of them come before the word.
pub const CONTEXT: usize = 32;
pub const BEFORE_WORD: usize = 13;
/// There is a bucket for every word.
pub const LONGEST_WORD: usize = 10;

/// The letters of a pattern around a seed, with a bit for each in each field.
#[derive(Clone, Copy, Debug, Default)]
pub struct SeedContext {
    low: u32,
    high: u32,
    /// The letters that have but one code.
    known: u32,
}

impl SeedContext {
    /// For a word at `offset` in a pattern whose letters allow these sets of `codes`.
    pub fn new(codes: &[u32], offset: usize) -> SeedContext {
        let mut context = SeedContext::default();
        let letters = &codes[offset.saturating_sub(BEFORE_WORD)..];
        for (place, codes) in (BEFORE_WORD.saturating_sub(offset)..CONTEXT).zip(letters) {
            context.low |= (codes.trailing_zeros() & 1) << place;
            context.high |= (codes.trailing_zeros() >> 1 & 1) << place;
            context.known |= u32::from(codes.is_power_of_two()) << place;
        }
        context
    }
}

#[derive(Clone, Copy, Debug)]
pub struct DenseSeed {
    /// The codes of its letters, the first in the lowest bits.
    pub word: u32,
    pub label: u32,
    pub context: SeedContext,
}

/// A table of seeds with their contexts.
pub struct DenseSeeds {
    simd: Simd,
    length: usize,
    stride: usize,
    errors: u32,
    /// Where each word's seeds start in the lists below, which have [`LANES`] spare entries.
    buckets: Vec<u32>,
    lows: Vec<u32>,
    highs: Vec<u32>,
    knowns: Vec<u32>,
    labels: Vec<u32>,
}

/// Scratch: the two bits of each letter, after 64 letters of padding.
#[derive(Default)]
pub struct BasePlanes([Vec<[u8; 8]>; 2]);

impl DenseSeeds {
    /// For words of `length` letters at the multiples of `stride`, and up to `errors` mismatches.
    pub fn new(
        simd: Simd,
        length: usize,
        stride: usize,
        errors: usize,
        seeds: &[DenseSeed],
    ) -> DenseSeeds {
        assert!(length <= LONGEST_WORD);
        let bucket = |seed: &DenseSeed| {
            let bits = |letter: usize| {
                (seed.word >> (2 * letter) & 1 | (seed.word >> (2 * letter + 1) & 1) << length)
                    << letter
            };
            (0..length).map(bits).sum::<u32>() as usize
        };
        let mut buckets = vec![0u32; (1 << (2 * length)) + 1];
        seeds.iter().for_each(|seed| buckets[bucket(seed)] += 1);
        (1..buckets.len()).for_each(|index| buckets[index] += buckets[index - 1]);
        let [mut lows, mut highs, mut knowns, mut labels] =
            [(); 4].map(|()| vec![0; seeds.len() + LANES]);
        for seed in seeds {
            let next = &mut buckets[bucket(seed)];
            *next -= 1;
            let (place, SeedContext { low, high, known }) = (*next as usize, seed.context);
            (lows[place], highs[place], knowns[place], labels[place]) =
                (low, high, known, seed.label);
        }
        DenseSeeds {
            simd,
            length,
            stride,
            errors: errors as u32,
            buckets,
            lows,
            highs,
            knowns,
            labels,
        }
    }

    /// About how many cycles the look-ups cost for each letter of text, whatever they find.
    pub fn cost(simd: Simd, length: usize, stride: usize, seeds: f64) -> f64 {
        let look_up = if simd.level() == Level::Portable {
            30.0
        } else {
            12.0
        };
        // The cycles that a look-up waits for memory, as the table outgrows L2 and L3.
        let misses = match (12.0 * seeds) as usize + (4 << (2 * length)) {
            0..=0x18_0000 => 0.0,
            0x18_0001..=0x80_0000 => 20.0,
            _ => 60.0,
        };
        (look_up + misses) / stride as f64
    }

    /// About how many cycles each seed in a bucket adds.
    pub fn cost_of_a_seed(simd: Simd) -> f64 {
        if simd.level() == Level::Portable {
            3.0
        } else {
            1.2
        }
    }

    /// Calls `found(position, label)`, in order, for each sampled word that is a seed and whose
    /// context has few enough mismatches. Letters beyond the text's ends are taken for A.
    pub fn scan(&self, text: &[u8], planes: &mut BasePlanes, found: &mut dyn FnMut(usize, u32)) {
        with_vector!(self.simd, |V| {
            planes.fill::<V>(text);
            self.scan_planes(text.len(), planes, found)
        });
    }

    /// Buckets differ in size, so a loop over each would mispredict. They are first cut into trials
    /// of one size, whose cache misses then overlap too.
    #[inline(always)]
    fn scan_planes(&self, letters: usize, planes: &BasePlanes, found: &mut dyn FnMut(usize, u32)) {
        let planes = planes.0.each_ref().map(|plane| plane.as_flattened());
        let (mut trials, mut count) = ([SeedTrial::default(); TRIALS + 2], 0);
        for position in (0..letters).step_by(self.stride) {
            let (low, high) = (
                context_bits(planes[0], position),
                context_bits(planes[1], position),
            );
            let Range {
                start: mut first,
                end,
            } = self.seeds_of(low, high);
            loop {
                trials[count] = SeedTrial {
                    position,
                    low,
                    high,
                    first,
                };
                trials[count + 1] = SeedTrial {
                    position,
                    low,
                    high,
                    first: first + LANES,
                };
                count += usize::from(first < end) + usize::from(first + LANES < end);
                if count >= TRIALS {
                    self.run(&trials[..std::mem::take(&mut count)], found);
                }
                first += 2 * LANES;
                if first >= end {
                    break;
                }
            }
        }
        self.run(&trials[..count], found);
    }

    /// The bucket of the word in a context.
    #[inline(always)]
    fn seeds_of(&self, low: u32, high: u32) -> Range<usize> {
        let mask = (1 << self.length) - 1;
        let bucket =
            (low >> BEFORE_WORD & mask | (high >> BEFORE_WORD & mask) << self.length) as usize;
        self.buckets[bucket] as usize..self.buckets[bucket + 1] as usize
    }

    #[inline(always)]
    fn run(&self, trials: &[SeedTrial], found: &mut dyn FnMut(usize, u32)) {
        let (count, errors) = (self.lows.len(), self.errors);
        let (lows, highs, knowns) = (&self.lows[..], &self.highs[..count], &self.knowns[..count]);
        for trial in trials {
            // The lanes past the bucket's end are tried too, and sorted out if one passes.
            let lanes = trial.first..trial.first + LANES;
            let (lows, highs, knowns) =
                (&lows[lanes.clone()], &highs[lanes.clone()], &knowns[lanes]);
            let mut counts = [0; LANES];
            for lane in 0..LANES {
                counts[lane] = ((lows[lane] ^ trial.low | highs[lane] ^ trial.high) & knowns[lane])
                    .count_ones();
            }
            if counts
                .iter()
                .fold(false, |any, &count| any | (count <= errors))
            {
                self.report(trial, found);
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn report(&self, trial: &SeedTrial, found: &mut dyn FnMut(usize, u32)) {
        let SeedTrial {
            position,
            low,
            high,
            first,
        } = *trial;
        for seed in first..self.seeds_of(low, high).end.min(first + LANES) {
            let wrong = (self.lows[seed] ^ low | self.highs[seed] ^ high) & self.knowns[seed];
            if wrong.count_ones() <= self.errors {
                found(position, self.labels[seed]);
            }
        }
    }
}

/// A context of the text, and the first of [`LANES`] seeds to compare it with.
#[derive(Clone, Copy, Default)]
struct SeedTrial {
    position: usize,
    low: u32,
    high: u32,
    first: usize,
}

impl fmt::Display for DenseSeeds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (count, DenseSeeds { length, stride, .. }) = (self.labels.len() - LANES, self);
        write!(
            f,
            "{count} seeds with contexts ({length} letters, stride {stride})"
        )
    }
}

/// One bit of each letter in the context of a word at `position`.
#[inline(always)]
fn context_bits(plane: &[u8], position: usize) -> u32 {
    let bit = 64 - BEFORE_WORD + position;
    let bytes = plane[bit / 8..][..8].try_into().unwrap_or_default();
    (u64::from_le_bytes(bytes) >> (bit % 8)) as u32
}

impl BasePlanes {
    /// # Safety
    ///
    /// The CPU must have `V`'s instructions.
    #[inline(always)]
    unsafe fn fill<V: Vector>(&mut self, text: &[u8]) {
        let ((blocks, rest), mut last) = (text.as_chunks::<64>(), [0; 64]);
        last[..rest.len()].copy_from_slice(rest);
        for (plane, bit) in self.0.iter_mut().zip([1, 2]) {
            plane.clear();
            plane.resize(blocks.len() + 3, [0; 8]);
            // SAFETY: the caller vouches for the CPU, and each block has 64 bytes.
            unsafe {
                for (word, block) in plane[1..].iter_mut().zip(blocks) {
                    *word = V::load(block.as_ptr()).bit_plane(bit).to_le_bytes();
                }
                plane[blocks.len() + 1] = V::load(last.as_ptr()).bit_plane(bit).to_le_bytes();
            }
        }
    }
}
