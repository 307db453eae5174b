//! Matches that were found ahead of the search, and when to look ahead.

use crate::engine::interface::Match;

/// Where matches lie no further apart than this, walking every byte costs less than a try for each.
const DENSE_SPACING: usize = 40;
/// So many matches are watched before they count as dense.
const WATCHED: usize = 16;
const LONGEST_WINDOW: usize = 4096;
const CAPACITY: usize = 256;

#[derive(Default)]
pub struct MatchQueue {
    slots: Vec<Match>,
    /// The slots that hold matches yet to be taken, and where the search for the first of them began.
    next: usize,
    end: usize,
    searched_from: usize,
    /// The matches of the present text that have been found.
    found: usize,
    /// The matches that are being watched, and the bytes that were passed for them.
    watched: usize,
    watched_bytes: usize,
    is_dense: bool,
}

impl MatchQueue {
    /// Must be called before each new text.
    #[inline]
    pub fn begin(&mut self) {
        (self.next, self.end, self.found) = (0, 0, 0);
    }

    /// The leftmost match from `at` on, if it is known.
    #[inline]
    pub fn take(&mut self, at: usize) -> Option<Match> {
        while self.next < self.end && self.searched_from <= at {
            let found = self.slots[self.next];
            (self.next, self.searched_from) = (self.next + 1, found.end);
            if found.start >= at {
                return Some(found);
            }
        }
        None
    }

    /// Takes note of matches that were found by passing so many bytes.
    #[inline]
    pub fn watch(&mut self, matches: usize, bytes: usize) {
        (self.found, self.watched, self.watched_bytes) = (
            self.found + matches,
            self.watched + matches,
            self.watched_bytes + bytes,
        );
        if self.watched >= WATCHED || matches == 0 {
            self.is_dense = self.watched_bytes < DENSE_SPACING * self.watched && matches > 0;
            (self.watched, self.watched_bytes) = (0, 0);
        }
    }

    /// How far to look ahead now. That grows with the matches so far, since a caller may want only a few.
    #[inline]
    pub fn window(&self) -> Option<usize> {
        (self.is_dense && self.next == self.end && self.found > 0)
            .then(|| LONGEST_WINDOW.min(4 * DENSE_SPACING * self.found))
    }

    /// Has `search` put the matches from `at` on in the slots, and return how many they are.
    pub fn fill(&mut self, at: usize, search: impl FnOnce(&mut [Match]) -> usize) {
        self.slots.resize(
            CAPACITY,
            Match {
                start: 0,
                end: 0,
                pattern: 0,
            },
        );
        (self.next, self.end, self.searched_from) = (0, search(&mut self.slots), at);
        let passed = self.slots[..self.end]
            .last()
            .map_or(0, |last| last.end - at);
        self.watch(self.end, passed);
    }
}
