//! Bounds on a match's length in lines, which tell how far past its end a chunk of `--multiline` must be read.
//!
//! `\s+` takes any number of lines, but only of those that hold nothing else. We call a line *solid* if it has a
//! byte that no such loop matches. To pass the end of a solid line takes another part of the pattern, so a match
//! ends within as many solid lines as the pattern has parts that match a line break.

use memchr::memchr_iter;

use crate::matcher::Matcher;
use crate::syntax::{ByteSet, CharKind, Class, Length, Look, Term, as_keyword, bytes_in};

/// A counted repeat that could hold more line breaks than this is taken for a loop.
const MOST_COUNTED_BREAKS: u64 = 64;

#[derive(Clone, Copy, Default)]
pub struct LineBounds {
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

impl LineBounds {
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

    pub(super) fn of_pattern(term: &Term, terminator: u8) -> Self {
        let breaks_line = |class: &Class| class.contains(terminator.into());
        let reads_break = |term: &Term| {
            term.any(|it| {
                matches!(it, Term::Class(class) if breaks_line(class)) || *it == Term::FinalEnd
            })
        };
        let is_edge = |look: &Look| look.tells_apart(CharKind::Edge, CharKind::LineBreak);
        let mut bounds = Self {
            minds_edges: term.any(|it| matches!(it, Term::Look(look) if is_edge(look))),
            minds_history: term.any(|it| matches!(it, Term::SearchStart | Term::Skip)),
            ..Self::default()
        };
        // Otherwise no back-reference or call can hold a line break either.
        if reads_break(term) {
            let mut size = |class: &Class| breaks_line(class).into();
            let length = Length::of(term.items(), &mut size, MOST_COUNTED_BREAKS, &mut |it| {
                // A CRLF may count as one line break.
                bounds.loop_bytes = bounds.loop_bytes.union(bytes_in(it, &Class::bytes));
                bounds.loop_bytes.insert(b'\r');
            });
            // `\Z` looks past one more.
            let looks_past = term.any(|it| *it == Term::FinalEnd);
            bounds.breaks =
                (length.outside_loops + length.loops) as usize + usize::from(looks_past);
            bounds.looks_back = term.any(|it| match it {
                Term::Around(around) => around.is_behind && reads_break(&around.body),
                _ => *it == Term::Keep,
            });
        }
        bounds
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

    /// Whether every match that starts before `lines` ends within them.
    pub(super) fn ends_within(&self, lines: &[u8], terminator: u8) -> bool {
        let lines = lines.split_inclusive(|&byte| byte == terminator);
        let mut solid = lines.filter(|line| self.is_solid(line));
        self.knows_solid_lines() && solid.nth(self.solid_lines() - 1).is_some()
    }

    pub(super) fn is_solid(&self, line: &[u8]) -> bool {
        line.iter().any(|&byte| !self.loop_bytes.contains(byte))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Options, Syntax, parse_term};

    #[test]
    fn each_part_that_can_match_a_line_break_counts_once() {
        let options = Options {
            syntax: Syntax::Pcre,
            span_lines: true,
            ..Options::default()
        };
        let breaks = |pattern: &str| {
            let parsed = parse_term(pattern.as_bytes(), &options).unwrap();
            LineBounds::of_pattern(&parsed.term, b'\n').breaks
        };
        assert_eq!(breaks(r"(\w+) \1"), 0);
        assert_eq!(breaks(r"a\n{3}b|c\nd"), 3);
        assert_eq!(breaks(r"a\s+b\s{0,500}c(?=\n)"), 3);
        // The group is never entered but by the call.
        assert_eq!(breaks(r"(a\nb){0}(?1)"), 1);
    }
}
