//! Confirms hits with edits of a word whose last letters allow none, as at the 3' end of a primer.
//!
//! Wherever the text has those letters, the rest of the word, its *head*, is aligned backwards from them.

use std::cmp::Reverse;
use std::ops::Range;

use super::view::StrandView;
use super::words::{WordList, mismatches};
use crate::kernel::sequence::myers::MatchStart;

/// Where a hit lies, and its distance.
type Alignment = (Range<usize>, usize);

/// One word in one stretch of text.
pub struct ExactEnd<'a> {
    pub words: &'a WordList,
    pub word: usize,
    pub text: StrandView<'a>,
    pub limit: usize,
}

impl ExactEnd<'_> {
    /// Visits the hit for each end, unless a nearer one ends within the limit of it. That would be
    /// the same site with a letter more or less.
    pub fn for_each_hit(&self, mut visit: impl FnMut(Range<usize>, usize)) {
        let all = Vec::from_iter((1..=self.text.len()).filter_map(|end| self.ending_at(end)));
        for (index, (range, distance)) in all.iter().enumerate() {
            let near =
                &all[index.saturating_sub(self.limit)..all.len().min(index + self.limit + 1)];
            let is_nearer = |other: &Alignment| {
                other.1 < *distance && other.0.end.abs_diff(range.end) <= self.limit
            };
            if !near.iter().any(is_nearer) {
                visit(range.clone(), *distance);
            }
        }
    }

    /// The nearest alignment that ends at `end`, and of those the longest.
    pub fn ending_at(&self, end: usize) -> Option<Alignment> {
        let (head, head_end) = (self.words.head_length(self.word), self.head_end(end)?);
        let backwards = (head > 0).then(|| &self.words.profiles(self.word)[1]);
        let (distance, letters) = backwards
            .and_then(|profile| profile.nearest_prefix(self.limit, self.text.before(head_end)))
            .or((head <= self.limit).then_some((head, 0)))?;
        Some((head_end - letters..end, distance))
    }

    /// The nearest alignment that starts at `start`, and of those the longest.
    pub fn starting_at(&self, start: usize) -> Option<Alignment> {
        let end = start + self.words.get(self.word).len();
        (end.saturating_sub(self.limit).max(start)..=self.text.len().min(end + self.limit))
            .filter_map(|end| self.spanning(start..end))
            .min_by_key(|(range, distance)| (*distance, Reverse(range.end)))
    }

    /// The alignment with all of `range`.
    pub fn spanning(&self, range: Range<usize>) -> Option<Alignment> {
        let (head, head_end) = (self.words.head_length(self.word), self.head_end(range.end)?);
        let letters = head_end.checked_sub(range.start)?;
        // A word that is all exact allows no letter before it either.
        if head == 0 {
            return (letters == 0).then_some((range, 0));
        }
        let (mut distance, text) = (head, self.text.before(head_end).take(letters));
        let backwards = &self.words.profiles(self.word)[1];
        backwards.distances(MatchStart::FirstSymbol, self.limit, text, |last| {
            distance = last
        });
        (distance <= self.limit).then_some((range, distance))
    }

    /// Where the head has to end, if the text before `end` has the word's last letters.
    fn head_end(&self, end: usize) -> Option<usize> {
        let exact = self.words.get(self.word).len() - self.words.head_length(self.word);
        let head_end = end.checked_sub(exact)?;
        let last_classes = self.words.classes(self.word).rev().take(exact);
        mismatches(last_classes, self.text.before(end), 0).and(Some(head_end))
    }
}
