//! Searches with patterns whose `.` and negated classes match bytes that are not UTF-8, as grok's do.
//!
//! Only backtracking knows of that. So it decides each line that has such a byte, rule by rule, and the automata
//! decide the others.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::fields::FieldFinder;
use super::patterns::{LinePatterns, LineSearcher, Spanning, Visit};
use crate::engine::give_up::GiveUp;
use crate::engine::haystack::{line_end, split_by_validity};
use crate::input::hint::is_utf8;
use crate::matcher::{Matcher, Searcher, Stream, VisitGroups};

/// The matcher must have [`takes_invalid_bytes`](crate::syntax::Options::takes_invalid_bytes) set.
pub struct LenientPatterns(pub Matcher);

impl LinePatterns for LenientPatterns {
    fn searcher(&self) -> Box<dyn LineSearcher> {
        Box::new(LenientSearcher {
            searcher: self.0.searcher(),
            matcher: self.0.clone(),
        })
    }

    fn stream(&self) -> Option<Stream> {
        None
    }

    fn has_budget(&self) -> bool {
        LinePatterns::has_budget(&self.0)
    }

    fn pattern_count(&self) -> usize {
        self.0.pattern_count()
    }

    fn pattern_name(&self, pattern: usize) -> &[u8] {
        self.0.pattern_name(pattern)
    }

    fn has_non_ascii_pattern(&self) -> bool {
        false
    }

    fn field_finder(&self) -> Option<FieldFinder> {
        self.0.field_finder()
    }

    fn spanning(&self) -> Option<Spanning> {
        Spanning::of(&self.0, |by_line| Arc::new(Self(by_line)))
    }

    fn describe(&self) -> String {
        self.0.describe()
    }
}

struct LenientSearcher {
    searcher: Searcher,
    matcher: Matcher,
}

impl LenientSearcher {
    /// The rules that match `text`, which is one line unless matches span lines.
    fn backtrack(&mut self, text: &[u8]) -> impl Iterator<Item = usize> {
        (0..self.matcher.pattern_count()).filter(move |&rule| {
            let mut is_match = false;
            self.searcher.for_each_match_of(&[rule], text, &mut |_, _| {
                is_match = true;
                ControlFlow::Break(())
            });
            is_match
        })
    }
}

impl LineSearcher for LenientSearcher {
    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        let terminator = self.matcher.terminator();
        for (part, is_valid) in split_by_validity(text, terminator) {
            let (known, lines) = (line_ends.len(), &text[part.clone()]);
            if is_valid {
                self.searcher.select_lines(lines, line_ends);
            } else if self.backtrack(lines).next().is_some() {
                line_ends.push(line_end(lines, 0, terminator));
            }
            (line_ends[known..].iter_mut()).for_each(|end| *end += part.start);
        }
    }

    fn for_each_match(&mut self, text: &[u8], visit: Visit<'_>) {
        if is_utf8(text) {
            return self.searcher.for_each_match(text, visit);
        }
        let first = self.backtrack(text).next();
        (self.searcher).for_each_match_of(first.as_slice(), text, &mut |found, _| visit(found));
    }

    fn for_each_match_of(&mut self, rule: usize, text: &[u8], visit: VisitGroups<'_>) {
        self.searcher.for_each_match_of(&[rule], text, visit);
    }

    fn for_each_overlapping(&mut self, line: &[u8], visit: Visit<'_>) {
        self.searcher.for_each_overlapping(line, visit);
    }

    fn matching_patterns(&mut self, line: &[u8], ids: &mut Vec<usize>) {
        match is_utf8(line) {
            true => LineSearcher::matching_patterns(&mut self.searcher, line, ids),
            false => *ids = self.backtrack(line).collect(),
        }
    }

    fn take_give_ups(&mut self) -> Vec<GiveUp> {
        self.searcher.take_give_ups()
    }

    fn for_each_matching_line(
        &mut self,
        text: &[u8],
        terminator: u8,
        visit: &mut dyn FnMut(usize, &[usize]),
    ) {
        for (part, is_valid) in split_by_validity(text, terminator) {
            let lines = &text[part.clone()];
            if is_valid {
                (self.searcher)
                    .for_each_matching_line(lines, |end, ids| visit(part.start + end, ids));
            } else if let ids @ [_, ..] = &Vec::from_iter(self.backtrack(lines))[..] {
                visit(part.start + line_end(lines, 0, terminator), ids);
            }
        }
    }
}
