//! The prefilter of a rule set: for each rule, the *windows* of a text in which it may match.
//!
//! One pass finds the short required literals, or *atoms*, of all rules. An atom that triggers a rule gives it a
//! window: the whole line if that is short, and otherwise as much text as a match around the atom could span. Every
//! match lies within one window of its rule. A rule that requires no literal is not handled here.

use std::ops::Range;

use super::block_triggers::BlockTriggers;
use super::outline::Outline;
use super::set::{RuleId, RuleSet};
use crate::engine::bounds::MatchBounds;
use crate::engine::haystack::{Haystack, line_end, line_ending_at};
use crate::engine::tuning::Tuning;
use crate::kernel::atoms::{AtomId, AtomScratch};

/// Which of an outline's bounds the windows must cover.
pub type BoundsOf = fn(&Outline) -> &MatchBounds;

#[derive(Clone, Default)]
struct Windows {
    /// In order, and apart.
    ranges: Vec<Range<usize>>,
    /// Atoms before this offset need no look.
    covered: usize,
}

#[derive(Default)]
pub struct Candidates {
    /// The rules that have windows, in no order.
    pub rules: Vec<RuleId>,
    windows: Vec<Windows>,
    /// The offset of the last byte of each atom in the text.
    occurrences: Vec<(usize, AtomId)>,
    scratch: AtomScratch,
    triggers: BlockTriggers,
    /// The occurrences in the present line that trigger some rule.
    trigger_hits: Vec<(usize, AtomId)>,
}

impl Candidates {
    #[inline]
    pub fn windows(&self, rule: RuleId) -> &[Range<usize>] {
        &self.windows[rule as usize].ranges
    }

    /// Appends the rules that require a literal and may match a short text, perhaps some twice.
    pub fn find_rules(
        &mut self,
        set: &RuleSet,
        text: &[u8],
        tuning: &Tuning,
        rules: &mut Vec<RuleId>,
    ) {
        let Some(index) = set.index() else { return };
        let (occurrences, triggers) = (&mut self.occurrences, &mut self.triggers);
        occurrences.clear();
        (index.table).find(tuning.simd, text, &mut self.scratch, occurrences);
        triggers.begin(
            set,
            index,
            &tuning.rules,
            text.len(),
            occurrences.iter().map(|&(_, atom)| atom),
        );
        triggers.begin_line();
        occurrences.retain(|&(_, atom)| triggers.is_new_in_line(atom) & triggers.note(atom));
        for &(_, atom) in &*occurrences {
            let triggered = triggers.triggered(atom).iter();
            rules.extend(
                triggered
                    .filter(|it| triggers.is_satisfied(it))
                    .map(|it| it.rule),
            );
        }
    }

    /// Finds windows that hold every match of the rules that require a literal. A short line is
    /// taken whole, which needs no look at the text.
    pub fn find(&mut self, set: &RuleSet, text: &Haystack, bounds_of: BoundsOf, tuning: &Tuning) {
        for rule in self.rules.drain(..) {
            let windows = &mut self.windows[rule as usize];
            windows.ranges.clear();
            windows.covered = 0;
        }
        let Some(index) = set.index() else { return };
        self.windows.resize(set.len(), Windows::default());
        let mut occurrences = std::mem::take(&mut self.occurrences);
        occurrences.clear();
        index
            .table
            .find(tuning.simd, text.bytes, &mut self.scratch, &mut occurrences);
        let (mut triggers, mut trigger_hits) = (
            std::mem::take(&mut self.triggers),
            std::mem::take(&mut self.trigger_hits),
        );
        triggers.begin(
            set,
            index,
            &tuning.rules,
            text.bytes.len(),
            occurrences.iter().map(|&(_, atom)| atom),
        );
        let mut rest = &occurrences[..];
        while let Some(&(first, _)) = rest.first() {
            let end = line_end(text.bytes, first, text.terminator);
            triggers.begin_line();
            trigger_hits.clear();
            while let Some((&occurrence, later)) =
                rest.split_first().filter(|(next, _)| next.0 <= end)
            {
                trigger_hits.extend(triggers.note(occurrence.1).then_some(occurrence));
                rest = later;
            }
            let mut line_start = None;
            for &(at, atom) in &trigger_hits {
                for triggered in triggers.triggered(atom) {
                    if triggered.within_line {
                        if !triggers.is_satisfied(triggered) {
                            continue;
                        }
                        let find_start =
                            || line_ending_at(text.bytes, first, text.terminator).start;
                        let line = *line_start.get_or_insert_with(find_start)..end;
                        if line.len() <= tuning.short_line {
                            self.add_line(triggered.rule, line);
                            continue;
                        }
                    }
                    self.cover(
                        triggered.rule,
                        bounds_of(set.outline(triggered.rule)),
                        text,
                        at,
                    );
                }
            }
        }
        (self.occurrences, self.triggers, self.trigger_hits) =
            (occurrences, triggers, trigger_hits);
    }

    #[inline]
    fn add_line(&mut self, rule: RuleId, line: Range<usize>) {
        let windows = &mut self.windows[rule as usize];
        if windows.covered > line.start {
            return;
        }
        if windows.ranges.is_empty() {
            self.rules.push(rule);
        }
        windows.covered = line.end + 1;
        windows.ranges.push(line);
    }

    /// Makes the rule's windows cover all that a match can reach from the byte at `at`.
    fn cover(&mut self, rule: RuleId, bounds: &MatchBounds, text: &Haystack, at: usize) {
        let windows = &mut self.windows[rule as usize];
        if at < windows.covered {
            return;
        }
        // Neither look goes over text that the last range holds, so all of them take linear time.
        let last_end = windows.ranges.last().map(|last| last.end);
        let from = at.max(last_end.unwrap_or(0));
        let start = bounds.start_from(text, from, last_end.unwrap_or(0));
        let end = bounds.end_from(text, from);
        match windows.ranges.last_mut() {
            Some(last) if last.end == start => last.end = end,
            Some(_) => windows.ranges.push(start..end),
            None => {
                self.rules.push(rule);
                windows.ranges.push(start..end);
            }
        }
        windows.covered = from + 1;
    }
}
