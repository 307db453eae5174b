//! Which patterns match a text, whatever its length.
//!
//! One short line goes straight to the engines. Several lines are searched in bulk, and a long text whose
//! matches span lines is searched as a stream, so that the work stays linear however many patterns there are.

use std::ops::ControlFlow;

use super::gathered::GatheredPatterns;
use super::searcher::Searcher;
use crate::automata::byte_dfa::Hit;
use crate::automata::nfa::PatternId;
use crate::engine::haystack::is_one_line;
use crate::engine::{Ends, Which};
use crate::plan::{Sequel, StreamKind};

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

    /// Makes `hits` those ends of matches, in their order and each once. Returns false if the text is not short, or if
    /// the engines cannot tell.
    #[inline]
    pub(crate) fn find_short_ends(&mut self, text: &[u8], ends: Ends, hits: &mut Vec<Hit>) -> bool {
        hits.clear();
        if !self.is_short(text)
            || self.begin_call(text) && !self.scratch().engine.find_short_ends(text, ends, hits)
        {
            return false;
        }
        // The text is short, so an offset and a pattern fit one number.
        hits.sort_unstable_by_key(|hit| hit.end << 32 | u64::from(hit.pattern));
        hits.dedup();
        true
    }

    /// The patterns that match anywhere in `text`, in ascending order. No bytes are an empty line.
    #[inline]
    pub fn matching_patterns(&mut self, text: &[u8]) -> &[usize] {
        let (count, is_short) = (
            self.compiled().plan.patterns.texts.len(),
            self.is_short(text),
        );
        let matching = &mut self.scratch().matching;
        matching.begin(count);
        if is_short {
            self.match_short(text, Which::All);
            let matching = &mut self.scratch().matching;
            (0..matching.from_engine.len())
                .for_each(|index| matching.add(matching.from_engine[index] as usize));
            matching.sort();
            return &matching.patterns;
        }
        let mut matching = std::mem::take(matching);
        self.match_long(text, count, &mut matching);
        matching.sort();
        self.scratch().matching = matching;
        &self.scratch().matching.patterns
    }

    fn match_long(&mut self, text: &[u8], count: usize, matching: &mut GatheredPatterns) {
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
