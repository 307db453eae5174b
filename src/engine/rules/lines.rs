//! Finds the lines that a rule set matches, and if asked, which rules match each.
//!
//! Each rule runs as a bit-parallel program on the text around its candidates, and the ends of its matches are moved
//! to the ends of their lines. Where only the lines are wanted, one that is selected is not searched again. A rule
//! whose program has cost more than a DFA would is given its own lazy DFA, unless that one's cache has given up before.

use std::ops::Range;

use super::scratch::{RuleRun, RuleScratch, RuleVisitor};
use super::set::{RuleId, RuleSet, Target};
use crate::automata::byte_dfa::Hit;
use crate::engine::bitstream::{Evaluator, OverBudget};
use crate::engine::cost;
use crate::engine::haystack::{Haystack, content, line_end};
use crate::engine::interface::Engine;
use crate::kernel::bitstream::{has_bit, next_set_bit};
use crate::kernel::count::count_byte;

#[derive(Default)]
pub struct RuleLines {
    /// A bit at the end of each line that has been selected.
    selected: Vec<u64>,
    /// The same on the present batch.
    selected_in_batch: Vec<u64>,
    /// For each rule, how many lines it has selected lately.
    yields: Vec<u32>,
    line_ends: Vec<usize>,
    /// The bytes searched since the rules' costs were last reviewed.
    unreviewed: usize,
    /// The rules whose DFAs have given up.
    barred: Vec<RuleId>,
}

impl RuleLines {
    pub fn select(&mut self, scratch: &mut RuleScratch, text: &[u8], line_ends: &mut Vec<usize>) {
        let lines = scratch.haystack(content(
            text,
            scratch.set.reading,
            &scratch.patterns.options,
        ));
        self.selected.clear();
        self.selected.resize(text.len() / 64 + 1, 0);
        self.yields.resize(scratch.set.len(), 0);
        scratch.begin();
        let mut selection = LineSelection {
            ends: LineEnds::new(text, &lines),
            search: self,
            left_in_batch: None,
            has_all: !scratch.set.unindexed().rules.is_empty(),
        };
        scratch.run_unindexed(&lines, 0..lines.bytes.len(), Target::Lines, &mut selection);
        if !(selection.has_all && selection.is_done_with_batch() && scratch.left_to_dfas.is_empty())
        {
            scratch.find_candidates(&lines, |outline| &outline.ending);
            // A line that one rule has selected is spared the others.
            let yields = &selection.search.yields;
            (scratch.candidates.rules).sort_unstable_by_key(|&rule| !yields[rule as usize]);
            scratch.run_candidates(&lines, Target::Lines, &mut selection);
        }
        self.run_dfas(scratch, text, |search, _, end| {
            search.selected[end / 64] |= 1 << (end % 64);
        });
        let next = |from| next_set_bit(&self.selected, from);
        line_ends.extend(std::iter::successors(next(0), |&end| next(end + 1)));
    }

    pub fn match_lines(&mut self, scratch: &mut RuleScratch, text: &[u8], hits: &mut Vec<Hit>) {
        let lines = scratch.haystack(content(
            text,
            scratch.set.reading,
            &scratch.patterns.options,
        ));
        let set = scratch.set.clone();
        scratch.begin();
        let mut pairing = LineHits {
            ends: LineEnds::new(text, &lines),
            set: &set,
            hits,
        };
        scratch.run_unindexed(&lines, 0..lines.bytes.len(), Target::Lines, &mut pairing);
        scratch.find_candidates(&lines, |outline| &outline.ending);
        scratch.run_candidates(&lines, Target::Lines, &mut pairing);
        self.run_dfas(scratch, text, |_, rule, end| {
            hits.push(Hit {
                end: end as u64,
                pattern: set.outline(rule).pattern,
            });
        });
    }

    /// Visits each rule that is left to its DFA, with each line that it matches.
    fn run_dfas(
        &mut self,
        scratch: &mut RuleScratch,
        text: &[u8],
        mut visit: impl FnMut(&mut RuleLines, RuleId, usize),
    ) {
        let mut line_ends = std::mem::take(&mut self.line_ends);
        for index in 0..scratch.left_to_dfas.len() {
            let rule = scratch.left_to_dfas[index];
            let table = scratch.dfa(rule);
            line_ends.clear();
            table.select_lines(text, &mut line_ends);
            if table.has_simulated() && std::mem::take(&mut scratch.states[rule as usize].uses_dfa)
            {
                self.barred.push(rule);
            }
            line_ends.iter().for_each(|&end| visit(self, rule, end));
        }
        self.line_ends = line_ends;
        self.unreviewed += text.len();
        if self.unreviewed >= scratch.patterns.tuning.review_interval {
            self.review(scratch);
        }
    }

    /// Gives a DFA to each rule whose bit streams cost far more than walking all the text would.
    #[cold]
    fn review(&mut self, scratch: &mut RuleScratch) {
        let walk = std::mem::take(&mut self.unreviewed) * cost::SINGLE_LANE_BYTE;
        for (rule, state) in (0..).zip(&mut scratch.states) {
            let cycles = std::mem::take(&mut state.work) * cost::BIT_STREAM_WORD as u64;
            state.uses_dfa |= cycles > walk as u64 && !self.barred.contains(&rule);
        }
        self.yields.iter_mut().for_each(|lines| *lines /= 2);
    }
}

/// Turns a run's markers into the ends of lines.
struct LineEnds<'t> {
    text: &'t [u8],
    lines: &'t Haystack<'t>,
    /// The offsets that lie in the last long line, so that its end is looked for once.
    long_line: Range<usize>,
}

impl<'t> LineEnds<'t> {
    fn new(text: &'t [u8], lines: &'t Haystack<'t>) -> LineEnds<'t> {
        LineEnds {
            text,
            lines,
            long_line: 0..0,
        }
    }

    /// Leaves a marker at the end of each line that the rule matches. Returns false if there is none.
    #[inline]
    fn mark(run: &mut RuleRun) -> Result<bool, OverBudget> {
        let any = (run.evaluator).evaluate(run.programs, run.program, None, &mut [])?;
        if any {
            run.evaluator.move_to_line_ends(run.programs);
        }
        Ok(any)
    }

    #[inline]
    fn for_each(&mut self, evaluator: &Evaluator, mut visit: impl FnMut(usize)) {
        let terminator = self.lines.terminator;
        evaluator
            .batch
            .for_each_offset(&evaluator.markers, |offset| {
                visit(match self.text[offset..] {
                    [next, ..] if next == terminator => offset,
                    [_, next, ..] if next == terminator => offset + 1,
                    _ => {
                        if !self.long_line.contains(&offset) {
                            self.long_line = offset..line_end(self.text, offset, terminator) + 1;
                        }
                        self.long_line.end - 1
                    }
                })
            });
    }
}

struct LineSelection<'a> {
    ends: LineEnds<'a>,
    search: &'a mut RuleLines,
    /// On a batch for several rules, how many lines are not yet selected.
    left_in_batch: Option<usize>,
    /// Whether all lines of the earlier such batches were.
    has_all: bool,
}

impl RuleVisitor for LineSelection<'_> {
    #[inline]
    fn wants(&self, window: &Range<usize>) -> bool {
        !has_bit(
            &self.search.selected,
            self.ends.lines.terminator_after(window.end),
        )
    }

    fn begin_batch(&mut self, evaluator: &Evaluator, rules: usize) {
        self.has_all &= self.left_in_batch.is_none_or(|left| left == 0) && rules > 1;
        self.left_in_batch = (rules > 1).then(|| {
            self.search.selected_in_batch.clear();
            (self.search.selected_in_batch).resize(evaluator.batch.words(), 0);
            let cells = &evaluator.batch.cells()[..evaluator.batch.len()];
            1 + count_byte(cells, self.ends.lines.terminator)
        });
    }

    fn is_done_with_batch(&self) -> bool {
        self.left_in_batch == Some(0)
    }

    #[inline]
    fn run_rule(&mut self, mut run: RuleRun) -> Result<(), OverBudget> {
        if !LineEnds::mark(&mut run)? {
            return Ok(());
        }
        if self.left_in_batch.is_some() {
            run.evaluator
                .keep_unseen(&mut self.search.selected_in_batch);
        }
        let mut count = 0;
        self.ends.for_each(run.evaluator, |end| {
            self.search.selected[end / 64] |= 1 << (end % 64);
            count += 1;
        });
        self.left_in_batch = self.left_in_batch.map(|left| left.saturating_sub(count));
        let yielded = &mut self.search.yields[run.rule as usize];
        *yielded = yielded.saturating_add(count as u32);
        Ok(())
    }
}

struct LineHits<'a> {
    ends: LineEnds<'a>,
    set: &'a RuleSet,
    hits: &'a mut Vec<Hit>,
}

impl RuleVisitor for LineHits<'_> {
    #[inline]
    fn run_rule(&mut self, mut run: RuleRun) -> Result<(), OverBudget> {
        if LineEnds::mark(&mut run)? {
            let (pattern, mut last) = (self.set.outline(run.rule).pattern, None);
            self.ends.for_each(run.evaluator, |end| {
                if last.replace(end) != Some(end) {
                    let end = end as u64;
                    self.hits.push(Hit { end, pattern });
                }
            });
        }
        Ok(())
    }
}
