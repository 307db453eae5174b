//! The text format for passages. Each of their lines is printed as any other, with its own prefixes
//! and its share of the matches.

use std::ops::ControlFlow;

use super::style::Extent;
use super::text::{ShownLine, TextFormat, TextSink};
use crate::input::Origin;
use crate::matcher::Match;
use crate::report::color::Paint;
use crate::scan::lines::search::{LineFormat, LineSink, Page, Role};
use crate::scan::lines::{Detail, Line, Selector, without_terminator};
use crate::scan::search::Name;

/// Prints the passages of a query as text.
pub struct PassageFormat(pub TextFormat);

impl LineFormat for PassageFormat {
    fn sink<'s>(&'s self, name: Name<'s>, origin: &Origin) -> Box<dyn LineSink + 's> {
        let (format, lines) = (&self.0, self.0.text_sink(name, origin));
        Box::new(PassageSink { format, lines })
    }
}

struct PassageSink<'s> {
    format: &'s TextFormat,
    lines: TextSink<'s>,
}

/// One line of a passage.
struct PrintedLine<'a> {
    /// With the pieces of matches that lie in it.
    line: Line<'a>,
    /// Where in the passage it starts.
    start: usize,
    /// The matches that start in it, whole. Theirs are the last pieces.
    starting: &'a [Match],
}

impl LineSink for PassageSink<'_> {
    fn line(&self, selector: &mut Selector, passage: Line<'_>, role: Role, page: &mut Page) {
        let style = &self.format.style;
        let shows_matches = self.lines.shows_matches(selector, &passage, role);
        let mut matches = Vec::new();
        if shows_matches && (self.lines.rereads_lines() || style.prefix.column) {
            selector.for_each_match(&passage, false, |found| {
                matches.push(found);
                ControlFlow::Continue(())
            });
        }
        page.patterns.clear();
        match style.extent {
            Extent::Matches { .. } => self.matches(&passage, &matches, role, page),
            Extent::LinePerMatch if role == Role::Selected && !matches.is_empty() => {
                self.first_lines(selector, &passage, &matches, page);
            }
            Extent::Line | Extent::LinePerMatch => {
                if style.prefix.names && role == Role::Selected {
                    selector.matching_patterns(&passage, &mut page.patterns);
                }
                match style.replacement.is_some() && !matches.is_empty() {
                    true => self.replaced(selector, &passage, &matches, role, page),
                    false => self.all_lines(selector, &passage, &matches, role, page),
                }
            }
        }
    }

    fn rereads_lines(&self) -> bool {
        self.lines.rereads_lines()
    }

    fn detail(&self) -> Option<Detail> {
        self.lines.detail()
    }

    fn is_verbatim(&self, role: Role) -> bool {
        self.lines.is_verbatim(role)
    }

    fn input_separator(&self) -> Option<&[u8]> {
        self.lines.input_separator()
    }

    fn opening(&self) -> Vec<u8> {
        self.lines.opening()
    }
}

impl PassageSink<'_> {
    /// Appends each piece of a match, or each replacement, as a line.
    fn matches(&self, passage: &Line<'_>, matches: &[Match], role: Role, page: &mut Page) {
        self.for_each_row(passage, matches, |row| {
            let rest = Line {
                bytes: &passage.bytes[row.start..],
                ..row.line
            };
            if self.format.style.replacement.is_some() {
                return row.starting.iter().try_for_each(|found| {
                    page.make_room()?;
                    self.lines.match_line(
                        &rest,
                        clipped(found, row.start, rest.bytes.len()),
                        role,
                        page,
                    );
                    ControlFlow::Continue(())
                });
            }
            row.line
                .matches
                .unwrap_or_default()
                .iter()
                .try_for_each(|&piece| {
                    page.make_room()?;
                    self.lines.match_line(&row.line, piece, role, page);
                    ControlFlow::Continue(())
                })
        });
    }

    /// Appends the line in which each match starts.
    fn first_lines(
        &self,
        selector: &mut Selector,
        passage: &Line<'_>,
        matches: &[Match],
        page: &mut Page,
    ) {
        self.for_each_row(passage, matches, |row| {
            let mut shown = self.shown(row.line, Role::Selected);
            shown.is_replaced = false;
            for found in row.starting {
                page.make_room()?;
                shown.column = Some(found.start() - row.start);
                page.patterns.clear();
                page.patterns
                    .extend(self.format.style.prefix.names.then_some(found.pattern()));
                self.lines.whole_line(selector, &shown, page);
            }
            ControlFlow::Continue(())
        });
    }

    fn all_lines(
        &self,
        selector: &mut Selector,
        passage: &Line<'_>,
        matches: &[Match],
        role: Role,
        page: &mut Page,
    ) {
        self.for_each_row(passage, matches, |row| {
            page.make_room()?;
            self.lines
                .whole_line(selector, &self.shown(row.line, role), page);
            ControlFlow::Continue(())
        });
    }

    /// Appends the lines that are left once the matches are replaced.
    fn replaced(
        &self,
        selector: &mut Selector,
        passage: &Line<'_>,
        matches: &[Match],
        role: Role,
        page: &mut Page,
    ) {
        let (mut text, mut copied, terminator) = (Vec::new(), 0, self.format.terminator);
        let replace = |found: &Match| {
            text.extend_from_slice(&passage.bytes[copied..found.start()]);
            let start = text.len();
            std::mem::swap(&mut text, &mut page.bytes);
            self.lines
                .write_match(passage, *found, &Paint::default(), page);
            std::mem::swap(&mut text, &mut page.bytes);
            copied = found.end();
            Match {
                start,
                end: text.len(),
                ..*found
            }
        };
        let replacements = Vec::from_iter(matches.iter().map(replace));
        text.extend_from_slice(&passage.bytes[copied..]);
        let lost_its_end = copied == passage.bytes.len() && passage.bytes.ends_with(&[terminator]);
        let is_open = !text.ends_with(&[terminator]);
        text.extend(is_open.then_some(terminator));
        let replaced = Line {
            bytes: &text,
            ..*passage
        };
        self.all_lines(selector, &replaced, &replacements, role, page);
        // In a filter, the next line goes on where a line end was replaced.
        if lost_its_end && is_open && self.format.style.is_filter && self.lines.heads.is_empty() {
            page.bytes.pop();
        }
    }

    fn shown<'a>(&self, line: Line<'a>, role: Role) -> ShownLine<'a> {
        let (style, first) = (&self.format.style, line.matches.and_then(<[Match]>::first));
        let has_column =
            style.prefix.column && style.extent == Extent::Line && role == Role::Selected;
        ShownLine {
            line,
            role,
            shows_matches: first.is_some(),
            is_replaced: true,
            column: has_column.then(|| first.map_or(0, Match::start)),
        }
    }

    fn for_each_row(
        &self,
        passage: &Line<'_>,
        mut matches: &[Match],
        mut visit: impl FnMut(PrintedLine<'_>) -> ControlFlow<()>,
    ) {
        let terminator = self.format.terminator;
        let (mut start, mut number, mut pieces) = (0, passage.number, Vec::new());
        let mut open: Option<Match> = None;
        while start < passage.bytes.len() {
            let rest = &passage.bytes[start..];
            let bytes = memchr::memchr(terminator, rest).map_or(rest, |end| &rest[..=end]);
            let len = without_terminator(bytes, terminator).len();
            let starting;
            (starting, matches) =
                matches.split_at(matches.partition_point(|it| it.start() <= start + len));
            pieces.clear();
            pieces.extend(
                open.iter()
                    .chain(starting)
                    .map(|found| clipped(found, start, len)),
            );
            let offset = passage.offset + start as u64;
            let line = Line {
                bytes,
                offset,
                number,
                matches: Some(&pieces),
                subject: passage.subject,
            };
            if visit(PrintedLine {
                line,
                start,
                starting,
            })
            .is_break()
            {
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
