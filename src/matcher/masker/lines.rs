//! Finds the masks in lines that have arrived whole, with the engines of an ordinary search. That is much faster
//! than the search that can wait for more text, and gives the same masks.

use std::ops::ControlFlow;

use super::buffer::Buffer;
use super::output::Output;
use crate::automata::nfa::PatternId;
use crate::engine::Match;
use crate::engine::haystack::line_ending_at;
use crate::matcher::api::Matcher;
use crate::matcher::groups::FoundGroups;
use crate::matcher::scratch::Scratch;

/// Each takes some 60 bytes.
const MOST_MASKS: usize = 1 << 18;

pub struct WholeLines<'a> {
    pub text: &'a Buffer,
    pub output: &'a mut Output,
    pub finds_groups: bool,
}

impl WholeLines<'_> {
    /// Adds the matches of each pattern. Returns false if some may be missing, since a pattern has given up or they are
    /// too many to hold.
    pub fn search(&mut self, matcher: &Matcher) -> bool {
        let checked = |matcher: &Matcher, search: &mut dyn FnMut(&mut Scratch)| {
            matcher.with_scratch(|scratch| {
                scratch.0.forget_give_ups();
                search(scratch);
                scratch.0.check().is_ok()
            })
        };
        let is_decided = match matcher.each_alone() {
            Some(matchers) => (matchers.iter().enumerate()).all(|(pattern, alone)| {
                let has_groups = self.finds_groups && alone.patterns().may_have_groups(0);
                checked(alone, &mut |it| self.search_for(pattern, has_groups, it))
            }),
            None => checked(matcher, &mut |scratch| self.search_by_line(scratch)),
        };
        is_decided && self.output.pending() < MOST_MASKS
    }

    /// `scratch` is that of a matcher with just this pattern.
    fn search_for(&mut self, pattern: usize, has_groups: bool, scratch: &mut Scratch) {
        let text = &self.text.bytes;
        if !has_groups {
            return scratch.0.for_each_match(text, |found| {
                self.add(Match { pattern, ..found }, None);
                ControlFlow::Continue(())
            });
        }
        for captures in scratch.captures_iter(text) {
            let whole = captures.get_match();
            let found = Match {
                start: whole.start(),
                end: whole.end(),
                pattern,
            };
            self.add(found, Some(captures.found()));
        }
    }

    fn search_by_line(&mut self, Scratch(searcher): &mut Scratch) {
        let (text, mut lines, mut patterns) = (&self.text.bytes, Vec::new(), Vec::new());
        searcher.for_each_matching_line(text, |end, of_line| {
            lines.push((end, patterns.len()..patterns.len() + of_line.len()));
            patterns.extend_from_slice(of_line);
        });
        for (end, own) in lines {
            let line = line_ending_at(text, end, searcher.terminator());
            searcher.for_each_match_of(
                &patterns[own],
                &text[line.clone()],
                &mut |found, groups| {
                    self.add(found.moved(line.start), self.finds_groups.then_some(groups));
                    ControlFlow::Continue(())
                },
            );
        }
    }

    #[inline]
    fn add(&mut self, found: Match, groups: Option<FoundGroups>) {
        if self.output.pending() == MOST_MASKS {
            return;
        }
        let offset = |at: usize| self.text.start + at as u64;
        let spans = groups.map_or_else(Vec::new, |groups| {
            let origin = found.start - groups.slots[0];
            let span = |group| groups.range(group).map(|it| [it.start, it.end]);
            let in_text = |group| span(group).map(|span| span.map(|at| offset(origin + at)));
            (1..groups.slots.len() / 2).map(in_text).collect()
        });
        let span = offset(found.start)..offset(found.end);
        (self.output).add_match(found.pattern as PatternId, span, spans);
    }
}
