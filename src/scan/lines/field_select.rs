//! Selects lines and lists their matches where more than the patterns takes part: `--key`, `--where` or `--first-rule`.

use std::ops::ControlFlow;

use super::cursor::{Line, Lines};
use super::field_filter::FieldFilter;
use super::findings::Detail;
use super::passage_search::PassagePatterns;
use super::query::{MatchPolicy, Query};
use super::select::{LineSelector, narrow};
use super::undecided::UndecidedLine;
use super::values::{ValueMatch, Values, VisitInValues, Wanted};
use crate::engine::give_up::GiveUp;
use crate::matcher::{FoundGroups, Match};

/// One thread's means of running a [`Query`].
pub struct Selector {
    /// It does all the work for a query that reads no fields.
    pub lines: LineSelector,
    values: Option<Values>,
    filter: Option<FieldFilter>,
    policy: MatchPolicy,
    has_one_rule: bool,
    ends: Vec<usize>,
    ids: Vec<usize>,
}

impl Selector {
    /// `passage_patterns` is empty unless the patterns see joined lines.
    pub fn new(query: &Query, passage_patterns: &[PassagePatterns]) -> Self {
        Self {
            lines: LineSelector::new(query, passage_patterns),
            values: query.keys.clone().map(Values::new),
            filter: (query.on_fields.clone()).map(|it| FieldFilter::new(it, &*query.patterns)),
            policy: query.policy,
            has_one_rule: query.patterns.pattern_count() == 1,
            ends: Vec::new(),
            ids: Vec::new(),
        }
    }

    /// Whether the patterns see the values of keys.
    pub fn reads_values(&self) -> bool {
        self.values.is_some()
    }

    /// Whether a line's matches differ from those that the patterns have in its text.
    #[inline]
    pub fn has_own_matches(&self) -> bool {
        self.reads_values() || self.tests_groups() || self.policy != MatchPolicy::Leftmost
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
                self.for_each_match(line, overlapping, &mut |_, _, _| {
                    any = true;
                    ControlFlow::Break(())
                });
                any
            });
        }
        any_match
    }

    /// Visits the matches of the query's own patterns in `line` that count, and meet the conditions on groups.
    pub fn for_each_match(&mut self, line: &Line<'_>, overlapping: bool, visit: VisitInValues<'_>) {
        let wanted = match self.policy {
            MatchPolicy::Leftmost if overlapping => Wanted::Overlapping,
            MatchPolicy::Leftmost => Wanted::Leftmost,
            _ => match self.first_rule(line) {
                Some(rule) => Wanted::OfRule(rule),
                None => return,
            },
        };
        self.for_each_wanted(line, wanted, visit);
    }

    /// Visits a pattern for each match that it has by itself in `line`, and that counts.
    pub fn for_each_occurrence(&mut self, line: &Line<'_>, visit: &mut dyn FnMut(usize)) {
        let count = &mut |found: Match, _: Option<&ValueMatch<'_>>, _: Option<FoundGroups<'_>>| {
            visit(found.pattern);
            ControlFlow::Continue(())
        };
        if self.policy != MatchPolicy::Leftmost {
            self.for_each_match(line, false, count);
        } else if self.tests_groups() || self.values.is_none() && self.lines.matches_across_lines()
        {
            let mut ids = Vec::new();
            self.all_matching_patterns(line, &mut ids);
            ids.into_iter()
                .for_each(|rule| self.for_each_wanted(line, Wanted::OfRule(rule), count));
        } else if let Some(values) = &mut self.values {
            (self.lines.searcher).for_each_occurrence(
                values.copy_line(line.bytes, line.terminator),
                0,
                visit,
            );
        } else {
            (self.lines.searcher).for_each_occurrence(line.bytes, line.terminator, visit);
        }
    }

    fn for_each_wanted(&mut self, line: &Line<'_>, wanted: Wanted, visit: VisitInValues<'_>) {
        let overlapping = matches!(wanted, Wanted::Overlapping);
        let ends_at_first = self.policy == MatchPolicy::FirstRuleOnce;
        let mut filter = self.filter.as_mut();
        (filter.iter_mut().flat_map(|it| &mut it.groups)).for_each(|it| it.forget());
        let mut visit =
            |in_line, value: Option<&ValueMatch<'_>>, groups: Option<FoundGroups<'_>>| {
                let (subject, found) = value.map_or((line, in_line), |it| (&it.decoded, it.found));
                if (filter.as_mut()).is_none_or(|it| it.admits(line, subject, found, groups)) {
                    visit(in_line, value, groups)?;
                }
                match ends_at_first {
                    true => ControlFlow::Break(()),
                    false => ControlFlow::Continue(()),
                }
            };
        match (&mut self.values, wanted) {
            (Some(values), _) => {
                values.for_each_match(line, &mut *self.lines.searcher, wanted, &mut visit)
            }
            (None, Wanted::OfRule(rule)) => {
                (self.lines)
                    .for_each_match_of(rule, line, &mut |it, groups| visit(it, None, Some(groups)))
            }
            (None, _) => (self.lines).for_each_match(line, overlapping, |it| visit(it, None, None)),
        }
    }

    /// The only rule that can count in `line`.
    fn first_rule(&mut self, line: &Line<'_>) -> Option<usize> {
        if self.has_one_rule {
            return Some(0);
        }
        let mut ids = std::mem::take(&mut self.ids);
        self.all_matching_patterns(line, &mut ids);
        self.ids = ids;
        self.ids.first().copied()
    }

    /// Replaces `ids` with those of the query's own patterns that count in `line`, in ascending order.
    #[inline]
    pub fn matching_patterns(&mut self, line: &Line<'_>, ids: &mut Vec<usize>) {
        if !self.tests_groups() {
            self.all_matching_patterns(line, ids);
            return ids.truncate(if self.policy == MatchPolicy::Leftmost {
                usize::MAX
            } else {
                1
            });
        }
        ids.clear();
        self.for_each_match(line, false, &mut |found, _, _| {
            ids.push(found.pattern);
            ControlFlow::Continue(())
        });
        ids.sort_unstable();
        ids.dedup();
    }

    /// The same before the match policy and the conditions on groups.
    #[inline]
    fn all_matching_patterns(&mut self, line: &Line<'_>, ids: &mut Vec<usize>) {
        let Some(values) = &mut self.values else {
            return self.lines.matching_patterns(line, ids);
        };
        ids.clear();
        let text = values.copy_line(line.bytes, line.terminator);
        let add = &mut |_, of_value: &[usize]| ids.extend_from_slice(of_value);
        self.lines.searcher.for_each_matching_line(text, 0, add);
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
