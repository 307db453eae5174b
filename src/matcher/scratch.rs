//! Scratch space that the caller owns, and the searches of the library. A `Matcher` borrows one for each call.

use std::fmt;

use super::captures::{CaptureCursor, Captures};
use super::error::Error;
use super::iter::{MatchCursor, OverlappingCursor, has_match};
use super::searcher::Searcher;
use crate::engine::Match;
use crate::engine::haystack::{is_one_line, line_end, line_ending_at};

/// A matcher with one thread's caches and buffers, made by [`Matcher::scratch`](crate::Matcher::scratch).
///
/// It has every search that a `Matcher` has. Once its buffers have grown to fit the texts, a search allocates
/// nothing: the list of [`matching_patterns`](Self::matching_patterns) is borrowed, and a [`Captures`] reuses
/// the memory of an earlier one that has been dropped. The matcher gets the caches back when this is dropped.
///
/// ```
/// let matcher = fyke::Matcher::new(r"\d+")?;
/// let mut scratch = matcher.scratch();
/// assert!(!scratch.is_match(b"none"));
/// assert_eq!(scratch.find_iter(b"1 and 23").count(), 2);
/// # Ok::<(), fyke::Error>(())
/// ```
pub struct Scratch(pub(crate) Searcher);

impl Scratch {
    /// As [`Matcher::is_match`](crate::Matcher::is_match).
    pub fn is_match(&mut self, text: &[u8]) -> bool {
        self.0.begin_call(text)
            && self.0.compiled().has_room_in(text)
            && has_match(&mut self.0, text)
    }

    /// As [`Matcher::find`](crate::Matcher::find).
    #[inline]
    pub fn find(&mut self, text: &[u8]) -> Option<Match> {
        self.find_at(text, 0)
    }

    /// As [`Matcher::find_at`](crate::Matcher::find_at).
    ///
    /// # Panics
    ///
    /// If `start` lies past the end of the text.
    pub fn find_at(&mut self, text: &[u8], start: usize) -> Option<Match> {
        let cursor = MatchCursor::new(text, start);
        self.0.begin_call(text).then(|| cursor.first(&mut self.0))?
    }

    /// As [`Matcher::find_anchored`](crate::Matcher::find_anchored).
    ///
    /// # Panics
    ///
    /// If `start` lies past the end of the text.
    pub fn find_anchored(&mut self, text: &[u8], start: usize) -> Option<Match> {
        assert!(
            start <= text.len(),
            "the search starts at {start}, past the text's end"
        );
        self.0.forget_give_ups();
        let terminator = self.0.terminator();
        let subject = match self.0.spans_lines() {
            true => 0..text.len(),
            false => Some(line_ending_at(
                text,
                line_end(text, start, terminator),
                terminator,
            ))
            .filter(|line| !line.is_empty() || text.is_empty())?,
        };
        let found =
            (self.0.scratch().engine).find_anchored(&text[subject.clone()], start - subject.start);
        found.map(|found| found.moved(subject.start))
    }

    /// As [`Matcher::matching_patterns`](crate::Matcher::matching_patterns).
    pub fn matching_patterns(&mut self, text: &[u8]) -> &[usize] {
        match self.0.begin_call(text) {
            true => self.0.matching_patterns(text),
            false => &[],
        }
    }

    /// As [`Matcher::find_iter`](crate::Matcher::find_iter).
    #[inline]
    pub fn find_iter(&mut self, text: &[u8]) -> impl Iterator<Item = Match> {
        let mut cursor = self.0.begin_call(text).then(|| MatchCursor::new(text, 0));
        std::iter::from_fn(move || cursor.as_mut()?.next(&mut self.0))
    }

    /// As [`Matcher::find_overlapping_iter`](crate::Matcher::find_overlapping_iter).
    pub fn find_overlapping_iter(&mut self, text: &[u8]) -> impl Iterator<Item = Match> {
        let mut cursor = self
            .0
            .begin_call(text)
            .then(|| OverlappingCursor::new(text));
        std::iter::from_fn(move || cursor.as_mut()?.next(&mut self.0))
    }

    /// As [`Matcher::captures`](crate::Matcher::captures).
    #[inline]
    pub fn captures<'t>(&mut self, text: &'t [u8]) -> Option<Captures<'t>> {
        self.captures_iter(text).next()
    }

    /// As [`Matcher::captures_iter`](crate::Matcher::captures_iter).
    #[inline]
    pub fn captures_iter<'t>(&mut self, text: &'t [u8]) -> impl Iterator<Item = Captures<'t>> {
        let mut matches = MatchCursor::new(text, 0);
        let mut cursor = (self.0.begin_call(text)).then(CaptureCursor::default);
        std::iter::from_fn(move || cursor.as_mut()?.next(&mut matches, &mut self.0))
    }

    /// The groups of a match that another search has found in `text`, such as an overlapping one.
    /// [`check`](Self::check) tells whether a budget has kept them from being found.
    ///
    /// ```
    /// let matcher = fyke::Matcher::new(r"(\d)\d")?;
    /// let last = matcher.find_overlapping_iter(b"123").last().unwrap();
    /// assert_eq!(&matcher.scratch().captures_of(b"123", last)[1], b"2");
    /// # Ok::<(), fyke::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If the match does not lie in the text, or is not of this matcher.
    pub fn captures_of<'t>(&mut self, text: &'t [u8], found: Match) -> Captures<'t> {
        assert!(found.end <= text.len(), "the match ends past the text");
        self.0.forget_give_ups();
        CaptureCursor::default().with_groups(text, found.start, found, &mut self.0)
    }

    /// As [`Matcher::first_rule`](crate::Matcher::first_rule).
    pub fn first_rule<'t>(&mut self, text: &'t [u8]) -> Option<Captures<'t>> {
        if self.0.compiled().plan.patterns.texts.len() == 1 {
            return self.captures(text);
        }
        let searcher = &mut self.0;
        let pattern =
            (searcher.begin_call(text)).then(|| searcher.first_matching_pattern(text))??;
        let subject = match searcher.spans_lines() || is_one_line(text, searcher.terminator()) {
            true => 0..text.len(),
            false => searcher.first_line_matching(text, pattern)?,
        };
        let (origin, subject) = (subject.start, &text[subject]);
        let (mut spare, mut first) = (std::mem::take(&mut searcher.scratch().spare_slots), None);
        searcher.for_each_match_of(&[pattern], subject, &mut |_, groups| {
            first = Some(Captures::new(subject, origin, groups, pattern, &mut spare));
            std::ops::ControlFlow::Break(())
        });
        searcher.scratch().spare_slots = spare;
        first
    }

    /// Whether the results of the latest search were complete. For an iterator, call it once the iterator is
    /// dropped. Matches or groups are left out only past the [budget](crate::MatcherBuilder::backtrack_limit).
    ///
    /// ```
    /// let matcher = fyke::MatcherBuilder::new().backtrack_limit(1_000).build([r"^(a+)+\1(?!a|-b)"])?;
    /// let (mut scratch, text) = (matcher.scratch(), "a".repeat(40) + "-b");
    /// assert_eq!(scratch.find_iter(text.as_bytes()).count(), 0);
    /// assert!(scratch.check().is_err());
    /// # Ok::<(), fyke::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a pattern ran out of its [budget](crate::MatcherBuilder::backtrack_limit) in that search.
    pub fn check(&mut self) -> Result<(), Error> {
        self.0.check_patterns(|_| true)
    }

    /// As [`Matcher::try_is_match`](crate::Matcher::try_is_match).
    ///
    /// # Errors
    ///
    /// If nothing matched, and a pattern ran out of its budget.
    pub fn try_is_match(&mut self, text: &[u8]) -> Result<bool, Error> {
        let is_match = self.is_match(text);
        self.0.check_patterns(|_| !is_match).map(|()| is_match)
    }

    /// As [`Matcher::try_find`](crate::Matcher::try_find).
    ///
    /// # Errors
    ///
    /// If a pattern ran out of its budget.
    pub fn try_find(&mut self, text: &[u8]) -> Result<Option<Match>, Error> {
        self.try_find_at(text, 0)
    }

    /// As [`Matcher::try_find_at`](crate::Matcher::try_find_at).
    ///
    /// # Errors
    ///
    /// If a pattern ran out of its budget.
    ///
    /// # Panics
    ///
    /// If `start` lies past the end of the text.
    pub fn try_find_at(&mut self, text: &[u8], start: usize) -> Result<Option<Match>, Error> {
        let found = self.find_at(text, start);
        self.check().map(|()| found)
    }

    /// As [`Matcher::try_find_anchored`](crate::Matcher::try_find_anchored).
    ///
    /// # Errors
    ///
    /// If a pattern ran out of its budget.
    ///
    /// # Panics
    ///
    /// If `start` lies past the end of the text.
    pub fn try_find_anchored(&mut self, text: &[u8], start: usize) -> Result<Option<Match>, Error> {
        let found = self.find_anchored(text, start);
        self.check().map(|()| found)
    }

    /// As [`Matcher::try_matching_patterns`](crate::Matcher::try_matching_patterns).
    ///
    /// # Errors
    ///
    /// If a pattern that is not known to match ran out of its budget.
    pub fn try_matching_patterns(&mut self, text: &[u8]) -> Result<&[usize], Error> {
        if self.matching_patterns(text).is_empty() {
            return self.check().map(|()| &[][..]);
        }
        let found = std::mem::take(&mut self.0.scratch().matching.patterns);
        let outcome = self
            .0
            .check_patterns(|pattern| found.binary_search(&pattern).is_err());
        let matching = &mut self.0.scratch().matching.patterns;
        *matching = found;
        outcome.map(|()| &matching[..])
    }

    /// As [`Matcher::try_captures`](crate::Matcher::try_captures).
    ///
    /// # Errors
    ///
    /// If a pattern ran out of its budget.
    pub fn try_captures<'t>(&mut self, text: &'t [u8]) -> Result<Option<Captures<'t>>, Error> {
        let found = self.captures(text);
        self.check().map(|()| found)
    }

    /// As [`Matcher::try_first_rule`](crate::Matcher::try_first_rule).
    ///
    /// # Errors
    ///
    /// If a pattern ran out of its budget, and no earlier one matched.
    pub fn try_first_rule<'t>(&mut self, text: &'t [u8]) -> Result<Option<Captures<'t>>, Error> {
        let found = self.first_rule(text);
        let last = found.as_ref().map_or(usize::MAX, Captures::pattern);
        self.0
            .check_patterns(|pattern| pattern <= last)
            .map(|()| found)
    }
}

impl fmt::Debug for Scratch {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Scratch").finish_non_exhaustive()
    }
}
