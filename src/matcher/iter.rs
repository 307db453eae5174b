//! The library's iterators over matches.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use super::error::Error;
use super::searcher::Searcher;
use crate::engine::Match;
use crate::engine::haystack::{line_end, line_ending_at};

/// A text in batches of whole lines, which grow so that stopping early is cheap. A text whose matches
/// span lines is one batch.
struct Batches<'t> {
    searcher: Searcher,
    text: &'t [u8],
    /// Nothing before the first.
    current: Option<Range<usize>>,
}

impl<'t> Batches<'t> {
    const FIRST: usize = 1 << 10;
    const LARGEST: usize = 256 << 10;

    fn new(searcher: Searcher, text: &'t [u8]) -> Batches<'t> {
        Batches {
            searcher,
            text,
            current: None,
        }
    }

    /// An empty text has one batch.
    #[inline]
    fn next(&mut self) -> Option<Range<usize>> {
        let last = self.current.clone();
        if last
            .as_ref()
            .is_some_and(|last| last.end == self.text.len())
        {
            return None;
        }
        let last = last.unwrap_or_default();
        let wanted = last.end + (2 * last.len()).clamp(Self::FIRST, Self::LARGEST);
        let end = match self.searcher.spans_lines() || wanted >= self.text.len() {
            true => self.text.len(),
            false => line_end(self.text, wanted, self.searcher.terminator()) + 1,
        };
        self.current = Some(last.end..end.min(self.text.len()));
        self.current.clone()
    }
}

pub fn has_match(searcher: Searcher, text: &[u8]) -> bool {
    if searcher.spans_lines() {
        return Matches::new(searcher, text).next().is_some();
    }
    let mut batches = Batches::new(searcher, text);
    while let Some(batch) = batches.next() {
        if batches.searcher.is_match(&text[batch]) {
            return true;
        }
    }
    false
}

/// The iterator of [`Matcher::find_iter`](crate::Matcher::find_iter).
pub struct Matches<'t> {
    batches: Batches<'t>,
    /// The batch whose matches are being handed out.
    batch: Option<Range<usize>>,
}

impl<'t> Matches<'t> {
    /// Whether the matches so far are complete. Only a pattern with back-references or recursion can
    /// leave some out.
    ///
    /// ```
    /// let matcher = fyke::MatcherBuilder::new().backtrack_limit(1_000).build([r"^(a+)+\1(?!a|-b)"])?;
    /// let text = "a".repeat(40) + "-b";
    /// let mut matches = matcher.find_iter(text.as_bytes());
    /// assert!(matches.next().is_none() && matches.check().is_err());
    /// # Ok::<(), fyke::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a pattern has run out of its [budget](crate::MatcherBuilder::backtrack_limit) since the last call.
    pub fn check(&mut self) -> Result<(), Error> {
        self.batches.searcher.check()
    }

    pub(super) fn parts(&mut self) -> (&mut Searcher, &'t [u8]) {
        (&mut self.batches.searcher, self.batches.text)
    }

    pub(crate) fn new(searcher: Searcher, text: &'t [u8]) -> Matches<'t> {
        Matches {
            batches: Batches::new(searcher, text),
            batch: None,
        }
    }
}

impl Iterator for Matches<'_> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        let text = self.batches.text;
        loop {
            if let Some(batch) = self.batch.clone()
                && let Some(found) = self.batches.searcher.next_match(&text[batch.clone()])
            {
                return Some(found.moved(batch.start));
            }
            self.batch = self.batches.next();
            self.batches
                .searcher
                .begin_matches(&text[self.batch.clone()?]);
        }
    }
}

impl FusedIterator for Matches<'_> {}

impl fmt::Debug for Matches<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Matches").finish_non_exhaustive()
    }
}

/// The iterator of [`Matcher::find_overlapping_iter`](crate::Matcher::find_overlapping_iter).
pub struct OverlappingMatches<'t> {
    batches: Batches<'t>,
    /// The matching lines of the present batch that are still to come, the last first.
    lines: Vec<Range<usize>>,
    /// The line whose matches are being handed out.
    line: Option<Range<usize>>,
}

impl<'t> OverlappingMatches<'t> {
    pub(crate) fn new(searcher: Searcher, text: &'t [u8]) -> OverlappingMatches<'t> {
        OverlappingMatches {
            batches: Batches::new(searcher, text),
            lines: Vec::new(),
            line: None,
        }
    }

    fn next_line(&mut self) -> Option<Range<usize>> {
        while self.lines.is_empty() {
            let (batch, text) = (self.batches.next()?, self.batches.text);
            let searcher = &mut self.batches.searcher;
            if searcher.spans_lines() || text.is_empty() {
                return Some(batch);
            }
            let mut ends = Vec::new();
            searcher.select_lines(&text[batch.clone()], &mut ends);
            let line = |&end| line_ending_at(text, batch.start + end, searcher.terminator());
            self.lines.extend(ends.iter().rev().map(line));
        }
        self.lines.pop()
    }
}

impl Iterator for OverlappingMatches<'_> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        let text = self.batches.text;
        loop {
            if let Some(line) = self.line.clone()
                && let Some(found) = self.batches.searcher.next_overlapping(&text[line.clone()])
            {
                return Some(found.moved(line.start));
            }
            self.line = self.next_line();
            self.line.as_ref()?;
            self.batches.searcher.begin_overlapping();
        }
    }
}

impl FusedIterator for OverlappingMatches<'_> {}

impl fmt::Debug for OverlappingMatches<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("OverlappingMatches")
            .finish_non_exhaustive()
    }
}
