//! Selects the lines of a chunk and feeds them to the sink: the workers' share of a search.

use std::ops::ControlFlow;

use super::context::{ContextGroups, LineFeeder, Preformatted};
use super::options::{LineOptions, Surroundings};
use super::page::Page;
use super::sink::{LineSink, MatchSink, Role};
use crate::matcher::Match;
use crate::scan::distinct::SharedMerger;
use crate::scan::hints;
use crate::scan::lines::{
    Detail, Line, LinePatterns, LineScan, Lines, Query, Selector, UndecidedLine, without_terminator,
};
use crate::scan::search::Demand;
use crate::scan::stray_bytes::{HiddenBy, StrayBytes};

/// What became of a chunk. Its buffers are used again for later chunks.
#[derive(Default)]
pub(super) struct Batch {
    /// The number of selected lines.
    pub count: usize,
    /// Their ends, unless they were only counted or went to a [`MatchSink`].
    pub selected: Vec<usize>,
    /// Whether the patterns matched any line, selected or not.
    pub any_match: bool,
    /// Whether the chunk was seen not to be UTF-8.
    pub is_foreign: bool,
    /// What was seen to hide a match in it.
    pub hidden_by: Option<HiddenBy>,
    pub undecided: Vec<UndecidedLine>,
    pub page: Page<'static>,
    /// Set if the page holds lines with their context.
    pub preformatted: Option<Preformatted>,
}

/// Which parts of a query hold non-ASCII text, which input in a legacy encoding cannot match.
#[derive(Clone, Copy)]
pub(super) struct EncodingRisk {
    in_patterns: bool,
    in_conditions: bool,
}

impl EncodingRisk {
    pub fn of(query: &Query, options: &LineOptions) -> Self {
        let is_at_risk =
            |patterns: &dyn LinePatterns| options.hints && patterns.has_non_ascii_pattern();
        Self {
            in_patterns: is_at_risk(&*query.patterns),
            in_conditions: query.conditions.iter().any(|it| is_at_risk(&*it.patterns)),
        }
    }
}

/// Feeds the sink of one input.
pub(super) struct Feeder<'s> {
    pub scan: &'s LineScan,
    pub options: &'s LineOptions,
    pub sink: &'s dyn LineSink,
    pub risk: EncodingRisk,
    pub strays: Option<&'s StrayBytes>,
    /// Whether the sink gets copies of lines, since it rereads them and they are mapped.
    pub copies_lines: bool,
    /// Set if the workers add up the counts of `--distinct`.
    pub merger: Option<&'s SharedMerger>,
}

impl Feeder<'_> {
    /// Replaces `batch` with what becomes of `lines`.
    pub fn work(&self, selector: &mut Selector, lines: &Lines<'_>, batch: &mut Batch) {
        if let Some(merger) = self.merger {
            merger.work();
        }
        if !self.options.skips(lines.early_nul) {
            self.select_and_format(selector, lines, batch);
            batch.undecided.clear();
            (self.scan.query).note_undecided(selector, lines, &mut batch.undecided);
            let is_suspect = self.doubts_encoding(batch.any_match) && lines.early_nul.is_none();
            batch.is_foreign = is_suspect && hints::seems_foreign(lines.text);
            batch.hidden_by = (self.strays)
                .filter(|_| StrayBytes::is_sampled(lines.offset, lines.text.len()))
                .and_then(|strays| strays.in_text(lines.text, lines.early_nul.is_some()));
        }
    }

    /// A match shows that patterns and text agree. It says nothing about a condition, or about the
    /// other patterns of a tally.
    pub fn doubts_encoding(&self, any_match: bool) -> bool {
        self.risk.in_conditions
            || self.risk.in_patterns && (!any_match || self.options.demand == Demand::Tally)
    }

    fn select_and_format(&self, selector: &mut Selector, lines: &Lines<'_>, batch: &mut Batch) {
        let (visits, limit) = (
            self.options.visits_lines(lines.early_nul),
            self.options.limit,
        );
        batch.page.clear();
        batch.preformatted = None;
        if !visits && limit == u64::MAX && lines.passages.is_none() {
            (batch.count, batch.any_match) = selector.count(lines.text, &mut batch.selected);
            return;
        }
        let match_sink = self.match_sink().filter(|_| lines.passages.is_none());
        if let Some(sink) = match_sink {
            batch.count = all_matches(sink, selector, lines, &mut batch.page);
            batch.any_match = batch.count > 0;
        }
        if match_sink.is_none() || batch.page.is_given_up {
            let detail = match self.options.demand {
                Demand::Tally => Some(Detail::Patterns),
                _ if matches!(self.options.surroundings, Surroundings::Context(_)) => None,
                _ => self.sink.detail(),
            };
            let detail = detail.filter(|_| limit == u64::MAX && !batch.page.is_given_up);
            batch.any_match = selector.select_with(detail, lines, &mut batch.selected);
            batch.count = batch.selected.len();
            // The consumer formats the chunk in which the limit is passed.
            if visits && batch.count as u64 <= limit && !batch.page.is_given_up {
                let (selected, page) = (&batch.selected, &mut batch.page);
                match &self.options.surroundings {
                    Surroundings::Context(context) => {
                        let groups = ContextGroups::new(context, self);
                        batch.preformatted = groups.preformat(selector, lines, selected, page);
                    }
                    _ => self.selection(selector, lines, selected, page),
                }
            }
            selector.forget_details();
        }
        // The batch may wait long for its turn, so its useless page is freed now.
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
        match (self.options.demand, &self.options.surroundings) {
            (Demand::Tally, _) => {
                for &end in selected {
                    let line = cursor.line_ending_at(end);
                    selector.matching_patterns(&line, &mut page.patterns);
                    page.tallied.count(page.patterns.iter().copied());
                }
            }
            (_, Surroundings::Context(_)) => {}
            (_, Surroundings::None) if self.sink.is_verbatim(Role::Selected) => {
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
                copy_lines(&lines.text[run], lines.terminator, &mut page.bytes);
            }
            (_, Surroundings::None) => {
                for &end in selected {
                    self.line(selector, cursor.line_ending_at(end), Role::Selected, page);
                }
            }
            (_, Surroundings::All) => {
                let copies_gaps = self.sink.is_verbatim(Role::Context);
                for end in selected.iter().copied().map(Some).chain([None]) {
                    let gap_end = end.map_or(lines.text.len(), |end| cursor.start_of(end));
                    if copies_gaps {
                        copy_lines(
                            &lines.text[cursor.at()..gap_end],
                            lines.terminator,
                            &mut page.bytes,
                        );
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
        if page.make_room().is_break() {
            return;
        }
        if !self.copies_lines {
            return self.sink.line(selector, line, role, page);
        }
        let mut copy = std::mem::take(&mut page.line_copy);
        line.bytes.clone_into(&mut copy);
        self.sink.line(
            selector,
            Line {
                bytes: &copy,
                ..line
            },
            role,
            page,
        );
        page.line_copy = copy;
    }

    /// The sink, if every match in a chunk is to be printed and nothing else.
    fn match_sink(&self) -> Option<&dyn MatchSink> {
        let (query, options) = (&self.scan.query, self.options);
        let wants_all = (options.demand, options.limit) == (Demand::Each, u64::MAX)
            && matches!(options.surroundings, Surroundings::None)
            && !query.invert
            && query.conditions.is_empty();
        self.sink.as_match_sink().filter(|_| wants_all)
    }
}

impl LineFeeder for Feeder<'_> {
    fn feed(&self, selector: &mut Selector, line: Line<'_>, role: Role, page: &mut Page) {
        self.line(selector, line, role, page);
    }
}

/// Appends whole lines as they are, and a terminator if the last has none.
fn copy_lines(text: &[u8], terminator: u8, out: &mut Vec<u8>) {
    out.extend_from_slice(text);
    if text.last().is_some_and(|&last| last != terminator) {
        out.push(terminator);
    }
}

/// Feeds `sink` all matches in `lines`, and gives the number of lines that have any.
fn all_matches(
    sink: &dyn MatchSink,
    selector: &mut Selector,
    lines: &Lines<'_>,
    page: &mut Page,
) -> usize {
    let content_len = |text| without_terminator(text, lines.terminator).len();
    let (last_end, needs_start) = (content_len(lines.text), sink.needs_line_start());
    let (mut cursor, mut count) = (lines.cursor(), 0);
    let mut current: Option<(Line<'_>, usize)> = None;
    selector.searcher.for_each_match(lines.text, &mut |found| {
        if found.start() > last_end {
            return ControlFlow::Break(());
        }
        let (line, start) = match current {
            Some((line, start)) if found.start() <= start + content_len(line.bytes) => {
                (line, start)
            }
            // Only if a mapped file has changed under the search.
            _ if found.start() < cursor.at() => return ControlFlow::Continue(()),
            _ => {
                let start = match needs_start {
                    true => cursor.start_of(found.start()),
                    false => cursor.at(),
                };
                cursor.skip_to(start);
                count += 1;
                *current.insert((cursor.take_to(cursor.end_of(found.end())), start))
            }
        };
        // The same: the line may have ended elsewhere when the match was found.
        if found.end() > start + line.bytes.len() {
            return ControlFlow::Continue(());
        }
        page.make_room()?;
        let in_line = Match {
            start: found.start() - start,
            end: found.end() - start,
            ..found
        };
        sink.lone_match(&line, in_line, page);
        ControlFlow::Continue(())
    });
    count
}
