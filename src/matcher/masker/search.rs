//! Takes the search for all rules on by one block of text.

use std::ops::{ControlFlow, Range};

use rustc_hash::FxHashMap;

use super::buffer::Buffer;
use super::output::Output;
use super::rule::{CONTEXT, Input, RuleSearch};
use crate::automata::nfa::PatternId;
use crate::plan::{MaskPlan, Sequel, StreamScratch, StreamState};

#[derive(Default)]
pub struct Search {
    pub text: Buffer,
    pub output: Output,
    prefilter: StreamState,
    /// The rules that have had candidates, and those that have some now.
    rules: FxHashMap<PatternId, RuleSearch>,
    active: Vec<PatternId>,
    /// The end of each keyword's last match, while the next could overlap it.
    keyword_ends: FxHashMap<PatternId, u64>,
    /// No mask that is yet to be added starts before this.
    pub decided: u64,
    /// The length of the buffer when text was last dropped from it.
    trimmed_len: usize,
    /// The least pattern that has given up since this was taken.
    pub given_up: Option<PatternId>,
}

impl Search {
    /// Makes ready for a new text.
    pub fn reset(&mut self, plan: &MaskPlan) {
        self.text.bytes.clear();
        (self.text.start, self.decided, self.trimmed_len) = (0, 0, 0);
        self.output.reset();
        self.prefilter.reset();
        self.rules.clear();
        self.active.clear();
        self.keyword_ends.clear();
        for &pattern in &plan.unfiltered {
            self.add_candidates(pattern, 0..u64::MAX);
        }
    }

    /// The block must be at most half the limit. An attempt that reaches the limit then spans the end of some
    /// block, where the prefilter lists it, so it is made however the text is cut.
    pub fn advance(
        &mut self,
        plan: &MaskPlan,
        scratch: &mut StreamScratch,
        block: &[u8],
        sequel: Sequel,
        limit: u64,
    ) {
        self.trim(plan, limit);
        self.text.bytes.extend_from_slice(block);
        self.text.is_last = sequel == Sequel::End;
        let (mut state, end) = (std::mem::take(&mut self.prefilter), self.text.end());
        _ = scratch.feed(&mut state, block, sequel, &mut |ready| {
            ready.for_each(|pattern, span| {
                match plan.is_keyword(pattern as PatternId) {
                    true => self.add_keyword(pattern as PatternId, span),
                    false => self.add_candidates(pattern as PatternId, span),
                }
                ControlFlow::Continue(())
            })
        });
        let mut decided = end;
        if !self.text.is_last {
            let unlisted =
                scratch.open_matches(&state, |pattern, start| match plan.is_keyword(pattern) {
                    true => decided = decided.min(start),
                    false => self.add_candidates(pattern, start..end),
                });
            decided = decided.min(unlisted);
        }
        self.active.retain(|&pattern| {
            let input = Input {
                pattern,
                code: plan.code(pattern),
                options: &plan.patterns.options,
                text: &self.text,
                limit,
            };
            let rule = self.rules.get_mut(&pattern).expect("it has candidates");
            let undecided = rule.advance(&input, &mut self.output);
            if std::mem::take(&mut rule.has_given_up) {
                self.given_up = Some(self.given_up.map_or(pattern, |it| it.min(pattern)));
            }
            decided = decided.min(undecided.unwrap_or(end));
            undecided.is_some()
        });
        (self.prefilter, self.decided) = (state, decided.max(self.decided));
    }

    fn add_keyword(&mut self, pattern: PatternId, span: Range<u64>) {
        let last_end = self.keyword_ends.entry(pattern).or_default();
        if span.start >= *last_end {
            *last_end = span.end;
            self.output.add_match(pattern, span, Vec::new());
        }
    }

    fn add_candidates(&mut self, pattern: PatternId, starts: Range<u64>) {
        if (self.rules.entry(pattern).or_default()).add_candidates(starts) {
            self.active.push(pattern);
        }
    }

    /// Drops the text that is no longer needed. It waits for the buffer to double, to keep the copying linear.
    fn trim(&mut self, plan: &MaskPlan, limit: u64) {
        const LEAST_GROWTH: usize = 256;
        if self.text.bytes.len() < 2 * self.trimmed_len + LEAST_GROWTH {
            return;
        }
        let unbounded = 2 * limit * u64::from(plan.has_unbounded_look_behind);
        let behind = CONTEXT + unbounded.max(plan.behind as u64);
        let of_rules = self.active.iter().map(|it| self.rules[it].first_needed());
        let first = of_rules.fold(self.output.first_needed(), u64::min);
        (self.text).drop_before(first.min(self.decided.saturating_sub(behind)));
        self.keyword_ends.retain(|_, end| *end > self.decided);
        self.trimmed_len = self.text.bytes.len();
    }
}
