//! grep's text format: prefixes, then a line or a match.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::characters::{first_characters, last_characters};
use super::head::{HeadPrinter, LineHead};
use super::style::{Extent, Replacement, TextStyle};
use crate::input::Origin;
use crate::input::hint::is_utf8;
use crate::matcher::{Match, Template};
use crate::report::color::Paint;
use crate::scan::lines::search::{LineFormat, LineSink, MatchSink, Page, Role};
use crate::scan::lines::{Detail, Line, LinePatterns, Selector, without_terminator};
use crate::scan::search::Name;

/// Prints the lines of a query as text.
pub struct TextFormat {
    /// For their names.
    pub patterns: Arc<dyn LinePatterns>,
    pub terminator: u8,
    /// Whether the selected lines are those without a match.
    pub invert: bool,
    pub style: TextStyle,
}

impl LineFormat for TextFormat {
    fn sink<'s>(&'s self, name: Name<'s>, origin: &Origin) -> Box<dyn LineSink + 's> {
        Box::new(self.text_sink(name, origin))
    }
}

impl TextFormat {
    pub(super) fn text_sink<'s>(&'s self, name: Name<'s>, origin: &Origin) -> TextSink<'s> {
        // As in grep, room for the largest number that this input could need.
        let largest = match origin.stored_len {
            Some(len) if !origin.is_decoded() => len + u64::from(self.style.prefix.line_number),
            _ => i64::MAX as u64,
        };
        let (style, path) = (&self.style, name.is_shown.then_some(name.path));
        TextSink {
            format: self,
            style,
            heading: path.filter(|_| style.has_headings),
            heads: HeadPrinter {
                path: path.filter(|_| !style.has_headings),
                file_names: &style.file_names,
                prefix: &style.prefix,
                palette: &style.palette,
                patterns: &*self.patterns,
                width: match style.prefix.aligned {
                    true => largest.max(1).ilog10() as usize + 1,
                    false => 0,
                },
            },
        }
    }
}

/// Prints the lines of one input.
pub(super) struct TextSink<'s> {
    format: &'s TextFormat,
    style: &'s TextStyle,
    heading: Option<&'s [u8]>,
    pub heads: HeadPrinter<'s>,
}

/// A line that is to be printed whole.
pub(super) struct ShownLine<'a> {
    pub line: Line<'a>,
    pub role: Role,
    pub shows_matches: bool,
    /// Whether its matches are their replacements already.
    pub is_replaced: bool,
    /// From 0.
    pub column: Option<usize>,
}

impl LineSink for TextSink<'_> {
    fn line(&self, selector: &mut Selector, line: Line<'_>, role: Role, page: &mut Page) {
        let style = self.style;
        let shows_matches = self.shows_matches(selector, &line, role);
        if let Extent::Matches { .. } = style.extent {
            if shows_matches {
                selector.for_each_match(&line, style.overlapping, |found| {
                    page.make_room()?;
                    self.match_line(&line, found, role, page);
                    ControlFlow::Continue(())
                });
            }
            return;
        }
        page.patterns.clear();
        let mut shown = ShownLine {
            line,
            role,
            shows_matches,
            is_replaced: false,
            column: None,
        };
        if style.extent == Extent::LinePerMatch {
            return self.line_per_match(selector, shown, page);
        }
        if style.prefix.names && role == Role::Selected {
            selector.matching_patterns(&line, &mut page.patterns);
        }
        if style.prefix.column && role == Role::Selected {
            let first = shown.column.insert(0);
            selector.for_each_match(&line, false, |found| {
                *first = found.start();
                ControlFlow::Break(())
            });
        }
        self.whole_line(selector, &shown, page);
    }

    fn rereads_lines(&self) -> bool {
        let is_painted = |role| !self.paints(role).1.is_plain();
        self.style.extent != Extent::Line
            || self.style.replacement.is_some()
            || is_painted(Role::Selected)
            || is_painted(Role::Context)
    }

    fn detail(&self) -> Option<Detail> {
        let (style, (_, match_paint)) = (self.style, self.paints(Role::Selected));
        let marks_matches = style.replacement.is_some() || !match_paint.is_plain();
        match style.extent {
            Extent::Line if style.prefix.names => Some(Detail::Patterns),
            Extent::Line if marks_matches && !style.overlapping => Some(Detail::Matches),
            _ => None,
        }
    }

    fn is_verbatim(&self, role: Role) -> bool {
        let (style, (line_paint, match_paint)) = (self.style, self.paints(role));
        let has_matches = (role == Role::Selected) != self.format.invert;
        let changes_matches = style.replacement.is_some() || !match_paint.is_plain();
        style.extent == Extent::Line
            && line_paint.is_plain()
            && !style.withholds_invalid
            && style.longest_shown == usize::MAX
            && self.heads.is_empty()
            && !(has_matches && changes_matches)
    }

    fn as_match_sink(&self) -> Option<&dyn MatchSink> {
        let prints_matches = matches!(self.style.extent, Extent::Matches { .. });
        (prints_matches && !self.style.overlapping).then_some(self)
    }

    fn input_separator(&self) -> Option<&[u8]> {
        self.heading.map(|_| &b"\n"[..])
    }

    fn opening(&self) -> Vec<u8> {
        let mut out = Vec::new();
        if let Some(path) = self.heading {
            self.style.file_names.write(path, b'\n', &mut out);
        }
        out
    }
}

impl MatchSink for TextSink<'_> {
    fn needs_line_start(&self) -> bool {
        let prefix = &self.style.prefix;
        prefix.line_number
            || prefix.column
            || self.template().is_some()
            || self.style.extent != Extent::Matches { around: 0 }
    }

    fn lone_match(&self, line: &Line<'_>, found: Match, page: &mut Page) {
        self.match_line(line, found, Role::Selected, page);
    }
}

impl TextSink<'_> {
    /// Whether the patterns' matches are to be shown in a line.
    #[inline]
    pub fn shows_matches(&self, selector: &mut Selector, line: &Line<'_>, role: Role) -> bool {
        let style = self.style;
        match role {
            Role::Selected => !self.format.invert,
            // A line that only the limit kept from being selected must not give a secret away.
            Role::Context => {
                let masks = style.replacement.is_some() && style.is_limited;
                self.format.invert || masks && selector.meets_conditions(line.bytes)
            }
        }
    }

    /// Appends a line for each match, or once if it shows none.
    fn line_per_match(&self, selector: &mut Selector, mut shown: ShownLine<'_>, page: &mut Page) {
        let mut matches = Vec::new();
        if shown.shows_matches && shown.role == Role::Selected {
            selector.for_each_match(&shown.line, false, |found| {
                matches.push(found);
                ControlFlow::Continue(())
            });
        }
        if matches.is_empty() {
            return self.whole_line(selector, &shown, page);
        }
        for found in matches {
            if page.make_room().is_break() {
                return;
            }
            shown.column = Some(found.start());
            page.patterns.clear();
            page.patterns
                .extend(self.style.prefix.names.then_some(found.pattern()));
            self.whole_line(selector, &shown, page);
        }
    }

    /// Appends a line, with the names of `page.patterns`.
    #[inline]
    pub fn whole_line(&self, selector: &mut Selector, shown: &ShownLine<'_>, page: &mut Page) {
        let (
            style,
            &ShownLine {
                line,
                role,
                shows_matches,
                is_replaced,
                column,
            },
        ) = (self.style, shown);
        let content = without_terminator(line.bytes, self.format.terminator);
        if self.withholds(content, page) {
            return;
        }
        let head = LineHead {
            role,
            number: line.number,
            column,
            offset: line.offset,
            patterns: &page.patterns,
            is_before_text: !content.is_empty(),
        };
        let out = &mut page.bytes;
        self.heads.write(&head, out);
        if line.bytes.len() > style.longest_shown {
            let minds_matches =
                column.is_some() || style.replacement.is_some() || !self.paints(role).1.is_plain();
            let mut count = 0;
            if shows_matches && minds_matches {
                selector.for_each_match(&line, false, |_| {
                    count += 1;
                    ControlFlow::Continue(())
                });
            }
            return self.omit(role, count, out);
        }
        let (line_paint, match_paint) = self.paints(role);
        let (replaces, mut written) = (style.replacement.is_some() && !is_replaced, 0);
        if shows_matches && (replaces || !match_paint.is_plain()) {
            selector.for_each_match(&line, style.overlapping, |found| {
                if replaces || !found.range().is_empty() {
                    line_paint.begin(&mut page.bytes);
                    page.bytes
                        .extend_from_slice(&line.bytes[written..found.start()]);
                    match replaces {
                        true => self.write_match(&line, found, match_paint, page),
                        false => match_paint.apply(&line.bytes[found.range()], &mut page.bytes),
                    }
                    written = found.end();
                }
                ControlFlow::Continue(())
            });
        }
        let (mut rest, out) = (&content[written..], &mut page.bytes);
        if !line_paint.is_plain() && rest != b"\r" && !rest.is_empty() {
            let painted;
            (painted, rest) = rest.split_at(rest.len() - usize::from(rest.ends_with(b"\r")));
            line_paint.apply(painted, out);
        }
        out.extend_from_slice(rest);
        out.push(self.format.terminator);
    }

    /// Says whether `text` is to be left out, and notes that on `page`.
    #[inline]
    fn withholds(&self, text: &[u8], page: &mut Page) -> bool {
        let is_withheld = self.style.withholds_invalid && !is_utf8(text);
        page.has_withheld |= is_withheld;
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
        out.push(self.format.terminator);
    }

    #[inline]
    fn template(&self) -> Option<(&Template, &crate::Matcher)> {
        match &self.style.replacement {
            Some(Replacement::Template(template)) => {
                Some((template, self.format.patterns.as_matcher()?))
            }
            _ => None,
        }
    }

    /// Appends a match, or what replaces it.
    #[inline]
    pub fn write_match(&self, line: &Line<'_>, found: Match, paint: &Paint, page: &mut Page) {
        if let Some((template, matcher)) = self.template() {
            let (groups, out) = page.groups(matcher, line, found);
            let start = out.len();
            template.expand(groups, out);
            if !paint.is_plain() {
                let expanded = out.split_off(start);
                paint.apply(&expanded, out);
            }
        } else if let Some(Replacement::Literal(text)) = &self.style.replacement {
            paint.apply(text, &mut page.bytes);
        } else {
            paint.apply(&line.bytes[found.range()], &mut page.bytes);
        }
    }

    /// Appends a match in `line` as a line of its own, unless there is nothing to it.
    #[inline]
    pub fn match_line(&self, line: &Line<'_>, found: Match, role: Role, page: &mut Page) {
        let (span, pattern) = (found.range(), found.pattern());
        // Look-around can fill the groups of an empty match.
        let is_empty = span.is_empty()
            && self
                .template()
                .is_none_or(|(_, matcher)| page.groups(matcher, line, found).0.is_empty());
        if is_empty || self.withholds(&line.bytes[span.clone()], page) {
            return;
        }
        let (style, out) = (self.style, &mut page.bytes);
        let head = LineHead {
            role,
            number: line.number,
            column: style.prefix.column.then_some(span.start),
            offset: line.offset + span.start as u64,
            patterns: &[pattern][..usize::from(style.prefix.names)],
            is_before_text: true,
        };
        self.heads.write(&head, out);
        if span.len() > style.longest_shown {
            return self.omit(role, 0, out);
        }
        let (_, paint) = self.paints(role);
        match style.extent {
            Extent::Matches {
                around: around @ 1..,
            } => {
                let after = line.bytes[span.end..].strip_suffix(b"\r\n");
                let after = after.unwrap_or(without_terminator(
                    &line.bytes[span.end..],
                    self.format.terminator,
                ));
                page.bytes
                    .extend_from_slice(last_characters(&line.bytes[..span.start], around));
                self.write_match(line, found, paint, page);
                page.bytes
                    .extend_from_slice(first_characters(after, around));
            }
            _ => self.write_match(line, found, paint, page),
        }
        page.bytes.push(self.format.terminator);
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
