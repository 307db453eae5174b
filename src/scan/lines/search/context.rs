//! Feeds the sink selected lines with their context, exactly across chunks.
//!
//! Two things outlive a chunk: how many lines are still owed after the last selected one, and
//! copies of the last lines that were not printed, in case the next chunk needs them.

use std::collections::VecDeque;

use super::feeder::Feeder;
use super::options::Context;
use super::page::Page;
use super::sink::Role;
use crate::matcher::Match;
use crate::scan::lines::{Line, Lines, LongLine, Selector, Subject};

/// The state of one input's context.
pub(super) struct ContextGroups<'s> {
    context: &'s Context,
    feeder: &'s Feeder<'s>,
    /// Lines still to print after the last selected one.
    owed: usize,
    /// The offset just past the last printed line.
    printed_to: Option<u64>,
    /// The unprinted lines just before the next chunk.
    held: VecDeque<HeldLine>,
    /// The offsets of lines that belong in the output but were too long to hold.
    pub missed: Vec<u64>,
}

struct HeldLine {
    /// `None` if it was too long.
    bytes: Option<Vec<u8>>,
    offset: u64,
    end: u64,
    number: Option<u64>,
    matches: Option<Vec<Match>>,
}

impl<'s> ContextGroups<'s> {
    pub fn new(context: &'s Context, feeder: &'s Feeder<'s>) -> Self {
        Self {
            context,
            feeder,
            owed: 0,
            printed_to: None,
            held: VecDeque::new(),
            missed: Vec::new(),
        }
    }

    pub fn owes_lines(&self) -> bool {
        self.owed > 0
    }

    /// Whether any line was due, though with `-o` it may have left no trace.
    pub fn has_begun(&self) -> bool {
        self.printed_to.is_some()
    }

    pub fn chunk(
        &mut self,
        selector: &mut Selector,
        lines: &Lines<'_>,
        selected: &[usize],
        page: &mut Page,
    ) {
        let mut cursor = lines.cursor();
        // Each round deals with a gap of unselected lines, and the selected line after it.
        for end in selected.iter().copied().map(Some).chain([None]) {
            let gap_end = end.map_or(lines.text.len(), |end| cursor.start_of(end));
            while self.owed > 0
                && let Some(line) = cursor.next_before(gap_end)
            {
                self.print(selector, line, Role::Context, page);
                self.owed -= 1;
            }
            let (mut start, mut wanted) = (gap_end, self.context.before);
            while wanted > 0 && start > cursor.at() {
                start = cursor.start_of(start - 1);
                wanted -= 1;
            }
            self.held.drain(..self.held.len().saturating_sub(wanted));
            let Some(end) = end else {
                if start < gap_end {
                    cursor.skip_to(start);
                    self.held.extend(
                        std::iter::from_fn(|| cursor.next_before(gap_end)).map(HeldLine::copy),
                    );
                }
                return;
            };
            self.print_held(selector, page);
            cursor.skip_to(start);
            while let Some(line) = cursor.next_before(gap_end) {
                self.print(selector, line, Role::Context, page);
            }
            self.print(selector, cursor.take_to(end), Role::Selected, page);
            self.owed = self.context.after;
        }
    }

    /// Leaves a place for a line that cannot be printed.
    pub fn long_line(
        &mut self,
        selector: &mut Selector,
        line: &LongLine,
        is_selected: bool,
        page: &mut Page,
    ) {
        self.held.push_back(HeldLine {
            bytes: None,
            offset: line.offset,
            end: line.offset + line.len,
            number: line.number,
            matches: None,
        });
        if is_selected || self.owed > 0 {
            self.owed = if is_selected {
                self.context.after
            } else {
                self.owed - 1
            };
            self.print_held(selector, page);
        } else if self.held.len() > self.context.before {
            self.held.pop_front();
        }
    }

    fn print_held(&mut self, selector: &mut Selector, page: &mut Page) {
        while let Some(HeldLine {
            bytes,
            offset,
            end,
            number,
            matches,
        }) = self.held.pop_front()
        {
            match &bytes {
                Some(bytes) => self.print(
                    selector,
                    Line {
                        bytes,
                        offset,
                        number,
                        matches: matches.as_deref(),
                        subject: match matches {
                            Some(_) => Subject::Window(bytes, offset),
                            None => Subject::Record(bytes, offset),
                        },
                    },
                    Role::Context,
                    page,
                ),
                None => {
                    self.advance(offset, end, page);
                    self.missed.push(offset);
                }
            }
        }
    }

    fn print(&mut self, selector: &mut Selector, line: Line<'_>, role: Role, page: &mut Page) {
        self.advance(line.offset, line.offset + line.bytes.len() as u64, page);
        self.feeder.line(selector, line, role, page);
    }

    fn advance(&mut self, start: u64, end: u64, page: &mut Page) {
        if self
            .printed_to
            .replace(end)
            .is_some_and(|before| before != start)
        {
            page.bytes.extend_from_slice(&self.context.separator);
        }
    }
}

impl HeldLine {
    fn copy(line: Line<'_>) -> Self {
        Self {
            bytes: Some(line.bytes.to_vec()),
            offset: line.offset,
            end: line.offset + line.bytes.len() as u64,
            number: line.number,
            matches: line.matches.map(<[Match]>::to_vec),
        }
    }
}
