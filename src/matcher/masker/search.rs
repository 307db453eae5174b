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
    /// Where the search began. The prefilter counts from there.
    pub start: u64,
    /// Whether a rule that runs out of its budget masks at least the rest of its line.
    pub gives_up_lines: bool,
}

impl Search {
    /// Drops all text and masks. The next byte has the offset `start`, and begins the text or a line.
    pub fn pass_to(&mut self, start: u64) {
        self.text.bytes.clear();
        (self.start, self.text.start, self.decided, self.trimmed_len) = (start, start, start, 0);
        self.output.reset(start);
    }

    /// Must be called before the first block after [`Search::pass_to`].
    pub fn begin(&mut self, plan: &MaskPlan) {
        self.prefilter.reset();
        self.rules.clear();
        self.active.clear();
        self.keyword_ends.clear();
        for &pattern in &plan.unfiltered {
            self.add_candidates(pattern, self.start..u64::MAX);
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
                let span = self.start + span.start..self.start + span.end;
                match plan.is_keyword(pattern as PatternId) {
                    true => self.add_keyword(pattern as PatternId, span),
                    false => self.add_candidates(pattern as PatternId, span),
                }
                ControlFlow::Continue(())
            })
        });
        let mut decided = end;
        if !self.text.is_last {
            let first = self.start;
            let unlisted =
                scratch.open_matches(&state, |pattern, start| match plan.is_keyword(pattern) {
                    true => decided = decided.min(first + start),
                    false => self.add_candidates(pattern, first + start..end),
                });
            decided = decided.min(first.saturating_add(unlisted));
        }
        self.active.retain(|&pattern| {
            let input = Input {
                pattern,
                code: plan.code(pattern),
                options: &plan.patterns.options,
                text: &self.text,
                limit,
                gives_up_lines: self.gives_up_lines,
            };
            let rule = self.rules.get_mut(&pattern).expect("it has candidates");
            let undecided = rule.advance(&input, &mut self.output);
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
        let new = || RuleSearch::from(self.start);
        if (self.rules.entry(pattern).or_insert_with(new)).add_candidates(starts) {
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
