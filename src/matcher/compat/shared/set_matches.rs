//! The answer of a set's search.

use std::iter::{Copied, FusedIterator};
use std::{slice, vec};

/// Which patterns of a [`RegexSet`](super::RegexSet) matched. Iterating gives their indices in ascending
/// order.
#[derive(Clone, Debug)]
pub struct SetMatches {
    /// In ascending order.
    pub(super) matched: Vec<usize>,
    pub(super) len: usize,
}

impl SetMatches {
    /// Whether at least one pattern matched.
    #[inline]
    pub fn matched_any(&self) -> bool {
        !self.matched.is_empty()
    }

    /// Whether no pattern failed to match.
    #[inline]
    pub fn matched_all(&self) -> bool {
        self.matched.len() == self.len
    }

    /// Whether the set has a pattern `index`, and it matched.
    #[inline]
    pub fn matched(&self, index: usize) -> bool {
        self.matched.binary_search(&index).is_ok()
    }

    /// The number of patterns in the set, matched or not.
    #[expect(
        clippy::len_without_is_empty,
        reason = "it would be taken for `!matched_any()`"
    )]
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The indices of the patterns that matched.
    #[inline]
    pub fn iter(&self) -> SetMatchesIter<'_> {
        SetMatchesIter(self.matched.iter().copied())
    }
}

impl IntoIterator for SetMatches {
    type Item = usize;
    type IntoIter = SetMatchesIntoIter;

    #[inline]
    fn into_iter(self) -> SetMatchesIntoIter {
        SetMatchesIntoIter(self.matched.into_iter())
    }
}

impl<'a> IntoIterator for &'a SetMatches {
    type Item = usize;
    type IntoIter = SetMatchesIter<'a>;

    #[inline]
    fn into_iter(self) -> SetMatchesIter<'a> {
        self.iter()
    }
}

/// The iterator of [`SetMatches::iter`].
#[derive(Clone, Debug)]
pub struct SetMatchesIter<'a>(Copied<slice::Iter<'a, usize>>);

/// The iterator of [`SetMatches::into_iter`].
#[derive(Debug)]
pub struct SetMatchesIntoIter(vec::IntoIter<usize>);

macro_rules! forward_iterator {
    ($($type:ty),+) => {$(
        impl Iterator for $type {
            type Item = usize;

            #[inline]
            fn next(&mut self) -> Option<usize> {
                self.0.next()
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl DoubleEndedIterator for $type {
            #[inline]
            fn next_back(&mut self) -> Option<usize> {
                self.0.next_back()
            }
        }

        impl FusedIterator for $type {}
    )+};
}

forward_iterator!(SetMatchesIter<'_>, SetMatchesIntoIter);
