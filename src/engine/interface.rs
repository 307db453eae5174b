//! The trait that the engines for a whole text implement, and the match that they return.
//!
//! Every engine gives the same answers for the same patterns, so a plan is free to choose by speed alone.

use std::ops::Range;

use super::give_up::GiveUp;
use super::usage::Usage;
use crate::automata::byte_dfa::Hit;
use crate::automata::nfa::PatternId;

/// Where one pattern matched, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Match {
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) pattern: usize,
}

impl Match {
    /// The offset of the first byte.
    #[inline]
    pub fn start(&self) -> usize {
        self.start
    }

    /// The offset just past the last byte.
    #[inline]
    pub fn end(&self) -> usize {
        self.end
    }

    /// From start to end.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// The index of the pattern, in the order given.
    #[inline]
    pub fn pattern(&self) -> usize {
        self.pattern
    }

    /// Where the search for the next match starts.
    #[inline]
    pub(crate) fn next_start(&self) -> usize {
        self.end + usize::from(self.start == self.end)
    }

    #[inline]
    pub(crate) fn moved(self, by: usize) -> Match {
        Match {
            start: self.start + by,
            end: self.end + by,
            ..self
        }
    }

    /// Of several matches, the one with the least rank wins.
    pub(crate) fn rank(&self, prefers_longest: bool) -> impl Ord + use<> {
        let end = if prefers_longest { self.end } else { 0 };
        (self.start, std::cmp::Reverse(end), self.pattern)
    }
}

/// Successive matches of one text that an engine has found before they were asked for.
#[derive(Default)]
pub struct FoundAhead {
    slots: Vec<Match>,
    /// The slots that hold matches yet to be taken, and where the search for the first of them began.
    next: usize,
    end: usize,
    searched_from: usize,
}

impl FoundAhead {
    /// So many slots to fill.
    #[inline]
    pub fn room(&mut self, count: usize) -> &mut [Match] {
        self.slots.resize(
            count,
            Match {
                start: 0,
                end: 0,
                pattern: 0,
            },
        );
        &mut self.slots
    }

    /// Says that the first `count` slots have the matches from `from` on.
    #[inline]
    pub fn hold(&mut self, count: usize, from: usize) {
        (self.next, self.end, self.searched_from) = (0, count, from);
    }

    #[inline]
    pub fn clear(&mut self) {
        self.hold(0, 0);
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.next == self.end
    }

    /// The leftmost match from `at` on, if it is known.
    #[inline]
    pub fn take(&mut self, at: usize) -> Option<Match> {
        while self.next < self.end && self.searched_from <= at {
            let found = self.slots[self.next];
            (self.next, self.searched_from) = (self.next + 1, found.next_start());
            if found.start >= at {
                return Some(found);
            }
        }
        None
    }

    /// Whether the engine has searched past `at`, so that it must begin the text again to search from there.
    #[inline]
    pub fn is_past(&self, at: usize) -> bool {
        self.searched_from > at
    }

    /// Fills up to so many slots with the matches after `first`, as far as `find_from` gives them.
    #[inline(always)]
    pub fn fill(
        &mut self,
        first: Match,
        most: usize,
        mut find_from: impl FnMut(usize) -> Option<Match>,
    ) {
        let (mut at, mut count) = (first.next_start(), 0);
        for slot in self.room(most) {
            let Some(found) = find_from(at) else { break };
            (*slot, at, count) = (found, found.next_start(), count + 1);
        }
        self.hold(count, first.next_start());
    }

    /// Replaces the matches of `other` with these, if there are any.
    #[inline]
    pub fn move_to(&mut self, other: &mut FoundAhead) {
        if !self.is_empty() {
            std::mem::swap(self, other);
            self.clear();
        }
    }
}

/// Which of the patterns that match a text are asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Which {
    Any,
    Lowest,
    All,
}

/// Which ends of each pattern's matches are asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ends {
    First,
    All,
}

/// An engine reports an overlapping match at most this many bytes after its end: two characters.
pub const OVERLAPPING_LATENESS: usize = 8;

/// One thread's means of searching for some of a matcher's patterns. It owns its scratch space.
///
/// A text is one or more whole lines, of which the last may lack its terminator, or any bytes where
/// matches span lines. A line is named by its end: the offset of its terminator, or the text's length.
pub trait Engine: Send + Sync {
    /// Appends the end of each line that a pattern matches, in order. Matches must not span lines.
    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>);

    /// Appends a hit with the line's end for each line and each pattern that matches it, in any order
    /// and perhaps a few times. Matches must not span lines.
    fn match_lines(&mut self, text: &[u8], hits: &mut Vec<Hit>);

    /// Must be called before `find_from` gets a new text.
    fn begin_spans(&mut self, text: &[u8]);

    /// The winning match of those that start from `at` on. Within a text, `at` must never go down.
    fn find_from(&mut self, text: &[u8], at: usize) -> Option<Match>;

    /// As `find_from`. It may also hand over later matches, which spares the caller a call for each. Then `at` must
    /// not lie before the end of the last.
    fn find_with_later(
        &mut self,
        text: &[u8],
        at: usize,
        _later: &mut FoundAhead,
    ) -> Option<Match> {
        self.find_from(text, at)
    }

    /// The winning match of those that start at `at`. The text is one line, or any bytes where matches span
    /// lines. It ends any search that `begin_spans` began.
    fn find_anchored(&mut self, text: &[u8], at: usize) -> Option<Match>;

    /// Builds now what searching would build when it first needs it, as far as that does not depend on the
    /// text.
    fn prepare(&mut self) {}

    /// Reads the next `block` of one line, or of a text whose matches span lines; the first starts at
    /// zero. Appends each pattern and end with its leftmost start, in any order and perhaps twice.
    fn find_overlapping(&mut self, line: &[u8], block: Range<usize>, found: &mut Vec<Match>);

    /// Appends patterns that match a short text, in any order and perhaps twice: at least those that are
    /// asked for. The text is one line, or any bytes where matches span lines. It ends any search that
    /// `begin_spans` began.
    fn match_short(&mut self, text: &[u8], which: Which, patterns: &mut Vec<PatternId>);

    /// For such a text, appends ends of matches, in any order and perhaps twice: at least those that are asked for.
    /// Returns whether it could; if not, a stream must tell.
    fn find_short_ends(&mut self, text: &[u8], ends: Ends, hits: &mut Vec<Hit>) -> bool;

    /// Moves over the lines on which patterns have run out of their budget.
    fn take_give_ups(&mut self, _give_ups: &mut Vec<GiveUp>) {}

    /// Adds what has run so far, for `--stats`.
    fn describe(&self, usage: &mut Usage);
}
