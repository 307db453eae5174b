//! Scratch space that the caller owns.

use std::fmt;

use super::iter::{MatchCursor, has_match};
use super::searcher::Searcher;
use crate::engine::Match;

/// A matcher with one thread's tables and buffers, made by [`Matcher::scratch`](crate::Matcher::scratch).
///
/// Each search by a `Matcher` borrows these from a pool. A search by a `Scratch` does not, so it writes to
/// no memory that other threads share. The pool gets them back when it is dropped.
///
/// ```
/// let matcher = fyke::Matcher::new(r"\d+")?;
/// let mut scratch = matcher.scratch();
/// assert!(!scratch.is_match(b"none"));
/// assert_eq!(scratch.find_iter(b"1 and 23").count(), 2);
/// # Ok::<(), fyke::Error>(())
/// ```
pub struct Scratch(Searcher);

impl Scratch {
    pub(super) fn new(searcher: Searcher) -> Scratch {
        Scratch(searcher)
    }

    #[inline]
    fn may_match(&mut self, text: &[u8]) -> bool {
        self.0.learn_from(text);
        !self.0.compiled().rules_out(text)
    }

    /// As [`Matcher::is_match`](crate::Matcher::is_match).
    #[inline]
    pub fn is_match(&mut self, text: &[u8]) -> bool {
        self.may_match(text) && has_match(&mut self.0, text)
    }

    /// As [`Matcher::find_iter`](crate::Matcher::find_iter).
    #[inline]
    pub fn find_iter(&mut self, text: &[u8]) -> impl Iterator<Item = Match> {
        let mut cursor = self.may_match(text).then(|| MatchCursor::new(text, 0));
        std::iter::from_fn(move || cursor.as_mut()?.next(&mut self.0))
    }
}

impl fmt::Debug for Scratch {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Scratch").finish_non_exhaustive()
    }
}
