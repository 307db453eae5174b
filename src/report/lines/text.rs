//! grep's text format: prefixes, then a line or a match, with colours and replacements.

use std::ops::ControlFlow;

use memchr::memrchr;

use super::head::{HeadPrinter, LineHead};
use super::style::{Extent, Replacement, TextStyle};
use crate::fields::sides;
use crate::input::Origin;
use crate::input::hint::is_utf8;
use crate::kernel::count::count_byte;
use crate::report::color::Paint;
use crate::scan::lines::search::{
    Detail, LineFormat, LineSink, MatchRecord, Matches, Page, Role, SinkNeeds,
};
use crate::scan::lines::{Line, without_terminator};
use crate::scan::search::Name;

/// Prints lines as text.
pub struct TextFormat {
    pub terminator: u8,
    /// Whether the selected lines are those without a match.
    pub invert: bool,
    pub style: TextStyle,
}

impl LineFormat for TextFormat {
    fn sink<'s>(&'s self, name: Name<'s>, origin: &Origin) -> Box<dyn LineSink + 's> {
        // As in grep, room for the largest number that this input could need.
        let largest = match origin.stored_len {
            Some(len) if !origin.is_decoded() => len + u64::from(self.style.prefix.line_number),
            _ => i64::MAX as u64,
        };
        let (style, path) = (&self.style, name.is_shown.then_some(name.path));
        let before_lines = |separator| {
            let mut out = Vec::new();
            if let Some(path) = path.filter(|_| !style.has_headings) {
                out.reserve(path.len() + 1);
                style.file_names.write(path, separator, &mut out);
            }
            out
        };
        Box::new(TextSink {
            terminator: self.terminator,
            invert: self.invert,
            style,
            heading: path.filter(|_| style.has_headings),
            heads: HeadPrinter {
                paths: HeadPrinter::SEPARATORS.map(before_lines),
                prefix: &style.prefix,
                palette: &style.palette,
                width: match style.prefix.aligned {
                    true => largest.max(1).ilog10() as usize + 1,
                    false => 0,
                },
            },
        })
    }
}

/// Prints the lines of one input. `passages` adds the methods for records and blocks.
pub(super) struct TextSink<'s> {
    pub terminator: u8,
    invert: bool,
    pub style: &'s TextStyle,
    heading: Option<&'s [u8]>,
    pub heads: HeadPrinter<'s>,
}

/// A line that is to be printed whole.
pub(super) struct ShownLine<'a> {
    pub line: &'a Line<'a>,
    pub role: Role,
    /// Whether its matches are their replacements already.
    pub is_replaced: bool,
    /// Whether it goes on where a replaced line end has left the line before it open.
    pub continues: bool,
}

impl<'a> ShownLine<'a> {
    pub fn new(line: &'a Line<'a>, role: Role) -> Self {
        Self {
            line,
            role,
            is_replaced: false,
            continues: false,
        }
    }
}

impl LineSink for TextSink<'_> {
    fn needs(&self) -> SinkNeeds {
        let (prefix, replacement) = (&self.style.prefix, &self.style.replacement);
        match self.style.extent {
            Extent::Matches { around } => SinkNeeds::Records {
                with_line_start: around > 0
                    || prefix.line_number
                    || prefix.column
                    || matches!(replacement, Some(Replacement::Template(_))),
            },
            Extent::Line if prefix.names => SinkNeeds::Line(Some(Detail::Patterns)),
            Extent::Line if self.marks_matches(Role::Selected) => {
                SinkNeeds::Line(Some(Detail::Matches))
            }
            Extent::Line | Extent::LinePerMatch => SinkNeeds::Line(None),
        }
    }

    fn line(&self, line: &Line<'_>, role: Role, matches: &mut Matches<'_>, page: &mut Page) {
        page.spare[0].clear();
        if self.style.prefix.names && role == Role::Selected && self.style.extent == Extent::Line {
            (self.heads).join_names(matches.rules(line), &mut page.spare[0]);
        }
        match self.style.extent {
            Extent::Matches { .. } if matches.are_in_values() => {
                self.records(line, role, matches, page)
            }
            _ if matches.are_in_values() && self.style.replacement.is_some() => {
                self.replaced(line, role, matches, page)
            }
            _ if line.is_passage() => self.passage(line, role, matches, page),
            Extent::Matches { .. } => self.records(line, role, matches, page),
            Extent::LinePerMatch if matches.are_shown => {
                self.line_per_match(&ShownLine::new(line, role), None, matches, page)
            }
            _ => self.whole_line(&ShownLine::new(line, role), matches, page),
        }
    }

    /// Appends a match as a line of its own, unless there is nothing to it.
    #[inline]
    fn record(&self, line: &Line<'_>, role: Role, mut record: MatchRecord<'_>, page: &mut Page) {
        let (style, span) = (self.style, record.span.clone());
        // Look-around can fill the groups of an empty match.
        let has_template = matches!(style.replacement, Some(Replacement::Template(_)));
        let is_empty =
            span.is_empty() && !(has_template && record.fields().is_some_and(|it| !it.is_empty()));
        if is_empty || self.withholds(record.text(), page) {
            return;
        }
        let (out, [names, _]) = (&mut page.printed.bytes, &mut page.spare);
        if style.prefix.names {
            self.heads.join_names([record.rule].into_iter(), names);
        }
        let (number, column) = match record.value {
            Some(_) if line.is_passage() && (style.prefix.line_number || style.prefix.column) => {
                place_in_passage(line, span.start)
            }
            _ => (line.number, span.start),
        };
        let head = LineHead {
            role,
            number,
            column: Some(column),
            offset: line.offset + span.start as u64,
            names,
            is_before_text: true,
        };
        self.heads.write(&head, out);
        if span.len() > style.longest_shown {
            return self.omit(role, 0, out);
        }
        let (_, paint) = self.paints(role);
        if let Extent::Matches {
            around: count @ 1..,
        } = style.extent
            && !has_template
        {
            let (subject, found) = record.as_seen();
            let [before, after] = sides(subject.bytes, found.range(), subject.terminator, count);
            out.extend_from_slice(before);
            self.write_match(record, paint, out);
            out.extend_from_slice(after);
        } else {
            self.write_match(record, paint, out);
        }
        out.push(self.terminator);
    }

    fn rereads_lines(&self) -> bool {
        self.style.extent != Extent::Line
            || self.marks_matches(Role::Selected)
            || self.marks_matches(Role::Context)
    }

    fn is_verbatim(&self, role: Role) -> bool {
        let (style, has_matches) = (self.style, (role == Role::Selected) != self.invert);
        style.extent == Extent::Line
            && self.paints(role).0.is_plain()
            && !style.withholds_invalid
            && style.longest_shown == usize::MAX
            && self.heads.is_empty()
            && !(has_matches && self.marks_matches(role))
    }

    fn input_separator(&self) -> Option<&[u8]> {
        self.style.has_headings.then_some(b"\n")
    }

    fn opening(&self) -> Vec<u8> {
        let mut out = Vec::new();
        if let Some(path) = self.heading {
            self.style.file_names.write(path, b'\n', &mut out);
        }
        out
    }
}

/// The number of the line in `passage` that holds `at`, and how far into that line `at` is.
fn place_in_passage(passage: &Line<'_>, at: usize) -> (Option<u64>, usize) {
    let before = &passage.bytes[..at];
    let lines_before = || count_byte(before, passage.terminator) as u64;
    let start = memrchr(passage.terminator, before).map_or(0, |end| end + 1);
    (
        passage.number.map(|first| first + lines_before()),
        at - start,
    )
}

impl TextSink<'_> {
    /// Appends a line, with the names in the page's first spare buffer.
    #[inline]
    pub fn whole_line(&self, shown: &ShownLine<'_>, matches: &mut Matches<'_>, page: &mut Page) {
        let (line, mut column) = (shown.line, None);
        let content = without_terminator(line.bytes, self.terminator);
        if self.withholds(content, page) {
            return;
        }
        let style = self.style;
        if style.prefix.column && style.extent == Extent::Line && self.has_column(shown.role) {
            // A line of a selected passage may hold no part of a match.
            column = (shown.role == Role::Selected).then_some(0);
            matches.for_each(line, |record| {
                column = Some(record.span.start);
                ControlFlow::Break(())
            });
        }
        let head = LineHead {
            role: shown.role,
            number: line.number,
            column,
            offset: line.offset,
            names: &page.spare[0],
            is_before_text: !content.is_empty(),
        };
        let start = page.printed.bytes.len();
        self.heads.write(&head, &mut page.printed.bytes);
        if shown.continues {
            page.printed.continue_open(line.offset, start);
        }
        self.body(shown, column.is_some(), matches, page, Page::make_room);
    }

    /// Whether the lines in this role are the ones that match. Others show matches only to hide them.
    pub fn has_column(&self, role: Role) -> bool {
        (role == Role::Selected) != self.invert
    }

    /// Appends the line once for each match, or just once if it shows none. For a line of a passage,
    /// `passed` says how many of its first matches started in an earlier line.
    pub fn line_per_match(
        &self,
        shown: &ShownLine<'_>,
        passed: Option<usize>,
        matches: &mut Matches<'_>,
        page: &mut Page,
    ) {
        let (line, role) = (shown.line, shown.role);
        let content = without_terminator(line.bytes, self.terminator);
        if !self.has_column(role) {
            return self.whole_line(shown, matches, page);
        } else if self.withholds(content, page) {
            return;
        }
        // The text is made once, since to make it for each match would take quadratic time.
        page.spare[1].clear();
        std::mem::swap(&mut page.spare[1], &mut page.printed.bytes);
        self.body(shown, true, matches, page, |_| ControlFlow::Continue(()));
        std::mem::swap(&mut page.spare[1], &mut page.printed.bytes);
        let mut count = 0;
        matches.for_each(line, |record| {
            count += 1;
            if count <= passed.unwrap_or(0) {
                return ControlFlow::Continue(());
            }
            page.make_room()?;
            let (out, [names, text]) = (&mut page.printed.bytes, &mut page.spare);
            self.heads.join_names([record.rule].into_iter(), names);
            let head = LineHead {
                role,
                number: line.number,
                column: Some(record.span.start),
                // As in ripgrep, a match that may span lines has the offset of its line.
                offset: line.offset + passed.map_or(record.span.start, |_| 0) as u64,
                names,
                is_before_text: !content.is_empty(),
            };
            self.heads.write(&head, out);
            out.extend_from_slice(text);
            ControlFlow::Continue(())
        });
        if count == 0 && passed.is_none() {
            self.whole_line(shown, matches, page);
        }
    }

    /// Appends what follows a line's prefixes. `make_room` is called before each match.
    #[inline]
    fn body<'d>(
        &self,
        shown: &ShownLine<'_>,
        has_column: bool,
        matches: &mut Matches<'_>,
        page: &mut Page<'d>,
        make_room: impl Fn(&mut Page<'d>) -> ControlFlow<()>,
    ) {
        let (style, line, role) = (self.style, shown.line, shown.role);
        if line.bytes.len() > style.longest_shown {
            let mut count = 0;
            if has_column || self.marks_matches(role) {
                matches.for_each(line, |_| {
                    count += 1;
                    ControlFlow::Continue(())
                });
            }
            return self.omit(role, count, &mut page.printed.bytes);
        }
        let (line_paint, match_paint) = self.paints(role);
        let (replaces, mut written) = (style.replacement.is_some() && !shown.is_replaced, 0);
        if replaces || !match_paint.is_plain() {
            matches.for_each(line, |record| {
                let span = record.span.clone();
                if replaces || !span.is_empty() {
                    make_room(page)?;
                    let out = &mut page.printed.bytes;
                    line_paint.begin(out);
                    out.extend_from_slice(&line.bytes[written..span.start]);
                    written = span.end;
                    match replaces {
                        true => self.write_match(record, match_paint, out),
                        false => match_paint.apply(&line.bytes[span], out),
                    }
                }
                ControlFlow::Continue(())
            });
        }
        let content = without_terminator(line.bytes, self.terminator);
        let (mut rest, out) = (&content[written..], &mut page.printed.bytes);
        if !line_paint.is_plain() && rest != b"\r" && !rest.is_empty() {
            let painted;
            (painted, rest) = rest.split_at(rest.len() - usize::from(rest.ends_with(b"\r")));
            line_paint.apply(painted, out);
        }
        out.extend_from_slice(rest);
        out.push(self.terminator);
    }

    /// Says whether `text` is to be left out, and notes that on `page`.
    #[inline]
    fn withholds(&self, text: &[u8], page: &mut Page) -> bool {
        let is_withheld = self.style.withholds_invalid && !is_utf8(text);
        page.counts.has_withheld |= is_withheld;
        is_withheld
    }

    /// Appends what stands for long text, in ripgrep's words. 0 `matches` means that none were sought.
    #[cold]
    fn omit(&self, role: Role, matches: usize, out: &mut Vec<u8>) {
        let what = match (role, matches) {
            (Role::Selected, 0) => "matching line".to_owned(),
            (Role::Context, 0) => "context line".to_owned(),
            _ => format!("line with {matches} matches"),
        };
        out.extend_from_slice(format!("[Omitted long {what}]").as_bytes());
        out.push(self.terminator);
    }

    /// Appends a match, or what replaces it.
    #[inline(always)]
    pub fn write_match(&self, mut record: MatchRecord<'_>, paint: &Paint, out: &mut Vec<u8>) {
        match &self.style.replacement {
            None => paint.apply(record.text(), out),
            Some(Replacement::Literal(text)) => paint.apply(text, out),
            Some(Replacement::Template(template)) => {
                paint.begin(out);
                let rule = record.rule.index;
                if let Some(fields) = record.fields() {
                    template.expand(rule, fields, out);
                }
                paint.end(out);
            }
        }
    }

    /// Whether matches are coloured or replaced in lines of this role.
    #[inline]
    pub fn marks_matches(&self, role: Role) -> bool {
        self.style.replacement.is_some() || !self.paints(role).1.is_plain()
    }

    /// For the line, and for the matches in it.
    #[inline]
    fn paints(&self, role: Role) -> (&Paint, &Paint) {
        let palette = &self.style.palette;
        match role {
            Role::Selected => (&palette.selected_line, &palette.selected_match),
            Role::Context => (&palette.context_line, &palette.context_match),
        }
    }
}
