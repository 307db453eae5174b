//! Searches text in memory for compiled approximate keywords.

use std::collections::VecDeque;
use std::fmt;
use std::iter::FusedIterator;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use crate::engine::approximate::{ApproximateKeywords, ApproximateScratch};
use crate::runtime::pool::Pool;

/// Keywords that a [`MatcherBuilder`](super::MatcherBuilder) has compiled. A clone is cheap, and
/// threads can share one.
#[derive(Clone)]
pub struct Matcher(Arc<Compiled>);

struct Compiled {
    keywords: ApproximateKeywords,
    scratches: Pool<Box<ApproximateScratch>>,
}

impl Matcher {
    pub(super) fn new(keywords: ApproximateKeywords) -> Self {
        let scratches = Pool::default();
        Self(Arc::new(Compiled {
            keywords,
            scratches,
        }))
    }

    /// Whether some part of `text` is near enough to a keyword.
    ///
    /// ```
    /// let matcher = fyke::approximate::MatcherBuilder::new().edits(1).build(["café"])?;
    /// assert!(matcher.is_match(b"a cafe") && !matcher.is_match(b"a cave"));
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn is_match(&self, text: &[u8]) -> bool {
        self.find_iter(text).next().is_some()
    }

    /// The matches in `text`, in order and without overlaps. Each is the leftmost, and then the
    /// longest, unless one with fewer errors overlaps it.
    ///
    /// ```
    /// let matcher = fyke::approximate::MatcherBuilder::new().mismatches(1).build(["north", "south"])?;
    /// let mut matches = matcher.find_iter(b"mouth, north");
    /// let first = matches.next().unwrap();
    /// assert_eq!((first.range(), first.pattern(), first.errors()), (0..5, 1, 1));
    /// assert_eq!(matches.count(), 1);
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn find_iter<'a>(&'a self, text: &'a [u8]) -> Matches<'a> {
        Matches {
            matcher: self,
            text,
            searched: 0,
            found: VecDeque::new(),
        }
    }
}

impl fmt::Debug for Matcher {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Matcher({})", self.0.keywords)
    }
}

/// A place where a keyword was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Match {
    start: usize,
    end: usize,
    pattern: usize,
    errors: usize,
}

impl Match {
    /// The bytes of the text that matched.
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// The index of the keyword.
    pub fn pattern(&self) -> usize {
        self.pattern
    }

    /// The mismatches or edits between the keyword and the text that matched.
    pub fn errors(&self) -> usize {
        self.errors
    }
}

/// The iterator of [`Matcher::find_iter`]. It searches some kilobytes of whole lines at a time.
#[derive(Clone, Debug)]
pub struct Matches<'a> {
    matcher: &'a Matcher,
    text: &'a [u8],
    searched: usize,
    /// The matches before `searched` that are yet to be handed out.
    found: VecDeque<Match>,
}

impl Iterator for Matches<'_> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        let Compiled {
            keywords,
            scratches,
        } = &*self.matcher.0;
        while self.found.is_empty() && self.searched < self.text.len() {
            let start = self.searched;
            self.searched = keywords.block_end(self.text, start);
            let lines = &self.text[start..self.searched];
            keywords.for_each_match(&mut scratches.lend(Box::default), lines, |found| {
                self.found.push_back(Match {
                    start: start + found.bytes.start,
                    end: start + found.bytes.end,
                    pattern: found.pattern,
                    errors: found.distance,
                });
                ControlFlow::Continue(())
            });
        }
        self.found.pop_front()
    }
}

impl FusedIterator for Matches<'_> {}
