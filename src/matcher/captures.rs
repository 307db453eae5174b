//! The groups of a match, as the library hands them out.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::{Index, Range};
use std::sync::Arc;

use super::error::Error;
use super::groups::{FoundGroups, Slots, SpareSlots};
use super::iter::{MatchCursor, Matches};
use super::searcher::{Searcher, Workspace};
use super::template::Template;
use crate::engine::Match;
use crate::engine::haystack::{line_end, line_ending_at};

/// A stretch of a text, with its place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Span<'t> {
    bytes: &'t [u8],
    start: usize,
}

impl<'t> Span<'t> {
    #[inline]
    pub(super) fn new(text: &'t [u8], range: Range<usize>) -> Span<'t> {
        Span {
            start: range.start,
            bytes: &text[range],
        }
    }

    /// The offset of the first byte.
    #[inline]
    pub fn start(&self) -> usize {
        self.start
    }

    /// The offset just past the last byte.
    #[inline]
    pub fn end(&self) -> usize {
        self.start + self.len()
    }

    /// From start to end.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end()
    }

    /// The number of bytes.
    #[inline]
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    /// Whether it has no bytes.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// Its bytes.
    #[inline]
    pub fn as_bytes(&self) -> &'t [u8] {
        self.bytes
    }
}

impl fmt::Debug for Span<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:?}: \"{}\"", self.range(), self.bytes.escape_ascii())
    }
}

/// A match with the groups of its pattern. Group 0 is the match itself.
///
/// Indexing by a number or a name gives a group's bytes, and panics if it has not matched.
///
/// ```
/// let matcher = fyke::Matcher::new(r"(?<key>\w+)=(\d+)?")?;
/// let found = matcher.captures(b"size=").unwrap();
/// assert_eq!(found.name("key").map(|key| key.range()), Some(0..4));
/// assert_eq!(found.get(2), None);
///
/// let mut text = Vec::new();
/// found.expand(b"${key}: [$2]", &mut text);
/// assert_eq!(text, b"size: []");
/// # Ok::<(), fyke::Error>(())
/// ```
#[derive(Clone)]
pub struct Captures<'t> {
    /// The line or text that the slots count from, and where it starts.
    subject: &'t [u8],
    origin: usize,
    slots: Arc<Slots>,
    pattern: usize,
}

impl<'t> Captures<'t> {
    #[inline]
    pub(super) fn new(
        subject: &'t [u8],
        origin: usize,
        found: FoundGroups,
        pattern: usize,
        spare: &mut SpareSlots,
    ) -> Captures<'t> {
        Captures {
            subject,
            origin,
            slots: spare.keep(found),
            pattern,
        }
    }

    #[inline]
    pub(super) fn found(&self) -> FoundGroups<'_> {
        FoundGroups {
            text: self.subject,
            slots: &self.slots.offsets,
            groups: &self.slots.groups,
        }
    }

    /// The group of this number, if there is one and it has matched.
    #[inline]
    pub fn get(&self, group: usize) -> Option<Span<'t>> {
        let span = Span::new(self.subject, self.found().range(group)?);
        Some(Span {
            start: self.origin + span.start,
            ..span
        })
    }

    /// The whole match.
    pub fn get_match(&self) -> Span<'t> {
        self.get(0).expect("a match has its own span")
    }

    /// The group of this name, if there is one and it has matched.
    pub fn name(&self, name: &str) -> Option<Span<'t>> {
        self.get(self.found().named(name)?)
    }

    /// The number of groups in the pattern, with group 0.
    #[expect(clippy::len_without_is_empty, reason = "there is always group 0")]
    #[inline]
    pub fn len(&self) -> usize {
        self.slots.offsets.len() / 2
    }

    /// Each group, from group 0 on.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Option<Span<'t>>> {
        (0..self.len()).map(|group| self.get(group))
    }

    /// The index of the pattern that matched.
    pub fn pattern(&self) -> usize {
        self.pattern
    }

    /// Appends `template` with `$1`, `$name` and `${name}` replaced by their groups, and `$$` by `$`. A
    /// group that has not matched stands for nothing.
    pub fn expand(&self, template: &[u8], out: &mut Vec<u8>) {
        Template::parse(template).expand(self.found(), out);
    }
}

impl Index<usize> for Captures<'_> {
    type Output = [u8];

    fn index(&self, group: usize) -> &[u8] {
        self.get(group)
            .unwrap_or_else(|| panic!("group {group} has not matched"))
            .bytes
    }
}

impl Index<&str> for Captures<'_> {
    type Output = [u8];

    fn index(&self, name: &str) -> &[u8] {
        self.name(name)
            .unwrap_or_else(|| panic!("no group named {name} has matched"))
            .bytes
    }
}

impl fmt::Debug for Captures<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_list().entries(self.iter()).finish()
    }
}

/// How far a search for the groups of the matches in a text has got, beyond what its [`MatchCursor`] holds.
#[derive(Debug, Default)]
pub struct CaptureCursor {
    /// The line of the last match, or all the text.
    subject: Option<Range<usize>>,
    /// What backtracking may still spend on finding matches by itself, which spares the automata's pass. It
    /// does so in a short text, and where one match has followed right on another.
    quick_steps: i64,
    is_adjacent: bool,
}

impl CaptureCursor {
    /// Starting the automata takes as long as backtracking does for a text of about this length.
    const SHORT_TEXT: usize = 256;

    #[inline]
    pub fn new(searcher: &Searcher, text: &[u8]) -> CaptureCursor {
        let patterns = &searcher.compiled().plan.patterns;
        let is_one_subject =
            searcher.spans_lines() || memchr::memchr(searcher.terminator(), text).is_none();
        let is_simple =
            patterns.texts.len() == 1 && !patterns.options.prefers_longest() && is_one_subject;
        CaptureCursor {
            subject: None,
            quick_steps: i64::from(is_simple)
                * patterns.tuning.unremembered_steps
                * text.len() as i64,
            is_adjacent: true,
        }
    }

    /// It must be given the same cursor and searcher each time.
    #[inline]
    pub fn next<'t>(
        &mut self,
        matches: &mut MatchCursor<'t>,
        searcher: &mut Searcher,
    ) -> Option<Captures<'t>> {
        self.next_quickly(matches, searcher.scratch())
            .unwrap_or_else(|| self.next_by_automata(matches, searcher))
    }

    /// Returns nothing if the automata must be asked.
    #[inline]
    fn next_quickly<'t>(
        &mut self,
        matches: &mut MatchCursor<'t>,
        scratch: &mut Workspace,
    ) -> Option<Option<Captures<'t>>> {
        let text = matches.text();
        loop {
            let at = matches.succession.next_start;
            let is_short = text.len().saturating_sub(at) <= Self::SHORT_TEXT;
            if self.quick_steps <= 0 || !is_short && !self.is_adjacent {
                return None;
            }
            let Some(found) = scratch.groups.search_quickly(
                text,
                at..=if is_short { text.len() } else { at },
                &mut self.quick_steps,
            )?
            else {
                return is_short.then_some(None);
            };
            if matches.succession.admits(found.slots[0], found.slots[1]) {
                return Some(Some(Captures::new(
                    text,
                    0,
                    found,
                    0,
                    &mut scratch.spare_slots,
                )));
            }
        }
    }

    fn next_by_automata<'t>(
        &mut self,
        matches: &mut MatchCursor<'t>,
        searcher: &mut Searcher,
    ) -> Option<Captures<'t>> {
        let (text, search_start) = (matches.text(), matches.succession.next_start);
        let found = matches.next(searcher)?;
        self.is_adjacent = found.start == search_start;
        let (spans_lines, terminator) = (searcher.spans_lines(), searcher.terminator());
        let Workspace {
            groups: finder,
            spare_slots,
            ..
        } = searcher.scratch();
        let holds = |subject: &Range<usize>| found.start < subject.end || subject.end == text.len();
        let subject = self.subject.take().filter(holds).unwrap_or_else(|| {
            let subject = match spans_lines {
                true => 0..text.len(),
                false => line_ending_at(text, line_end(text, found.end, terminator), terminator),
            };
            finder.begin(search_start.saturating_sub(subject.start));
            subject
        });
        let (origin, subject) = (subject.start, &text[self.subject.insert(subject).clone()]);
        let groups = finder.find(
            subject,
            Match {
                start: found.start - origin,
                end: found.end - origin,
                ..found
            },
        );
        Some(Captures::new(
            subject,
            origin,
            groups,
            found.pattern,
            spare_slots,
        ))
    }
}

/// The iterator of [`Matcher::captures_iter`](crate::Matcher::captures_iter).
#[derive(Debug)]
pub struct CaptureMatches<'t> {
    matches: Matches<'t>,
    cursor: CaptureCursor,
}

impl<'t> CaptureMatches<'t> {
    #[inline]
    pub(super) fn new(matches: Matches<'t>) -> CaptureMatches<'t> {
        let start = |searcher| CaptureCursor::new(searcher, matches.cursor.text());
        let cursor = matches.searcher.as_ref().map(start).unwrap_or_default();
        CaptureMatches { matches, cursor }
    }

    /// As [`Matches::check`].
    ///
    /// # Errors
    ///
    /// If a pattern has run out of its budget since the last call.
    pub fn check(&mut self) -> Result<(), Error> {
        self.matches.check()
    }
}

impl<'t> Iterator for CaptureMatches<'t> {
    type Item = Captures<'t>;

    #[inline]
    fn next(&mut self) -> Option<Captures<'t>> {
        let Matches { searcher, cursor } = &mut self.matches;
        self.cursor.next(cursor, searcher.as_mut()?)
    }
}

impl FusedIterator for CaptureMatches<'_> {}
