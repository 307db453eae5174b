//! The hash prefilter for large keyword sets: finds where one of them may start.
//!
//! Three tests narrow the places down. First, a keyword starts a run of the bytes that keywords
//! hold, which alone rules out most of a log for a list of digests. Second, where that leaves many:
//! if every keyword has `gram + stride - 1` bytes, an occurrence covers a whole gram at one of every
//! `stride` places, so only those are hashed, against each keyword's first `stride` grams. Last, the
//! whole prefix is hashed at the places that are left.
//!
//! No pass branches on the text. Nor does one append to a list by a count that depends on a table:
//! where the CPU may not run a load ahead of a store to an unknown address, that took five times as long.

use super::bitstream::bits_of;
use super::cpu::Simd;
use super::hashing::{Bloom, MAX_PREFIX, MULTIPLIERS, PrefixHash, word};
use super::instructions::with_instructions;
use super::runs::Runs;
use super::vector::{Vector, with_vector};
use crate::automata::ByteSet;

/// How many bytes past the last start [`HashPrefilter::mark`] may read.
pub const OVERREAD: usize = 144;
/// Up to this many grams, a sparse table takes no more than 512 KiB.
const MOST_SPARSE_GRAMS: usize = 10_000;
/// From this many keywords, grams of five bytes let too much text through.
const MANY_KEYWORDS: usize = 300;
/// From this many, eight grams for each would not stay in cache.
const HUGE_KEYWORDS: usize = 100_000;
/// The grams of this many keywords are inserted together, so that their cache misses overlap.
const INSERTION_BATCH: usize = 1024;
/// Far enough ahead to reach the next page before the hardware would.
const PREFETCH_DISTANCE: usize = 2048;

#[derive(Clone, Debug)]
enum Grams {
    Sparse(Bloom<true>),
    Dense(Bloom<false>),
}

/// The tables of a prefilter, as they are saved.
pub struct Parts<W> {
    pub grams: W,
    pub prefixes: W,
    /// The bytes in the keywords' prefixes.
    pub bytes: ByteSet,
}

#[derive(Clone, Debug)]
pub struct HashPrefilter {
    grams: Grams,
    prefixes: Bloom<false>,
    bytes: ByteSet,
    runs: Runs,
    prefix_hash: PrefixHash,
    shape: GramShape,
    shortest: usize,
}

#[derive(Clone, Copy, Debug)]
struct GramShape {
    stride: usize,
    sparse: bool,
    /// Shifted left so that multiplying drops the bytes past the gram.
    multiplier: u64,
}

impl GramShape {
    /// More keywords need a longer gram to keep survivors rare, and a shorter stride to keep the
    /// table in cache.
    fn new(count: usize, shortest: usize) -> GramShape {
        let (least_gram, most_stride) = match count {
            0..MANY_KEYWORDS => (5, 8),
            MANY_KEYWORDS..HUGE_KEYWORDS => (7, 8),
            _ => (7, 4),
        };
        let stride = (shortest + 1)
            .saturating_sub(least_gram)
            .clamp(1, most_stride);
        let gram = (shortest.max(1) + 1 - stride).min(8);
        GramShape {
            stride,
            sparse: count * stride <= MOST_SPARSE_GRAMS,
            multiplier: MULTIPLIERS[0] << (64 - 8 * gram),
        }
    }

    fn grams(self, keyword: &[u8]) -> impl Iterator<Item = u64> {
        (0..self.stride).map(move |offset| word(&keyword[offset..]).wrapping_mul(self.multiplier))
    }
}

/// Space that [`HashPrefilter::mark`] reuses.
#[derive(Default)]
pub struct HashScratch {
    starts: Vec<u64>,
    survivors: Vec<u64>,
    places: Vec<u32>,
    /// For how many more blocks runs are not looked for, since they ruled out too little.
    runs_pause: u8,
}

impl HashPrefilter {
    /// A prefilter for keywords of at least `shortest` bytes, which follow no byte of `not_after`.
    /// `hashes` has their prefix hashes; or, if only `mark_runs` will be used, whatever else the caller
    /// wants to ask `may_hold` about.
    pub fn new<'k>(
        keywords: impl Iterator<Item = &'k [u8]>,
        hashes: &[u64],
        shortest: usize,
        not_after: ByteSet,
        runs_only: bool,
    ) -> HashPrefilter {
        let shape = GramShape::new(hashes.len(), shortest);
        let count = if runs_only {
            0
        } else {
            hashes.len() * shape.stride
        };
        let mut grams = if shape.sparse {
            Grams::Sparse(Bloom::for_count(count))
        } else {
            Grams::Dense(Bloom::for_count(count))
        };
        let (mut seen, mut batch) = ([false; 256], Vec::new());
        let mut keywords = keywords.peekable();
        while keywords.peek().is_some() {
            batch.clear();
            for keyword in keywords.by_ref().take(INSERTION_BATCH) {
                batch.extend(shape.grams(keyword));
                let prefix = &keyword[..shortest.min(MAX_PREFIX)];
                if !prefix
                    .iter()
                    .fold(true, |all, &byte| all & seen[usize::from(byte)])
                {
                    prefix
                        .iter()
                        .for_each(|&byte| seen[usize::from(byte)] = true);
                }
            }
            match &mut grams {
                _ if runs_only => {}
                Grams::Sparse(grams) => grams.insert_all(&batch),
                Grams::Dense(grams) => grams.insert_all(&batch),
            }
        }
        let mut prefixes = Bloom::for_count(hashes.len());
        prefixes.insert_all(hashes);
        let bytes = (0..=u8::MAX)
            .filter(|&byte| seen[usize::from(byte)])
            .collect();
        HashPrefilter::assemble(grams, prefixes, bytes, shape, shortest, not_after)
    }

    /// Returns nothing if a table has no possible size.
    pub fn from_parts(
        parts: Parts<Vec<u64>>,
        count: usize,
        shortest: usize,
        not_after: ByteSet,
    ) -> Option<HashPrefilter> {
        let shape = GramShape::new(count, shortest);
        let grams = match shape.sparse {
            true if parts
                .grams
                .iter()
                .any(|word| word & !0x0101_0101_0101_0101 != 0) =>
            {
                return None;
            }
            true => Grams::Sparse(Bloom::from_words(parts.grams)?),
            false => Grams::Dense(Bloom::from_words(parts.grams)?),
        };
        Some(HashPrefilter::assemble(
            grams,
            Bloom::from_words(parts.prefixes)?,
            parts.bytes,
            shape,
            shortest,
            not_after,
        ))
    }

    fn assemble(
        grams: Grams,
        prefixes: Bloom<false>,
        bytes: ByteSet,
        shape: GramShape,
        shortest: usize,
        not_after: ByteSet,
    ) -> HashPrefilter {
        let runs = Runs::new(bytes, shortest.clamp(1, MAX_PREFIX), not_after);
        HashPrefilter {
            grams,
            prefixes,
            bytes,
            runs,
            prefix_hash: PrefixHash::new(shortest),
            shape,
            shortest,
        }
    }

    pub fn parts(&self) -> Parts<&[u64]> {
        let grams = match &self.grams {
            Grams::Sparse(grams) => grams.words(),
            Grams::Dense(grams) => grams.words(),
        };
        Parts {
            grams,
            prefixes: self.prefixes.words(),
            bytes: self.bytes,
        }
    }

    #[inline]
    pub fn prefix_hash(&self, bytes: &[u8]) -> u64 {
        self.prefix_hash.of(bytes)
    }

    #[inline]
    pub fn may_hold(&self, hash: u64) -> bool {
        self.prefixes.test(hash) != 0
    }

    /// As `mark`, but by the first test alone.
    pub fn mark_runs(&self, simd: Simd, text: &[u8], starts: usize, marks: &mut [u64]) {
        self.runs.mark(simd, text, marks);
        marks[(starts - 1) / 64] &= u64::MAX >> (starts.wrapping_neg() % 64);
    }

    /// Sets the bit in `marks` for each place below `starts` where a keyword may start. `text` must
    /// go on for [`OVERREAD`] more bytes. Returns how many bits `marks` then has.
    pub fn mark(
        &self,
        simd: Simd,
        text: &[u8],
        starts: usize,
        scratch: &mut HashScratch,
        marks: &mut [u64],
    ) -> usize {
        assert!(starts > 0 && starts + OVERREAD <= text.len() && text.len() <= u32::MAX as usize);
        scratch.starts.resize(starts.div_ceil(64), 0);
        match scratch.runs_pause {
            0 => self.runs.mark(simd, text, &mut scratch.starts),
            _ => scratch.starts.fill(u64::MAX),
        }
        scratch.starts[(starts - 1) / 64] &= u64::MAX >> (starts.wrapping_neg() % 64);
        // The scalar loops gain from the shifts and bit counts that come with AVX2.
        with_instructions(
            simd,
            #[inline(always)]
            || self.narrow(text, starts, scratch, marks),
        )
    }

    /// As `mark`, for all of a short text, with no padding and no scratch. It visits the places in ascending
    /// order, each with its prefix hash.
    #[inline]
    pub fn visit_short(&self, simd: Simd, text: &[u8], visit: &mut dyn FnMut(usize, u64)) {
        if text.len() >= self.shortest {
            with_vector!(simd, |V| self.visit_vectors::<V>(text, visit));
        }
    }

    /// # Safety
    ///
    /// The CPU must have `V`'s instructions.
    #[inline(always)]
    unsafe fn visit_vectors<V: Vector>(&self, text: &[u8], visit: &mut dyn FnMut(usize, u64)) {
        /// With more runs in a vector than this, its grams are tested first.
        const FEW_RUNS: u32 = 16;
        let (starts, mut first) = (text.len() + 1 - self.shortest, 0);
        while first < starts {
            // SAFETY: the caller's promise.
            let (runs, judged) = unsafe { self.runs.in_vector::<V>(&text[first..]) };
            let mut places = runs & u64::MAX >> (64 - judged.min(starts - first));
            if places.count_ones() > FEW_RUNS {
                places &= self.by_grams(&text[first..], judged.min(starts - first));
            }
            for start in bits_of(places).map(|place| first + place) {
                let hash = self.prefix_hash(&text[start..]);
                if self.may_hold(hash) {
                    visit(start, hash);
                }
            }
            first += judged;
        }
    }

    /// A bit for each of the first `starts` places, at most 64, whose gram passes.
    #[inline(never)]
    fn by_grams(&self, text: &[u8], starts: usize) -> u64 {
        let GramShape {
            stride, multiplier, ..
        } = self.shape;
        let passes = |first: usize| {
            let hash = word(&text[first + stride - 1..]).wrapping_mul(multiplier);
            match &self.grams {
                Grams::Sparse(grams) => grams.test(hash),
                Grams::Dense(grams) => grams.test(hash),
            }
        };
        let firsts = (0..starts)
            .step_by(stride)
            .fold(0, |bits, first| bits | passes(first) << first);
        firsts.wrapping_mul((1 << stride) - 1)
    }

    #[inline(always)]
    fn narrow(
        &self,
        text: &[u8],
        starts: usize,
        scratch: &mut HashScratch,
        marks: &mut [u64],
    ) -> usize {
        let stride = self.shape.stride;
        let runs = count_bits(&scratch.starts);
        // A prefix costs about as much to test as six sparse grams, or two dense ones.
        let prefix_cost = if self.shape.sparse { 6 } else { 2 };
        if runs * prefix_cost <= starts / stride {
            for &start in set_bits(&scratch.starts, &mut scratch.places) {
                self.test_prefix(text, start as usize, 1, marks);
            }
            scratch.runs_pause = 0;
            return count_bits(marks);
        }
        // Beside cheap sparse grams, a useless search for runs is worth avoiding for longer.
        let pause = if self.shape.sparse { 15 } else { 1 };
        scratch.runs_pause = scratch.runs_pause.checked_sub(1).unwrap_or(pause);
        match &self.grams {
            Grams::Sparse(grams) => self.test_grams(grams, text, starts, &mut scratch.survivors),
            Grams::Dense(grams) => self.test_grams(grams, text, starts, &mut scratch.survivors),
        }
        for &gram in set_bits(&scratch.survivors, &mut scratch.places) {
            let first = gram as usize * stride;
            for start in first..starts.min(first + stride) {
                self.test_prefix(
                    text,
                    start,
                    scratch.starts[start / 64] >> (start % 64),
                    marks,
                );
            }
        }
        count_bits(marks)
    }

    #[inline(always)]
    fn test_prefix(&self, text: &[u8], start: usize, allowed: u64, marks: &mut [u64]) {
        let passes = self
            .prefixes
            .test(self.prefix_hash.of(&text[start..start + MAX_PREFIX]));
        marks[start / 64] |= (passes & allowed) << (start % 64);
    }

    /// Sets bit `n` of `survivors` if a keyword may start among the `n`th `stride` places.
    #[inline(always)]
    fn test_grams<const SPARSE: bool>(
        &self,
        grams: &Bloom<SPARSE>,
        text: &[u8],
        starts: usize,
        survivors: &mut Vec<u64>,
    ) {
        let GramShape {
            stride, multiplier, ..
        } = self.shape;
        let mut eights = 0..starts.div_ceil(stride).div_ceil(8);
        survivors.clear();
        survivors.resize(eights.len().div_ceil(8), 0);
        for word in survivors {
            for eight in eights.by_ref().take(8) {
                let first = text.as_ptr().wrapping_add(eight * 8 * stride + stride - 1);
                super::prefetch(first.wrapping_add(PREFETCH_DISTANCE));
                let bits = (0..8).rev().fold(0, |bits, index| {
                    // SAFETY: these eight grams start within the `8 * stride` bytes from a place below
                    // `starts`, and the stride is at most eight, so they end within OVERREAD.
                    let gram = unsafe { first.add(index * stride).cast::<[u8; 8]>().read() };
                    2 * bits + grams.test(u64::from_le_bytes(gram).wrapping_mul(multiplier))
                });
                *word |= bits << (eight % 8 * 8);
            }
        }
    }
}

#[inline(always)]
pub fn count_bits(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

/// The numbers of the set bits. Writing four at a time spares most words a mispredicted branch.
#[inline(always)]
fn set_bits<'p>(words: &[u64], places: &'p mut Vec<u32>) -> &'p [u32] {
    if places.len() < 64 * words.len() + 4 {
        places.resize(64 * words.len() + 4, 0);
    }
    let (places, mut count) = (&mut places[..], 0);
    for (first, mut word) in (0..).step_by(64).zip(words.iter().copied()) {
        let end = count + word.count_ones() as usize;
        loop {
            for place in &mut places[count..count + 4] {
                *place = first + word.trailing_zeros();
                word &= word.wrapping_sub(1);
            }
            count += 4;
            if count >= end {
                break;
            }
        }
        count = end;
    }
    &places[..count]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::guarded::Guarded;

    #[test]
    fn marks_every_occurrence_and_little_else_up_to_an_unmapped_page() {
        let mut random = fastrand::Rng::with_seed(3);
        // Few keywords leave few runs; many fill every byte, and a sparse table or a dense one.
        for (shortest, absent) in
            (3..40).flat_map(|shortest| [(shortest, 0), (shortest, 900), (shortest, 12_000)])
        {
            let starts = 500 + shortest;
            let text: Vec<u8> = (0..starts + OVERREAD).map(|_| random.u8(..)).collect();
            let others: Vec<u8> = (0..absent + shortest).map(|_| random.u8(..)).collect();
            let places = [
                0,
                random.usize(..starts),
                random.usize(..starts),
                starts - 1,
            ];
            let keywords = places
                .iter()
                .map(|&at| &text[at..at + shortest])
                .chain(others.windows(shortest));
            let hashes: Vec<u64> = keywords
                .clone()
                .map(|keyword| PrefixHash::new(shortest).of(keyword))
                .collect();
            let prefilter = HashPrefilter::new(keywords, &hashes, shortest, ByteSet::EMPTY, false);
            for simd in Simd::available() {
                let mut marks = vec![0; starts.div_ceil(64)];
                prefilter.mark(
                    simd,
                    &Guarded::new(&text),
                    starts,
                    &mut HashScratch::default(),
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
                for from in [0, places[1], starts - 1] {
                    let (short, mut visited) =
                        (Guarded::new(&text[from..starts - 1 + shortest]), Vec::new());
                    prefilter.visit_short(simd, &short, &mut |at, _| visited.push(from + at));
                    assert!(visited.is_sorted() && visited.len() < 25, "{shortest}");
                    assert!(
                        places.iter().all(|at| *at < from || visited.contains(at)),
                        "{shortest}"
                    );
                }
            }
        }
    }
}
