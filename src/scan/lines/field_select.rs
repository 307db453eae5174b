//! Selects lines and lists their matches where fields take part: under `--key`, `--where` or both.

use std::ops::ControlFlow;

use super::cursor::{Line, Lines};
use super::field_filter::FieldFilter;
use super::findings::Detail;
use super::passage_search::PassagePatterns;
use super::query::Query;
use super::select::{LineSelector, narrow};
use super::undecided::UndecidedLine;
use super::values::{ValueMatch, Values, VisitInValues};
use crate::engine::give_up::GiveUp;

/// One thread's means of running a [`Query`].
pub struct Selector {
    /// It does all the work for a query that reads no fields.
    pub lines: LineSelector,
    values: Option<Values>,
    filter: Option<FieldFilter>,
    ends: Vec<usize>,
}

impl Selector {
    /// `passage_patterns` is empty unless the patterns see joined lines.
    pub fn new(query: &Query, passage_patterns: &[PassagePatterns]) -> Self {
        Self {
            lines: LineSelector::new(query, passage_patterns),
            values: query.keys.clone().map(Values::new),
            filter: (query.on_fields.clone()).map(|it| FieldFilter::new(it, &*query.patterns)),
            ends: Vec::new(),
        }
    }

    /// Whether the patterns see the values of keys.
    pub fn reads_values(&self) -> bool {
        self.values.is_some()
    }

    /// Whether a line's matches differ from those that the patterns have in its text.
    #[inline]
    pub fn has_own_matches(&self) -> bool {
        self.reads_values() || self.tests_groups()
    }

    #[inline]
    fn tests_groups(&self) -> bool {
        self.filter.as_ref().is_some_and(|it| it.groups.is_some())
    }

    /// Replaces `selected` with the ends of the selected lines, and appends to `unparsed` the offsets of those
    /// that had to be parsed and could not. Says whether the query's own patterns matched any line.
    pub fn select(
        &mut self,
        detail: Option<Detail>,
        overlapping: bool,
        chunk: &Lines<'_>,
        selected: &mut Vec<usize>,
        unparsed: &mut Vec<u64>,
    ) -> bool {
        let any_match = match &mut self.values {
            Some(values) => {
                values.copy_candidates(chunk, unparsed);
                self.lines.select_by_values(values, chunk, selected)
            }
            None => self.lines.select_with(detail, chunk, selected),
        };
        if let Some(filter) = self.filter.as_mut().filter(|_| !selected.is_empty()) {
            if filter.find_candidates(chunk, &mut self.ends) {
                narrow(selected, None, &self.ends, true);
            }
            filter.test_keys(chunk, selected, unparsed);
            unparsed.sort_unstable();
            unparsed.dedup();
        }
        if self.tests_groups() {
            chunk.retain(selected, |line| {
                let mut any = false;
                self.for_each_match(line, overlapping, &mut |_, _| {
                    any = true;
                    ControlFlow::Break(())
                });
                any
            });
        }
        any_match
    }

    /// Visits the matches of the query's own patterns in `line` that meet the conditions on groups.
    pub fn for_each_match(&mut self, line: &Line<'_>, overlapping: bool, visit: VisitInValues<'_>) {
        let mut filter = self.filter.as_mut();
        (filter.iter_mut().flat_map(|it| &mut it.groups)).for_each(|it| it.forget());
        let mut visit = |in_line, value: Option<&ValueMatch<'_>>| {
            let (subject, found) = value.map_or((line, in_line), |it| (&it.decoded, it.found));
            match filter
                .as_mut()
                .is_none_or(|it| it.admits(line, subject, found))
            {
                true => visit(in_line, value),
                false => ControlFlow::Continue(()),
            }
        };
        match &mut self.values {
            Some(values) => {
                values.for_each_match(line, &mut *self.lines.searcher, overlapping, &mut visit)
            }
            None => (self.lines).for_each_match(line, overlapping, |found| visit(found, None)),
        }
    }

    /// Replaces `ids` with those of the query's own patterns that match `line`, in ascending order.
    #[inline]
    pub fn matching_patterns(&mut self, line: &Line<'_>, ids: &mut Vec<usize>) {
        if !self.has_own_matches() {
            return self.lines.matching_patterns(line, ids);
        }
        ids.clear();
        match (self.tests_groups(), &mut self.values) {
            (false, Some(values)) => {
                let text = values.copy_line(line.bytes, line.terminator);
                let add = &mut |_, of_value: &[usize]| ids.extend_from_slice(of_value);
                self.lines.searcher.for_each_matching_line(text, 0, add);
            }
            _ => self.for_each_match(line, false, &mut |found, _| {
                ids.push(found.pattern);
                ControlFlow::Continue(())
            }),
        }
        ids.sort_unstable();
        ids.dedup();
    }

    /// Whether `line` matches the patterns of `--and`, and none of `--not`.
    pub fn meets_conditions(&mut self, line: &Line<'_>) -> bool {
        self.lines.meets_conditions(match &mut self.values {
            Some(values) => values.copy_line(line.bytes, line.terminator),
            None => line.bytes,
        })
    }

    /// Adds those of `lines` that a pattern has given up on since the last call.
    pub fn note_undecided(
        &mut self,
        query: &Query,
        lines: &Lines<'_>,
        all: &mut Vec<UndecidedLine>,
    ) {
        // A budget is spent on a line, whatever passage that is in, or on a value.
        let passages = lines.passages.filter(|_| self.reads_values());
        let lines = Lines { passages, ..*lines };
        let mut subjects_of = |line: &Line<'_>, hashes: &mut Vec<u64>| match &mut self.values {
            Some(values) => {
                let text = values.copy_line(line.bytes, line.terminator);
                hashes.extend(text.split_inclusive(|&byte| byte == 0).map(GiveUp::hash_of));
            }
            None => hashes.push(GiveUp::hash_of(line.bytes)),
        };
        for (give_ups, patterns) in self.lines.take_give_ups().zip(query.all_patterns()) {
            let name = |pattern| patterns.pattern_name(pattern);
            UndecidedLine::collect_by(give_ups, name, &lines, &mut subjects_of, all);
        }
        if let Some(filter) = &mut self.filter {
            all.append(&mut filter.undecided);
            (filter.groups.iter_mut())
                .for_each(|it| it.note_undecided(|it| query.name_of(it), all));
        }
    }
}
