//! Decides which lines of a chunk are selected: those that match or those that do not, narrowed
//! by further conditions.
//!
//! A line is named by its end: the offset of its terminator, or the text's length if it has none.
//! A condition has a matcher of its own, since a product automaton would lose the prefilters of both.

use std::ops::ControlFlow;

use memchr::memrchr;

use super::cursor::{Line, Lines, without_terminator};
use super::findings::{Detail, Findings};
use super::passage_search::{PassagePatterns, PassageSearcher};
use super::passages::Passages;
use super::patterns::{LineSearcher, all_line_ends};
use super::query::Query;
use super::values::Values;
use crate::engine::give_up::GiveUp;
use crate::kernel::count::count_byte;
use crate::matcher::{Match, VisitGroups};

/// One thread's means of running the patterns of a [`Query`].
pub struct LineSelector {
    /// Of the query's own patterns.
    pub searcher: Box<dyn LineSearcher>,
    terminator: u8,
    invert: bool,
    conditions: Vec<(Box<dyn LineSearcher>, bool)>,
    /// If the search joins lines: for the query's own patterns, then for each condition.
    passage_searchers: Vec<PassageSearcher>,
    findings: Findings,
    matched: Vec<usize>,
    /// Copies of the candidate lines, and their ends there.
    gathered: Vec<u8>,
    gathered_ends: Vec<usize>,
}

impl LineSelector {
    /// `passage_patterns` is empty unless the patterns see joined lines.
    pub fn new(query: &Query, passage_patterns: &[PassagePatterns]) -> Self {
        let conditions = query.conditions.iter();
        Self {
            searcher: query.patterns.searcher(),
            terminator: query.terminator,
            invert: query.invert,
            conditions: conditions
                .map(|it| (it.patterns.searcher(), it.must_match))
                .collect(),
            passage_searchers: (passage_patterns.iter().map(PassagePatterns::searcher)).collect(),
            findings: Findings::default(),
            matched: Vec::new(),
            gathered: Vec::new(),
            gathered_ends: Vec::new(),
        }
    }

    /// What the query's own patterns, and then those of each condition, have given up on since the last call.
    pub fn take_give_ups(&mut self) -> impl Iterator<Item = Vec<GiveUp>> {
        let conditions = self.conditions.iter_mut().map(|(searcher, _)| searcher);
        let mut of_passages = self.passage_searchers.iter_mut();
        (std::iter::once(&mut self.searcher).chain(conditions)).map(move |searcher| {
            let mut give_ups = searcher.take_give_ups();
            give_ups.extend(
                of_passages
                    .next()
                    .into_iter()
                    .flat_map(|it| it.take_give_ups()),
            );
            give_ups
        })
    }

    /// Replaces `selected` with the selected lines of `text`, and says whether the query's own
    /// patterns matched any line.
    pub fn select(&mut self, text: &[u8], selected: &mut Vec<usize>) -> bool {
        selected.clear();
        self.searcher.select_lines(text, selected);
        let any_match = !selected.is_empty();
        self.apply_inversion(text, None, selected);
        for index in 0..self.conditions.len() {
            self.apply_condition(index, text, selected);
        }
        any_match
    }

    /// Like [`LineSelector::select`], but keeps a `detail` of the selected lines until `forget_details`.
    pub fn select_with(
        &mut self,
        detail: Option<Detail>,
        chunk: &Lines<'_>,
        selected: &mut Vec<usize>,
    ) -> bool {
        selected.clear();
        if let Some(passages) = chunk.passages {
            return self.select_passages(detail, chunk, passages, selected);
        }
        let searcher = &mut *self.searcher;
        match detail.filter(|_| !self.invert && self.conditions.is_empty()) {
            Some(detail) if self.findings.collect(searcher, chunk, detail, selected) => {
                !selected.is_empty()
            }
            _ => self.select(chunk.text, selected),
        }
    }

    fn select_passages(
        &mut self,
        detail: Option<Detail>,
        chunk: &Lines<'_>,
        passages: &Passages,
        selected: &mut Vec<usize>,
    ) -> bool {
        let own = &mut self.passage_searchers[0];
        if passages.matches.is_some() {
            // Where most lines will be asked for their patterns, one search of the chunk is quicker.
            let selected_len = || {
                passages
                    .list
                    .iter()
                    .map(|it| it.end - it.start)
                    .sum::<usize>()
            };
            if detail == Some(Detail::Patterns)
                && 2 * selected_len() > chunk.text.len()
                && let Some(by_line) = own.by_line.as_deref_mut()
            {
                self.findings
                    .collect(by_line, chunk, Detail::Patterns, selected);
                selected.clear();
            }
            selected.extend(passages.list.iter().map(|passage| passage.end));
        } else {
            if let Some(by_line) = own.by_line.as_deref_mut()
                && !(detail == Some(Detail::Patterns)
                    && self
                        .findings
                        .collect(by_line, chunk, Detail::Patterns, selected))
            {
                by_line.select_lines(chunk.text, selected);
            }
            own.widen(chunk, passages, selected);
        }
        let any_match = !selected.is_empty();
        let mut cursor = chunk.unnumbered().cursor();
        self.apply_inversion(chunk.text, Some(passages), selected);
        if !self.conditions.is_empty() {
            selected.retain(|&end| self.meets_conditions(cursor.line_ending_at(end).bytes));
        }
        any_match
    }

    /// Like [`LineSelector::select`], but the patterns see `values`, which were copied from `chunk`.
    pub(super) fn select_by_values(
        &mut self,
        values: &mut Values,
        chunk: &Lines<'_>,
        selected: &mut Vec<usize>,
    ) -> bool {
        values.select(&mut *self.searcher, selected);
        let any_match = !selected.is_empty();
        self.apply_inversion(chunk.text, chunk.passages, selected);
        if !self.conditions.is_empty() {
            values.copy_lines(chunk, selected);
        }
        for (searcher, must_match) in &mut self.conditions {
            values.select(&mut **searcher, &mut self.matched);
            narrow(selected, None, &self.matched, *must_match);
        }
        any_match
    }

    /// Under `-v`, replaces `selected` with the other lines or passages of `text`.
    fn apply_inversion(
        &mut self,
        text: &[u8],
        passages: Option<&Passages>,
        selected: &mut Vec<usize>,
    ) {
        if !self.invert {
            return;
        }
        std::mem::swap(selected, &mut self.matched);
        selected.clear();
        all_line_ends(text, self.terminator, selected);
        if let Some(passages) = passages {
            selected.retain(|&end| passages.holding(end).is_none_or(|it| it.end == end));
        }
        narrow(selected, None, &self.matched, false);
    }

    pub fn matches_across_lines(&self) -> bool {
        (self.passage_searchers.first()).is_some_and(|it| it.across.is_some())
    }

    pub fn forget_details(&mut self) {
        self.findings.forget();
    }

    /// Replaces `ids` with those of the query's own patterns that match `line`, in ascending order.
    pub fn matching_patterns(&mut self, line: &Line<'_>, ids: &mut Vec<usize>) {
        if let Some(own) = self.passage_searchers.first_mut() {
            match own
                .is_one_line(line.bytes)
                .then(|| self.findings.patterns_of(line))
            {
                Some(Some(known)) => known.clone_into(ids),
                _ => own.matching_patterns(line.bytes, ids),
            }
            ids.extend(line.matches.unwrap_or_default().iter().map(Match::pattern));
            ids.sort_unstable();
            return ids.dedup();
        }
        match self.findings.patterns_of(line) {
            Some(known) => known.clone_into(ids),
            None => self.searcher.matching_patterns(line.bytes, ids),
        }
    }

    /// Like [`LineSelector::select`], but gives the number of lines, and `scratch` holds nothing of use.
    pub fn count(&mut self, text: &[u8], scratch: &mut Vec<usize>) -> (usize, bool) {
        if !self.invert || !self.conditions.is_empty() {
            let any_match = self.select(text, scratch);
            return (scratch.len(), any_match);
        }
        scratch.clear();
        self.searcher.select_lines(text, scratch);
        let lines = count_byte(text, self.terminator) + usize::from(self.is_unterminated(text));
        // A mapped file may have lost lines since they were selected.
        (lines.saturating_sub(scratch.len()), !scratch.is_empty())
    }

    /// Whether `line` would be selected if the query's own patterns allowed it.
    pub fn meets_conditions(&mut self, line: &[u8]) -> bool {
        if let [_, tests @ ..] = &mut self.passage_searchers[..] {
            let mut tests = tests.iter_mut().zip(&self.conditions);
            return tests.all(|(test, &(_, must_match))| test.is_match(line) == must_match);
        }
        self.conditions.iter_mut().all(|(searcher, must_match)| {
            self.matched.clear();
            searcher.select_lines(line, &mut self.matched);
            self.matched.is_empty() != *must_match
        })
    }

    /// Visits the matches of the query's own patterns in `line`, empty ones too.
    pub fn for_each_match(
        &mut self,
        line: &Line<'_>,
        overlapping: bool,
        mut visit: impl FnMut(Match) -> ControlFlow<()>,
    ) {
        if let Some(known) = line.matches {
            _ = known.iter().copied().try_for_each(visit);
            return;
        }
        if let Some(own) = self.passage_searchers.first_mut() {
            return own.for_each_match(line.bytes, &mut visit);
        }
        if !overlapping && let Some(mut known) = self.findings.matches_in(line, self.terminator) {
            _ = known.try_for_each(visit);
            return;
        }
        let line = line.bytes;
        let end = without_terminator(line, self.terminator).len();
        let visit = &mut |found: Match| {
            if found.start() <= end {
                visit(found)?;
            }
            ControlFlow::Continue(())
        };
        match overlapping {
            true => self.searcher.for_each_overlapping(line, visit),
            false => self.searcher.for_each_match(line, visit),
        }
    }

    /// Visits the matches that one of the query's own patterns has in `line` by itself.
    pub fn for_each_match_of(&mut self, rule: usize, line: &Line<'_>, visit: VisitGroups<'_>) {
        match self.passage_searchers.first_mut() {
            Some(own) => own.for_each_match_of(rule, line.bytes, visit),
            None => self.searcher.for_each_match_of(rule, line.bytes, visit),
        }
    }

    fn is_unterminated(&self, text: &[u8]) -> bool {
        text.last().is_some_and(|&last| last != self.terminator)
    }

    /// Few candidates are copied side by side, so that one call decides them all at the engine's
    /// full speed. For many, searching the whole text again costs less than the copy.
    fn apply_condition(&mut self, index: usize, text: &[u8], selected: &mut Vec<usize>) {
        /// Copying a line costs about as much as searching this many bytes for a literal.
        const BYTES_PER_COPY: usize = 400;
        let (searcher, must_match) = &mut self.conditions[index];
        self.matched.clear();
        if selected.len() * BYTES_PER_COPY > text.len() {
            searcher.select_lines(text, &mut self.matched);
            narrow(selected, None, &self.matched, *must_match);
        } else if !selected.is_empty() {
            self.gathered.clear();
            self.gathered_ends.clear();
            for &end in selected.iter() {
                let start = memrchr(self.terminator, &text[..end]).map_or(0, |at| at + 1);
                self.gathered_ends.push(self.gathered.len() + end - start);
                self.gathered
                    .extend_from_slice(&text[start..text.len().min(end + 1)]);
            }
            searcher.select_lines(&self.gathered, &mut self.matched);
            narrow(
                selected,
                Some(&self.gathered_ends),
                &self.matched,
                *must_match,
            );
        }
    }
}

/// Keeps the `lines` that are in `matched`, or those that are not. If `matched` refers to copies
/// of the lines, `copies` has their ends.
pub(super) fn narrow(
    lines: &mut Vec<usize>,
    copies: Option<&[usize]>,
    matched: &[usize],
    keep_matched: bool,
) {
    let (mut read, mut kept, mut next) = (0, 0, 0);
    // A merge without branches, which would be mispredicted for every other line.
    while read < lines.len() && next < matched.len() {
        let (line, other) = (copies.map_or(lines[read], |ends| ends[read]), matched[next]);
        let is_settled = line <= other;
        lines[kept] = lines[read];
        kept += usize::from(is_settled & ((line == other) == keep_matched));
        read += usize::from(is_settled);
        next += usize::from(line >= other);
    }
    let end = if keep_matched { lines.len() } else { read };
    lines.drain(kept..end);
}
