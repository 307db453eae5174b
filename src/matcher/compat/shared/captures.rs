//! The groups of a match, and their names.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::{Index, Range};

use super::super::{Buffer, Haystack, append};
use super::found::Match;
use crate::matcher::captures;
use crate::matcher::template::{Piece, pieces};
use crate::syntax::Groups;

/// The groups of one match. Group 0 is the match itself.
///
/// Indexing by a number or a name gives a group's text, and panics if the group has not matched.
pub struct Captures<'h> {
    pub(super) haystack: &'h Haystack,
    pub(super) groups: captures::Captures<'h>,
    pub(super) static_len: Option<usize>,
}

impl<'h> Captures<'h> {
    /// Group `index`, unless there is none or it has not matched.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Match<'h>> {
        Some(Match::new(self.haystack, self.groups.get(index)?.range()))
    }

    /// Group 0.
    #[inline]
    pub fn get_match(&self) -> Match<'h> {
        Match::new(self.haystack, self.groups.get_match().range())
    }

    /// The group called `name`, unless there is none or it has not matched.
    #[inline]
    pub fn name(&self, name: &str) -> Option<Match<'h>> {
        Some(Match::new(self.haystack, self.groups.name(name)?.range()))
    }

    /// The text of the match, and that of the `N` groups that took part in it.
    ///
    /// # Panics
    ///
    /// Unless every match of the regex has just `N` groups besides group 0.
    pub fn extract<const N: usize>(&self) -> (&'h Haystack, [&'h Haystack; N]) {
        assert!(
            self.static_len == Some(N + 1),
            "not every match of the regex has just {N} groups"
        );
        let mut matched = self.iter().flatten();
        let mut next = || matched.next().expect("every match has so many").into();
        (next(), std::array::from_fn(|_| next()))
    }

    /// Appends `template` to `out`, with the groups in place of `$1`, `$name` and `${name}`, and `$` in
    /// place of `$$`. A group that is unknown or has not matched is empty.
    pub fn expand(&self, template: &Haystack, out: &mut Buffer) {
        for piece in pieces(template.as_ref()) {
            let text = match piece {
                Piece::Literal(range) => Some(&template[range]),
                Piece::Number(index) => self.get(index).map(Into::into),
                Piece::Name(name) => self.name(name).map(Into::into),
            };
            append(out, text.unwrap_or_default());
        }
    }

    /// All groups in order, with `None` for each that has not matched.
    #[inline]
    pub fn iter<'c>(&'c self) -> SubCaptureMatches<'c, 'h> {
        SubCaptureMatches {
            captures: self,
            indices: 0..self.len(),
        }
    }

    /// The number of groups in the regex, matched or not, with group 0.
    #[expect(clippy::len_without_is_empty, reason = "there is always group 0")]
    #[inline]
    pub fn len(&self) -> usize {
        self.groups.len()
    }
}

impl Index<usize> for Captures<'_> {
    type Output = Haystack;

    #[inline]
    fn index(&self, index: usize) -> &Haystack {
        (self.get(index).map(Into::into)).unwrap_or_else(|| panic!("group {index} has not matched"))
    }
}

impl Index<&str> for Captures<'_> {
    type Output = Haystack;

    fn index(&self, name: &str) -> &Haystack {
        (self.name(name).map(Into::into)).unwrap_or_else(|| panic!("group {name} has not matched"))
    }
}

impl fmt::Debug for Captures<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_list().entries(self.iter()).finish()
    }
}

/// The iterator of [`Captures::iter`].
#[derive(Clone, Debug)]
pub struct SubCaptureMatches<'c, 'h> {
    captures: &'c Captures<'h>,
    indices: Range<usize>,
}

impl<'h> Iterator for SubCaptureMatches<'_, 'h> {
    type Item = Option<Match<'h>>;

    #[inline]
    fn next(&mut self) -> Option<Option<Match<'h>>> {
        self.indices.next().map(|index| self.captures.get(index))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices.size_hint()
    }
}

impl ExactSizeIterator for SubCaptureMatches<'_, '_> {}
impl FusedIterator for SubCaptureMatches<'_, '_> {}

/// The offsets of the groups of a match, which borrow no haystack and can be filled again and again. It is
/// made by [`Regex::capture_locations`](super::Regex::capture_locations).
#[derive(Clone, Debug)]
pub struct CaptureLocations(pub(super) Vec<Option<(usize, usize)>>);

impl CaptureLocations {
    /// The start and end of group `index`, unless there is none or it has not matched.
    #[inline]
    pub fn get(&self, index: usize) -> Option<(usize, usize)> {
        *self.0.get(index)?
    }

    /// The number of groups in the regex, matched or not, with group 0.
    #[expect(clippy::len_without_is_empty, reason = "there is always group 0")]
    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }
}

/// The iterator of [`Regex::capture_names`](super::Regex::capture_names).
#[derive(Clone, Debug)]
pub struct CaptureNames<'r> {
    pub(super) groups: &'r Groups,
    pub(super) indices: Range<usize>,
}

impl<'r> Iterator for CaptureNames<'r> {
    type Item = Option<&'r str>;

    fn next(&mut self) -> Option<Option<&'r str>> {
        self.indices.next().map(|index| self.groups.name_of(index))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices.size_hint()
    }
}

impl ExactSizeIterator for CaptureNames<'_> {}
impl FusedIterator for CaptureNames<'_> {}
