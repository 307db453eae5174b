//! How far from one of its bytes a match can reach in the text at hand.
//!
//! A match is a bounded number of symbols and a few runs of its loops' bytes, so it cannot get past
//! the place that as many jumps and runs lead to.

use crate::engine::haystack::Haystack;
use crate::syntax::{ByteSet, Class, Hir, Reading};

/// With more sets than this, their union stands for them all.
const MOST_SETS: usize = 4;
/// The same where matches span lines. There the union may hold every byte, and reach to the end of the text.
const MOST_SETS_OVER_LINES: usize = 32;

/// What a rule's unbounded repeats can match. Many rules agree on it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Loops {
    /// Whether no match holds a line terminator.
    pub within_line: bool,
    /// The most loops that one match passes through.
    pub count: u32,
    /// The bytes of each, sorted.
    pub sets: Vec<ByteSet>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MatchExtent {
    pub loops: Loops,
    /// The most that a match holds outside its loops.
    pub symbols: u32,
    pub bytes: u32,
}

impl MatchExtent {
    /// Of a match of `items`, one after another.
    pub fn of(items: &[Hir], reading: Reading, terminator: u8) -> MatchExtent {
        let mut survey = Survey {
            sets: Vec::new(),
            within_line: true,
            reading,
            terminator,
        };
        let [symbols, bytes, count] = survey.sequence(items);
        let mut sets = survey.sets;
        let most = if survey.within_line {
            MOST_SETS
        } else {
            MOST_SETS_OVER_LINES
        };
        if sets.len() > most {
            sets = vec![sets.into_iter().fold(ByteSet::EMPTY, ByteSet::union)];
        }
        sets.sort_unstable();
        MatchExtent {
            loops: Loops {
                within_line: survey.within_line,
                count,
                sets,
            },
            symbols,
            bytes,
        }
    }

    /// The most bytes in a match, if there is a bound.
    pub fn bound(&self) -> Option<u32> {
        (self.loops.count == 0).then_some(self.bytes)
    }

    /// No match that reaches `at` ends after this.
    #[inline]
    pub fn end_from(&self, text: &Haystack, at: usize) -> usize {
        at + self.reach::<true>(&text.bytes[at..], text)
    }

    /// No match that reaches `at` starts before this, unless this is `floor`.
    #[inline]
    pub fn start_from(&self, text: &Haystack, at: usize, floor: usize) -> usize {
        at - self.reach::<false>(&text.bytes[floor..at], text)
    }

    /// How far into `bytes` a match can go, from their front or from their back.
    fn reach<const FORWARD: bool>(&self, bytes: &[u8], text: &Haystack) -> usize {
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

/// Symbols and bytes outside loops, and loops.
type Lengths = [u32; 3];

struct Survey {
    sets: Vec<ByteSet>,
    within_line: bool,
    reading: Reading,
    terminator: u8,
}

impl Survey {
    fn sequence(&mut self, items: &[Hir]) -> Lengths {
        items.iter().fold([0; 3], |sum, item| {
            let lengths = self.hir(item);
            std::array::from_fn(|index| sum[index].saturating_add(lengths[index]))
        })
    }

    fn hir(&mut self, hir: &Hir) -> Lengths {
        match hir {
            Hir::Class(class) => {
                let breaks_line = class.contains(self.terminator.into());
                self.within_line &= !breaks_line;
                let last = class.ranges().last().map_or(0, |&(_, last)| last);
                let width = char::from_u32(last).map_or(1, char::len_utf8) as u32;
                [
                    1,
                    width.max(1 + u32::from(breaks_line && self.reading.crlf)),
                    0,
                ]
            }
            Hir::Look(_) | Hir::CharLook(_) => [0; 3],
            Hir::Concat(items) => self.sequence(items),
            Hir::Alternate(branches) => branches.iter().fold([0; 3], |most, branch| {
                let lengths = self.hir(branch);
                std::array::from_fn(|index| most[index].max(lengths[index]))
            }),
            Hir::Repeat(repeat) => match repeat.max {
                Some(max) => self.hir(&repeat.body).map(|it| it.saturating_mul(max)),
                None => {
                    let mut set = ByteSet::EMPTY;
                    repeat.body.any(&mut |node| {
                        if let Hir::Class(class) = node {
                            set = set.union(self.bytes_of(class));
                        }
                        false
                    });
                    self.within_line &= !set.contains(self.terminator);
                    self.sets.extend((!self.sets.contains(&set)).then_some(set));
                    [0, 0, 1]
                }
            },
        }
    }

    fn bytes_of(&self, class: &Class) -> ByteSet {
        let mut bytes = class.ascii();
        if !class.is_ascii() {
            bytes = bytes.union(ByteSet::ALL.without(ByteSet::ASCII));
        }
        if self.reading.crlf && bytes.contains(b'\n') {
            bytes.insert(b'\r');
        }
        bytes
    }
}
