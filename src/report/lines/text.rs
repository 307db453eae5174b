//! grep's text format: prefixes, then a line or a match.

use std::ops::{ControlFlow, Range};

use super::page::Page;
use super::render::{Printer, Role};
use super::{Extent, Mode};
use crate::report::color::Paint;
use crate::scan::lines::{Line, Lines, Selector};

/// The fields that may come before a line or a match.
struct Head<'a> {
    role: Role,
    number: Option<u64>,
    /// From 0.
    column: Option<usize>,
    offset: u64,
    patterns: &'a [usize],
    is_before_text: bool,
}

impl Printer<'_> {
    #[inline]
    pub(super) fn text_line(
        &self,
        selector: &mut Selector,
        line: Line<'_>,
        role: Role,
        page: &mut Page,
    ) {
        let format = self.format;
        let shows_matches = self.shows_matches(selector, &line, role);
        if format.extent != Extent::Line {
            if shows_matches {
                self.for_each_match(selector, line.bytes, |found| {
                    page.make_room()?;
                    self.lone_match(&line, found.range(), found.pattern(), role, &mut page.bytes);
                    ControlFlow::Continue(())
                });
            }
            return;
        }
        let (out, mut column) = (&mut page.bytes, None);
        if format.prefix.column && role == Role::Selected {
            let first = column.insert(0);
            selector.searcher.for_each_match(line.bytes, &mut |found| {
                *first = found.start();
                ControlFlow::Break(())
            });
        }
        page.patterns.clear();
        if format.prefix.names && role == Role::Selected {
            selector
                .searcher
                .matching_patterns(line.bytes, &mut page.patterns);
        }
        let content = self.content(line.bytes);
        let head = Head {
            role,
            number: line.number,
            column,
            offset: line.offset,
            patterns: &page.patterns,
            is_before_text: !content.is_empty(),
        };
        self.head(&head, out);

        let (line_paint, match_paint) = self.paints(role);
        let mut written = 0;
        if shows_matches && (format.replacement.is_some() || !match_paint.is_plain()) {
            self.for_each_match(selector, line.bytes, |found| {
                let matched = &line.bytes[found.range()];
                if format.replacement.is_some() || !matched.is_empty() {
                    line_paint.begin(out);
                    out.extend_from_slice(&line.bytes[written..found.start()]);
                    match_paint.apply(format.replacement.as_deref().unwrap_or(matched), out);
                    written = found.end();
                }
                ControlFlow::Continue(())
            });
        }
        let mut rest = &content[written..];
        if !line_paint.is_plain() && rest != b"\r" && !rest.is_empty() {
            let painted;
            (painted, rest) = rest.split_at(rest.len() - usize::from(rest.ends_with(b"\r")));
            line_paint.apply(painted, out);
        }
        out.extend_from_slice(rest);
        out.push(self.terminator);
    }

    /// Whether lines in this role are printed as they are, so that many can be copied at once.
    pub(super) fn is_verbatim(&self, lines: &Lines<'_>, role: Role) -> bool {
        let (format, (line_paint, match_paint)) = (self.format, self.paints(role));
        let has_head = self.name.is_shown
            || lines.number.is_some()
            || format.prefix.offset
            || format.prefix.names;
        let has_matches = (role == Role::Selected) != self.invert;
        let changes_matches = format.replacement.is_some() || !match_paint.is_plain();
        (format.mode, format.extent) == (Mode::Text, Extent::Line)
            && line_paint.is_plain()
            && !(has_head || has_matches && changes_matches)
    }

    /// Appends whole lines as they are.
    pub(super) fn verbatim(&self, text: &[u8], out: &mut Vec<u8>) {
        if !text.is_empty() {
            out.extend_from_slice(self.content(text));
            out.push(self.terminator);
        }
    }

    /// Appends the match at `span` of `line` as a line of its own, unless it is empty.
    #[inline]
    pub(super) fn lone_match(
        &self,
        line: &Line<'_>,
        span: Range<usize>,
        pattern: usize,
        role: Role,
        out: &mut Vec<u8>,
    ) {
        if span.is_empty() {
            return;
        }
        let format = self.format;
        let head = Head {
            role,
            number: line.number,
            column: format.prefix.column.then_some(span.start),
            offset: line.offset + span.start as u64,
            patterns: &[pattern][..usize::from(format.prefix.names)],
            is_before_text: true,
        };
        self.head(&head, out);
        let matched = format
            .replacement
            .as_deref()
            .unwrap_or(&line.bytes[span.clone()]);
        let (_, paint) = self.paints(role);
        match format.extent {
            Extent::Matches {
                around: around @ 1..,
            } => {
                let after = line.bytes[span.end..].strip_suffix(b"\r\n");
                let after = after.unwrap_or(self.content(&line.bytes[span.end..]));
                out.extend_from_slice(last_characters(&line.bytes[..span.start], around));
                paint.apply(matched, out);
                out.extend_from_slice(first_characters(after, around));
            }
            _ => paint.apply(matched, out),
        }
        out.push(self.terminator);
    }

    /// Appends the input's name and `separator`, or NUL in its place.
    pub(super) fn path(&self, separator: u8, out: &mut Vec<u8>) {
        let palette = &self.format.palette;
        palette.path.apply(self.name.path, out);
        match separator {
            _ if self.format.prefix.nul_after_path => out.push(0),
            b'\n' => out.push(separator),
            _ => palette.separator.apply(&[separator], out),
        }
    }

    #[inline(always)]
    fn head(&self, head: &Head<'_>, out: &mut Vec<u8>) {
        let (prefix, palette) = (&self.format.prefix, &self.format.palette);
        let separator = if head.role == Role::Selected {
            b':'
        } else {
            b'-'
        };
        let start = out.len();
        if self.name.is_shown {
            self.path(separator, out);
        }
        if let Some(number) = head.number {
            self.number(number, &palette.line_number, separator, out);
        }
        if let Some(column) = head.column {
            self.number(column as u64 + 1, &palette.line_number, separator, out);
        }
        if prefix.offset {
            self.number(head.offset, &palette.offset, separator, out);
        }
        if let [others @ .., last] = head.patterns {
            for &pattern in others {
                palette.names.apply(self.engine.pattern_name(pattern), out);
                out.push(b',');
            }
            palette.names.apply(self.engine.pattern_name(*last), out);
            palette.separator.apply(&[separator], out);
        }
        if prefix.aligned && head.is_before_text && out.len() > start {
            out.push(b'\t');
        }
    }

    #[inline(always)]
    fn number(&self, number: u64, paint: &Paint, separator: u8, out: &mut Vec<u8>) {
        if self.width == 0 {
            paint.apply(itoa::Buffer::new().format(number).as_bytes(), out);
        } else {
            paint.apply(format!("{number:0$}", self.width).as_bytes(), out);
        }
        self.format.palette.separator.apply(&[separator], out);
    }

    /// For the line, and for the matches in it.
    #[inline]
    fn paints(&self, role: Role) -> (&Paint, &Paint) {
        let palette = &self.format.palette;
        match role {
            Role::Selected => (&palette.selected_line, &palette.selected_match),
            Role::Context => (&palette.context_line, &palette.context_match),
        }
    }
}

/// The lengths of the characters of `text`. A byte that is not UTF-8 counts as one.
fn character_lengths(text: &[u8]) -> impl Iterator<Item = usize> {
    text.utf8_chunks().flat_map(|chunk| {
        let invalid = std::iter::repeat_n(1, chunk.invalid().len());
        chunk.valid().chars().map(char::len_utf8).chain(invalid)
    })
}

/// The most bytes that `count` characters take, and one more that is cut off.
fn reach(count: usize) -> usize {
    count.saturating_add(1).saturating_mul(4)
}

fn first_characters(text: &[u8], count: usize) -> &[u8] {
    let near = &text[..text.len().min(reach(count))];
    &near[..character_lengths(near).take(count).sum()]
}

fn last_characters(text: &[u8], count: usize) -> &[u8] {
    let near = &text[text.len().saturating_sub(reach(count))..];
    let surplus = character_lengths(near).count().saturating_sub(count);
    &near[character_lengths(near).take(surplus).sum()..]
}
