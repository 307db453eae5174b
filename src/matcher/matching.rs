//! Which patterns match a text, whatever its length.
//!
//! One short line goes straight to the engines. Several lines are searched in bulk, and a long text whose
//! matches span lines is searched as a stream, so that the work stays linear however many patterns there are.

use std::ops::ControlFlow;

use super::searcher::Searcher;
use crate::automata::nfa::PatternId;
use crate::engine::Which;
use crate::engine::haystack::is_one_line;
use crate::plan::{Sequel, StreamKind, StreamState};

/// A set of patterns, gathered in any order.
#[derive(Default)]
pub struct Matching {
    /// Each once. The result, when it has been sorted.
    pub patterns: Vec<usize>,
    /// A bit for each pattern of the matcher. All are clear between two searches.
    bits: Vec<u64>,
    from_engine: Vec<PatternId>,
    stream: StreamState,
}

impl Matching {
    #[inline]
    fn add(&mut self, pattern: usize) {
        let (word, bit) = (&mut self.bits[pattern / 64], 1 << (pattern % 64));
        if *word & bit == 0 {
            *word |= bit;
            self.patterns.push(pattern);
        }
    }

    #[inline]
    fn sort(&mut self) {
        if self.patterns.len() < self.bits.len() {
            self.patterns
                .iter()
                .for_each(|pattern| self.bits[pattern / 64] = 0);
            return self.patterns.sort_unstable();
        }
        self.patterns.clear();
        for (first, word) in (0..).step_by(64).zip(&mut self.bits) {
            while *word != 0 {
                self.patterns.push(first + word.trailing_zeros() as usize);
                *word &= *word - 1;
            }
        }
    }
}

impl Searcher {
    /// Whether the engines' `match_short` takes `text`.
    #[inline]
    pub(super) fn is_short(&self, text: &[u8]) -> bool {
        text.len() <= self.compiled().plan.patterns.tuning.short_for_sets
            && (self.spans_lines() || is_one_line(text, self.terminator()))
    }

    /// Some of the patterns that match a short text, and at least those that are asked for.
    #[inline]
    pub(super) fn match_short(&mut self, text: &[u8], which: Which) -> &[PatternId] {
        let scratch = self.scratch();
        scratch.matching.from_engine.clear();
        (scratch.engine).match_short(text, which, &mut scratch.matching.from_engine);
        &scratch.matching.from_engine
    }

    /// The patterns that match anywhere in `text`, in ascending order. No bytes are an empty line.
    #[inline]
    pub fn matching_patterns(&mut self, text: &[u8]) -> &[usize] {
        let (count, is_short) = (
            self.compiled().plan.patterns.texts.len(),
            self.is_short(text),
        );
        if is_short && self.match_short(text, Which::All).is_empty() {
            self.scratch().matching.patterns.clear();
            return &[];
        }
        let mut matching = std::mem::take(&mut self.scratch().matching);
        matching.patterns.clear();
        matching.bits.resize(count.div_ceil(64), 0);
        match is_short {
            true => (0..matching.from_engine.len())
                .for_each(|index| matching.add(matching.from_engine[index] as usize)),
            false => self.match_long(text, count, &mut matching),
        }
        matching.sort();
        self.scratch().matching = matching;
        &self.scratch().matching.patterns
    }

    fn match_long(&mut self, text: &[u8], count: usize, matching: &mut Matching) {
        let mut stream = std::mem::take(&mut matching.stream);
        let mut add = |pattern| {
            matching.add(pattern);
            match matching.patterns.len() == count {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        };
        if !self.spans_lines() {
            self.for_each_matching_line(text, |_, patterns| {
                patterns.iter().for_each(|&it| _ = add(it))
            });
        } else if self.compiled().stream_obstacle().is_some() {
            self.for_each_overlapping(text, |found| add(found.pattern));
        } else {
            stream.reset();
            _ = (self.scratch().for_streams(StreamKind::Ends)).feed(
                &mut stream,
                text,
                Sequel::End,
                &mut |ready| {
                    let mut flow = ControlFlow::Continue(());
                    ready.for_each_count(|pattern, _| flow = add(pattern));
                    flow
                },
            );
        }
        matching.stream = stream;
    }

    /// The least of the patterns that match anywhere in `text`.
    pub(super) fn first_matching_pattern(&mut self, text: &[u8]) -> Option<usize> {
        match self.is_short(text) {
            true => self
                .match_short(text, Which::Lowest)
                .iter()
                .min()
                .map(|&it| it as usize),
            false => self.matching_patterns(text).first().copied(),
        }
    }
}
