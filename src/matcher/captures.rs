//! The groups of a match, as the library hands them out.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::{Index, Range};
use std::sync::Arc;

use super::error::Error;
use super::groups::FoundGroups;
use super::iter::Matches;
use super::template::Template;
use crate::engine::Match;
use crate::engine::haystack::{line_end, line_ending_at};
use crate::syntax::Groups;

/// A stretch of a text, with its place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Span<'t> {
    bytes: &'t [u8],
    start: usize,
}

impl<'t> Span<'t> {
    pub(super) fn new(text: &'t [u8], range: Range<usize>) -> Span<'t> {
        Span {
            start: range.start,
            bytes: &text[range],
        }
    }

    /// The offset of the first byte.
    pub fn start(&self) -> usize {
        self.start
    }

    /// The offset just past the last byte.
    pub fn end(&self) -> usize {
        self.start + self.len()
    }

    /// From start to end.
    pub fn range(&self) -> Range<usize> {
        self.start..self.end()
    }

    /// The number of bytes.
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    /// Whether it has no bytes.
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// Its bytes.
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
    slots: Vec<usize>,
    groups: Arc<Groups>,
    pattern: usize,
}

impl<'t> Captures<'t> {
    pub(super) fn found(&self) -> FoundGroups<'_> {
        FoundGroups {
            text: self.subject,
            slots: &self.slots,
            groups: &self.groups,
        }
    }

    /// The group of this number, if there is one and it has matched.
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
    pub fn len(&self) -> usize {
        self.slots.len() / 2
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

/// The iterator of [`Matcher::captures_iter`](crate::Matcher::captures_iter).
#[derive(Debug)]
pub struct CaptureMatches<'t> {
    matches: Matches<'t>,
    /// The line of the last match, or all the text.
    subject: Option<Range<usize>>,
}

impl<'t> CaptureMatches<'t> {
    pub(super) fn new(matches: Matches<'t>) -> CaptureMatches<'t> {
        CaptureMatches {
            matches,
            subject: None,
        }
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

    fn next(&mut self) -> Option<Captures<'t>> {
        let found = self.matches.next()?;
        let (searcher, text) = self.matches.parts();
        let (spans_lines, terminator) = (searcher.spans_lines(), searcher.terminator());
        let finder = &mut searcher.scratch().groups;
        let holds = |subject: &Range<usize>| found.start < subject.end || subject.end == text.len();
        let subject = self.subject.take().filter(holds).unwrap_or_else(|| {
            finder.begin(0);
            match spans_lines {
                true => 0..text.len(),
                false => line_ending_at(text, line_end(text, found.end, terminator), terminator),
            }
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
        Some(Captures {
            subject,
            origin,
            slots: groups.slots.to_vec(),
            groups: groups.groups.clone(),
            pattern: found.pattern,
        })
    }
}

impl FusedIterator for CaptureMatches<'_> {}
