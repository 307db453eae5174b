//! Marks where a pattern of variable length may start, if it may have mismatches.
//!
//! The pattern is read from its end. For each count of mismatches there is a stream with a bit for
//! each text position, set where the part that has been read matches from there on. A letter shifts
//! the streams by one. A gap spreads their bits, in steps that double.

use super::Slots;
use crate::kernel::cpu::Simd;
use crate::kernel::instructions::with_instructions;
use crate::kernel::vector::{Vector, with_vector};

/// The streams of this many letters stay in L1.
const BLOCK: usize = 16 << 10;
/// Blocks overlap by the longest match, so they are several times as long.
const MATCHES_PER_BLOCK: usize = 4;

/// A part of a pattern.
#[derive(Clone, Debug)]
pub enum GapPart {
    Letter(Slots),
    /// From `min` to `max` letters of any kind.
    Gap {
        min: usize,
        max: usize,
    },
    Row(Vec<GapPart>),
    Choice(Vec<GapPart>),
    Repeat {
        part: Box<GapPart>,
        min: usize,
        max: usize,
    },
}

/// A pattern with gaps, and the mismatches that it may have.
pub struct GapPrefilter {
    pub simd: Simd,
    pub pattern: GapPart,
    pub errors: usize,
    /// Of a match.
    pub longest: usize,
}

impl GapPrefilter {
    /// Calls `found` with each start of a match, in order. A match may run over line ends, and over
    /// the end of the text.
    pub fn scan(&self, text: &[u8], mut found: impl FnMut(usize)) {
        let step = BLOCK.max(MATCHES_PER_BLOCK * self.longest);
        for base in (0..text.len()).step_by(step) {
            let letters = &text[base..text.len().min(base + step + self.longest)];
            let words = letters.len() / 64 + 1;
            let mut block = GapBlock {
                simd: self.simd,
                letters,
                words,
                planes: Vec::new(),
                spare: vec![0; words + 1],
            };
            let mut anywhere = vec![!0; words + 1];
            anywhere[words] = 0;
            let mut streams = vec![anywhere; self.errors + 1];
            block.read(&self.pattern, &mut streams);
            for (index, mut word) in streams[self.errors].iter().copied().enumerate() {
                while word != 0 {
                    let start = 64 * index + word.trailing_zeros() as usize;
                    word &= word - 1;
                    if start < step.min(letters.len()) {
                        found(base + start);
                    }
                }
            }
        }
    }
}

/// The streams of a block have a word of zeros after their `words`.
struct GapBlock<'a> {
    simd: Simd,
    letters: &'a [u8],
    words: usize,
    /// Where the letters of each class lie.
    planes: Vec<(Slots, Vec<u64>)>,
    spare: Vec<u64>,
}

impl GapBlock<'_> {
    /// Puts `part` in front of what `streams` stand for.
    fn read(&mut self, part: &GapPart, streams: &mut [Vec<u64>]) {
        match *part {
            GapPart::Letter(class) => {
                let plane = self.plane(class);
                for errors in (0..streams.len()).rev() {
                    let (equal, fewer) = (&self.planes[plane].1, streams[..errors].last());
                    let (same, out) = (&streams[errors], &mut self.spare[..self.words]);
                    with_instructions(
                        self.simd,
                        #[inline(always)]
                        || step(same, fewer, equal, out),
                    );
                    std::mem::swap(&mut streams[errors], &mut self.spare);
                }
            }
            GapPart::Gap { min, max } => {
                for stream in streams {
                    self.shift(stream, min, 0);
                    let mut covered = 1;
                    while covered <= max - min {
                        let more = covered.min(max - min + 1 - covered);
                        self.shift(stream, more, !0);
                        covered += more;
                    }
                }
            }
            GapPart::Row(ref parts) => parts.iter().rev().for_each(|part| self.read(part, streams)),
            GapPart::Choice(ref parts) => {
                let before = streams.to_vec();
                streams.iter_mut().for_each(|stream| stream.fill(0));
                for part in parts {
                    let mut chosen = before.clone();
                    self.read(part, &mut chosen);
                    unite(streams, &chosen);
                }
            }
            GapPart::Repeat { ref part, min, max } => {
                (0..min).for_each(|_| self.read(part, streams));
                let mut longer = streams.to_vec();
                for _ in min..max {
                    self.read(part, &mut longer);
                    unite(streams, &longer);
                }
            }
        }
    }

    /// Moves the bits of `stream` down by `distance`, and keeps those of `kept` in place too.
    fn shift(&mut self, stream: &mut Vec<u64>, distance: usize, kept: u64) {
        let (old, out) = (&stream[..], &mut self.spare[..self.words]);
        with_instructions(
            self.simd,
            #[inline(always)]
            || shift(old, distance, kept, out),
        );
        std::mem::swap(stream, &mut self.spare);
    }

    fn plane(&mut self, class: Slots) -> usize {
        let known = self.planes.iter().position(|(known, _)| *known == class);
        known.unwrap_or_else(|| {
            let mut plane = vec![0; self.words];
            with_vector!(self.simd, |V| fill_plane::<V>(
                self.letters,
                class,
                &mut plane
            ));
            self.planes.push((class, plane));
            self.planes.len() - 1
        })
    }
}

#[inline(always)]
fn step(same: &[u64], fewer: Option<&Vec<u64>>, equal: &[u64], out: &mut [u64]) {
    let words = out.len();
    let has_fewer = u64::from(fewer.is_some()).wrapping_neg();
    let (same, fewer, equal) = (
        &same[..=words],
        &fewer.map_or(same, Vec::as_slice)[..=words],
        &equal[..words],
    );
    let pairs = (same.iter().zip(&same[1..])).zip(fewer.iter().zip(&fewer[1..]));
    for ((out, equal), (same, fewer)) in out.iter_mut().zip(equal).zip(pairs) {
        *out = (same.0 >> 1 | same.1 << 63) & equal | (fewer.0 >> 1 | fewer.1 << 63) & has_fewer;
    }
}

#[inline(always)]
fn shift(old: &[u64], distance: usize, kept: u64, out: &mut [u64]) {
    let (moved, bits) = (&old[(distance / 64).min(out.len())..], distance % 64);
    out.iter_mut()
        .zip(old)
        .for_each(|(out, old)| *out = old & kept);
    for (out, (low, high)) in out.iter_mut().zip(moved.iter().zip(&moved[1..])) {
        *out |= low >> bits | high << 1 << (63 - bits);
    }
}

fn unite(streams: &mut [Vec<u64>], others: &[Vec<u64>]) {
    for (stream, other) in streams.iter_mut().zip(others) {
        stream
            .iter_mut()
            .zip(other)
            .for_each(|(word, other)| *word |= other);
    }
}

/// # Safety
///
/// The CPU must have `V`'s instructions.
#[inline(always)]
unsafe fn fill_plane<V: Vector>(letters: &[u8], class: Slots, plane: &mut [u64]) {
    let entries = std::array::from_fn(|slot| ((class >> slot & 1) << 7) as u8);
    let ((blocks, rest), mut last) = (letters.as_chunks::<64>(), [0; 64]);
    last[..rest.len()].copy_from_slice(rest);
    // SAFETY: the caller vouches for the CPU, and each block has 64 bytes.
    unsafe {
        let table = V::letter_table(&entries);
        for (word, block) in plane.iter_mut().zip(blocks) {
            *word = V::load(block.as_ptr()).look_up_letters(table).bit_plane(7);
        }
        plane[blocks.len()] = V::load(last.as_ptr()).look_up_letters(table).bit_plane(7);
    }
}
