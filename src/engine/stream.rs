//! The interface of the engines for streams, whose text arrives in pieces.
//!
//! A matcher's patterns are divided into *parts*, each with one engine. Between two pieces a stream keeps a few
//! numbers for each part, and the last few bytes of its text, the *history*. The numbers are mostly the active
//! states of an NFA, its *threads*, as in a Pike VM. None of that points into a cache, so a stream can be copied,
//! saved, or fed by another operating system thread.

use std::ops::Range;

use super::usage::Usage;
use crate::automata::nfa::{NfaId, PatternId};
use crate::kernel::bitstream::bits_of;

/// The next bytes of a stream, after its history. Positions count from the start of the history.
#[derive(Clone)]
pub struct Piece<'t> {
    pub bytes: &'t [u8],
    /// The offset in the stream of the first byte.
    pub origin: u64,
    /// No match is started before this. The bytes there are only for assertions to see.
    pub first: usize,
    /// What to search, from where the saved state stands. Assertions see the bytes after it too.
    pub new: Range<usize>,
    /// Whether the stream ends with the bytes.
    pub is_last: bool,
    /// Whether matches that end at the start of `new` may be unreported.
    pub rechecks_start: bool,
    /// What look-ahead gives if the bytes end before it is decided.
    pub assume: bool,
    /// Whether to list the matches in progress, also those that no literal has shown yet.
    pub lists_open: bool,
}

/// One thread's means of searching streams for one part.
pub trait PartStream: Send + Sync {
    /// Searches a piece from the `saved` state, which is empty at first, and appends the new one to `state`.
    /// It finds every match that ends in the new range, its end included, as far as the bytes decide that.
    fn feed(&mut self, saved: &[u32], piece: &Piece, state: &mut Vec<u32>, found: &mut Findings);

    /// Whether `feed` can take this state.
    fn is_valid(&self, saved: &[u32]) -> bool;

    /// Whether two states lead to the same matches.
    fn is_same(&self, one: &[u32], other: &[u32]) -> bool {
        one == other
    }

    fn describe(&self, usage: &mut Usage);
}

/// The ends of one pattern's matches among 64 positions.
#[derive(Clone, Copy)]
pub struct EndMask {
    /// The first position, divided by 64.
    pub word: u32,
    pub pattern: PatternId,
    pub bits: u64,
}

/// A position and a pattern. Matches are reported in this order.
pub type Place = (usize, PatternId);

/// What the parts have found in a piece. A match may be listed twice.
#[derive(Default)]
pub struct Findings {
    /// Whether matches go to `spans`, with the offsets in the stream of their starts, or else to `ends`.
    pub wants_starts: bool,
    pub ends: Vec<EndMask>,
    pub spans: Vec<(Place, u64)>,
    /// The least match that more text could still bring.
    pub frontier: Place,
    /// Whether any look-ahead was undecided.
    pub has_assumed: bool,
    /// The next piece needs the text from here on.
    pub first_needed: usize,
    /// If the piece lists them: each pattern with the offset from which a match of it is in progress. And the
    /// position from which a match of some other pattern may be.
    pub open: Vec<(PatternId, u64)>,
    pub may_start_from: usize,
}

impl Findings {
    #[inline]
    pub fn clear(&mut self) {
        self.ends.clear();
        self.spans.clear();
        self.open.clear();
        (self.frontier, self.has_assumed) = ((usize::MAX, 0), false);
        (self.first_needed, self.may_start_from) = (usize::MAX, usize::MAX);
    }

    #[inline]
    pub fn add(&mut self, end: usize, pattern: PatternId, start: impl FnOnce() -> u64) {
        match self.wants_starts {
            true => self.spans.push(((end, pattern), start())),
            false => self.add_ends(end / 64, pattern, 1 << (end % 64)),
        }
    }

    #[inline]
    pub fn add_ends(&mut self, word: usize, pattern: PatternId, bits: u64) {
        match self.ends.last_mut() {
            Some(last) if (last.word as usize, last.pattern) == (word, pattern) => {
                last.bits |= bits
            }
            _ => self.ends.push(EndMask {
                word: word as u32,
                pattern,
                bits,
            }),
        }
    }

    /// Adds what `search` finds, with each pattern replaced by its `owner`. That must keep their order.
    pub fn with_owners(
        &mut self,
        owner: impl Fn(PatternId) -> PatternId,
        search: impl FnOnce(&mut Findings),
    ) {
        // An entry that belongs to no pattern keeps the last mask from being added to.
        self.add_ends(0, PatternId::MAX, 0);
        let (known, frontier) = (
            [self.ends.len(), self.spans.len(), self.open.len()],
            self.frontier,
        );
        self.frontier = (usize::MAX, 0);
        search(self);
        self.ends[known[0]..]
            .iter_mut()
            .for_each(|mask| mask.pattern = owner(mask.pattern));
        self.ends.swap_remove(known[0] - 1);
        self.spans[known[1]..]
            .iter_mut()
            .for_each(|((_, pattern), _)| *pattern = owner(*pattern));
        self.open[known[2]..]
            .iter_mut()
            .for_each(|(pattern, _)| *pattern = owner(*pattern));
        // One branch may have settled what another leaves open, unless that may start earlier.
        let (end, pattern) = (self.frontier.0, owner(self.frontier.1));
        let is_settled = self.ends.iter().any(|mask| {
            (mask.word as usize, mask.pattern) == (end / 64, pattern)
                && mask.bits >> (end % 64) & 1 != 0
        });
        self.frontier = frontier.min((end, pattern + PatternId::from(is_settled)));
    }

    /// A part has found all its matches up to `end`, but for those there from an `undecided` pattern on.
    #[inline]
    pub fn is_complete_to(&mut self, end: usize, undecided: Option<PatternId>) {
        self.frontier =
            (self.frontier).min(undecided.map_or((end + 1, 0), |pattern| (end, pattern)));
    }

    #[inline]
    pub fn needs_text_from(&mut self, position: usize) {
        self.first_needed = self.first_needed.min(position);
    }
}

/// How the ascending threads of an NFA of so many states are saved: as a list while that is shorter than a
/// bit for each state, and else as those bits.
#[derive(Clone, Copy)]
pub struct ThreadPacking(pub usize);

impl ThreadPacking {
    pub fn most_words(self) -> usize {
        self.0.div_ceil(32)
    }

    #[inline]
    pub fn pack(self, threads: &[NfaId], words: &mut Vec<u32>) {
        if threads.len() < self.most_words() {
            return words.extend(threads.iter().copied());
        }
        let first = words.len();
        words.resize(first + self.most_words(), 0);
        for &thread in threads {
            words[first + thread as usize / 32] |= 1 << (thread % 32);
        }
    }

    #[inline]
    pub fn unpack(self, words: &[u32], threads: &mut Vec<NfaId>) {
        if words.len() < self.most_words() {
            return threads.extend(words.iter().copied());
        }
        for (first, &word) in (0..).step_by(32).zip(words) {
            threads.extend(bits_of(word.into()).map(|bit| first + bit as NfaId));
        }
    }

    pub fn is_valid(self, words: &[u32]) -> bool {
        let mut threads = Vec::new();
        self.unpack(words, &mut threads);
        words.len() <= self.most_words() && self.can_be(&threads)
    }

    /// Whether these are states in ascending order.
    pub fn can_be(self, threads: &[NfaId]) -> bool {
        threads.is_sorted_by(|one, other| one < other)
            && threads.iter().all(|&it| (it as usize) < self.0)
    }
}
