//! One thread's scratch for a keyword set, and the search from one occurrence to the next.
//!
//! The text is taken a block at a time. A block is copied if its case must be folded, the prefilter of each tier
//! marks the candidates in it, and the index confirms them as they are asked for. Folding may change a character's
//! length, so offsets are mapped between the block and its copy. A short text that needs no folding is searched
//! where it lies.

use std::ops::Range;

use super::folding::Folding;
use super::set::{Bounds, KeywordSet};
use crate::engine::interface::Match;
use crate::kernel::bitstream::next_set_bit;
use crate::kernel::cpu::Simd;
use crate::kernel::hash_prefilter::{HashScratch, OVERREAD, count_bits};
use crate::kernel::hashing::line_hash;
use crate::syntax::utf8;

/// A keyword that starts at the place that [`KeywordScan::next`] returned.
#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    pub end: usize,
    pub id: u32,
}

pub struct KeywordScan {
    simd: Simd,
    /// The places in the text that `marks` covers.
    block: Range<usize>,
    marks: Vec<u64>,
    hashes: Vec<u64>,
    /// For how many more blocks every place is a candidate.
    dense_blocks: u8,
    /// One for each *tier*: the keywords of similar length, which share a prefilter.
    scratch: Vec<HashScratch>,
    /// The block and what follows, if it had to be folded or padded: `copied` bytes, and then the padding.
    copy: Vec<u8>,
    copied: Option<usize>,
    /// Pairs of matching offsets, in the block and in the copy, after each change of length.
    shifts: Vec<(usize, usize)>,
    pub found: Vec<Occurrence>,
    /// The first candidate whose keyword may be cut off by the end of the text.
    first_cut_off: usize,
}

impl KeywordScan {
    pub fn new(simd: Simd) -> KeywordScan {
        KeywordScan {
            simd,
            block: 0..0,
            marks: Vec::new(),
            hashes: Vec::new(),
            dense_blocks: 0,
            scratch: Vec::new(),
            copy: Vec::new(),
            copied: None,
            shifts: Vec::new(),
            found: Vec::new(),
            first_cut_off: usize::MAX,
        }
    }

    /// Must be called before each new text.
    pub fn begin(&mut self) {
        (self.block, self.first_cut_off) = (0..0, usize::MAX);
    }

    /// Visits every keyword that starts from `from` on, in no order. Returns the first place where more text could
    /// complete one.
    #[inline]
    pub fn visit_all(
        &mut self,
        set: &KeywordSet,
        text: &[u8],
        mut from: usize,
        mut visit: impl FnMut(Match),
    ) -> usize {
        if set.is_short(&text[from..]) {
            self.first_cut_off = set.visit_short(self.simd, text, from, visit);
        } else {
            self.begin();
            while let Some(start) = self.next(set, text, from) {
                for &Occurrence { end, id } in &self.found {
                    visit(Match {
                        start,
                        end,
                        pattern: id as usize,
                    });
                }
                from = start + 1;
            }
        }
        self.first_undecided(set, text)
    }

    #[inline]
    fn first_undecided(&self, set: &KeywordSet, text: &[u8]) -> usize {
        if let Bounds::Line { terminator, .. } = set.bounds {
            let near = text.len().saturating_sub(set.max_match_len() + 1);
            return match memchr::memrchr(terminator, &text[near..]) {
                Some(end) => near + end + 1,
                None if near == 0 => 0,
                None => text.len(),
            };
        }
        // The last few places have too little text for a tier's shortest keyword, or for a character.
        let shortest = set.tiers.last().map_or(0, |tier| tier.shortest);
        let unfiltered = (shortest + 1) * set.folding.most_shrinking() - 2;
        self.first_cut_off
            .min(text.len().saturating_sub(unfiltered))
    }

    /// The first place from `at` on where keywords start; they are left in `found`. Within a text,
    /// `at` must never go down.
    #[inline]
    pub fn next(&mut self, set: &KeywordSet, text: &[u8], mut at: usize) -> Option<usize> {
        self.found.clear();
        while at < text.len() {
            if at >= self.block.end {
                match set.is_short(&text[at..]) {
                    true if !self.load_short(set, text, at) => return None,
                    true => {}
                    false => self.load(set, text, at),
                }
            }
            let mut from = self.in_view(at - self.block.start);
            while let Some(place) = next_set_bit(&self.marks, from) {
                let start = self.block.start + in_block(&self.shifts, place);
                self.confirm(set, text, place, start);
                if !self.found.is_empty() {
                    return Some(start);
                }
                from = place + 1;
            }
            at = self.block.end;
        }
        None
    }

    /// Visits every occurrence, by start.
    pub fn for_each(
        &mut self,
        set: &KeywordSet,
        text: &[u8],
        mut visit: impl FnMut(usize, Occurrence),
    ) {
        self.begin();
        let mut at = 0;
        while let Some(start) = self.next(set, text, at) {
            self.found
                .iter()
                .for_each(|&occurrence| visit(start, occurrence));
            at = start + 1;
        }
    }

    /// Returns whether any place is marked.
    #[inline]
    fn load_short(&mut self, set: &KeywordSet, text: &[u8], from: usize) -> bool {
        (self.block, self.copied) = (from..text.len(), None);
        self.shifts.clear();
        self.marks.clear();
        for tier in &set.tiers {
            tier.prefilter
                .visit_short(self.simd, &text[from..], &mut |place, _| {
                    self.marks.resize(self.marks.len().max(place / 64 + 1), 0);
                    self.marks[place / 64] |= 1 << (place % 64);
                });
        }
        !self.marks.is_empty()
    }

    fn load(&mut self, set: &KeywordSet, text: &[u8], from: usize) {
        // Folding needs whole characters.
        let around = |at| {
            (set.folding.is_unicode() && at < text.len())
                .then(|| utf8::char_around(text, at))
                .flatten()
        };
        let boundary = |at| around(at).map_or(at, |(start, _)| start);
        self.block = boundary(from)
            ..boundary(
                text.len()
                    .min(from + set.tuning.keyword_block.max(set.max_match_len())),
            );
        self.shifts.clear();
        let mut starts = self.block.len();
        self.copied = (set.folding != Folding::None || self.block.end + OVERREAD > text.len())
            .then(|| {
                let after = self.block.end..text.len().min(self.block.end + set.max_match_len());
                self.copy.clear();
                set.folding
                    .append(&text[self.block.clone()], &mut self.copy, |at, len| {
                        self.shifts.push((at, len))
                    });
                starts = self.copy.len();
                set.folding.append(&text[after], &mut self.copy, |at, len| {
                    self.shifts.push((self.block.len() + at, len))
                });
                let len = self.copy.len();
                self.copy.resize(len + OVERREAD, 0);
                len
            });

        self.marks.clear();
        self.marks.resize(starts.div_ceil(64), 0);
        let view = if self.copied.is_some() {
            &self.copy
        } else {
            &text[self.block.start..text.len().min(self.block.end + OVERREAD)]
        };
        if let Bounds::Line { terminator, .. } = set.bounds {
            // The vector kernel for runs of bytes finds the starts of long enough lines without a branch. It
            // also marks the place after each byte beyond ASCII, and has no portable version.
            if let [tier] = &set.tiers[..] {
                tier.prefilter
                    .mark_runs(self.simd, view, starts, &mut self.marks);
                if count_bits(&self.marks) <= starts / set.tuning.dense_runs {
                    return;
                }
                self.marks.fill(0);
            }
            self.marks[0] = 1;
            for start in memchr::memchr_iter(terminator, &view[..starts - 1]).map(|end| end + 1) {
                self.marks[start / 64] |= 1 << (start % 64);
            }
            return;
        }
        self.scratch
            .resize_with(set.tiers.len(), HashScratch::default);
        self.dense_blocks = self.dense_blocks.saturating_sub(1);
        let mut marked = starts;
        for (tier, scratch) in set.tiers.iter().zip(&mut self.scratch) {
            if self.dense_blocks == 0 {
                marked = tier
                    .prefilter
                    .mark(self.simd, view, starts, scratch, &mut self.marks);
                if marked > starts / set.tuning.dense_candidates {
                    self.dense_blocks = set.tuning.dense_blocks;
                }
            }
        }
        if self.dense_blocks > 0 {
            self.marks.fill(u64::MAX);
            self.marks[(starts - 1) / 64] >>= starts.wrapping_neg() % 64;
        }
        let is_sparse = marked < starts / set.tuning.sparse_candidates;
        for tier in set
            .tiers
            .iter()
            .filter(|tier| is_sparse && tier.index.entries().len() > set.tuning.large_index)
        {
            let places = std::iter::successors(next_set_bit(&self.marks, 0), |place| {
                next_set_bit(&self.marks, place + 1)
            });
            self.hashes.clear();
            self.hashes
                .extend(places.map(|place| tier.prefilter.prefix_hash(&view[place..])));
            tier.index.prefetch(&set.bytes, &self.hashes);
        }
    }

    #[inline]
    fn in_view(&self, offset: usize) -> usize {
        // Inside a character that changed its length, the next place is the character's end.
        let later = self.shifts.partition_point(|&(at, _)| at <= offset);
        let (at, len) = later
            .checked_sub(1)
            .map_or((0, 0), |last| self.shifts[last]);
        let next_shift = self.shifts.get(later).map_or(usize::MAX, |&(_, len)| len);
        (len + offset - at).min(next_shift)
    }

    /// Looks for keywords at `place` in the view, which is `start` in the text.
    #[inline]
    fn confirm(&mut self, set: &KeywordSet, text: &[u8], place: usize, start: usize) {
        let rest = match self.copied {
            Some(len) => &self.copy[place..len],
            None => &text[start..],
        };
        let (shifts, found, origin) = (&self.shifts, &mut self.found, self.block.start);
        let end_of = |len: u32| origin + in_block(shifts, place + len as usize);
        match set.bounds {
            Bounds::Line { terminator, crlf } => {
                if start > 0 && text[start - 1] != terminator {
                    return;
                }
                let rest = &rest[..rest.len().min(set.longest + 2)];
                let line =
                    memchr::memchr(terminator, rest).map_or(rest, |end| match &rest[..end] {
                        [line @ .., b'\r'] if crlf => line,
                        line => line,
                    });
                let hash = line_hash(line);
                for tier in set
                    .tiers
                    .iter()
                    .filter(|tier| tier.prefilter.may_hold(hash))
                {
                    tier.index.for_each_prefix(&set.bytes, hash, line, |entry| {
                        if entry.len as usize == line.len() {
                            found.push(Occurrence {
                                end: end_of(entry.len),
                                id: entry.id,
                            });
                        }
                    });
                }
            }
            bounds if !bounds.allow_start(text, start) => {}
            bounds => {
                for tier in set.tiers.iter().filter(|tier| tier.shortest <= rest.len()) {
                    let hash = tier.prefilter.prefix_hash(rest);
                    if !tier.prefilter.may_hold(hash) {
                        continue;
                    }
                    if start + set.max_match_len() > text.len() {
                        self.first_cut_off = self.first_cut_off.min(start);
                    }
                    tier.index.for_each_prefix(&set.bytes, hash, rest, |entry| {
                        let end = end_of(entry.len).min(text.len());
                        if bounds.allow_end(text, end) {
                            found.push(Occurrence { end, id: entry.id });
                        }
                    });
                }
            }
        }
    }
}

/// The offset in the block of a place in its copy.
#[inline]
fn in_block(shifts: &[(usize, usize)], place: usize) -> usize {
    let later = shifts.partition_point(|&(_, len)| len <= place);
    later
        .checked_sub(1)
        .map_or(place, |last| shifts[last].0 + place - shifts[last].1)
}
