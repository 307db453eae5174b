//! The text format for records and blocks. Each of their lines is printed as any other, with its own
//! prefixes and its share of the matches.

use std::ops::ControlFlow;

use super::style::Extent;
use super::text::{ShownLine, TextSink};
use crate::fields::Replaced;
use crate::matcher::Match;
use crate::report::color::Paint;
use crate::scan::lines::search::{LineSink, Matches, Page, Role};
use crate::scan::lines::{Line, without_terminator};

/// One line of a passage.
struct Row<'a> {
    /// With the pieces of matches that lie in it.
    line: Line<'a>,
    /// Where in the passage it starts.
    start: usize,
    /// The matches that start in it, whole. Theirs are the last pieces.
    starting: &'a [Match],
    piece_count: usize,
}

impl TextSink<'_> {
    pub fn passage(&self, passage: &Line<'_>, role: Role, matches: &mut Matches, page: &mut Page) {
        let (style, mut found) = (self.style, Vec::new());
        if style.extent == Extent::Line && style.replacement.is_some() {
            return self.replaced(passage, role, matches, page);
        }
        if self.rereads_lines() || style.prefix.column {
            matches.for_each(passage, |record| {
                found.push(record.as_match());
                ControlFlow::Continue(())
            });
        }
        let is_per_match = !found.is_empty() && self.has_column(role);
        if style.extent == Extent::LinePerMatch && !is_per_match && style.replacement.is_some() {
            return self.replaced(passage, role, matches, page);
        }
        let mut whole_matches = Vec::new();
        matches.are_settled = true;
        self.for_each_row(passage, &found, |row| {
            page.make_room()?;
            let shown = ShownLine::new(&row.line, role);
            match style.extent {
                // A replacement is printed once, where its match starts.
                Extent::Matches { .. } if style.replacement.is_some() => {
                    let bytes = &passage.bytes[row.start..];
                    whole_matches.clear();
                    whole_matches.extend(
                        (row.starting.iter()).map(|it| clipped(it, row.start, bytes.len())),
                    );
                    let rest = Line {
                        bytes,
                        matches: Some(&whole_matches),
                        ..row.line
                    };
                    self.records(&rest, role, matches, page);
                }
                Extent::Matches { .. } => self.records(&row.line, role, matches, page),
                Extent::LinePerMatch if is_per_match && row.starting.is_empty() => {}
                Extent::LinePerMatch if is_per_match => {
                    let passed = row.piece_count - row.starting.len();
                    self.line_per_match(&shown, Some(passed), matches, page);
                }
                Extent::Line | Extent::LinePerMatch => self.whole_line(&shown, matches, page),
            }
            ControlFlow::Continue(())
        });
    }

    /// Appends the lines that are left once the matches are replaced.
    pub fn replaced(&self, passage: &Line<'_>, role: Role, matches: &mut Matches, page: &mut Page) {
        let mut replaced = Replaced::default();
        matches.for_each(passage, |record| {
            let (found, value) = (
                record.as_match(),
                record.value.map(|it| (&it.raw, it.spelling)),
            );
            let write = |out: &mut Vec<u8>| self.write_match(record, &Paint::default(), out);
            replaced.add(passage.bytes, found, value, write);
            ControlFlow::Continue(())
        });
        let Replaced {
            mut text,
            spans: replacements,
            ..
        } = replaced.finish(passage.bytes);
        let is_per_match = self.style.extent == Extent::LinePerMatch && matches.are_in_values();
        matches.are_settled = true;
        let ends_line = |text: &[u8]| text.ends_with(&[self.terminator]);
        let lost_its_end = ends_line(passage.bytes) && !ends_line(&text);
        if !ends_line(&text) {
            text.push(self.terminator);
        }
        let replaced = Line {
            bytes: &text,
            ..*passage
        };
        self.for_each_row(&replaced, &replacements, |row| {
            page.make_room()?;
            let shown = ShownLine {
                is_replaced: true,
                continues: row.start == 0 && !replacements.is_empty(),
                ..ShownLine::new(&row.line, role)
            };
            match is_per_match && !row.starting.is_empty() {
                true => self.line_per_match(&shown, None, matches, page),
                false => self.whole_line(&shown, matches, page),
            }
            ControlFlow::Continue(())
        });
        // In a filter, any next line goes on where a line end was replaced. Elsewhere a replaced one does.
        if lost_its_end && self.style.is_filter && self.heads.is_empty() {
            page.printed.bytes.pop();
        } else if lost_its_end {
            (page.printed).leave_open(passage.offset + passage.bytes.len() as u64);
        }
    }

    fn for_each_row(
        &self,
        passage: &Line<'_>,
        mut matches: &[Match],
        mut visit: impl FnMut(Row<'_>) -> ControlFlow<()>,
    ) {
        let (mut start, mut number, mut pieces) = (0, passage.number, Vec::new());
        let mut open: Option<Match> = None;
        while start < passage.bytes.len() {
            let rest = &passage.bytes[start..];
            let bytes = memchr::memchr(self.terminator, rest).map_or(rest, |end| &rest[..=end]);
            let len = without_terminator(bytes, self.terminator).len();
            let starting;
            (starting, matches) =
                matches.split_at(matches.partition_point(|it| it.start() <= start + len));
            pieces.clear();
            pieces.extend((open.iter().chain(starting)).map(|found| clipped(found, start, len)));
            let row = Row {
                line: Line {
                    bytes,
                    offset: passage.offset + start as u64,
                    number,
                    matches: Some(&pieces),
                    ..*passage
                },
                start,
                starting,
                piece_count: pieces.len(),
            };
            if visit(row).is_break() {
                return;
            }
            (start, number) = (start + bytes.len(), number.map(|number| number + 1));
            open = (starting.last().copied().or(open)).filter(|found| found.end() > start);
        }
    }
}

/// What lies of a match in the `len` bytes from `start`, counted from there.
fn clipped(found: &Match, start: usize, len: usize) -> Match {
    Match {
        start: found.start().saturating_sub(start).min(len),
        end: (found.end() - start).min(len),
        ..*found
    }
}
