//! The hash filter for large keyword sets: finds where one of them may start.
//!
//! If every keyword has at least `gram + stride - 1` bytes, an occurrence covers a whole gram at
//! one of every `stride` positions. So the first pass hashes only those positions, and tests a bit
//! table that holds each keyword's first `stride` grams. The second pass hashes the whole prefix at
//! the starts that a surviving gram implies. Neither pass branches on the text.

use super::cpu::Simd;

/// How many bytes past the last start [`Sieve::mark`] may read.
pub const OVERREAD: usize = 64;
/// A prefix hash covers at most this many bytes.
const MAX_PREFIX: usize = 32;
const MULTIPLIERS: [u64; 4] = [
    0x9E37_79B9_7F4A_7C15,
    0xD6E8_FEB8_6659_FD93,
    0xC2B2_AE3D_27D4_EB4F,
    0xA076_1D64_78BD_642F,
];

/// A set of hashes that may claim more than it was given. Only their high bits need be well mixed.
#[derive(Clone, Debug)]
pub struct Bloom {
    words: Vec<u64>,
    shift: u32,
}

impl Bloom {
    /// Sparse while it fits the first-level cache, then with sixteen bits or more for each hash.
    pub fn for_count(count: usize) -> Bloom {
        let words = (count * 4)
            .min(4096)
            .max(count / 4)
            .next_power_of_two()
            .max(2);
        Bloom {
            words: vec![0; words],
            shift: 64 - words.ilog2(),
        }
    }

    /// Returns nothing unless there are two words or a higher power of two.
    pub fn from_words(words: Vec<u64>) -> Option<Bloom> {
        let shift = 64 - words.len().checked_ilog2()?;
        (words.len().is_power_of_two() && shift < 64).then_some(Bloom { words, shift })
    }

    pub fn words(&self) -> &[u64] {
        &self.words
    }

    #[inline]
    pub fn insert(&mut self, hash: u64) {
        self.words[(hash >> self.shift) as usize] |=
            1 << (hash >> 32 & 63) | 1 << (hash >> 38 & 63);
    }

    #[inline(always)]
    pub fn contains(&self, hash: u64) -> bool {
        // SAFETY: there are 2^(64 - shift) words.
        let word = unsafe { *self.words.get_unchecked((hash >> self.shift) as usize) };
        (word >> (hash >> 32 & 63)) & (word >> (hash >> 38 & 63)) & 1 != 0
    }
}

/// Hashes the first bytes of a keyword or of a place in the text.
#[derive(Clone, Copy, Debug)]
pub struct PrefixHash {
    /// Where the second to fourth words start; they overlap in a short prefix.
    offsets: [usize; 3],
    mask: u64,
    len: usize,
}

impl PrefixHash {
    pub fn new(shortest_keyword: usize) -> PrefixHash {
        let len = shortest_keyword.clamp(1, MAX_PREFIX);
        let last = len.saturating_sub(8);
        PrefixHash {
            offsets: [last.min(8), last.min(16), last],
            mask: u64::MAX >> (64 - 8 * len.min(8)),
            len,
        }
    }

    /// `bytes` must hold the whole prefix.
    #[inline(always)]
    pub fn of(&self, bytes: &[u8]) -> u64 {
        let mut hash = (word(bytes) & self.mask).wrapping_mul(MULTIPLIERS[0]);
        if self.len > 8 {
            for (&offset, multiplier) in self.offsets.iter().zip(&MULTIPLIERS[1..]) {
                hash = hash.rotate_left(29) ^ word(&bytes[offset..]).wrapping_mul(*multiplier);
            }
        }
        (hash ^ hash >> 32).wrapping_mul(MULTIPLIERS[1])
    }
}

/// Hashes all of `bytes`.
#[inline]
pub fn line_hash(bytes: &[u8]) -> u64 {
    let mix = |hash: u64, word: u64| (hash.rotate_left(29) ^ word).wrapping_mul(MULTIPLIERS[0]);
    let whole = bytes
        .as_chunks()
        .0
        .iter()
        .map(|&eight| u64::from_le_bytes(eight));
    let hash = mix(
        whole.fold(bytes.len() as u64, mix),
        word(&bytes[bytes.len().saturating_sub(8)..]),
    );
    (hash ^ hash >> 32).wrapping_mul(MULTIPLIERS[1])
}

/// The first eight bytes, with zeros for those that are missing.
#[inline(always)]
pub fn word(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(&eight) => u64::from_le_bytes(eight),
        None => bytes
            .iter()
            .rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

#[derive(Clone, Debug)]
pub struct Sieve {
    pub grams: Bloom,
    pub prefixes: Bloom,
    prefix_hash: PrefixHash,
    stride: usize,
    /// Shifted left so that multiplying drops the bytes past the gram.
    gram_multiplier: u64,
}

impl Sieve {
    /// An empty sieve for `count` keywords, none shorter than `shortest`.
    pub fn new(count: usize, shortest: usize) -> Sieve {
        let (_, stride) = Sieve::shape(count, shortest);
        Sieve::from_parts(
            count,
            shortest,
            Bloom::for_count(count * stride),
            Bloom::for_count(count),
        )
    }

    pub fn from_parts(count: usize, shortest: usize, grams: Bloom, prefixes: Bloom) -> Sieve {
        let (gram, stride) = Sieve::shape(count, shortest);
        let gram_multiplier = MULTIPLIERS[0] << (64 - 8 * gram);
        Sieve {
            grams,
            prefixes,
            prefix_hash: PrefixHash::new(shortest),
            stride,
            gram_multiplier,
        }
    }

    /// The gram's length and the stride. More keywords need a longer gram to keep survivors rare,
    /// and a shorter stride to keep the table in cache.
    fn shape(count: usize, shortest: usize) -> (usize, usize) {
        let (least_gram, most_stride) = match count {
            0..300 => (5, 8),
            300..3_000 => (6, 8),
            3_000..100_000 => (7, 8),
            _ => (7, 4),
        };
        let stride = (shortest + 1)
            .saturating_sub(least_gram)
            .clamp(1, most_stride);
        ((shortest.max(1) + 1 - stride).min(8), stride)
    }

    #[inline]
    pub fn prefix_hash(&self, bytes: &[u8]) -> u64 {
        self.prefix_hash.of(bytes)
    }

    #[inline]
    pub fn insert_grams(&mut self, keyword: &[u8]) {
        for offset in 0..self.stride {
            self.grams
                .insert(word(&keyword[offset..]).wrapping_mul(self.gram_multiplier));
        }
    }

    /// Sets the bit in `marks` for each place below `starts` where a keyword may start. `text` must
    /// go on for [`OVERREAD`] more bytes. `survivors` is scratch space.
    pub fn mark(
        &self,
        simd: Simd,
        text: &[u8],
        starts: usize,
        survivors: &mut Vec<u32>,
        marks: &mut [u64],
    ) {
        // The scalar loops gain from the shifts of BMI2.
        #[cfg(target_arch = "x86_64")]
        if simd.level() > super::cpu::Level::Portable {
            // SAFETY: a `Simd` proves that the CPU has its level's instructions.
            return unsafe {
                super::vector::with_avx2(
                    #[inline(always)]
                    || self.mark_inline(text, starts, survivors, marks),
                )
            };
        }
        let _ = simd;
        self.mark_inline(text, starts, survivors, marks);
    }

    #[inline(always)]
    fn mark_inline(&self, text: &[u8], starts: usize, survivors: &mut Vec<u32>, marks: &mut [u64]) {
        const UNROLL: usize = 4;
        assert!(starts + OVERREAD <= text.len() && text.len() <= u32::MAX as usize);
        let (stride, multiplier) = (self.stride, self.gram_multiplier);
        let grams = starts.div_ceil(stride).next_multiple_of(UNROLL);
        if survivors.len() < grams {
            survivors.resize(grams, 0);
        }
        let (mut at, mut count) = (stride - 1, 0);
        for _ in 0..grams / UNROLL {
            super::prefetch(text.as_ptr().wrapping_add(at + 1024));
            for _ in 0..UNROLL {
                // SAFETY: `at` is below `starts + UNROLL * stride` and the stride is at most eight,
                // so eight bytes there lie within OVERREAD. `count` is below `grams`.
                let gram = unsafe {
                    *survivors.get_unchecked_mut(count) = at as u32;
                    u64::from_le_bytes(text.as_ptr().add(at).cast::<[u8; 8]>().read())
                };
                count += usize::from(self.grams.contains(gram.wrapping_mul(multiplier)));
                at += stride;
            }
        }
        for &gram_at in &survivors[..count] {
            for start in gram_at as usize + 1 - stride..starts.min(gram_at as usize + 1) {
                let passes = self
                    .prefixes
                    .contains(self.prefix_hash(&text[start..start + MAX_PREFIX]));
                marks[start / 64] |= u64::from(passes) << (start % 64);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::guarded::Guarded;

    #[test]
    fn marks_every_occurrence_and_little_else_up_to_an_unmapped_page() {
        let mut random = fastrand::Rng::with_seed(3);
        for shortest in 1..40 {
            let starts = 500 + shortest;
            let text: Vec<u8> = (0..starts + OVERREAD).map(|_| random.u8(..)).collect();
            let places = [
                0,
                random.usize(..starts),
                random.usize(..starts),
                starts - 1,
            ];
            let mut sieve = Sieve::new(places.len(), shortest);
            for keyword in places.map(|at| &text[at..at + shortest]) {
                sieve.insert_grams(keyword);
                sieve.prefixes.insert(sieve.prefix_hash(keyword));
            }
            for simd in Simd::available() {
                let mut marks = vec![0; starts.div_ceil(64)];
                sieve.mark(
                    simd,
                    &Guarded::new(&text),
                    starts,
                    &mut Vec::new(),
                    &mut marks,
                );
                assert!(
                    places.iter().all(|at| marks[at / 64] >> (at % 64) & 1 != 0),
                    "{shortest}"
                );
                assert!(
                    marks.iter().map(|word| word.count_ones()).sum::<u32>() < 25,
                    "{shortest}"
                );
            }
        }
    }
}
