//! Wraps the engine for patterns that ignore accents: it searches a folded copy of the text, and its results are given
//! the offsets of the original. A text that folding does not change is not copied.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::automata::byte_dfa::Hit;
use crate::automata::nfa::PatternId;
use crate::engine::give_up::GiveUp;
use crate::engine::haystack::is_ascii;
use crate::engine::patterns::PatternSet;
use crate::engine::usage::Usage;
use crate::engine::{Ends, Engine, Match, OVERLAPPING_LATENESS, Which};
use crate::kernel::bitstream::{ByteClass, bits_of};
use crate::kernel::cpu::Simd;
use crate::syntax::accents::{FoldedText, fold_string, may_start_a_change};

/// Characters that may change are found a block at a time, as so many masks with a bit for each of 64 bytes.
const WORDS: usize = 64;

pub struct WithoutAccents {
    engine: Box<dyn Engine>,
    folded: FoldedText,
    first_bytes: ByteClass,
    /// Few Cyrillic letters change. For each of their first bytes: that, and the second bytes of those that do.
    cyrillic: [[ByteClass; 2]; 2],
    simd: Simd,
    terminator: u8,
    /// How far the engine has read for overlapping matches.
    read_to: usize,
    give_ups: Vec<GiveUp>,
}

impl WithoutAccents {
    pub fn new(engine: Box<dyn Engine>, patterns: &PatternSet) -> WithoutAccents {
        WithoutAccents {
            engine,
            folded: FoldedText::default(),
            first_bytes: ByteClass::new(
                (0..=u8::MAX).filter(|&it| may_start_a_change(it)).collect(),
            ),
            cyrillic: [0xD0, 0xD1].map(|first| {
                let changes =
                    |&second: &u8| matches!(fold_string([first, second][..].into()), Cow::Owned(_));
                [
                    [first].into_iter().collect(),
                    (0x80..0xC0).filter(changes).collect(),
                ]
                .map(ByteClass::new)
            }),
            simd: patterns.tuning.simd,
            terminator: patterns.options.terminator(),
            read_to: 0,
            give_ups: Vec::new(),
        }
    }

    fn fold(&mut self, text: &[u8]) {
        self.folded.clear();
        for (block, start) in text.chunks(64 * WORDS).zip((0..).step_by(64 * WORDS)) {
            if is_ascii(block) {
                continue;
            }
            let masks = &mut [0; WORDS][..block.len() / 64];
            self.first_bytes.mark(self.simd, block, masks);
            if masks.iter().any(|mask| mask.count_ones() > 16) {
                self.drop_plain_cyrillic(block, masks);
            }
            for (&mask, word) in masks.iter().zip((start..).step_by(64)) {
                bits_of(mask).for_each(|bit| self.folded.fold_at(text, word + bit));
            }
            (start + 64 * masks.len()..start + block.len())
                .for_each(|at| self.folded.fold_at(text, at));
        }
        self.folded.finish(text);
    }

    fn drop_plain_cyrillic(&self, block: &[u8], masks: &mut [u64]) {
        for classes in &self.cyrillic {
            let [firsts, seconds] = classes.each_ref().map(|class| {
                let mut bits = [0; WORDS];
                class.mark(self.simd, block, &mut bits[..masks.len()]);
                bits
            });
            for (mask, (first, second)) in masks.iter_mut().zip(firsts.into_iter().zip(seconds)) {
                // The second byte of the last letter is in the next word, so that one stays.
                *mask &= !first | second >> 1 | 1 << 63;
            }
        }
    }

    /// Has the engine work on the folded copy of `text`.
    #[inline]
    fn ask<T>(&mut self, text: &[u8], work: impl FnOnce(&mut dyn Engine, &[u8]) -> T) -> T {
        let (answer, known) = (
            work(&mut *self.engine, self.folded.of(text)),
            self.give_ups.len(),
        );
        self.engine.take_give_ups(&mut self.give_ups);
        if self.give_ups.len() > known && self.folded.has_changed() {
            self.restore_give_ups(text, known);
        }
        answer
    }

    /// A give-up names its line by a hash, which the caller will look for among the lines of the original.
    #[cold]
    fn restore_give_ups(&mut self, text: &[u8], first: usize) {
        let hashes = |text| {
            let lines = <[u8]>::split_inclusive(text, |&byte| byte == self.terminator);
            Vec::from_iter(lines.chain([text]).map(GiveUp::hash_of))
        };
        let mut originals = FxHashMap::<u64, Vec<u64>>::default();
        for (folded, original) in hashes(self.folded.of(text)).into_iter().zip(hashes(text)) {
            originals.entry(folded).or_default().push(original);
        }
        for give_up in self.give_ups.split_off(first) {
            let hashes = originals
                .get(&give_up.line_hash)
                .map_or(&[give_up.line_hash][..], Vec::as_slice)
                .to_vec();
            self.give_ups
                .extend(hashes.into_iter().map(|line_hash| GiveUp {
                    line_hash,
                    ..give_up
                }));
        }
    }

    #[inline]
    fn restore(&self, found: Match) -> Match {
        let [start, end] = [found.start, found.end].map(|at| self.folded.original_offset(at));
        Match {
            start,
            end,
            ..found
        }
    }

    fn restore_hits(&self, hits: &mut [Hit]) {
        (hits.iter_mut())
            .for_each(|hit| hit.end = self.folded.original_offset(hit.end as usize) as u64);
    }
}

impl Engine for WithoutAccents {
    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        let known = line_ends.len();
        self.fold(text);
        self.ask(text, |engine, text| engine.select_lines(text, line_ends));
        (line_ends[known..].iter_mut()).for_each(|end| *end = self.folded.original_offset(*end));
    }

    fn match_lines(&mut self, text: &[u8], hits: &mut Vec<Hit>) {
        let known = hits.len();
        self.fold(text);
        self.ask(text, |engine, text| engine.match_lines(text, hits));
        self.restore_hits(&mut hits[known..]);
    }

    fn begin_spans(&mut self, text: &[u8]) {
        self.fold(text);
        self.ask(text, |engine, text| engine.begin_spans(text));
    }

    fn find_from(&mut self, text: &[u8], at: usize) -> Option<Match> {
        let at = self.folded.folded_offset(at);
        (self.ask(text, |engine, text| engine.find_from(text, at))).map(|found| self.restore(found))
    }

    fn find_anchored(&mut self, text: &[u8], at: usize) -> Option<Match> {
        self.fold(text);
        let at = Some(self.folded.folded_offset(at))
            .filter(|&it| self.folded.original_offset(it) == at)?;
        (self.ask(text, |engine, text| engine.find_anchored(text, at)))
            .map(|found| self.restore(found))
    }

    fn prepare(&mut self) {
        self.engine.prepare();
    }

    fn find_overlapping(&mut self, line: &[u8], block: Range<usize>, found: &mut Vec<Match>) {
        if block.start == 0 {
            self.fold(line);
            self.read_to = 0;
        }
        // The engine may report a match a few bytes late, and those could be any number in the original. So it reads ahead.
        let end = (self.folded.folded_offset(block.end) + OVERLAPPING_LATENESS)
            .min(self.folded.of(line).len());
        let (start, known) = (std::mem::replace(&mut self.read_to, end), found.len());
        if start < end || block.start == 0 {
            self.ask(line, |engine, line| {
                engine.find_overlapping(line, start..end, found)
            });
            (found[known..].iter_mut()).for_each(|found| *found = self.restore(*found));
        }
    }

    fn find_short_ends(&mut self, text: &[u8], ends: Ends, hits: &mut Vec<Hit>) -> bool {
        let known = hits.len();
        self.fold(text);
        let is_done = self.ask(text, |engine, text| {
            engine.find_short_ends(text, ends, hits)
        });
        self.restore_hits(&mut hits[known..]);
        is_done
    }

    fn match_short(&mut self, text: &[u8], which: Which, patterns: &mut Vec<PatternId>) {
        self.fold(text);
        self.ask(text, |engine, text| {
            engine.match_short(text, which, patterns)
        });
    }

    fn take_give_ups(&mut self, give_ups: &mut Vec<GiveUp>) {
        give_ups.append(&mut self.give_ups);
    }

    fn describe(&self, usage: &mut Usage) {
        self.engine.describe(usage);
    }
}
