//! The library's iterators over matches.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use crate::matcher::api::{Compiled, Match};
use crate::plan::searcher::{Caches, Searcher, line_end, line_ending_at};

/// The matching lines of a text, selected in growing batches so that stopping early is cheap. A text
/// that is searched as one piece counts as one line.
struct Lines<'t> {
    searcher: Searcher,
    text: &'t [u8],
    batch: Range<usize>,
    ends: Vec<usize>,
    visited: usize,
    is_one_piece: bool,
    /// The line whose matches are being handed out.
    line: Option<Range<usize>>,
}

impl<'t> Lines<'t> {
    const FIRST_BATCH: usize = 1 << 10;
    const LARGEST_BATCH: usize = 256 << 10;

    fn new(searcher: Searcher, text: &'t [u8]) -> Lines<'t> {
        let is_one_piece = searcher.matcher().spans_lines() || text.is_empty();
        Lines {
            searcher,
            text,
            batch: 0..0,
            ends: Vec::new(),
            visited: 0,
            is_one_piece,
            line: None,
        }
    }

    #[inline]
    fn next_match(
        &mut self,
        begin: impl Fn(&mut Caches, &Compiled, &[u8]),
        next: impl Fn(&mut Caches, &Compiled, &[u8]) -> Option<Match>,
    ) -> Option<Match> {
        loop {
            if let Some(line) = self.line.clone() {
                let (compiled, caches) = self.searcher.parts();
                if let Some(found) = next(caches, compiled, &self.text[line.clone()]) {
                    return Some(found.moved(line.start));
                }
            }
            self.line = self.next();
            let (compiled, caches) = self.searcher.parts();
            begin(caches, compiled, &self.text[self.line.clone()?]);
        }
    }

    fn next(&mut self) -> Option<Range<usize>> {
        let (text, terminator) = (self.text, self.searcher.matcher().terminator());
        if std::mem::take(&mut self.is_one_piece) {
            self.batch = 0..text.len();
            return Some(0..text.len());
        }
        while self.visited == self.ends.len() {
            let start = self.batch.end;
            if start == text.len() {
                return None;
            }
            let wanted = (2 * self.batch.len()).clamp(Self::FIRST_BATCH, Self::LARGEST_BATCH);
            self.batch = start
                ..text
                    .len()
                    .min(line_end(text, text.len().min(start + wanted), terminator) + 1);
            self.ends.clear();
            self.visited = 0;
            self.searcher
                .select_lines(&text[self.batch.clone()], &mut self.ends);
        }
        self.visited += 1;
        Some(line_ending_at(
            text,
            self.batch.start + self.ends[self.visited - 1],
            terminator,
        ))
    }
}

pub fn has_match(mut searcher: Searcher, text: &[u8]) -> bool {
    if searcher.matcher().spans_lines() {
        return Matches::new(searcher, text).next().is_some();
    }
    if text.len() <= Lines::FIRST_BATCH {
        return searcher.is_match(text);
    }
    Lines::new(searcher, text).next().is_some()
}

/// The iterator of [`Matcher::find_iter`](crate::matcher::Matcher::find_iter).
pub struct Matches<'t>(Lines<'t>);

impl<'t> Matches<'t> {
    pub(crate) fn new(searcher: Searcher, text: &'t [u8]) -> Matches<'t> {
        Matches(Lines::new(searcher, text))
    }
}

impl Iterator for Matches<'_> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        self.0.next_match(Caches::begin_matches, Caches::next_match)
    }
}

impl FusedIterator for Matches<'_> {}

impl fmt::Debug for Matches<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Matches").finish_non_exhaustive()
    }
}

/// The iterator of [`Matcher::find_overlapping_iter`](crate::matcher::Matcher::find_overlapping_iter).
pub struct OverlappingMatches<'t>(Lines<'t>);

impl<'t> OverlappingMatches<'t> {
    pub(crate) fn new(searcher: Searcher, text: &'t [u8]) -> OverlappingMatches<'t> {
        OverlappingMatches(Lines::new(searcher, text))
    }
}

impl Iterator for OverlappingMatches<'_> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        self.0
            .next_match(Caches::begin_overlapping, Caches::next_overlapping)
    }
}

impl FusedIterator for OverlappingMatches<'_> {}

impl fmt::Debug for OverlappingMatches<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("OverlappingMatches")
            .finish_non_exhaustive()
    }
}
