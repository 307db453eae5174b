//! Searches for some patterns of a set, each as if it were the only one, so that no other's match hides its own.
//!
//! The engines only tell which patterns match a line. Backtracking then finds the matches of each, with their groups.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::groups::FoundGroups;
use super::searcher::{Searcher, Succession};
use crate::engine::Match;

/// Takes a match and its groups, whose offsets count from the start of the match's line.
pub type VisitGroups<'a> = &'a mut dyn FnMut(Match, FoundGroups<'_>) -> ControlFlow<()>;

/// Picks from the overlapping matches of keywords, which come by their ends, those that each has by itself.
#[cfg(feature = "cli")]
#[derive(Default)]
pub struct SeparateMatches(rustc_hash::FxHashMap<usize, usize>);

#[cfg(feature = "cli")]
impl SeparateMatches {
    #[inline]
    pub fn admits(&mut self, found: Match) -> bool {
        let last_end = self.0.entry(found.pattern).or_default();
        (found.start >= *last_end)
            .then(|| *last_end = found.end)
            .is_some()
    }
}

impl Searcher {
    /// Visits a pattern for each match that it has by itself in the lines of `text`. Returns how many lines have any.
    #[cfg(feature = "cli")]
    pub fn for_each_occurrence(&mut self, text: &[u8], visit: &mut dyn FnMut(usize)) -> usize {
        use crate::engine::haystack::{line_end, line_ending_at};
        let (plan, terminator) = (&self.compiled().plan, self.terminator());
        let (mut count, mut next_line) = (0, 0);
        let mut note = |found: Match| {
            if found.start >= next_line
                && (found.start < text.len() || !text.ends_with(&[terminator]))
            {
                (count, next_line) = (count + 1, line_end(text, found.start, terminator) + 1);
            }
            (found.start < next_line).then(|| visit(found.pattern));
            ControlFlow::Continue(())
        };
        if text.is_empty() {
            return 0;
        } else if plan.patterns.texts.len() == 1 {
            self.for_each_match(text, note);
        } else if plan.only_keywords().is_some() {
            // No hashed keyword holds a line end, so the lines need not be told apart.
            let mut separate = SeparateMatches::default();
            self.begin_overlapping();
            while let Some(found) = self.next_overlapping(text) {
                separate.admits(found).then(|| note(found));
            }
        } else {
            let mut lines = Vec::new();
            self.for_each_matching_line(text, |end, ids| {
                lines.push((end, smallvec::SmallVec::<[_; 4]>::from(ids)))
            });
            for (end, ids) in lines {
                let line = line_ending_at(text, end, terminator);
                self.for_each_match_of(&ids, &text[line.clone()], &mut |found, _| {
                    note(found.moved(line.start))
                });
            }
        }
        count
    }

    /// Visits the matches of `patterns`, which ascend, in one line or many. Those of one pattern come in order.
    pub fn for_each_match_of(&mut self, patterns: &[usize], text: &[u8], visit: VisitGroups<'_>) {
        let (terminator, mut start) = (self.terminator(), 0);
        loop {
            let rest = &text[start..];
            let end = (!self.spans_lines()).then(|| memchr::memchr(terminator, rest));
            let subject = end.flatten().map_or(rest, |end| &rest[..=end]);
            let in_text =
                &mut |found: Match, groups: FoundGroups| visit(found.moved(start), groups);
            let flow = self.search_subject(patterns, subject, in_text);
            start += subject.len();
            if flow.is_break() || start == text.len() {
                return;
            }
        }
    }

    fn search_subject(
        &mut self,
        patterns: &[usize],
        subject: &[u8],
        visit: VisitGroups<'_>,
    ) -> ControlFlow<()> {
        let mut has_keywords = false;
        for &pattern in patterns {
            if self.compiled().plan.is_among_keywords(pattern) {
                has_keywords = true;
                continue;
            }
            let (scratch, mut succession) = (self.scratch(), Succession::from(0));
            while let Some(groups) = (scratch.groups).search_alone(
                subject,
                succession.next_start,
                pattern,
                &mut scratch.give_ups,
            ) {
                let (start, end) = (groups.slots[0], groups.slots[1]);
                if succession.admits(start, end) {
                    let found = Match {
                        start,
                        end,
                        pattern,
                    };
                    visit(found, groups)?;
                }
            }
        }
        match has_keywords {
            true => self.search_keywords(patterns, subject, visit),
            false => ControlFlow::Continue(()),
        }
    }

    /// Keywords may be too many to compile one by one, so their matches are picked from the overlapping ones.
    fn search_keywords(
        &mut self,
        patterns: &[usize],
        subject: &[u8],
        visit: VisitGroups<'_>,
    ) -> ControlFlow<()> {
        let plan = &self.compiled().plan;
        let first_start = |&pattern: &usize| plan.is_among_keywords(pattern).then_some(0);
        let mut next_starts: smallvec::SmallVec<[_; 8]> =
            patterns.iter().map(first_start).collect();
        let (groups, mut flow) = (
            Arc::clone(&self.scratch().groups.without_groups),
            ControlFlow::Continue(()),
        );
        self.for_each_overlapping(subject, |found| {
            if let Ok(index) = patterns.binary_search(&found.pattern)
                && let Some(next_start) = &mut next_starts[index]
                && found.start >= *next_start
            {
                *next_start = found.end;
                let groups = FoundGroups {
                    text: subject,
                    slots: &[found.start, found.end],
                    groups: &groups,
                };
                flow = visit(found, groups);
            }
            flow
        });
        flow
    }
}
