//! The compiled pattern, and its searches for one match.

use std::fmt;
use std::ops::{Bound, RangeBounds};
use std::sync::{Arc, OnceLock};

use super::iter::{CaptureMatches, search_apart};
use super::last_group::LastGroup;
use crate::engine::backtrack::Wanted;
use crate::matcher::api::Matcher;
use crate::matcher::builder::MatcherBuilder;
use crate::matcher::captures::{CaptureCursor, Captures};
use crate::matcher::error::Error;
use crate::matcher::iter::MatchCursor;
use crate::matcher::scratch::Scratch;
use crate::syntax::{Options, Syntax, python};

/// Builds a [`Regex`]. It starts from a `str` pattern of Python 3.14.
#[derive(Clone, Debug)]
pub struct RegexBuilder(MatcherBuilder);

impl Default for RegexBuilder {
    fn default() -> RegexBuilder {
        let options = Options {
            syntax: Syntax::Python,
            ..Options::without_lines()
        };
        RegexBuilder(MatcherBuilder {
            options,
            threads: None,
        })
    }
}

impl RegexBuilder {
    /// The same as the default.
    pub fn new() -> RegexBuilder {
        RegexBuilder::default()
    }

    /// The pattern and the texts are `bytes`.
    pub fn bytes(&mut self, yes: bool) -> &mut Self {
        self.0.unicode(!yes);
        self
    }

    /// As [`MatcherBuilder::python_minor`].
    pub fn python_minor(&mut self, minor: u8) -> &mut Self {
        self.0.python_minor(minor);
        self
    }

    /// As [`MatcherBuilder::backtrack_limit`].
    pub fn backtrack_limit(&mut self, steps: u64) -> &mut Self {
        self.0.backtrack_limit(steps);
        self
    }

    /// Compiles `pattern`.
    ///
    /// # Errors
    ///
    /// If Python refuses it, or it is over a limit, or has something for which fyke cannot give Python's answers.
    pub fn build(&self, pattern: impl AsRef<[u8]>) -> Result<Regex, Error> {
        Ok(Regex {
            matcher: self.0.build([pattern])?,
            last_group: Arc::default(),
        })
    }
}

/// A compiled pattern. Clones are cheap, and threads can share one.
///
/// Each search takes the `window` from Python's `pos` to its `endpos`: the text ends at its end, but assertions see what
/// stands before its start. It is cut to the text, and one that starts after its end holds no match.
///
/// A search fails only if the pattern runs out of its [budget](MatcherBuilder::backtrack_limit).
#[derive(Clone)]
pub struct Regex {
    matcher: Matcher,
    last_group: Arc<OnceLock<LastGroup>>,
}

impl Regex {
    /// Compiles a `str` pattern with the defaults of [`RegexBuilder`].
    pub fn new(pattern: impl AsRef<[u8]>) -> Result<Regex, Error> {
        RegexBuilder::new().build(pattern)
    }

    /// The letters of the flags at the pattern's start, in alphabetical order.
    pub fn flags(&self) -> String {
        python::leading_flags(self.matcher.pattern(0))
    }

    /// As [`Matcher::group_names`].
    pub fn group_names(&self) -> Vec<Option<String>> {
        self.matcher.group_names(0)
    }

    /// The first match, as `re.search` gives it.
    ///
    /// ```
    /// let found = fyke::python::Regex::new(r"\b\d+$")?.search(b"12 34 56", 1..5)?;
    /// assert_eq!(found.unwrap().get_match().range(), 3..5);
    /// # Ok::<(), fyke::Error>(())
    /// ```
    #[inline]
    pub fn search<'t>(
        &self,
        text: &'t [u8],
        window: impl RangeBounds<usize>,
    ) -> Result<Option<Captures<'t>>, Error> {
        self.checked(text, window, |Scratch(searcher), text, start| {
            let mut matches = MatchCursor::new(text, start);
            (searcher.begin_call(text))
                .then(|| CaptureCursor::default().next(&mut matches, searcher))?
        })
    }

    /// The match at the start of the window, as `re.match` gives it.
    #[inline]
    pub fn prefix_match<'t>(
        &self,
        text: &'t [u8],
        window: impl RangeBounds<usize>,
    ) -> Result<Option<Captures<'t>>, Error> {
        self.checked(text, window, |scratch, text, start| {
            let found = scratch.find_anchored(text, start)?;
            Some(CaptureCursor::default().with_groups(text, start, found, &mut scratch.0))
        })
    }

    /// The first way to match all of the window, as `re.fullmatch` gives it.
    ///
    /// ```
    /// let found = fyke::python::Regex::new("(a|ab)(c?)")?.full_match(b"abc", ..)?;
    /// assert_eq!(&found.unwrap()[1], b"ab");
    /// # Ok::<(), fyke::Error>(())
    /// ```
    #[inline]
    pub fn full_match<'t>(
        &self,
        text: &'t [u8],
        window: impl RangeBounds<usize>,
    ) -> Result<Option<Captures<'t>>, Error> {
        self.checked(text, window, |scratch, text, start| {
            let (found, searcher) = (scratch.find_anchored(text, start)?, &mut scratch.0);
            match found.end == text.len() {
                true => Some(CaptureCursor::default().with_groups(text, start, found, searcher)),
                false => search_apart(
                    searcher,
                    (text, true),
                    start,
                    Wanted::Span(start, text.len()),
                ),
            }
        })
    }

    /// The matches of `re.finditer`. Unlike in [`Matcher::captures_iter`], an empty one may follow another directly, and
    /// one that is not empty may start where an empty one is.
    pub fn captures_iter<'t>(
        &self,
        text: &'t [u8],
        window: impl RangeBounds<usize>,
    ) -> CaptureMatches<'t> {
        let cut = cut(text, window);
        CaptureMatches::new(cut.map(|(text, start)| self.matcher.matches_from(text, start)))
    }

    /// The group that ended last in one of this pattern's matches, which is Python's `lastindex`.
    ///
    /// ```
    /// let regex = fyke::python::Regex::new("((a)(b))c")?;
    /// assert_eq!(regex.last_group(&regex.search(b"abc", ..)?.unwrap())?, Some(1));
    /// # Ok::<(), fyke::Error>(())
    /// ```
    #[inline]
    pub fn last_group(&self, found: &Captures) -> Result<Option<usize>, Error> {
        if found.len() <= 2 {
            return Ok(found.get(1).map(|_| 1));
        }
        let make = || LastGroup::new(self.matcher.patterns());
        (self.last_group.get_or_init(make)).of(found, self.matcher.patterns())
    }

    #[inline(always)]
    fn checked<'t>(
        &self,
        text: &'t [u8],
        window: impl RangeBounds<usize>,
        search: impl FnOnce(&mut Scratch, &'t [u8], usize) -> Option<Captures<'t>>,
    ) -> Result<Option<Captures<'t>>, Error> {
        let Some((text, start)) = cut(text, window) else {
            return Ok(None);
        };
        self.matcher.with_scratch(|scratch| {
            let found = search(scratch, text, start);
            scratch.check().map(|()| found)
        })
    }
}

/// The text up to the end of `window`, and its start, unless that lies further on.
#[inline]
fn cut(text: &[u8], window: impl RangeBounds<usize>) -> Option<(&[u8], usize)> {
    let start = match window.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(start) => start.saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match window.end_bound() {
        Bound::Included(last) => last.saturating_add(1),
        Bound::Excluded(&end) => end,
        Bound::Unbounded => usize::MAX,
    };
    let [start, end] = [start, end].map(|offset| offset.min(text.len()));
    (start <= end).then_some((&text[..end], start))
}

impl fmt::Debug for Regex {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let pattern = String::from_utf8_lossy(self.matcher.pattern(0));
        out.debug_tuple("Regex").field(&pattern).finish()
    }
}
