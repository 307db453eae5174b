//! Rules of which some are quiet, have limits or combine others, as the patterns of a line search.
//!
//! A line has the events that Hyperscan would report for it. They are worked out only where such a rule matches.

use std::cmp::Reverse;
use std::ops::ControlFlow::Continue;
use std::ops::Range;
use std::sync::Arc;

use super::cursor::without_terminator;
use super::fields::FieldFinder;
use super::fields::without_line_end;
use super::patterns::{LinePatterns, LineSearcher, Visit, all_line_ends};
use crate::detect::{Event, Progress, Reports};
use crate::engine::give_up::GiveUp;
use crate::engine::haystack::line_ending_at;
use crate::matcher::{Match, Matcher, Searcher, Stream};

pub struct ReportingRules {
    matcher: Matcher,
    /// Its ids are the patterns' indices. In the matcher, a pattern that matches nothing stands for each combination.
    reports: Arc<Reports>,
}

impl ReportingRules {
    pub fn new(matcher: Matcher, reports: Arc<Reports>) -> Self {
        Self { matcher, reports }
    }
}

impl LinePatterns for ReportingRules {
    fn searcher(&self) -> Box<dyn LineSearcher> {
        Box::new(ReportingSearcher {
            searcher: self.matcher.searcher(),
            reports: self.reports.clone(),
            tries_all_lines: self.reports.needs_no_match(),
            terminator: self.matcher.terminator(),
            crlf: self.matcher.options().reads_crlf(),
            events: Vec::new(),
        })
    }

    fn stream(&self) -> Option<Stream> {
        None
    }

    fn has_budget(&self) -> bool {
        self.matcher.has_budget()
    }

    fn pattern_count(&self) -> usize {
        self.matcher.pattern_count()
    }

    fn pattern_name(&self, pattern: usize) -> &[u8] {
        self.matcher.pattern_name(pattern)
    }

    fn has_non_ascii_pattern(&self) -> bool {
        self.matcher.has_non_ascii_pattern()
    }

    fn field_finder(&self) -> Option<FieldFinder> {
        self.matcher.field_finder()
    }

    fn describe(&self) -> String {
        self.matcher.describe()
    }
}

struct ReportingSearcher {
    searcher: Searcher,
    reports: Arc<Reports>,
    tries_all_lines: bool,
    terminator: u8,
    crlf: bool,
    /// Those of the last line, by their ends. A combination has the span of the match that made it true.
    events: Vec<Match>,
}

impl ReportingSearcher {
    /// The lines that may have an event.
    fn candidates(&mut self, text: &[u8]) -> Vec<Range<usize>> {
        let mut ends = Vec::new();
        match self.tries_all_lines {
            true => all_line_ends(text, self.terminator, &mut ends),
            false => self.searcher.select_lines(text, &mut ends),
        }
        Vec::from_iter(
            ends.into_iter()
                .map(|end| line_ending_at(text, end, self.terminator)),
        )
    }

    /// Finds the events of a line, unless they are simply its matches, and says whether it has. `ids` gets the patterns that match it.
    fn find_events_if_needed(&mut self, line: &[u8], ids: &mut Vec<usize>) -> bool {
        LineSearcher::matching_patterns(&mut self.searcher, line, ids);
        let is_plain = !self.tries_all_lines && ids.iter().all(|&it| self.reports.is_plain(it));
        if !is_plain {
            self.find_events(line, !ids.is_empty());
        }
        !is_plain
    }

    fn find_events(&mut self, line: &[u8], has_matches: bool) {
        self.events.clear();
        let (mut progress, reports, events) =
            (Progress::default(), &*self.reports, &mut self.events);
        let mut add = |event: Event, last: &Range<u64>| {
            let start = event
                .start()
                .or((last.end == event.end()).then_some(last.start));
            events.push(Match {
                start: start.unwrap_or(event.end()) as usize,
                end: event.end() as usize,
                pattern: event.id() as usize,
            });
            Continue(())
        };
        // A combination is reported once the matches with its end are over.
        let mut last = 0..0;
        if has_matches {
            self.searcher.for_each_overlapping(line, |found| {
                let span = found.start as u64..found.end as u64;
                let flow = reports.add(&mut progress, found.pattern, span.clone(), &mut |it| {
                    add(it, &last)
                });
                if progress.end == span.end && (last.end != span.end || span.start < last.start) {
                    last = span;
                }
                flow
            });
        }
        let content = without_line_end(line, self.terminator, self.crlf);
        _ = reports.finish(&mut progress, content.len() as u64, &mut |it| {
            add(it, &last)
        });
    }
}

impl LineSearcher for ReportingSearcher {
    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        let mut ids = Vec::new();
        for line in self.candidates(text) {
            self.matching_patterns(&text[line.clone()], &mut ids);
            let end = line.start + without_terminator(&text[line], self.terminator).len();
            line_ends.extend((!ids.is_empty()).then_some(end));
        }
    }

    fn for_each_match(&mut self, text: &[u8], visit: Visit<'_>) {
        let (mut ids, mut all) = (Vec::new(), Vec::new());
        for range in self.candidates(text) {
            let line = &text[range.clone()];
            if !self.find_events_if_needed(line, &mut ids) {
                self.searcher.for_each_match(line, |found| {
                    all.push(found);
                    Continue(())
                });
            } else {
                // A rule has the matches that it prefers. Only if none of those is within its limits do others count.
                ids.retain(|&it| !self.reports.of(it).is_quiet);
                self.searcher
                    .for_each_match_of(&ids, line, &mut |found, _| {
                        let span = found.start as u64..found.end as u64;
                        let is_within = self.reports.of(found.pattern).admits(&span);
                        all.extend(is_within.then_some(found));
                        Continue(())
                    });
                ids.retain(|&rule| all.iter().any(|it| it.pattern == rule));
                all.extend(
                    self.events
                        .iter()
                        .filter(|it| ids.binary_search(&it.pattern).is_err()),
                );
                all.sort_by_key(|it| (it.start, it.pattern, Reverse(it.end)));
                all.dedup_by(|later, earlier| {
                    later.start < earlier.end || later.start == earlier.start
                });
            }
            if (all.drain(..))
                .try_for_each(|found| visit(found.moved(range.start)))
                .is_break()
            {
                return;
            }
        }
    }

    fn for_each_overlapping(&mut self, line: &[u8], visit: Visit<'_>) {
        self.find_events(line, true);
        _ = self.events.drain(..).try_for_each(visit);
    }

    fn matching_patterns(&mut self, line: &[u8], ids: &mut Vec<usize>) {
        if self.find_events_if_needed(line, ids) {
            ids.clear();
            ids.extend(self.events.iter().map(|event| event.pattern));
            ids.sort_unstable();
            ids.dedup();
        }
    }

    fn take_give_ups(&mut self) -> Vec<GiveUp> {
        self.searcher.take_give_ups()
    }
}
