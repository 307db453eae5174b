//! Hands lines to the sink, each with the records of its matches.

use std::ops::ControlFlow;

use super::options::{LineOptions, Surroundings};
use super::page::Page;
use super::record::{Matches, Recorder};
use super::sink::{LineSink, Role};
use crate::matcher::Match;
use crate::scan::lines::cursor::{Line, Lines, without_terminator};
use crate::scan::lines::field_select::Selector;
use crate::scan::lines::fields::FieldFinder;
use crate::scan::lines::query::Query;
use crate::scan::lines::times::InputTimes;
use crate::scan::lines::undecided::UndecidedLine;
use crate::scan::search::Demand;

/// One thread's mutable memory for a line search.
pub(super) struct LineScratch {
    pub selector: Selector,
    fields: Option<FieldFinder>,
    rule_indexes: Vec<usize>,
    line_copy: Vec<u8>,
}

impl LineScratch {
    pub fn new(query: &Query, selector: Selector) -> Self {
        Self {
            selector,
            fields: query.patterns.field_finder(),
            rule_indexes: Vec::new(),
            line_copy: Vec::new(),
        }
    }

    /// Adds those of `lines` that a pattern has given up on since the last call, and sorts `all`.
    pub fn note_undecided(
        &mut self,
        query: &Query,
        lines: &Lines<'_>,
        all: &mut Vec<UndecidedLine>,
    ) {
        self.selector.note_undecided(query, lines, all);
        (self.fields.iter_mut()).for_each(|it| it.note_undecided(|it| query.name_of(it), all));
        all.sort_unstable();
        all.dedup();
    }
}

/// The stages of the search of one input, after its framing.
#[derive(Clone, Copy)]
pub(super) struct Stages<'s> {
    pub query: &'s Query,
    pub options: &'s LineOptions,
    pub times: Option<InputTimes<'s>>,
    pub sink: &'s dyn LineSink,
    /// Whether the sink gets copies of lines, since it rereads them and they are mapped.
    pub copies_lines: bool,
}

impl Stages<'_> {
    /// Whether the selected lines are just those that the patterns match.
    pub fn is_plain(&self) -> bool {
        self.query.is_plain() && self.times.is_none()
    }

    /// Whether a line has to be at hand whole to be decided.
    pub fn parses_lines(&self) -> bool {
        self.query.reads_fields() || self.times.is_some()
    }

    /// Whether a stream can tell all that is wanted of a line that is too long to hold.
    pub fn can_stream(&self) -> bool {
        !self.parses_lines() && !self.options.tallies_matches
    }

    /// Whether any match at all settles the output.
    pub fn needs_any_match(&self) -> bool {
        self.options.demand == Demand::First && self.is_plain()
    }
}

/// Formats lines of one chunk onto a page.
pub(super) struct Printer<'p, 'd> {
    stages: Stages<'p>,
    scratch: &'p mut LineScratch,
    pub page: &'p mut Page<'d>,
}

impl<'p, 'd> Printer<'p, 'd> {
    pub fn new(stages: Stages<'p>, scratch: &'p mut LineScratch, page: &'p mut Page<'d>) -> Self {
        /// The copy of a longer line is not kept for the next chunk.
        const MOST_KEPT: usize = 4 << 20;
        scratch.fields.iter_mut().for_each(FieldFinder::forget);
        scratch.line_copy.clear();
        scratch.line_copy.shrink_to(MOST_KEPT);
        Self {
            stages,
            scratch,
            page,
        }
    }

    #[inline]
    pub fn line(&mut self, line: Line<'_>, role: Role) {
        if self.page.make_room().is_break() {
            return;
        }
        let (Stages { query, options, .. }, scratch) = (self.stages, &mut *self.scratch);
        let are_shown = match role {
            Role::Selected => !query.invert,
            Role::Context => {
                query.invert
                    || options.replaces_past_limit && scratch.selector.meets_conditions(&line)
            }
        };
        let mut line = line;
        if self.stages.copies_lines {
            line.bytes.clone_into(&mut scratch.line_copy);
            line.bytes = &scratch.line_copy;
        }
        let mut matches = Matches {
            selector: &mut scratch.selector,
            recorder: Recorder {
                patterns: &*query.patterns,
                finder: &mut scratch.fields,
            },
            rule_indexes: &mut scratch.rule_indexes,
            overlapping: options.overlapping,
            are_shown,
            are_settled: false,
        };
        self.stages.sink.line(&line, role, &mut matches, self.page);
    }

    /// Formats or tallies the lines that end at `selected`, in a search without context.
    pub fn selection(&mut self, lines: &Lines<'_>, selected: &[usize]) {
        let (Stages { options, sink, .. }, mut cursor) = (self.stages, lines.cursor());
        if options.demand == Demand::Tally {
            let (selector, rules) = (&mut self.scratch.selector, &mut self.scratch.rule_indexes);
            for &end in selected {
                let (line, tally) = (cursor.line_ending_at(end), &mut self.page.counts.tally);
                if options.tallies_matches {
                    selector.for_each_occurrence(&line, &mut |pattern| tally.count([pattern]));
                } else {
                    selector.matching_patterns(&line, rules);
                    tally.count(rules.iter().copied());
                }
            }
        } else if let Surroundings::All = options.surroundings {
            let copies_gaps = sink.is_verbatim(Role::Context);
            for end in selected.iter().copied().map(Some).chain([None]) {
                let gap_end = end.map_or(lines.text.len(), |end| cursor.start_of(end));
                if copies_gaps {
                    self.copy(&lines.text[cursor.at..gap_end], lines.terminator);
                    cursor.skip_to(gap_end);
                }
                while let Some(line) = cursor.next_before(gap_end) {
                    self.line(line, Role::Context);
                }
                if let Some(end) = end {
                    self.line(cursor.take_to(end), Role::Selected);
                }
            }
        } else if sink.is_verbatim(Role::Selected) {
            // Neighbouring lines are copied as one.
            let mut run = 0..0;
            for &end in selected {
                let start = cursor.start_of(end);
                if start != run.end {
                    self.page.printed.bytes.extend_from_slice(&lines.text[run]);
                    run = start..start;
                    cursor.skip_to(start);
                }
                run.end += cursor.take_to(end).bytes.len();
            }
            self.copy(&lines.text[run], lines.terminator);
        } else {
            for &end in selected {
                self.line(cursor.line_ending_at(end), Role::Selected);
            }
        }
    }

    /// Appends whole lines as they are, and a terminator if the last has none.
    fn copy(&mut self, text: &[u8], terminator: u8) {
        let out = &mut self.page.printed.bytes;
        out.extend_from_slice(text);
        if text.last().is_some_and(|&last| last != terminator) {
            out.push(terminator);
        }
    }

    /// Hands the sink a record of every match in `lines`, and gives the number of lines that have any.
    pub fn all_records(&mut self, lines: &Lines<'_>, with_line_start: bool) -> usize {
        let content_len = |text| without_terminator(text, lines.terminator).len();
        let (last_end, mut cursor, mut count) = (content_len(lines.text), lines.cursor(), 0);
        let (sink, page) = (self.stages.sink, &mut *self.page);
        let mut recorder = Recorder {
            patterns: &*self.stages.query.patterns,
            finder: &mut self.scratch.fields,
        };
        let mut current: Option<(Line<'_>, usize)> = None;
        let searcher = &mut self.scratch.selector.lines.searcher;
        searcher.for_each_match(lines.text, &mut |found| {
            if found.start() > last_end {
                return ControlFlow::Break(());
            }
            let (line, start) = match current {
                Some((line, start)) if found.start() <= start + content_len(line.bytes) => {
                    (line, start)
                }
                // Only if a mapped file has changed under the search.
                _ if found.start() < cursor.at => return ControlFlow::Continue(()),
                _ => {
                    let start = match with_line_start {
                        true => cursor.start_of(found.start()),
                        false => cursor.at,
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
            sink.record(&line, Role::Selected, recorder.record(&line, in_line), page);
            ControlFlow::Continue(())
        });
        count
    }
}
