//! Finds the groups of a match, in the same text in which the match was found.
//!
//! That text is the match's line, its record, or under `--multiline` the window around its block.
//! Look-around in the pattern then sees what it saw in the first search.

use std::ops::Range;

use super::cursor::{Line, Subject, without_terminator};
use super::undecided::UndecidedLine;
use crate::engine::haystack::{line_end, line_ending_at};
use crate::matcher::{FoundGroups, GroupFinder, Match, Matcher};

/// One thread's scratch for finding groups.
pub struct FieldFinder {
    groups: GroupFinder,
    spans_lines: bool,
    crlf: bool,
    /// Where in the input the last match's subject lies.
    subject: Range<u64>,
    /// The offset and number of each line in which a match's groups were given up on, and its pattern.
    undecided: Vec<(u64, Option<u64>, usize)>,
}

impl FieldFinder {
    pub fn new(matcher: &Matcher) -> Self {
        Self {
            groups: matcher.group_finder(),
            spans_lines: matcher.spans_lines(),
            crlf: matcher.options().reads_crlf(),
            subject: NO_SUBJECT,
            undecided: Vec::new(),
        }
    }

    /// Must be called before lines of another input are asked about, or the same lines again.
    pub fn forget(&mut self) {
        self.subject = NO_SUBJECT;
    }

    /// Adds the lines in which groups were given up on since the last call.
    pub fn note_undecided(
        &mut self,
        pattern_name: impl Fn(usize) -> String,
        all: &mut Vec<UndecidedLine>,
    ) {
        all.extend(
            self.undecided
                .drain(..)
                .map(|(offset, number, pattern)| UndecidedLine {
                    offset,
                    number,
                    rule: pattern_name(pattern),
                }),
        );
    }

    /// The groups of `found`, whose offsets count from the start of `line`.
    #[inline]
    pub fn find<'a>(&'a mut self, line: &Line<'a>, found: Match) -> FoundGroups<'a> {
        let start = line.offset + found.start as u64;
        let (text, offset) = match line.subject {
            Subject::Line => (line.bytes, line.offset),
            Subject::Window(bytes, offset) => (bytes, offset),
            Subject::Record(bytes, offset) if self.spans_lines => {
                (without_line_end(bytes, line.terminator, self.crlf), offset)
            }
            Subject::Record(bytes, offset) => {
                let inside = |at: u64| (at - offset) as usize;
                // To seek the line's ends for each match would take quadratic time.
                let own = match self.subject.contains(&start) {
                    true => inside(self.subject.start)..inside(self.subject.end),
                    false => {
                        let end = line_end(bytes, inside(start), line.terminator);
                        line_ending_at(bytes, end, line.terminator)
                    }
                };
                (&bytes[own.clone()], offset + own.start as u64)
            }
        };
        let subject = offset..offset + text.len() as u64;
        if self.subject != subject {
            self.subject = subject;
            self.groups.begin(0);
        }
        let start = (start - offset) as usize;
        let end = start + found.range().len();
        let mut give_ups = Vec::new();
        let groups = (self.groups).find(
            text,
            Match {
                start,
                end,
                ..found
            },
            &mut give_ups,
        );
        if !give_ups.is_empty() {
            self.undecided
                .push((line.offset, line.number, found.pattern));
        }
        groups
    }
}

const NO_SUBJECT: Range<u64> = u64::MAX..u64::MAX;

/// As a line's end is no part of the line, that of a record's last line is none of the record.
pub(super) fn without_line_end(text: &[u8], terminator: u8, crlf: bool) -> &[u8] {
    let without_crlf = text.strip_suffix(b"\r\n").filter(|_| crlf);
    without_crlf.unwrap_or(without_terminator(text, terminator))
}
