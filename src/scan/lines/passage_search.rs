//! Searches records and blocks of lines (*passages*) with one set of patterns.
//!
//! Matches may span the lines of a passage, so each is searched by itself. That is slow for many short ones.
//! But most have one line, and for those the same patterns, compiled for lines, answer a chunk at a time.

use std::ops::ControlFlow;
use std::sync::Arc;

use memchr::memchr;

use super::cursor::{Lines, without_terminator};
use super::fields::without_line_end;
use super::passages::Passages;
use super::patterns::{LinePatterns, LineSearcher, Visit};
use crate::engine::give_up::GiveUp;
use crate::matcher::VisitGroups;

/// One set of patterns, compiled in one or both ways.
pub struct PassagePatterns {
    /// `None` if some pattern needs a line break.
    by_line: Option<Arc<dyn LinePatterns>>,
    /// `None` if no match can span lines.
    across: Option<Arc<dyn LinePatterns>>,
    terminator: u8,
    crlf: bool,
}

impl PassagePatterns {
    pub fn new(patterns: &Arc<dyn LinePatterns>, terminator: u8) -> Self {
        let spanning = patterns.spanning();
        Self {
            across: spanning.as_ref().map(|_| patterns.clone()),
            terminator,
            crlf: spanning.as_ref().is_some_and(|it| it.crlf),
            by_line: spanning.map_or(Some(patterns.clone()), |it| it.by_line),
        }
    }

    pub(super) fn searcher(&self) -> PassageSearcher {
        PassageSearcher {
            by_line: self.by_line.as_ref().map(|it| it.searcher()),
            across: self.across.as_ref().map(|it| it.searcher()),
            terminator: self.terminator,
            crlf: self.crlf,
            line_ends: Vec::new(),
        }
    }
}

/// One thread's side of [`PassagePatterns`].
pub(super) struct PassageSearcher {
    pub by_line: Option<Box<dyn LineSearcher>>,
    pub across: Option<Box<dyn LineSearcher>>,
    terminator: u8,
    crlf: bool,
    line_ends: Vec<usize>,
}

impl PassageSearcher {
    /// Turns `ends`, the lines that `by_line` matches, into the passages and lone lines that match.
    pub fn widen(&mut self, lines: &Lines<'_>, passages: &Passages, ends: &mut Vec<usize>) {
        if self.by_line.is_none() {
            let mut cursor = lines.cursor();
            while let Some(passage) = cursor.next_before(lines.text.len()) {
                let end = cursor.at - usize::from(passage.bytes.ends_with(&[self.terminator]));
                ends.extend(self.is_match(passage.bytes).then_some(end));
            }
            return;
        }
        let mut line_ends = std::mem::take(ends).into_iter().peekable();
        for passage in &passages.list {
            ends.extend(std::iter::from_fn(|| {
                line_ends.next_if(|&end| end < passage.start)
            }));
            let inside =
                std::iter::from_fn(|| line_ends.next_if(|&end| end <= passage.end)).count();
            let is_match = match self.across {
                Some(_) => {
                    self.is_match(&lines.text[passage.start..lines.text.len().min(passage.end + 1)])
                }
                None => inside > 0,
            };
            ends.extend(is_match.then_some(passage.end));
        }
        ends.extend(line_ends);
    }

    pub fn is_match(&mut self, passage: &[u8]) -> bool {
        let mut any = false;
        if self.is_for_lines(passage)
            && let Some(by_line) = &mut self.by_line
        {
            self.line_ends.clear();
            by_line.select_lines(passage, &mut self.line_ends);
            return !self.line_ends.is_empty();
        }
        self.for_each_match(passage, &mut |_| {
            any = true;
            ControlFlow::Break(())
        });
        any
    }

    /// Replaces `ids` with the patterns that match `passage`, in any order and perhaps many times.
    pub fn matching_patterns(&mut self, passage: &[u8], ids: &mut Vec<usize>) {
        let content = without_line_end(passage, self.terminator, self.crlf);
        let is_one_line = self.is_one_line(passage);
        ids.clear();
        match (
            self.is_for_lines(passage),
            &mut self.by_line,
            &mut self.across,
        ) {
            (_, Some(by_line), _) if is_one_line => by_line.matching_patterns(passage, ids),
            (true, Some(by_line), _) => {
                let visit = &mut |_, of_line: &[usize]| ids.extend_from_slice(of_line);
                by_line.for_each_matching_line(passage, self.terminator, visit);
            }
            (.., Some(across)) => across.matching_patterns(content, ids),
            (.., None) => {}
        }
    }

    pub fn for_each_match(&mut self, passage: &[u8], visit: Visit<'_>) {
        let content = without_line_end(passage, self.terminator, self.crlf);
        let end = without_terminator(passage, self.terminator).len();
        match (
            self.is_for_lines(passage),
            &mut self.by_line,
            &mut self.across,
        ) {
            (true, Some(by_line), _) => {
                by_line.for_each_match(passage, &mut |found| match found.start() <= end {
                    true => visit(found),
                    false => ControlFlow::Break(()),
                })
            }
            (.., Some(across)) => across.for_each_match(content, visit),
            (.., None) => {}
        }
    }

    pub fn for_each_match_of(&mut self, rule: usize, passage: &[u8], visit: VisitGroups<'_>) {
        let content = without_line_end(passage, self.terminator, self.crlf);
        match (
            self.is_for_lines(passage),
            &mut self.by_line,
            &mut self.across,
        ) {
            (true, Some(by_line), _) => by_line.for_each_match_of(rule, passage, visit),
            (.., Some(across)) => across.for_each_match_of(rule, content, visit),
            (.., None) => {}
        }
    }

    pub fn is_one_line(&self, passage: &[u8]) -> bool {
        memchr(
            self.terminator,
            without_terminator(passage, self.terminator),
        )
        .is_none()
    }

    fn is_for_lines(&self, passage: &[u8]) -> bool {
        self.across.is_none() || self.is_one_line(passage)
    }

    pub fn take_give_ups(&mut self) -> Vec<GiveUp> {
        let searchers = self.by_line.iter_mut().chain(&mut self.across);
        searchers.flat_map(|it| it.take_give_ups()).collect()
    }
}
