//! One pass of the probe kernel over a batch of text, for some of a prefilter's literals.
//!
//! The kernel *marks* every place where one of them starts, and some others, so a pass also checks the marks
//! against its literals. The kernel has eight buckets, and a bucket with more than a few short literals lets almost
//! anything through. A pass over text in the first-level cache is cheap, so many literals are spread over several.

use super::frequencies::Frequencies;
use super::placement::Placement;
use super::required::{MAX_LEN, RequiredLiterals, fits};
use crate::engine::tuning::literals::LiteralTuning;
use crate::kernel::Marks;
use crate::kernel::bitstream::bits_of;
use crate::kernel::cpu::{Level, Simd};
use crate::kernel::probes::{MAX_PROBES, PROBE_COUNTS, Probes};
use crate::runtime::sort;
use crate::syntax::ByteSet;

pub struct Pass {
    strings: Vec<MaskedString>,
    /// How many bytes before a string the probes start.
    back: usize,
    pub first_offset: usize,
    probes: Probes,
    probe_count: usize,
    marks: Marks,
}

impl Pass {
    /// No passes if the CPU has no vectors.
    pub fn all_for(
        required: &RequiredLiterals,
        frequencies: &Frequencies,
        simd: Simd,
        tuning: &LiteralTuning,
    ) -> Vec<Pass> {
        if simd.level() == Level::Portable || required.strings.is_empty() {
            return Vec::new();
        }
        // A short string leaves its bucket blind at the later offsets, so strings of similar length go together.
        let mut strings = required.strings.clone();
        sort::by_key(&mut strings, Vec::len);
        let passes = strings
            .len()
            .div_ceil(tuning.literals_per_pass)
            .min(tuning.most_passes);
        let (edges, mut escapes) = (
            [Pass::looks_back(required), required.at_edge[1]],
            required.escapes,
        );
        let pass = |strings: &[Vec<ByteSet>]| {
            Pass::new(
                strings,
                edges,
                std::mem::take(&mut escapes),
                frequencies,
                simd,
                tuning.tolerated_survivors,
            )
        };
        strings
            .chunks(strings.len().div_ceil(passes))
            .map(pass)
            .collect()
    }

    /// Whether the byte before a string is probed, which shifts all marks by one. An escape has no such byte.
    pub fn looks_back(required: &RequiredLiterals) -> bool {
        required.at_edge[0] && required.escapes[0].is_empty()
    }

    fn new(
        strings: &[Vec<ByteSet>],
        edges: [bool; 2],
        escapes: [ByteSet; 2],
        frequencies: &Frequencies,
        simd: Simd,
        tolerated_survivors: f64,
    ) -> Pass {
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

        let enough = placement
            .survival
            .iter()
            .position(|&share| share < tolerated_survivors);
        let wanted = enough.map_or(MAX_PROBES, |last| (last + 1).max(2));
        // Up to the next count that the kernel is compiled for, more probes cost nothing.
        let compiled = PROBE_COUNTS.into_iter().find(|&count| count >= wanted);
        let probe_count = compiled.unwrap_or(MAX_PROBES).min(placement.probes.len());
        /// Fewer than one vector in thirty then has a byte that passes.
        const RARE: f64 = 1e-3;
        let is_first_rare = placement.survival[0] < RARE;
        let probes = Probes::new(
            simd,
            &placement.probes[..probe_count],
            escapes,
            is_first_rare,
        );
        Pass {
            strings: strings.iter().map(|sets| MaskedString::new(sets)).collect(),
            back: edges[0].into(),
            first_offset: placement.probes[0].0,
            probes,
            probe_count,
            marks: Marks::EMPTY,
        }
    }

    pub fn probe_count(&self) -> usize {
        self.probe_count
    }

    /// Marks the first batch of `text` in `marks`: the first pass overwrites them, and the others add to them.
    #[inline]
    pub fn mark(&mut self, text: &[u8], marks: &mut Marks, is_first: bool, is_alone: bool) {
        if is_alone {
            return self.probes.mark(text, marks);
        }
        self.probes.mark(text, &mut self.marks);
        if is_first {
            marks.clone_from(&self.marks);
        } else {
            for index in bits_of(self.marks.occupied) {
                marks.words[index] = marks.word(index) | self.marks.words[index];
            }
            marks.occupied |= self.marks.occupied;
        }
    }

    /// Whether this pass is among those that marked a position.
    #[inline]
    pub fn has_marked(&self, offset: usize) -> bool {
        self.marks.word(offset / 64) >> (offset % 64) & 1 != 0
    }

    /// If `text`, at which this pass made a mark, has one of its strings there, the length of that.
    #[inline(always)]
    pub fn confirm(&self, text: &[u8]) -> Option<usize> {
        let text = &text[self.back..];
        let found = self.strings.iter().find(|it| it.starts(text));
        found.map(|string| string.sets.len())
    }
}

/// A string of byte sets that is compared a word at a time, by the bits that the members of each set share.
struct MaskedString {
    masks: [u64; MAX_LEN / 8],
    shared: [u64; MAX_LEN / 8],
    /// Whether all bytes with those bits are members, as for one letter in both cases.
    is_exact: bool,
    sets: Vec<ByteSet>,
}

impl MaskedString {
    fn new(sets: &[ByteSet]) -> MaskedString {
        let (mut masks, mut shared, mut is_exact) = ([0; MAX_LEN / 8], [0; MAX_LEN / 8], true);
        for (at, set) in sets.iter().enumerate() {
            let first = set.iter().next().unwrap_or(0);
            let varying = set.iter().fold(0, |bits, byte| bits | (byte ^ first));
            masks[at / 8] |= u64::from(!varying) << (at % 8 * 8);
            shared[at / 8] |= u64::from(first & !varying) << (at % 8 * 8);
            is_exact &= set.len() == 1 << varying.count_ones();
        }
        MaskedString {
            masks,
            shared,
            is_exact,
            sets: sets.to_vec(),
        }
    }

    #[inline(always)]
    fn starts(&self, text: &[u8]) -> bool {
        let Some(words) = text.first_chunk::<MAX_LEN>().map(|it| it.as_chunks().0) else {
            return fits(&self.sets, text);
        };
        let difference =
            |at: usize| u64::from_le_bytes(words[at]) & self.masks[at] ^ self.shared[at];
        difference(0) == 0
            && (1..MAX_LEN / 8).fold(0, |any, at| any | difference(at)) == 0
            && (self.is_exact || fits(&self.sets, text))
    }
}
