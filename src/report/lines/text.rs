//! grep's text format: prefixes, then a line or a match.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::input::Origin;
use crate::matcher::Match;
use crate::report::color::{Paint, Palette};
use crate::report::file_name::NameStyle;
use crate::scan::lines::search::{LineFormat, LineSink, MatchSink, Page, Role};
use crate::scan::lines::{Detail, Line, LinePatterns, Selector, without_terminator};
use crate::scan::search::Name;

/// How much of a line is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Line,
    /// Each match on a line of its own, with this many characters either side.
    Matches {
        around: usize,
    },
}

/// The fields before a line, besides the name of its file.
#[derive(Clone, Copy, Debug)]
pub struct Prefix {
    pub line_number: bool,
    pub column: bool,
    pub offset: bool,
    /// Of the patterns that match.
    pub names: bool,
    pub aligned: bool,
}

/// How lines look.
pub struct TextStyle {
    /// Whether a limit may keep lines that match from being selected.
    pub is_limited: bool,
    pub extent: Extent,
    pub overlapping: bool,
    pub replacement: Option<Vec<u8>>,
    pub file_names: NameStyle,
    pub prefix: Prefix,
    pub palette: Palette,
}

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
        // As in grep, room for the largest number that this input could need.
        let largest = match origin.stored_len {
            Some(len) if !origin.is_decoded() => len + u64::from(self.style.prefix.line_number),
            _ => i64::MAX as u64,
        };
        Box::new(TextSink {
            format: self,
            style: &self.style,
            name,
            width: match self.style.prefix.aligned {
                true => largest.max(1).ilog10() as usize + 1,
                false => 0,
            },
        })
    }
}

/// Prints the lines of one input.
struct TextSink<'s> {
    format: &'s TextFormat,
    style: &'s TextStyle,
    name: Name<'s>,
    /// The least width of numbers.
    width: usize,
}

/// The fields that may come before a line or a match.
struct LineHead<'a> {
    role: Role,
    number: Option<u64>,
    /// From 0.
    column: Option<usize>,
    offset: u64,
    patterns: &'a [usize],
    is_before_text: bool,
}

impl LineSink for TextSink<'_> {
    fn line(&self, selector: &mut Selector, line: Line<'_>, role: Role, page: &mut Page) {
        let style = self.style;
        let shows_matches = self.shows_matches(selector, &line, role);
        if style.extent != Extent::Line {
            if shows_matches {
                selector.for_each_match(&line, style.overlapping, |found| {
                    page.make_room()?;
                    self.match_line(&line, found, role, &mut page.bytes);
                    ControlFlow::Continue(())
                });
            }
            return;
        }
        let (out, mut column) = (&mut page.bytes, None);
        if style.prefix.column && role == Role::Selected {
            let first = column.insert(0);
            selector.searcher.for_each_match(line.bytes, &mut |found| {
                *first = found.start();
                ControlFlow::Break(())
            });
        }
        page.patterns.clear();
        if style.prefix.names && role == Role::Selected {
            selector.matching_patterns(&line, &mut page.patterns);
        }
        let content = without_terminator(line.bytes, self.format.terminator);
        let head = LineHead {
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
        if shows_matches && (style.replacement.is_some() || !match_paint.is_plain()) {
            selector.for_each_match(&line, style.overlapping, |found| {
                let matched = &line.bytes[found.range()];
                if style.replacement.is_some() || !matched.is_empty() {
                    line_paint.begin(out);
                    out.extend_from_slice(&line.bytes[written..found.start()]);
                    match_paint.apply(style.replacement.as_deref().unwrap_or(matched), out);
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
        out.push(self.format.terminator);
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
        let has_head = self.name.is_shown
            || style.prefix.line_number
            || style.prefix.offset
            || style.prefix.names;
        let has_matches = (role == Role::Selected) != self.format.invert;
        let changes_matches = style.replacement.is_some() || !match_paint.is_plain();
        style.extent == Extent::Line
            && line_paint.is_plain()
            && !(has_head || has_matches && changes_matches)
    }

    fn as_match_sink(&self) -> Option<&dyn MatchSink> {
        (self.style.extent != Extent::Line && !self.style.overlapping).then_some(self)
    }
}

impl MatchSink for TextSink<'_> {
    fn needs_line_start(&self) -> bool {
        self.style.prefix.line_number || self.style.extent != Extent::Matches { around: 0 }
    }

    fn lone_match(&self, line: &Line<'_>, found: Match, out: &mut Vec<u8>) {
        self.match_line(line, found, Role::Selected, out);
    }
}

impl TextSink<'_> {
    /// Whether the patterns' matches are to be shown in a line.
    #[inline]
    fn shows_matches(&self, selector: &mut Selector, line: &Line<'_>, role: Role) -> bool {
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

    /// Appends a match in `line` as a line of its own, unless it is empty.
    #[inline]
    fn match_line(&self, line: &Line<'_>, found: Match, role: Role, out: &mut Vec<u8>) {
        let (span, pattern) = (found.range(), found.pattern());
        if span.is_empty() {
            return;
        }
        let style = self.style;
        let head = LineHead {
            role,
            number: line.number,
            column: style.prefix.column.then_some(span.start),
            offset: line.offset + span.start as u64,
            patterns: &[pattern][..usize::from(style.prefix.names)],
            is_before_text: true,
        };
        self.head(&head, out);
        let matched = style
            .replacement
            .as_deref()
            .unwrap_or(&line.bytes[span.clone()]);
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
                out.extend_from_slice(last_characters(&line.bytes[..span.start], around));
                paint.apply(matched, out);
                out.extend_from_slice(first_characters(after, around));
            }
            _ => paint.apply(matched, out),
        }
        out.push(self.format.terminator);
    }

    #[inline(always)]
    fn head(&self, head: &LineHead<'_>, out: &mut Vec<u8>) {
        let (prefix, palette) = (&self.style.prefix, &self.style.palette);
        let separator = if head.role == Role::Selected {
            b':'
        } else {
            b'-'
        };
        let start = out.len();
        if self.name.is_shown {
            self.style.file_names.write(self.name.path, separator, out);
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
                palette
                    .names
                    .apply(self.format.patterns.pattern_name(pattern), out);
                out.push(b',');
            }
            palette
                .names
                .apply(self.format.patterns.pattern_name(*last), out);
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
        self.style.palette.separator.apply(&[separator], out);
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

/// The lengths of the characters of `text`. A byte that is not UTF-8 counts as one.
fn character_lengths(mut text: &[u8]) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let len = if text.first()?.is_ascii() {
            1
        } else {
            // A copy, since mapped bytes must not become a `&str`.
            let next: [u8; 4] = std::array::from_fn(|at| text.get(at).copied().unwrap_or(0));
            let character = next.utf8_chunks().next()?.valid().chars().next();
            character.map_or(1, char::len_utf8)
        };
        text = &text[len..];
        Some(len)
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
