//! Feeds the sink selected lines with their context, exactly across chunks.
//!
//! Two things outlive a chunk: how many lines are still owed after the last selected one, and
//! copies of the last lines that were not printed, in case the next chunk needs them. They bear
//! only on a chunk's first few lines, so a worker formats the rest, and the consumer joins the two.

use std::collections::VecDeque;

use super::options::Context;
use super::page::Page;
use super::sink::Role;
use crate::matcher::Match;
use crate::scan::lines::{Line, LineCursor, Lines, LongLine, Selector, Subject};

/// Hands a line to the sink.
pub(super) trait LineFeeder: Sync {
    fn feed(&self, selector: &mut Selector, line: Line<'_>, role: Role, page: &mut Page);
}

/// The state of one input's context.
pub(super) struct ContextGroups<'s> {
    context: &'s Context,
    feeder: &'s dyn LineFeeder,
    carried: Carried,
    /// The offset of the first line that was printed.
    first_printed: Option<u64>,
    /// The offsets of lines that belong in the output but were too long to hold.
    pub missed: Vec<u64>,
}

/// What outlives a chunk.
#[derive(Default)]
struct Carried {
    /// Lines still to print after the last selected one.
    owed: usize,
    /// The offset just past the last printed line.
    printed_to: Option<u64>,
    /// The unprinted lines just before the next chunk.
    held: VecDeque<HeldLine>,
}

/// What goes with the page that a worker has made of a chunk.
pub(super) struct Preformatted {
    /// Where the first selected line starts, if that is so early that all before it was left out.
    early_start: Option<usize>,
    first_printed: Option<u64>,
    carried: Carried,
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
    pub fn new(context: &'s Context, feeder: &'s dyn LineFeeder) -> Self {
        Self {
            context,
            feeder,
            carried: Carried::default(),
            first_printed: None,
            missed: Vec::new(),
        }
    }

    pub fn owes_lines(&self) -> bool {
        self.carried.owed > 0
    }

    /// Whether any line was due, though with `-o` it may have left no trace.
    pub fn has_begun(&self) -> bool {
        self.carried.printed_to.is_some()
    }

    pub fn chunk(
        &mut self,
        selector: &mut Selector,
        lines: &Lines<'_>,
        selected: &[usize],
        page: &mut Page,
    ) {
        self.print_from(selector, lines, lines.cursor(), selected, page);
    }

    /// Formats what no earlier chunk can change, on groups that are new. `None` if that is nothing.
    pub fn preformat(
        mut self,
        selector: &mut Selector,
        lines: &Lines<'_>,
        selected: &[usize],
        page: &mut Page,
    ) -> Option<Preformatted> {
        let (mut cursor, mut early_start) = (lines.cursor(), None);
        let first = selected.first().map(|&end| cursor.start_of(end));
        let (gap_end, mut probe) = (first.unwrap_or(lines.text.len()), lines.cursor());
        let reach = self.context.after.saturating_add(self.context.before);
        if (0..reach).any(|_| probe.next_before(gap_end).is_none()) {
            cursor.skip_to(*early_start.insert(first?));
        }
        self.print_from(selector, lines, cursor, selected, page);
        Some(Preformatted {
            early_start,
            first_printed: self.first_printed,
            carried: self.carried,
        })
    }

    /// Formats what comes before a worker's page, and goes on from the end of that.
    pub fn join(
        &mut self,
        selector: &mut Selector,
        lines: &Lines<'_>,
        rest: Preformatted,
        page: &mut Page,
    ) {
        let mut cursor = lines.cursor();
        match rest.early_start {
            Some(start) => self.print_gap(selector, &mut cursor, start, page),
            None => self.print_owed(selector, &mut cursor, lines.text.len(), page),
        }
        if let Some(start) = rest.first_printed {
            self.advance(start, start, page);
        }
        self.carried = Carried {
            printed_to: rest.carried.printed_to.or(self.carried.printed_to),
            ..rest.carried
        };
    }

    fn print_from(
        &mut self,
        selector: &mut Selector,
        lines: &Lines<'_>,
        mut cursor: LineCursor<'_>,
        selected: &[usize],
        page: &mut Page,
    ) {
        for &end in selected {
            let gap_end = cursor.start_of(end);
            self.print_gap(selector, &mut cursor, gap_end, page);
            self.print(selector, cursor.take_to(end), Role::Selected, page);
            self.carried.owed = self.context.after;
        }
        let end = lines.text.len();
        self.print_owed(selector, &mut cursor, end, page);
        let start = self.start_of_before(&cursor, end);
        if start < end {
            cursor.skip_to(start);
            let last = std::iter::from_fn(|| cursor.next_before(end));
            self.carried.held.extend(last.map(HeldLine::copy));
        }
    }

    /// Prints the context among the unselected lines before the selected one at `gap_end`.
    fn print_gap(
        &mut self,
        selector: &mut Selector,
        cursor: &mut LineCursor<'_>,
        gap_end: usize,
        page: &mut Page,
    ) {
        self.print_owed(selector, cursor, gap_end, page);
        let start = self.start_of_before(cursor, gap_end);
        self.print_held(selector, page);
        cursor.skip_to(start);
        while let Some(line) = cursor.next_before(gap_end) {
            self.print(selector, line, Role::Context, page);
        }
    }

    fn print_owed(
        &mut self,
        selector: &mut Selector,
        cursor: &mut LineCursor<'_>,
        gap_end: usize,
        page: &mut Page,
    ) {
        while self.carried.owed > 0
            && let Some(line) = cursor.next_before(gap_end)
        {
            self.print(selector, line, Role::Context, page);
            self.carried.owed -= 1;
        }
    }

    /// Where the context before `gap_end` starts in this chunk. Keeps only the held lines that belong to it.
    fn start_of_before(&mut self, cursor: &LineCursor<'_>, gap_end: usize) -> usize {
        let (mut start, mut wanted) = (gap_end, self.context.before);
        while wanted > 0 && start > cursor.at() {
            start = cursor.start_of(start - 1);
            wanted -= 1;
        }
        let held = &mut self.carried.held;
        held.drain(..held.len().saturating_sub(wanted));
        start
    }

    /// Leaves a place for a line that cannot be printed.
    pub fn long_line(
        &mut self,
        selector: &mut Selector,
        line: &LongLine,
        is_selected: bool,
        page: &mut Page,
    ) {
        self.carried.held.push_back(HeldLine {
            bytes: None,
            offset: line.offset,
            end: line.offset + line.len,
            number: line.number,
            matches: None,
        });
        if is_selected || self.carried.owed > 0 {
            self.carried.owed = if is_selected {
                self.context.after
            } else {
                self.carried.owed - 1
            };
            self.print_held(selector, page);
        } else if self.carried.held.len() > self.context.before {
            self.carried.held.pop_front();
        }
    }

    fn print_held(&mut self, selector: &mut Selector, page: &mut Page) {
        while let Some(HeldLine {
            bytes,
            offset,
            end,
            number,
            matches,
        }) = self.carried.held.pop_front()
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
        self.feeder.feed(selector, line, role, page);
    }

    fn advance(&mut self, start: u64, end: u64, page: &mut Page) {
        self.first_printed.get_or_insert(start);
        if self
            .carried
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
