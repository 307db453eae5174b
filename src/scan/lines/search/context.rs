//! Prints selected lines with their context (`-A`, `-B`, `-C`), exactly across chunks.
//!
//! Two things outlive a chunk: how many lines are still owed after the last selected one, and
//! copies of the last lines that were not printed, in case the next chunk needs them. They bear
//! only on a chunk's first few lines, so a worker formats the rest, and the consumer joins the two.

use std::ops::Range;

use super::held::{HeldLines, HeldRun};
use super::options::Context;
use super::printer::Printer;
use super::sink::Role;
use crate::scan::lines::cursor::{Line, LineCursor, Lines};

/// The state of one input's context.
pub(super) struct ContextGroups<'s> {
    context: &'s Context,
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
    held: HeldLines,
}

/// What goes with the page that a worker has made of a chunk.
pub(super) struct Preformatted {
    /// Where the first selected line starts, if that is so early that all before it was left out.
    early_start: Option<usize>,
    first_printed: Option<u64>,
    carried: Carried,
}

impl<'s> ContextGroups<'s> {
    pub fn new(context: &'s Context) -> Self {
        Self {
            context,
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

    /// Formats the next chunk, in which the lines that end at `selected` are selected.
    pub fn chunk(&mut self, lines: &Lines<'_>, selected: &[usize], printer: &mut Printer) {
        self.print_from(lines, lines.cursor(), selected, printer);
    }

    /// Formats what no earlier chunk can change, on groups that are new. `None` if that is nothing.
    pub fn preformat(
        mut self,
        lines: &Lines<'_>,
        selected: &[usize],
        printer: &mut Printer,
    ) -> Option<Preformatted> {
        let (mut cursor, mut early_start) = (lines.cursor(), None);
        let first = selected.first().map(|&end| cursor.start_of(end));
        let (gap_end, mut probe) = (first.unwrap_or(lines.text.len()), lines.cursor());
        let both = self.context.after.saturating_add(self.context.before);
        if (0..both).any(|_| probe.next_before(gap_end).is_none()) {
            cursor.skip_to(*early_start.insert(first?));
        }
        self.print_from(lines, cursor, selected, printer);
        Some(Preformatted {
            early_start,
            first_printed: self.first_printed,
            carried: self.carried,
        })
    }

    /// Formats what comes before a worker's page, and goes on from the end of that.
    pub fn join(&mut self, lines: &Lines<'_>, rest: Preformatted, printer: &mut Printer) {
        let mut cursor = lines.cursor();
        match rest.early_start {
            Some(start) => self.print_gap(&mut cursor, start, printer),
            None => self.print_owed(&mut cursor, lines.text.len(), printer),
        }
        if let Some(start) = rest.first_printed {
            self.advance(start..start, printer);
        }
        self.carried = Carried {
            printed_to: rest.carried.printed_to.or(self.carried.printed_to),
            ..rest.carried
        };
    }

    /// Leaves a place for the line at `offsets`, which cannot be printed.
    pub fn long_line(&mut self, offsets: Range<u64>, is_selected: bool, printer: &mut Printer) {
        let carried = &mut self.carried;
        carried.held.push_too_long(offsets);
        carried.owed = match (is_selected, carried.owed) {
            (true, _) => self.context.after,
            (false, 0) => return carried.held.keep_last(self.context.before),
            (false, owed) => owed - 1,
        };
        self.print_held(printer);
    }

    fn print_from(
        &mut self,
        lines: &Lines<'_>,
        mut cursor: LineCursor<'_>,
        selected: &[usize],
        printer: &mut Printer,
    ) {
        for &end in selected {
            let gap_end = cursor.start_of(end);
            self.print_gap(&mut cursor, gap_end, printer);
            self.print(cursor.take_to(end), Role::Selected, printer);
            self.carried.owed = self.context.after;
        }
        self.print_owed(&mut cursor, lines.text.len(), printer);
        let (start, count) = self.lines_before(&cursor, lines.text.len());
        if count > 0 {
            cursor.skip_to(start);
            self.carried.held.push_rest(lines, &cursor, count);
        }
    }

    /// Prints the context among the unselected lines before the selected one at `gap_end`.
    fn print_gap(&mut self, cursor: &mut LineCursor<'_>, gap_end: usize, printer: &mut Printer) {
        self.print_owed(cursor, gap_end, printer);
        let (start, _) = self.lines_before(cursor, gap_end);
        self.print_held(printer);
        cursor.skip_to(start);
        self.print_up_to(cursor, gap_end, printer);
    }

    fn print_up_to(&mut self, cursor: &mut LineCursor<'_>, end: usize, printer: &mut Printer) {
        while let Some(line) = cursor.next_before(end) {
            self.print(line, Role::Context, printer);
        }
    }

    fn print_owed(&mut self, cursor: &mut LineCursor<'_>, gap_end: usize, printer: &mut Printer) {
        while self.carried.owed > 0
            && let Some(line) = cursor.next_before(gap_end)
        {
            self.print(line, Role::Context, printer);
            self.carried.owed -= 1;
        }
    }

    /// Where the context before `gap_end` starts in this chunk, and its number of lines here. Keeps only
    /// the held lines that belong to it.
    fn lines_before(&mut self, cursor: &LineCursor<'_>, gap_end: usize) -> (usize, usize) {
        let (mut start, mut count) = (gap_end, 0);
        while count < self.context.before && start > cursor.at {
            (start, count) = (cursor.start_of(start - 1), count + 1);
        }
        self.carried.held.keep_last(self.context.before - count);
        (start, count)
    }

    fn print_held(&mut self, printer: &mut Printer) {
        while let Some(run) = self.carried.held.pop_front() {
            match run {
                HeldRun::Copied(lines) => {
                    let (mut cursor, end) = lines.cursor();
                    self.print_up_to(&mut cursor, end, printer);
                }
                HeldRun::TooLong(offsets) => {
                    self.missed.push(offsets.start);
                    self.advance(offsets, printer);
                }
            }
        }
    }

    fn print(&mut self, line: Line<'_>, role: Role, printer: &mut Printer) {
        self.advance(line.offset..line.offset + line.bytes.len() as u64, printer);
        printer.line(line, role);
    }

    /// Notes that the text at `offsets` is printed next, after a separator if there is a gap.
    fn advance(&mut self, offsets: Range<u64>, printer: &mut Printer) {
        self.first_printed.get_or_insert(offsets.start);
        let before = self.carried.printed_to.replace(offsets.end);
        if before.is_some_and(|before| before != offsets.start) {
            let out = &mut printer.page.printed.bytes;
            out.extend_from_slice(&self.context.separator);
        }
    }
}
