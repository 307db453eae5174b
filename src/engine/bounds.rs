//! Applies the bounds on a match's length to a text: given one place in a match, where can it start and end?
//!
//! [`ByteBounds`] goes back from a prefilter's candidate to the first byte that the pattern cannot match.
//! [`MatchBounds`] cuts a window around a rule's literal, and follows each loop by itself. Both get their
//! numbers from [`Length`]. A window may be too wide, never too narrow.

use smallvec::SmallVec;

use crate::engine::haystack::Haystack;
use crate::runtime::sort;
use crate::syntax::{ByteSet, Class, Hir, Length, Reading, bytes_in};

/// With more sets of bytes than this, their union stands for all of a rule's loops.
const MOST_SETS: usize = 4;
/// The same where matches span lines. There the union may hold every byte, and make the window all of the text.
const MOST_SETS_OVER_LINES: usize = 32;

/// Which bytes a match can hold, and how many.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ByteBounds {
    pub bytes: ByteSet,
    /// `usize::MAX` if there is no bound.
    pub max_len: usize,
}

impl ByteBounds {
    pub fn of(hir: &Hir) -> ByteBounds {
        let max_len = Length::of(hir.items(), &mut Class::width, u64::MAX, &mut |_| {}).max();
        ByteBounds {
            bytes: bytes_in(hir, &Class::bytes),
            max_len: (max_len.and_then(|len| len.try_into().ok())).unwrap_or(usize::MAX),
        }
    }

    pub fn then(self, next: ByteBounds) -> ByteBounds {
        ByteBounds {
            bytes: self.bytes.union(next.bytes),
            max_len: self.max_len.saturating_add(next.max_len),
        }
    }

    pub fn or(self, other: ByteBounds) -> ByteBounds {
        ByteBounds {
            bytes: self.bytes.union(other.bytes),
            max_len: self.max_len.max(other.max_len),
        }
    }

    /// The earliest place, from `floor` on, where a match that ends at `end` can start.
    #[inline]
    pub fn back_from(&self, text: &[u8], end: usize, floor: usize) -> usize {
        let floor = floor.max(end.saturating_sub(self.max_len));
        let barrier = text[floor..end]
            .iter()
            .rposition(|&byte| !self.bytes.contains(byte));
        barrier.map_or(floor, |barrier| floor + barrier + 1)
    }
}

/// What can lie between the start of a match and a place in it, as three stretches one after another. Going back from
/// `Holmes` in `\w+\s+Holmes` then passes one word, where the union of both classes would pass all the sentence.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lead([ByteBounds; 3]);

impl Lead {
    pub fn then(self, next: ByteBounds) -> Lead {
        let Lead([far, middle, near]) = self;
        match next.max_len {
            0 => self,
            _ if next.bytes == near.bytes => Lead([far, middle, near.then(next)]),
            _ => Lead([far.then(middle), near, next]),
        }
    }

    pub fn then_all(self, next: Lead) -> Lead {
        next.0.into_iter().fold(self, Lead::then)
    }

    pub fn or(self, other: Lead) -> Lead {
        Lead(std::array::from_fn(|part| self.0[part].or(other.0[part])))
    }

    pub fn is_empty(&self) -> bool {
        self.0[2].max_len == 0
    }

    /// Whether it is like `(?s).*`, so that going back passes all the text.
    pub fn can_fill_the_text(&self) -> bool {
        let is_open = |part: &ByteBounds| ByteSet::ASCII.without(part.bytes).is_empty();
        self.0
            .iter()
            .any(|part| part.max_len == usize::MAX && is_open(part))
    }

    /// As [`ByteBounds::back_from`].
    #[inline]
    pub fn back_from(&self, text: &[u8], end: usize, floor: usize) -> usize {
        let parts = self.0.iter().rev().take_while(|part| part.max_len > 0);
        parts.fold(end, |end, part| part.back_from(text, end, floor))
    }
}

/// The bytes that a match can start with.
pub fn first_bytes(hir: &Hir) -> ByteSet {
    let mut first = ByteSet::EMPTY;
    if let Hir::Class(class) = hir {
        return class
            .bytes_by_length()
            .iter()
            .fold(first, |first, sets| first.union(sets[0]));
    }
    for child in hir.children() {
        first = first.union(first_bytes(child));
        if matches!(hir, Hir::Concat(_)) && !child.is_nullable() {
            break;
        }
    }
    first
}

/// What a rule's unbounded repeats can match. Many rules agree on it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Loops {
    /// Whether no match holds a line terminator.
    pub within_line: bool,
    /// The most loops that one match passes through.
    pub count: u32,
    /// The bytes of each, sorted.
    pub sets: SmallVec<[ByteSet; 1]>,
}

/// A match is a bounded number of symbols and a few runs of its loops' bytes. So it cannot get past the place
/// that as many jumps and runs lead to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MatchBounds {
    pub loops: Loops,
    /// The most that a match holds outside its loops.
    pub symbols: u32,
    pub bytes: u32,
}

impl MatchBounds {
    /// Of a match of `items`, one after another.
    pub fn of(items: &[Hir], reading: Reading, terminator: u8) -> MatchBounds {
        // Coarse sets are shared by many rules, and for `.` they let `memchr` find the end of a run.
        let coarse_bytes = |class: &Class| {
            let mut bytes = class.ascii();
            if !class.is_ascii() {
                bytes = bytes.union(ByteSet::ALL.without(ByteSet::ASCII));
            }
            if reading.crlf && bytes.contains(b'\n') {
                bytes.insert(b'\r');
            }
            bytes
        };
        let (mut sets, mut within_line) = (Vec::new(), true);
        let mut width = |class: &Class| {
            let breaks_line = class.contains(terminator.into());
            within_line &= !breaks_line;
            class
                .width()
                .max(1 + u64::from(breaks_line && reading.crlf))
        };
        let in_bytes = Length::of(items, &mut width, u64::MAX, &mut |repeat| {
            let set = bytes_in(repeat, &coarse_bytes);
            sets.extend((!sets.contains(&set)).then_some(set));
        });
        let most = if within_line {
            MOST_SETS
        } else {
            MOST_SETS_OVER_LINES
        };
        if sets.len() > most {
            sets = vec![sets.into_iter().fold(ByteSet::EMPTY, ByteSet::union)];
        }
        sort::ascending(&mut sets);
        let narrow = |number: u64| number.try_into().unwrap_or(u32::MAX);
        MatchBounds {
            loops: Loops {
                within_line,
                count: narrow(in_bytes.loops),
                sets: SmallVec::from_slice(&sets),
            },
            symbols: narrow(Length::in_chars(items).outside_loops),
            bytes: narrow(in_bytes.outside_loops),
        }
    }

    /// The most bytes in a match, if there is a bound.
    pub fn bound(&self) -> Option<u32> {
        (self.loops.count == 0).then_some(self.bytes)
    }

    /// No match that reaches `at` ends after this.
    #[inline]
    pub fn end_from(&self, text: &Haystack, at: usize) -> usize {
        at + self.farthest::<true>(&text.bytes[at..], text)
    }

    /// No match that reaches `at` starts before this, unless this is `floor`.
    #[inline]
    pub fn start_from(&self, text: &Haystack, at: usize, floor: usize) -> usize {
        at - self.farthest::<false>(&text.bytes[floor..at], text)
    }

    /// How far into `bytes` a match can go, from their front or from their back.
    fn farthest<const FORWARD: bool>(&self, bytes: &[u8], text: &Haystack) -> usize {
        let jump = if text.is_plain {
            self.symbols
        } else {
            self.bytes
        };
        let between = |from: usize, to: usize| match FORWARD {
            true => &bytes[from..to],
            false => &bytes[bytes.len() - to..bytes.len() - from],
        };
        let to_terminator = |part: &[u8]| match FORWARD {
            true => memchr::memchr(text.terminator, part),
            false => memchr::memrchr(text.terminator, part).map(|at| part.len() - 1 - at),
        };
        let run_in = |set: &ByteSet, part: &[u8]| {
            let is_outside = |&byte: &u8| !set.contains(byte);
            let end = match ByteSet::ALL.without(*set) {
                ByteSet::EMPTY => None,
                outside if outside == ByteSet::single(text.terminator) => to_terminator(part),
                _ if FORWARD => part.iter().position(is_outside),
                _ => part.iter().rev().position(is_outside),
            };
            end.unwrap_or(part.len())
        };
        let (mut reached, mut loops_left) = (0, self.loops.count);
        loop {
            let landing = bytes.len().min(reached + jump as usize);
            if self.loops.within_line
                && let Some(distance) = to_terminator(between(reached, landing))
            {
                return reached + distance;
            }
            if loops_left == 0 || landing == bytes.len() {
                return landing;
            }
            let runs = self.loops.sets.iter();
            let run = runs.map(|set| run_in(set, between(landing, bytes.len())));
            (reached, loops_left) = (landing + run.max().unwrap_or(0), loops_left - 1);
        }
    }
}
