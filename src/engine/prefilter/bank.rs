//! One pass of the probe kernel, for some of a factor's strings.
//!
//! The kernel has eight buckets, and a bucket with more than a few strings passes almost anything.
//! A pass over text in the first-level cache is cheap, so many strings are spread over several.

use super::frequencies::Frequencies;
use super::placement::Placement;
use super::required::{MAX_LEN, RequiredLiterals, fits};
use crate::engine::cost;
use crate::kernel::Marks;
use crate::kernel::cpu::{Level, Simd};
use crate::kernel::probes::{PROBE_COUNTS, Probes};
use crate::syntax::ByteSet;

const STRINGS_PER_BANK: usize = 16;
const MOST_BANKS: usize = 8;

pub struct Bank {
    strings: Vec<Vec<ByteSet>>,
    /// The only string, if each of its sets is one byte.
    literal: Option<Vec<u8>>,
    /// How many bytes before a string the probes start.
    back: usize,
    escapes: [ByteSet; 2],
    placement: Placement,
    simd: Simd,
    probes: Probes,
    probe_count: usize,
    marks: Marks,
    false_marks: usize,
}

impl Bank {
    /// No banks if the CPU has no vectors.
    pub fn all_for(factor: &RequiredLiterals, frequencies: &Frequencies, simd: Simd) -> Vec<Bank> {
        if simd.level() == Level::Portable || factor.strings.is_empty() {
            return Vec::new();
        }
        // A short string leaves its bucket blind at the later offsets, so it goes with its like.
        let mut strings = factor.strings.clone();
        strings.sort_by_key(Vec::len);
        let banks = strings.len().div_ceil(STRINGS_PER_BANK).min(MOST_BANKS);
        let (edges, mut escapes) = (
            [Bank::looks_back(factor), factor.at_edge[1]],
            factor.escapes,
        );
        let bank = |strings: &[Vec<ByteSet>]| {
            Bank::new(
                strings,
                edges,
                std::mem::take(&mut escapes),
                frequencies,
                simd,
            )
        };
        strings
            .chunks(strings.len().div_ceil(banks))
            .map(bank)
            .collect()
    }

    /// Whether the byte before a string is probed, which shifts all marks by one. An escape has no such byte.
    pub fn looks_back(factor: &RequiredLiterals) -> bool {
        factor.at_edge[0] && factor.escapes[0].is_empty()
    }

    fn new(
        strings: &[Vec<ByteSet>],
        edges: [bool; 2],
        escapes: [ByteSet; 2],
        frequencies: &Frequencies,
        simd: Simd,
    ) -> Bank {
        // The zero also stands for the end of the text.
        let [before, after] = edges.map(|at_edge| at_edge.then(|| ByteSet::from_iter(*b"\n\r\0")));
        let framed = |string: &Vec<ByteSet>| {
            before
                .iter()
                .chain(string)
                .chain(&after)
                .copied()
                .take(MAX_LEN)
                .collect()
        };
        let placement = Placement::new(&Vec::from_iter(strings.iter().map(framed)), frequencies);

        let enough = placement.survival.iter().position(|&share| share < 1e-4);
        let probe_count = compiled_count(
            enough.map_or(usize::MAX, |last| (last + 1).max(2)),
            &placement,
        );
        let probes = Probes::new(simd, &placement.probes[..probe_count], escapes);
        let only_byte = |set: &ByteSet| set.iter().next().filter(|_| set.len() == 1);
        Bank {
            literal: match strings {
                [string] => string.iter().map(only_byte).collect(),
                _ => None,
            },
            strings: strings.to_vec(),
            back: edges[0].into(),
            escapes,
            placement,
            simd,
            probes,
            probe_count,
            marks: Marks::EMPTY,
            false_marks: 0,
        }
    }

    pub fn probe_count(&self) -> usize {
        self.probe_count
    }

    /// The cycles that a pass over 64 bytes takes.
    pub fn cost(&self) -> usize {
        let per_probe = match self.simd.level() {
            Level::Avx512 => 2,
            Level::Avx2 => 4,
            Level::Neon | Level::Portable => 6,
        };
        self.probe_count * per_probe
    }

    pub fn first_offset(&self) -> usize {
        self.placement.probes[0].0
    }

    /// Probes more offsets if that costs less than the false marks did in the `bytes` since the last call.
    /// Returns whether it does.
    pub fn sharpen(&mut self, bytes: usize) -> bool {
        let count = compiled_count(self.probe_count + 1, &self.placement);
        let added = (count - self.probe_count) * self.cost() / self.probe_count * (bytes / 64);
        let sharpens = std::mem::take(&mut self.false_marks) * cost::FALSE_MARK > added
            && count > self.probe_count;
        if sharpens {
            self.probes = Probes::new(self.simd, &self.placement.probes[..count], self.escapes);
            self.probe_count = count;
        }
        sharpens
    }

    /// Marks the first batch of `text` in `marks`: afresh if this is the first bank, else as well.
    #[inline]
    pub fn mark(&mut self, text: &[u8], marks: &mut Marks, is_first: bool, is_alone: bool) {
        if is_alone {
            return self.probes.mark(text, marks);
        }
        self.probes.mark(text, &mut self.marks);
        if is_first {
            marks.clone_from(&self.marks);
        } else if self.marks.occupied != 0 {
            marks.occupied |= self.marks.occupied;
            marks
                .words
                .iter_mut()
                .zip(&self.marks.words)
                .for_each(|(word, own)| *word |= own);
        }
    }

    /// Whether this bank is among those that marked a position.
    #[inline]
    pub fn has_marked(&self, offset: usize) -> bool {
        self.marks.words[offset / 64] >> (offset % 64) & 1 != 0
    }

    /// Whether `text`, at which this bank made a mark, has one of its strings there.
    #[inline]
    pub fn confirms(&mut self, text: &[u8]) -> bool {
        let confirmed = match &self.strings[..] {
            _ if let Some(literal) = &self.literal => text[self.back..].starts_with(literal),
            [string] => fits(string, &text[self.back..]),
            _ => self.bucket_fits(text),
        };
        self.false_marks += usize::from(!confirmed);
        confirmed
    }

    #[inline]
    fn bucket_fits(&self, text: &[u8]) -> bool {
        let probes = self.placement.probes.iter().take(8);
        let flags = probes.map(|(offset, flags)| {
            text.get(*offset)
                .map_or(0xFF, |&byte| flags[usize::from(byte)])
        });
        let mut buckets = flags.fold(
            u8::MAX >> (8 - self.placement.buckets.len()),
            |all, flags| all & flags,
        );
        while buckets != 0 {
            let strings = &self.placement.buckets[buckets.trailing_zeros() as usize];
            if strings
                .iter()
                .any(|&index| fits(&self.strings[index], &text[self.back..]))
            {
                return true;
            }
            buckets &= buckets - 1;
        }
        false
    }
}

/// At least `wanted` probes, and as many more as cost the same, as far as there are that many.
fn compiled_count(wanted: usize, placement: &Placement) -> usize {
    PROBE_COUNTS
        .into_iter()
        .find(|&count| count >= wanted)
        .unwrap_or(wanted)
        .min(placement.probes.len())
}
