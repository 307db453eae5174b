//! One regex, with the methods and the meaning of `regex::bytes::Regex`.

use std::borrow::Cow;
use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;
use std::str::FromStr;
use std::sync::OnceLock;

use super::api::Matcher;
use super::captures::{CaptureMatches, Captures, Span};
use super::error::Error;
use super::replacer::Replacer;
use crate::syntax::{Groups, Options};

/// A regex for bytes, for those who know `regex::bytes`. Clones are cheap.
///
/// It knows no lines: `^` and `$` hold only at the ends of the text, unless `(?m)` is on. Options are
/// written in the pattern, as `(?i)` or `(?-u)`. It also takes look-around and back-references. One with
/// a back-reference finds nothing on a line where it runs out of its
/// [budget](crate::MatcherBuilder::backtrack_limit); [`CaptureMatches::check`] tells of that.
///
/// ```
/// let word = fyke::Regex::new(r"^[a-z]+$")?;
/// assert!(word.is_match(b"ok") && !word.is_match(b"ok\nanything"));
/// # Ok::<(), fyke::Error>(())
/// ```
#[derive(Clone)]
pub struct Regex {
    matcher: Matcher,
    groups: OnceLock<Groups>,
}

impl Regex {
    /// Compiles a pattern.
    ///
    /// # Errors
    ///
    /// If it is malformed, unsupported or over a limit.
    pub fn new(pattern: &str) -> Result<Regex, Error> {
        let options = Options {
            splits_characters: true,
            ..Options::without_lines()
        };
        Matcher::of_one(pattern, options).map(|matcher| Regex {
            matcher,
            groups: OnceLock::new(),
        })
    }

    /// The pattern.
    pub fn as_str(&self) -> &str {
        str::from_utf8(self.matcher.pattern(0)).expect("it was a string")
    }

    /// Whether there is a match.
    #[inline]
    pub fn is_match(&self, text: &[u8]) -> bool {
        self.matcher.is_match(text)
    }

    /// Whether a match starts at `start` or later.
    ///
    /// # Panics
    ///
    /// If `start` lies past the end of the text.
    pub fn is_match_at(&self, text: &[u8], start: usize) -> bool {
        self.matcher.find_at(text, start).is_some()
    }

    /// The leftmost match.
    ///
    /// ```
    /// let found = fyke::Regex::new(r"\d+")?.find(b"took 12 ms").unwrap();
    /// assert_eq!((found.range(), found.as_bytes()), (5..7, &b"12"[..]));
    /// # Ok::<(), fyke::Error>(())
    /// ```
    #[inline]
    pub fn find<'t>(&self, text: &'t [u8]) -> Option<Span<'t>> {
        (self.matcher.find(text)).map(|found| Span::new(text, found.range()))
    }

    /// As [`find`](Self::find) from `start` on. Assertions see what stands before it.
    ///
    /// # Panics
    ///
    /// If `start` lies past the end of the text.
    #[inline]
    pub fn find_at<'t>(&self, text: &'t [u8], start: usize) -> Option<Span<'t>> {
        self.matcher
            .find_at(text, start)
            .map(|found| Span::new(text, found.range()))
    }

    /// The matches that do not overlap, from left to right.
    ///
    /// ```
    /// assert_eq!(fyke::Regex::new(r"\w+")?.find_iter(b"two eels").count(), 2);
    /// # Ok::<(), fyke::Error>(())
    /// ```
    #[inline]
    pub fn find_iter<'t>(&self, text: &'t [u8]) -> impl FusedIterator<Item = Span<'t>> + use<'t> {
        self.matcher
            .find_iter(text)
            .map(move |found| Span::new(text, found.range()))
    }

    /// The leftmost match, with its groups.
    ///
    /// ```
    /// let date = fyke::Regex::new(r"(?<year>\d{4})-(\d\d)")?.captures(b"in 1984-10").unwrap();
    /// assert_eq!((&date["year"], &date[2]), (&b"1984"[..], &b"10"[..]));
    /// # Ok::<(), fyke::Error>(())
    /// ```
    #[inline]
    pub fn captures<'t>(&self, text: &'t [u8]) -> Option<Captures<'t>> {
        self.matcher.captures(text)
    }

    /// As [`captures`](Self::captures) from `start` on. Assertions see what stands before it.
    ///
    /// # Panics
    ///
    /// If `start` lies past the end of the text.
    #[inline]
    pub fn captures_at<'t>(&self, text: &'t [u8], start: usize) -> Option<Captures<'t>> {
        self.matcher.captures_at(text, start)
    }

    /// The matches of [`find_iter`](Self::find_iter), each with its groups.
    #[inline]
    pub fn captures_iter<'t>(&self, text: &'t [u8]) -> CaptureMatches<'t> {
        self.matcher.captures_iter(text)
    }

    /// The number of groups, with group 0.
    pub fn captures_len(&self) -> usize {
        self.groups().count + 1
    }

    /// The name of each group that has one, from group 0 on.
    ///
    /// ```
    /// let regex = fyke::Regex::new(r"(?<year>\d{4})-(\d\d)")?;
    /// assert!(regex.capture_names().eq([None, Some("year"), None]));
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn capture_names(&self) -> impl ExactSizeIterator<Item = Option<&str>> {
        let groups = self.groups();
        (0..groups.count + 1).map(|group| groups.name_of(group))
    }

    fn groups(&self) -> &Groups {
        self.groups
            .get_or_init(|| self.matcher.patterns().groups(0))
    }

    /// The stretches between the matches.
    ///
    /// ```
    /// let parts: Vec<_> = fyke::Regex::new(r",\s*")?.split(b"eel, pike,").collect();
    /// assert_eq!(parts, [&b"eel"[..], b"pike", b""]);
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn split<'t>(&self, text: &'t [u8]) -> impl FusedIterator<Item = &'t [u8]> + use<'t> {
        self.splitn(text, usize::MAX)
    }

    /// As [`split`](Self::split), into at most `limit` stretches. The last is all the rest.
    pub fn splitn<'t>(
        &self,
        text: &'t [u8],
        limit: usize,
    ) -> impl FusedIterator<Item = &'t [u8]> + use<'t> {
        let cuts = self
            .matcher
            .find_iter(text)
            .map(|found| found.range())
            .take(limit.saturating_sub(1));
        let (end, mut start) = ((limit > 0).then_some(text.len()..text.len()), 0);
        cuts.chain(end)
            .map(move |cut| &text[std::mem::replace(&mut start, cut.end)..cut.start])
    }

    /// As [`replace_all`](Self::replace_all), for the first match only.
    pub fn replace<'t>(&self, text: &'t [u8], replacer: impl Replacer) -> Cow<'t, [u8]> {
        self.replacen(text, 1, replacer)
    }

    /// The text with each match replaced. Without a match it is not copied.
    ///
    /// ```
    /// let pair = fyke::Regex::new(r"(\w+)=(?<value>\w+)")?;
    /// assert_eq!(&*pair.replace_all(b"a=1 b=2", b"$value:$1"), b"1:a 2:b");
    /// let capital = |found: &fyke::Captures| found[1].to_ascii_uppercase();
    /// assert_eq!(&*pair.replace_all(b"a=1 b=2", capital), b"A B");
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn replace_all<'t>(&self, text: &'t [u8], replacer: impl Replacer) -> Cow<'t, [u8]> {
        self.replacen(text, 0, replacer)
    }

    /// As [`replace_all`](Self::replace_all), for the first `limit` matches. With 0, for all.
    pub fn replacen<'t>(
        &self,
        text: &'t [u8],
        limit: usize,
        mut replacer: impl Replacer,
    ) -> Cow<'t, [u8]> {
        let (limit, mut out, mut copied) = (
            if limit == 0 { usize::MAX } else { limit },
            Vec::new(),
            None,
        );
        let mut pass = |out: &mut Vec<u8>, found: Range<usize>| {
            out.extend_from_slice(&text[copied.replace(found.end).unwrap_or(0)..found.start])
        };
        if let Some(replacement) = replacer.no_expansion() {
            for found in self.matcher.find_iter(text).take(limit) {
                pass(&mut out, found.range());
                out.extend_from_slice(replacement);
            }
        } else {
            for captures in self.captures_iter(text).take(limit) {
                pass(&mut out, captures.get_match().range());
                replacer.replace_append(&captures, &mut out);
            }
        }
        copied.map_or(Cow::Borrowed(text), |copied| {
            out.extend_from_slice(&text[copied..]);
            Cow::Owned(out)
        })
    }
}

impl FromStr for Regex {
    type Err = Error;

    fn from_str(pattern: &str) -> Result<Regex, Error> {
        Regex::new(pattern)
    }
}

impl fmt::Display for Regex {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.as_str())
    }
}

impl fmt::Debug for Regex {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_tuple("Regex").field(&self.as_str()).finish()
    }
}
