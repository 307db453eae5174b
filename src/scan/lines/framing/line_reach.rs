//! How many lines a match can reach beyond the one in which it starts.
//!
//! `\s+` takes any number of lines, but only of those that hold nothing else. A line with a byte that
//! no such loop matches is *solid*, and to pass its end takes another part of the pattern.

use memchr::memchr_iter;

use crate::matcher::Matcher;
use crate::syntax::{ByteSet, CharKind, Term, as_keyword};

/// A counted repeat that could hold more line breaks than this is taken for a loop.
const MOST_COUNTED_BREAKS: usize = 64;

#[derive(Clone, Copy, Default)]
pub struct LineReach {
    /// The most parts of a pattern that match a line break in turn. A loop is one part.
    breaks: usize,
    /// What those loops can match.
    loop_bytes: ByteSet,
    /// Whether an assertion tells the ends of the text from those of a line.
    minds_edges: bool,
    /// Whether a match depends on earlier lines, by look-behind or `\K`.
    pub(super) looks_back: bool,
    /// Whether it depends on how the search has gone so far, by `\G` or `(*SKIP)`.
    pub minds_history: bool,
}

impl LineReach {
    pub fn of(matcher: &Matcher) -> Self {
        let (patterns, terminator) = (matcher.patterns(), matcher.terminator());
        let of_pattern =
            |id: u32| match as_keyword(matcher.pattern(id as usize), patterns.options.syntax) {
                Some(keyword) => Self {
                    breaks: memchr_iter(terminator, &keyword).count(),
                    ..Self::default()
                },
                None => {
                    patterns.with_term(id, |parsed, _| Self::of_pattern(&parsed.term, terminator))
                }
            };
        (0..matcher.pattern_count() as u32)
            .map(of_pattern)
            .fold(Self::default(), Self::or)
    }

    fn of_pattern(term: &Term, terminator: u8) -> Self {
        let mut reach = Self::of_term(term, terminator);
        if reach.breaks > 0 {
            reach.looks_back |= term.any(|it| *it == Term::Keep);
            if term.any(|it| matches!(it, Term::Reference(..) | Term::Call(_))) {
                reach.loop_bytes = (0..=u8::MAX)
                    .map(ByteSet::single)
                    .fold(ByteSet::EMPTY, ByteSet::union);
            }
        }
        reach
    }

    fn of_term(term: &Term, terminator: u8) -> Self {
        let children = (term.children().iter()).map(|child| Self::of_term(child, terminator));
        let mut reach = match term {
            Term::Alternate(_) | Term::Conditional(..) => children.fold(Self::default(), Self::or),
            _ => children.fold(Self::default(), |before, next| Self {
                breaks: before.breaks + next.breaks,
                ..before.or(next)
            }),
        };
        match term {
            Term::Class(class) => reach.breaks = class.contains(terminator.into()).into(),
            Term::Look(look) => {
                reach.minds_edges = look.tells_apart(CharKind::Edge, CharKind::LineBreak)
            }
            // It looks past a line break.
            Term::FinalEnd => reach.breaks = 1,
            Term::SearchStart | Term::Skip => reach.minds_history = true,
            Term::Around(around) => reach.looks_back |= around.is_behind && reach.breaks > 0,
            Term::Repeat(repeat) => {
                let copies = repeat.max.map_or(usize::MAX, |max| max as usize);
                reach.breaks = match reach.breaks.saturating_mul(copies) {
                    breaks @ ..=MOST_COUNTED_BREAKS => breaks,
                    _ => {
                        // A CRLF may count as one line break.
                        reach.loop_bytes = bytes_of(term).union(ByteSet::single(b'\r'));
                        1 + usize::from(term.any(|it| *it == Term::FinalEnd))
                    }
                };
            }
            _ => {}
        }
        reach
    }

    fn or(self, other: Self) -> Self {
        Self {
            breaks: self.breaks.max(other.breaks),
            loop_bytes: self.loop_bytes.union(other.loop_bytes),
            minds_edges: self.minds_edges || other.minds_edges,
            looks_back: self.looks_back || other.looks_back,
            minds_history: self.minds_history || other.minds_history,
        }
    }

    /// If not, each line can be searched by itself.
    pub fn leaves_its_line(&self) -> bool {
        self.breaks > 0 || self.minds_edges
    }

    /// Every match ends within this many solid lines after its first.
    pub(super) fn solid_lines(&self) -> usize {
        self.breaks.max(1)
    }

    /// Whether solid lines bound all that a match depends on, and any line of UTF-8 is solid.
    pub(super) fn knows_solid_lines(&self) -> bool {
        !self.looks_back
            && (0..=0xbf)
                .chain(0xc2..=0xf4)
                .any(|byte| !self.loop_bytes.contains(byte))
    }

    pub(super) fn is_solid(&self, line: &[u8]) -> bool {
        line.iter().any(|&byte| !self.loop_bytes.contains(byte))
    }
}

/// The bytes that the classes in `term` can match.
fn bytes_of(term: &Term) -> ByteSet {
    match term {
        Term::Class(class) => {
            (class.bytes_by_length().into_iter().flatten()).fold(ByteSet::EMPTY, ByteSet::union)
        }
        _ => (term.children().iter().map(bytes_of)).fold(ByteSet::EMPTY, ByteSet::union),
    }
}
