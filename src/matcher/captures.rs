//! The groups of a match, as the library hands them out.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::{Index, Range};
use std::sync::Arc;

use super::error::Error;
use super::groups::{FoundGroups, Slots, SpareSlots};
use super::iter::{MatchCursor, Matches};
use super::searcher::{Searcher, ThreadScratch};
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
    pub(crate) fn found(&self) -> FoundGroups<'_> {
        FoundGroups {
            text: self.subject,
            slots: &self.slots.offsets,
            groups: &self.slots.groups,
        }
    }

    /// The line or text that it was found in.
    pub(super) fn subject(&self) -> &'t [u8] {
        self.subject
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
    /// The steps that backtracking has spent on finding matches by itself.
    steps: i64,
    /// Whether the text is one line without its terminator, once that is known.
    is_one_line: Option<bool>,
}

impl CaptureCursor {
    /// It must be given the same cursor and searcher each time.
    #[inline]
    pub fn next<'t>(
        &mut self,
        matches: &mut MatchCursor<'t>,
        searcher: &mut Searcher,
    ) -> Option<Captures<'t>> {
        if searcher.scratch().groups.expects_adjacent_match()
            && let Some(found) = self.next_if_adjacent(matches, searcher)
        {
            return Some(found);
        }
        let search_start = matches.succession.next_start;
        let found = matches.next(searcher);
        // Every iteration ends with a search that fails, which says nothing.
        if found.is_some() || search_start == 0 {
            let is_adjacent = found.is_some_and(|found| found.start == search_start);
            searcher.scratch().groups.note_adjacency(is_adjacent);
        }
        Some(self.with_groups(matches.text(), search_start, found?, searcher))
    }

    #[inline]
    fn is_one_subject(&mut self, text: &[u8], searcher: &Searcher) -> bool {
        let is_one_line = || memchr::memchr(searcher.terminator(), text).is_none();
        searcher.spans_lines() || *self.is_one_line.get_or_insert_with(is_one_line)
    }

    /// Where matches start right where the search does, as when a pattern takes lines or tokens apart,
    /// backtracking finds them with their groups and spares the automata's pass.
    #[inline]
    fn next_if_adjacent<'t>(
        &mut self,
        matches: &mut MatchCursor<'t>,
        searcher: &mut Searcher,
    ) -> Option<Captures<'t>> {
        let (text, at) = (matches.text(), matches.succession.next_start);
        let steps_a_byte = searcher.tuning().backtracking.steps_before_memo;
        let allowed = steps_a_byte.saturating_mul(text.len() as i64 + 1);
        if self.steps >= allowed || at > text.len() || !self.is_one_subject(text, searcher) {
            return None;
        }
        let (
            ThreadScratch {
                groups,
                spare_slots,
                ..
            },
            mut left,
        ) = (searcher.scratch(), allowed - self.steps);
        let found = groups.match_at(text, at, &mut left);
        self.steps = allowed - left;
        // An empty match may not count, which the search by automata knows how to handle.
        let found = found.filter(|found| found.slots[1] > at || at == 0)?;
        matches.succession.admits(at, found.slots[1]);
        Some(Captures::new(text, 0, found, 0, spare_slots))
    }

    pub fn with_groups<'t>(
        &mut self,
        text: &'t [u8],
        search_start: usize,
        found: Match,
        searcher: &mut Searcher,
    ) -> Captures<'t> {
        // Only groups need to know their line.
        let is_one_subject =
            searcher.scratch().groups.lacks_groups || self.is_one_subject(text, searcher);
        let terminator = searcher.terminator();
        let ThreadScratch {
            groups: finder,
            give_ups,
            spare_slots,
            ..
        } = searcher.scratch();
        let holds = |subject: &Range<usize>| found.start < subject.end || subject.end == text.len();
        let subject = self.subject.take().filter(holds).unwrap_or_else(|| {
            let subject = match is_one_subject {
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
            give_ups,
        );
        Captures::new(subject, origin, groups, found.pattern, spare_slots)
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
        let cursor = CaptureCursor::default();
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
