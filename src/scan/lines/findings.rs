//! Finds the matching patterns, or the matches, of all lines in a chunk in one pass, and keeps them until
//! each line is printed.
//!
//! A rule set answers for a chunk several times as fast as for its lines one by one, since each rule then
//! runs on many lines at once.

use std::ops::{ControlFlow, Range};

use memchr::memchr;

use super::cursor::{Line, Lines, without_terminator};
use super::patterns::LineSearcher;
use crate::matcher::Match;

/// A chunk with more findings than this is left to be searched a line at a time.
const MOST_FINDINGS: usize = 1 << 20;

/// What will be asked about each selected line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Patterns,
    Matches,
}

#[derive(Default)]
pub(super) struct Findings {
    /// What is known, and of which offsets in the input.
    known: Option<(Detail, Range<u64>)>,
    /// Each matching line's end, and where its findings end.
    lines: Vec<(usize, usize)>,
    patterns: Vec<usize>,
    matches: Vec<Match>,
    /// Lines are asked about in order, so the next is at or after this one.
    next: usize,
}

impl Findings {
    /// Searches a chunk, and appends the ends of its matching lines. Returns false, and appends nothing,
    /// if there is too much to keep.
    pub fn collect(
        &mut self,
        searcher: &mut dyn LineSearcher,
        chunk: &Lines<'_>,
        detail: Detail,
        line_ends: &mut Vec<usize>,
    ) -> bool {
        let (text, terminator) = (chunk.text, chunk.terminator);
        self.forget();
        match detail {
            Detail::Patterns => {
                searcher.for_each_matching_line(text, terminator, &mut |end, ids| {
                    if self.patterns.len() <= MOST_FINDINGS {
                        self.patterns.extend_from_slice(ids);
                        self.lines.push((end, self.patterns.len()));
                    }
                })
            }
            Detail::Matches => self.collect_matches(searcher, text, terminator),
        }
        let is_whole = self.patterns.len() + self.matches.len() <= MOST_FINDINGS;
        if is_whole {
            self.known = Some((detail, chunk.offset..chunk.offset + text.len() as u64));
            line_ends.extend(self.lines.iter().map(|&(end, _)| end));
        }
        is_whole
    }

    fn collect_matches(&mut self, searcher: &mut dyn LineSearcher, text: &[u8], terminator: u8) {
        let last_end = without_terminator(text, terminator).len();
        searcher.for_each_match(text, &mut |found| {
            if found.start() > last_end || self.matches.len() > MOST_FINDINGS {
                return ControlFlow::Break(());
            }
            self.matches.push(found);
            match self.lines.last_mut() {
                Some((end, count)) if found.start() <= *end => *count += 1,
                _ => {
                    let rest = memchr(terminator, &text[found.end()..]);
                    let end = rest.map_or(text.len(), |distance| found.end() + distance);
                    self.lines.push((end, self.matches.len()));
                }
            }
            ControlFlow::Continue(())
        });
    }

    /// Must be called before lines of another input are asked about.
    pub fn forget(&mut self) {
        (self.known, self.next) = (None, 0);
        self.lines.clear();
        self.patterns.clear();
        self.matches.clear();
    }

    pub fn patterns_of(&mut self, line: &Line<'_>) -> Option<&[usize]> {
        let (_, findings) = self.locate(line, Detail::Patterns)?;
        Some(&self.patterns[findings])
    }

    /// Their offsets count from the start of `line`.
    pub fn matches_in(
        &mut self,
        line: &Line<'_>,
        terminator: u8,
    ) -> Option<impl Iterator<Item = Match>> {
        let (start, findings) = self.locate(line, Detail::Matches)?;
        // Only in a mapped file that has changed meanwhile does a match lie outside its line.
        let within = start..=start + without_terminator(line.bytes, terminator).len();
        let matches = (self.matches[findings].iter())
            .filter(move |found| within.contains(&found.start) && within.contains(&found.end));
        Some(matches.map(move |&found| Match {
            start: found.start - start,
            end: found.end - start,
            ..found
        }))
    }

    /// Where a matching line starts in the chunk, and which findings are its own.
    fn locate(&mut self, line: &Line<'_>, detail: Detail) -> Option<(usize, Range<usize>)> {
        let (_, chunk) = self.known.as_ref().filter(|known| known.0 == detail)?;
        let start = chunk
            .contains(&line.offset)
            .then(|| (line.offset - chunk.start) as usize)?;
        let earlier = self.lines[self.next..]
            .iter()
            .take_while(|line| line.0 < start);
        self.next += earlier.count();
        let &(end, last) = self.lines.get(self.next)?;
        let first = self
            .next
            .checked_sub(1)
            .map_or(0, |before| self.lines[before].1);
        let is_last = line.offset + line.bytes.len() as u64 == chunk.end;
        (end < start + line.bytes.len() || is_last).then_some((start, first..last))
    }
}
