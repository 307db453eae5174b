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
use crate::kernel::cpu::{Level, Simd};
use crate::kernel::probes::{MAX_PROBES, PROBE_COUNTS, Probes};
use crate::runtime::sort;
use crate::syntax::ByteSet;

pub struct Pass {
    strings: Vec<Vec<ByteSet>>,
    /// The only string, if each of its sets is one byte.
    literal: Option<Vec<u8>>,
    /// How many bytes before a string the probes start.
    back: usize,
    placement: Placement,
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
        let probes = Probes::new(simd, &placement.probes[..probe_count], escapes);
        let only_byte = |set: &ByteSet| set.iter().next().filter(|_| set.len() == 1);
        Pass {
            literal: match strings {
                [string] => string.iter().map(only_byte).collect(),
                _ => None,
            },
            strings: strings.to_vec(),
            back: edges[0].into(),
            placement,
            probes,
            probe_count,
            marks: Marks::EMPTY,
        }
    }

    pub fn probe_count(&self) -> usize {
        self.probe_count
    }

    pub fn first_offset(&self) -> usize {
        self.placement.probes[0].0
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
        } else if self.marks.occupied != 0 {
            marks.occupied |= self.marks.occupied;
            marks
                .words
                .iter_mut()
                .zip(&self.marks.words)
                .for_each(|(word, own)| *word |= own);
        }
    }

    /// Whether this pass is among those that marked a position.
    #[inline]
    pub fn has_marked(&self, offset: usize) -> bool {
        self.marks.words[offset / 64] >> (offset % 64) & 1 != 0
    }

    /// Whether `text`, at which this pass made a mark, has one of its strings there.
    #[inline]
    pub fn confirms(&self, text: &[u8]) -> bool {
        match &self.strings[..] {
            _ if let Some(literal) = &self.literal => text[self.back..].starts_with(literal),
            [string] => fits(string, &text[self.back..]),
            _ => self.bucket_fits(text),
        }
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
