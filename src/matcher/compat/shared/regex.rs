//! One regex.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use super::super::{Buffer, Haystack, IS_UTF8, append};
use super::captures::{CaptureLocations, CaptureNames, Captures};
use super::found::Match;
use super::iter::{CaptureMatches, Matches, Split, SplitN};
use super::replacer::Replacer;
use crate::engine;
use crate::matcher::api::Matcher;
use crate::matcher::compat::compile::Config;
use crate::matcher::compat::error::Error;
use crate::syntax::Groups;

/// A compiled regex. Clones are cheap, and any number of threads may search at once.
///
/// A match may lie anywhere in the haystack. Of several, the leftmost wins, and then the one that the
/// pattern prefers. Offsets count bytes, and in a `str` they never split a character.
///
/// A method that ends in `_at` finds matches that start at `start` or later. Unlike in a slice of the
/// haystack, assertions see what stands before it. Past the haystack's end it finds nothing.
#[derive(Clone)]
pub struct Regex {
    matcher: Matcher,
    pattern: Arc<str>,
    groups: Arc<OnceLock<Groups>>,
    static_captures_len: Option<usize>,
}

// A search that panics drops its scratch, so no later one sees it half updated.
impl UnwindSafe for Regex {}
impl RefUnwindSafe for Regex {}

impl Regex {
    /// Compiles a pattern with the default options of [`RegexBuilder`](super::RegexBuilder).
    ///
    /// # Errors
    ///
    /// If it is not valid, or is too large. For `str`, one that can match invalid UTF-8 is not valid.
    pub fn new(pattern: &str) -> Result<Regex, Error> {
        Regex::with_config(pattern, &Config::new(IS_UTF8))
    }

    pub(super) fn with_config(pattern: &str, config: &Config) -> Result<Regex, Error> {
        let checked = config.check(pattern)?;
        Ok(Regex {
            static_captures_len: checked.static_captures_len,
            matcher: config.compile(&[checked])?,
            pattern: pattern.into(),
            groups: Arc::default(),
        })
    }

    /// The pattern as it was given.
    pub fn as_str(&self) -> &str {
        &self.pattern
    }

    /// Whether there is a match.
    #[inline]
    pub fn is_match(&self, haystack: &Haystack) -> bool {
        self.matcher.is_match(haystack.as_ref())
    }

    /// As [`is_match`](Self::is_match), from `start` on.
    #[inline]
    pub fn is_match_at(&self, haystack: &Haystack, start: usize) -> bool {
        self.find_at(haystack, start).is_some()
    }

    /// The first match.
    #[inline]
    pub fn find<'h>(&self, haystack: &'h Haystack) -> Option<Match<'h>> {
        let found = self.matcher.find(haystack.as_ref())?;
        Some(Match::new(haystack, found.range()))
    }

    /// As [`find`](Self::find), from `start` on.
    #[inline]
    pub fn find_at<'h>(&self, haystack: &'h Haystack, start: usize) -> Option<Match<'h>> {
        let found = find_from(&self.matcher, haystack.as_ref(), start)?;
        Some(Match::new(haystack, found.range()))
    }

    /// All matches that do not overlap, from left to right.
    #[inline]
    pub fn find_iter<'r, 'h>(&'r self, haystack: &'h Haystack) -> Matches<'r, 'h> {
        Matches::new(&self.matcher, haystack)
    }

    /// An offset at which some match ends, no later than that of [`find`](Self::find).
    pub fn shortest_match(&self, haystack: &Haystack) -> Option<usize> {
        let mut by_end = self.matcher.find_overlapping_iter(haystack.as_ref());
        by_end.next().map(|found| found.end())
    }

    /// As [`shortest_match`](Self::shortest_match), from `start` on.
    pub fn shortest_match_at(&self, haystack: &Haystack, start: usize) -> Option<usize> {
        match start {
            0 => self.shortest_match(haystack),
            _ => self.find_at(haystack, start).map(|found| found.end()),
        }
    }

    /// The groups of the first match.
    #[inline]
    pub fn captures<'h>(&self, haystack: &'h Haystack) -> Option<Captures<'h>> {
        self.captures_at(haystack, 0)
    }

    /// As [`captures`](Self::captures), from `start` on.
    #[inline]
    pub fn captures_at<'h>(&self, haystack: &'h Haystack, start: usize) -> Option<Captures<'h>> {
        if start > haystack.len() {
            return None;
        }
        Some(Captures {
            groups: self.matcher.captures_at(haystack.as_ref(), start)?,
            haystack,
            static_len: self.static_captures_len,
        })
    }

    /// The groups of each match of [`find_iter`](Self::find_iter).
    #[inline]
    pub fn captures_iter<'r, 'h>(&'r self, haystack: &'h Haystack) -> CaptureMatches<'r, 'h> {
        CaptureMatches {
            haystack,
            matches: self.matcher.captures_iter(haystack.as_ref()),
            static_len: &self.static_captures_len,
        }
    }

    /// Room for [`captures_read`](Self::captures_read), in which no group has matched yet.
    pub fn capture_locations(&self) -> CaptureLocations {
        CaptureLocations(vec![None; self.captures_len()])
    }

    /// The first match. Its groups go to `locations`, which are cleared if there is none.
    #[inline]
    pub fn captures_read<'h>(
        &self,
        locations: &mut CaptureLocations,
        haystack: &'h Haystack,
    ) -> Option<Match<'h>> {
        self.captures_read_at(locations, haystack, 0)
    }

    /// As [`captures_read`](Self::captures_read), from `start` on.
    #[inline]
    pub fn captures_read_at<'h>(
        &self,
        locations: &mut CaptureLocations,
        haystack: &'h Haystack,
        start: usize,
    ) -> Option<Match<'h>> {
        let captures = self.captures_at(haystack, start);
        for (index, location) in locations.0.iter_mut().enumerate() {
            let group = captures.as_ref().and_then(|captures| captures.get(index));
            *location = group.map(|group| (group.start(), group.end()));
        }
        Some(captures?.get_match())
    }

    /// The number of groups, with group 0.
    pub fn captures_len(&self) -> usize {
        self.capture_names().len()
    }

    /// How many groups take part in a match, with group 0, if that is the same for all matches.
    pub fn static_captures_len(&self) -> Option<usize> {
        self.static_captures_len
    }

    /// The names of all groups in order, with `None` for each that has none.
    pub fn capture_names(&self) -> CaptureNames<'_> {
        let groups = self
            .groups
            .get_or_init(|| self.matcher.patterns().groups(0));
        CaptureNames {
            groups,
            indices: 0..groups.count + 1,
        }
    }

    /// The parts of the haystack before, between and after the matches.
    #[inline]
    pub fn split<'r, 'h>(&'r self, haystack: &'h Haystack) -> Split<'r, 'h> {
        Split::new(self.find_iter(haystack))
    }

    /// As [`split`](Self::split), into at most `limit` parts. The last part is all the rest.
    #[inline]
    pub fn splitn<'r, 'h>(&'r self, haystack: &'h Haystack, limit: usize) -> SplitN<'r, 'h> {
        SplitN {
            parts: self.split(haystack),
            limit,
        }
    }

    /// The haystack with its first match replaced. Without a match it is not copied.
    pub fn replace<'h, R: Replacer>(
        &self,
        haystack: &'h Haystack,
        replacer: R,
    ) -> Cow<'h, Haystack> {
        self.replacen(haystack, 1, replacer)
    }

    /// As [`replace`](Self::replace), for all matches.
    pub fn replace_all<'h, R: Replacer>(
        &self,
        haystack: &'h Haystack,
        replacer: R,
    ) -> Cow<'h, Haystack> {
        self.replacen(haystack, 0, replacer)
    }

    /// As [`replace`](Self::replace), for the first `limit` matches, or for all if that is 0.
    pub fn replacen<'h, R: Replacer>(
        &self,
        haystack: &'h Haystack,
        limit: usize,
        mut replacer: R,
    ) -> Cow<'h, Haystack> {
        let limit = if limit == 0 { usize::MAX } else { limit };
        match replacer.no_expansion() {
            Some(fixed) => {
                let matches = self.find_iter(haystack).take(limit);
                splice(haystack, matches, Match::range, |_, out| {
                    append(out, &fixed)
                })
            }
            None => splice(
                haystack,
                self.captures_iter(haystack).take(limit),
                |captures| captures.get_match().range(),
                |captures, out| replacer.replace_append(captures, out),
            ),
        }
    }
}

/// As `Matcher::find_at`, but without a panic past the end: a caller that steps over an empty match gets
/// there, and the regex crate lets it.
#[inline]
pub(super) fn find_from(matcher: &Matcher, text: &[u8], start: usize) -> Option<engine::Match> {
    (start <= text.len()).then(|| matcher.find_at(text, start))?
}

/// The haystack with what `write` appends in place of the `range` of each match.
fn splice<T>(
    haystack: &Haystack,
    matches: impl Iterator<Item = T>,
    range: impl Fn(&T) -> Range<usize>,
    mut write: impl FnMut(&T, &mut Buffer),
) -> Cow<'_, Haystack> {
    let mut matches = matches.peekable();
    if matches.peek().is_none() {
        return Cow::Borrowed(haystack);
    }
    let (mut out, mut copied) = (Buffer::with_capacity(haystack.len()), 0);
    for found in matches {
        let Range { start, end } = range(&found);
        append(&mut out, &haystack[copied..start]);
        write(&found, &mut out);
        copied = end;
    }
    append(&mut out, &haystack[copied..]);
    Cow::Owned(out)
}

impl FromStr for Regex {
    type Err = Error;

    fn from_str(pattern: &str) -> Result<Regex, Error> {
        Regex::new(pattern)
    }
}

impl TryFrom<&str> for Regex {
    type Error = Error;

    fn try_from(pattern: &str) -> Result<Regex, Error> {
        Regex::new(pattern)
    }
}

impl TryFrom<String> for Regex {
    type Error = Error;

    fn try_from(pattern: String) -> Result<Regex, Error> {
        Regex::new(&pattern)
    }
}

impl fmt::Display for Regex {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.pattern)
    }
}

impl fmt::Debug for Regex {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_tuple("Regex").field(&self.pattern).finish()
    }
}
