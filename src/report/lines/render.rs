//! Turns a chunk of lines into a batch of output: the workers' share of a search.

use std::ops::ControlFlow;

use super::page::Page;
use super::{Extent, Format, Mode, Name, Search, Surroundings, json};
use crate::input::Origin;
use crate::matcher::Match;
use crate::scan::lines::{Engine, Line, Lines, Selector};

/// What became of a chunk. Its buffers are used again for later chunks.
#[derive(Default)]
pub(super) struct Batch {
    /// The number of selected lines.
    pub count: usize,
    /// Their ends, unless [`Printer::needs_only_count`] or [`Printer::takes_all_matches_at_once`].
    pub selected: Vec<usize>,
    /// Whether the patterns matched any line, selected or not.
    pub any_match: bool,
    /// Whether the chunk was seen not to be UTF-8.
    pub is_foreign: bool,
    pub page: Page<'static>,
}

/// Why a line is printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Selected,
    Context,
}

/// Formats the lines of one input.
pub(super) struct Printer<'s> {
    pub format: &'s Format,
    pub engine: &'s dyn Engine,
    pub terminator: u8,
    pub invert: bool,
    pub has_conditions: bool,
    pub name: Name<'s>,
    /// The least width of numbers.
    pub width: usize,
    /// The path as JSON, if that is the format.
    pub json_path: Vec<u8>,
}

impl<'s> Printer<'s> {
    pub fn new(search: &'s Search, name: Name<'s>, origin: &Origin) -> Self {
        let (query, format) = (&search.scan.query, &search.format);
        // As in grep, room for the largest number that this input could need.
        let largest = match origin.stored_len {
            Some(len) if !origin.is_decoded() => len + u64::from(search.scan.numbered),
            _ => i64::MAX as u64,
        };
        let mut json_path = Vec::new();
        if format.mode == Mode::Json {
            crate::report::json::write_data(name.path, &mut json_path);
        }
        Self {
            format,
            engine: &*query.engine,
            terminator: query.terminator,
            invert: query.invert,
            has_conditions: !query.conditions.is_empty(),
            name,
            width: if format.prefix.aligned {
                largest.ilog10() as usize + 1
            } else {
                0
            },
            json_path,
        }
    }

    /// Selects lines and formats them, unless that is left to the consumer.
    pub fn work(&self, selector: &mut Selector, lines: &Lines<'_>, shows: bool, batch: &mut Batch) {
        batch.page.clear();
        if self.needs_only_count(shows) {
            (batch.count, batch.any_match) = selector.count(lines.text, &mut batch.selected);
            return;
        }
        if self.takes_all_matches_at_once() {
            batch.count = self.all_matches(selector, lines, &mut batch.page);
            batch.any_match = batch.count > 0;
        }
        if !self.takes_all_matches_at_once() || batch.page.is_given_up {
            batch.any_match = selector.select(lines.text, &mut batch.selected);
            batch.count = batch.selected.len();
            // The consumer formats the chunk in which the limit is passed.
            if shows && batch.count as u64 <= self.format.limit && !batch.page.is_given_up {
                self.selection(selector, lines, &batch.selected, &mut batch.page);
            }
        }
        // It may wait long for its turn.
        if batch.page.is_given_up {
            batch.page.bytes = Vec::new();
        }
    }

    /// Formats the `selected` lines, unless they have context.
    pub fn selection(
        &self,
        selector: &mut Selector,
        lines: &Lines<'_>,
        selected: &[usize],
        page: &mut Page,
    ) {
        let mut cursor = lines.cursor();
        match (self.format.mode, &self.format.surroundings) {
            (Mode::Tally, _) => {
                for &end in selected {
                    let line = cursor.line_ending_at(end);
                    selector
                        .searcher
                        .matching_patterns(line.bytes, &mut page.patterns);
                    page.tallied.count(page.patterns.iter().copied());
                }
            }
            (_, Surroundings::Context(_)) => {}
            (_, Surroundings::None) if self.is_verbatim(lines, Role::Selected) => {
                // Neighbouring lines are copied as one.
                let mut run = 0..0;
                for &end in selected {
                    let start = cursor.start_of(end);
                    if start != run.end {
                        page.bytes.extend_from_slice(&lines.text[run]);
                        run = start..start;
                        cursor.skip_to(start);
                    }
                    run.end += cursor.take_to(end).bytes.len();
                }
                self.verbatim(&lines.text[run], &mut page.bytes);
            }
            (_, Surroundings::None) => {
                for &end in selected {
                    self.line(selector, cursor.line_ending_at(end), Role::Selected, page);
                }
            }
            (_, Surroundings::All) => {
                let copies_gaps = self.is_verbatim(lines, Role::Context);
                for end in selected.iter().copied().map(Some).chain([None]) {
                    let gap_end = end.map_or(lines.text.len(), |end| cursor.start_of(end));
                    if copies_gaps {
                        self.verbatim(&lines.text[cursor.at()..gap_end], &mut page.bytes);
                        cursor.skip_to(gap_end);
                    }
                    while let Some(line) = cursor.next_before(gap_end) {
                        self.line(selector, line, Role::Context, page);
                    }
                    if let Some(end) = end {
                        self.line(selector, cursor.take_to(end), Role::Selected, page);
                    }
                }
            }
        }
    }

    #[inline]
    pub fn line(&self, selector: &mut Selector, line: Line<'_>, role: Role, page: &mut Page) {
        match self.format.mode {
            _ if page.make_room().is_break() => {}
            Mode::Json => json::line(self, selector, line, role, page),
            _ => self.text_line(selector, line, role, page),
        }
    }

    /// Whether the patterns' matches are to be shown in a line.
    pub fn shows_matches(&self, selector: &mut Selector, line: &Line<'_>, role: Role) -> bool {
        match role {
            Role::Selected => !self.invert,
            // A line that only the limit kept from being selected must not give a secret away.
            Role::Context => {
                let is_limited = self.format.limit != u64::MAX;
                let masks = self.format.replacement.is_some() && is_limited;
                self.invert || masks && selector.meets_conditions(line.bytes)
            }
        }
    }

    /// Visits the matches in `line`, empty ones too.
    pub fn for_each_match(
        &self,
        selector: &mut Selector,
        line: &[u8],
        mut visit: impl FnMut(Match) -> ControlFlow<()>,
    ) {
        let end = self.content(line).len();
        let visit = &mut |found: Match| {
            if found.start() <= end {
                visit(found)?;
            }
            ControlFlow::Continue(())
        };
        match self.format.overlapping {
            true => selector.searcher.for_each_overlapping(line, visit),
            false => selector.searcher.for_each_match(line, visit),
        }
    }

    /// `line` without its terminator.
    #[inline]
    pub fn content<'l>(&self, line: &'l [u8]) -> &'l [u8] {
        line.strip_suffix(&[self.terminator]).unwrap_or(line)
    }

    fn needs_only_count(&self, shows: bool) -> bool {
        !shows && self.format.limit == u64::MAX
    }

    /// Whether one pass gives both the matches and the lines, where selecting first takes two.
    fn takes_all_matches_at_once(&self) -> bool {
        let format = self.format;
        matches!(
            (format.mode, format.extent),
            (Mode::Text, Extent::Matches { .. })
        ) && matches!(format.surroundings, Surroundings::None)
            && format.limit == u64::MAX
            && !(self.invert || self.has_conditions || format.overlapping)
    }

    /// Formats all matches in `lines`, and gives the number of lines that have any.
    fn all_matches(&self, selector: &mut Selector, lines: &Lines<'_>, page: &mut Page) -> usize {
        let text = lines.text;
        let last_end = self.content(text).len();
        let (mut cursor, mut count) = (lines.cursor(), 0);
        let needs_start =
            lines.number.is_some() || self.format.extent != Extent::Matches { around: 0 };
        let mut current: Option<(Line<'_>, usize)> = None;
        selector.searcher.for_each_match(text, &mut |found| {
            if found.start() > last_end {
                return ControlFlow::Break(());
            }
            let (line, start) = match current {
                Some((line, start)) if found.start() <= start + self.content(line.bytes).len() => {
                    (line, start)
                }
                _ => {
                    // The lines passed over may count as this one's if nothing shows its start.
                    let start = if needs_start {
                        cursor.start_of(found.start())
                    } else {
                        cursor.at()
                    };
                    cursor.skip_to(start);
                    count += 1;
                    *current.insert((cursor.take_to(cursor.end_of(found.end())), start))
                }
            };
            page.make_room()?;
            let span = found.start() - start..found.end() - start;
            self.lone_match(
                &line,
                span,
                found.pattern(),
                Role::Selected,
                &mut page.bytes,
            );
            ControlFlow::Continue(())
        });
        count
    }
}
