//! The iterators over the matches of a regex, and over what lies between them.

use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::super::Haystack;
use super::captures::Captures;
use super::found::Match;
use crate::matcher::api::Matcher;
use crate::matcher::{captures, iter};

/// The iterator of [`Regex::find_iter`](super::Regex::find_iter).
#[derive(Debug)]
pub struct Matches<'r, 'h> {
    haystack: &'h Haystack,
    matches: iter::Matches<'h>,
    regex: PhantomData<&'r ()>,
}

impl<'r, 'h> Matches<'r, 'h> {
    #[inline]
    pub(super) fn new(matcher: &'r Matcher, haystack: &'h Haystack) -> Self {
        Matches {
            haystack,
            matches: matcher.find_iter(haystack.as_ref()),
            regex: PhantomData,
        }
    }
}

impl<'h> Iterator for Matches<'_, 'h> {
    type Item = Match<'h>;

    #[inline]
    fn next(&mut self) -> Option<Match<'h>> {
        Some(Match::new(self.haystack, self.matches.next()?.range()))
    }
}

impl FusedIterator for Matches<'_, '_> {}

/// The iterator of [`Regex::captures_iter`](super::Regex::captures_iter).
#[derive(Debug)]
pub struct CaptureMatches<'r, 'h> {
    pub(super) haystack: &'h Haystack,
    pub(super) matches: captures::CaptureMatches<'h>,
    pub(super) static_len: &'r Option<usize>,
}

impl<'h> Iterator for CaptureMatches<'_, 'h> {
    type Item = Captures<'h>;

    #[inline]
    fn next(&mut self) -> Option<Captures<'h>> {
        Some(Captures {
            groups: self.matches.next()?,
            haystack: self.haystack,
            static_len: *self.static_len,
        })
    }
}

impl FusedIterator for CaptureMatches<'_, '_> {}

// The regex crate's iterators have these traits.
impl UnwindSafe for Matches<'_, '_> {}
impl RefUnwindSafe for Matches<'_, '_> {}
impl UnwindSafe for CaptureMatches<'_, '_> {}
impl RefUnwindSafe for CaptureMatches<'_, '_> {}

/// The iterator of [`Regex::split`](super::Regex::split).
#[derive(Debug)]
pub struct Split<'r, 'h> {
    separators: Matches<'r, 'h>,
    /// Where the next part starts. Nothing after the last part.
    start: Option<usize>,
}

impl<'r, 'h> Split<'r, 'h> {
    #[inline]
    pub(super) fn new(separators: Matches<'r, 'h>) -> Self {
        Split {
            separators,
            start: Some(0),
        }
    }

    #[inline]
    fn take_rest(&mut self) -> Option<&'h Haystack> {
        Some(&self.separators.haystack[self.start.take()?..])
    }
}

impl<'h> Iterator for Split<'_, 'h> {
    type Item = &'h Haystack;

    #[inline]
    fn next(&mut self) -> Option<&'h Haystack> {
        let start = self.start?;
        let Some(separator) = self.separators.next() else {
            return self.take_rest();
        };
        self.start = Some(separator.end());
        Some(&self.separators.haystack[start..separator.start()])
    }
}

impl FusedIterator for Split<'_, '_> {}

/// The iterator of [`Regex::splitn`](super::Regex::splitn).
#[derive(Debug)]
pub struct SplitN<'r, 'h> {
    pub(super) parts: Split<'r, 'h>,
    /// How many more parts there may be.
    pub(super) limit: usize,
}

impl<'h> Iterator for SplitN<'_, 'h> {
    type Item = &'h Haystack;

    #[inline]
    fn next(&mut self) -> Option<&'h Haystack> {
        self.limit = self.limit.checked_sub(1)?;
        match self.limit {
            0 => self.parts.take_rest(),
            _ => self.parts.next(),
        }
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.limit))
    }
}

impl FusedIterator for SplitN<'_, '_> {}
