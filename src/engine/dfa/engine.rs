//! A group's table, and the engine that takes its place if it thrashes.
//!
//! A table may do well at one question and badly at another, so each is given up by itself. Once one
//! thread has given up, all do.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::cache_budget::CacheGaveUp;
use super::group::{DfaGroup, Question};
use super::scratch::{DfaScratch, RivalCost};
use crate::automata::byte_dfa::Hit;
use crate::automata::nfa::PatternId;
use crate::engine::interface::{Engine, Match, OVERLAPPING_LATENESS, Which};
use crate::engine::patterns::PatternSet;
use crate::engine::usage::{Account, Usage};

/// Another way to search for a group's patterns.
pub trait Fallback: Send + Sync {
    /// About what it takes, in cycles for 1,024 bytes.
    fn cost(&self) -> usize;

    fn engine(&self) -> Box<dyn Engine>;
}

pub struct DfaEngine {
    search: DfaScratch,
    fallback: Option<Arc<dyn Fallback>>,
    replacement: Option<Box<dyn Engine>>,
    /// Whether the replacement has the present text, for its spans or its overlapping matches.
    is_text_passed_on: bool,
    time: Duration,
}

impl DfaEngine {
    /// With no `fallback`, a table that thrashes gives way to simulating its NFA.
    pub fn new(
        group: Arc<DfaGroup>,
        patterns: Arc<PatternSet>,
        cache_bytes: usize,
        fallback: Option<Arc<dyn Fallback>>,
    ) -> DfaEngine {
        let rival = (fallback.clone()).map(|it| Box::new(move || it.cost()) as RivalCost);
        DfaEngine {
            search: DfaScratch::new(group, patterns, cache_bytes, rival),
            fallback,
            replacement: None,
            is_text_passed_on: false,
            time: Duration::ZERO,
        }
    }

    /// Returns nothing if the table is given up for such questions, be it before or now.
    #[inline]
    fn ask<T>(
        &mut self,
        question: Question,
        work: impl FnOnce(&mut DfaScratch) -> Result<T, CacheGaveUp>,
    ) -> Option<T> {
        if self.search.group.is_given_up(question) {
            return None;
        }
        let mut stopwatch = self.search.patterns.stopwatch();
        let outcome = work(&mut self.search);
        stopwatch.lap(&mut self.time);
        if outcome.is_err() {
            self.search.group.give_up(question);
            self.search.clear_walkers();
        }
        outcome.ok()
    }

    #[inline]
    fn replacement(&mut self) -> &mut dyn Engine {
        let make = || {
            (self.fallback.as_ref())
                .expect("only a table with one gives up")
                .engine()
        };
        &mut **self.replacement.get_or_insert_with(make)
    }

    #[inline(never)]
    fn search_from(&mut self, text: &[u8], at: usize) -> Option<Match> {
        if let Some(found) = self.ask(Question::Spans, |search| search.find_from(text, at)) {
            return found;
        }
        self.is_text_passed_on = true;
        self.replacement().begin_spans(text);
        self.replacement().find_from(text, at)
    }

    /// See [`DfaScratch::match_from`].
    pub fn match_from(&mut self, content: &[u8], start: usize, is_new: bool) -> Option<Match> {
        self.ask(Question::Spans, |search| {
            Ok(search.match_from(content, start, is_new))
        })?
    }

    /// Whether selecting lines has come to simulating the NFA.
    pub fn has_simulated(&self) -> bool {
        self.search.has_simulated()
    }
}

impl Engine for DfaEngine {
    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        let known = line_ends.len();
        if (self.ask(Question::Lines, |search| {
            search.select_lines(text, line_ends)
        }))
        .is_none()
        {
            line_ends.truncate(known);
            self.replacement().select_lines(text, line_ends);
        }
    }

    fn match_lines(&mut self, text: &[u8], hits: &mut Vec<Hit>) {
        let known = hits.len();
        if (self.ask(Question::Patterns, |search| search.match_lines(text, hits))).is_none() {
            hits.truncate(known);
            self.replacement().match_lines(text, hits);
        }
    }

    fn begin_spans(&mut self, text: &[u8]) {
        let begin = |search: &mut DfaScratch| {
            search.begin_spans(text);
            Ok(())
        };
        self.is_text_passed_on = self.ask(Question::Spans, begin).is_none();
        if self.is_text_passed_on {
            self.replacement().begin_spans(text);
        }
    }

    fn find_from(&mut self, text: &[u8], at: usize) -> Option<Match> {
        match self.is_text_passed_on {
            true => self.replacement().find_from(text, at),
            false => self
                .search
                .take_queued(at)
                .or_else(|| self.search_from(text, at)),
        }
    }

    /// One run makes at most one state for each byte, so it never thrashes.
    fn find_anchored(&mut self, text: &[u8], at: usize) -> Option<Match> {
        self.search.match_from(self.search.content(text), at, true)
    }

    fn prepare(&mut self) {
        self.search.prepare();
    }

    fn find_overlapping(&mut self, line: &[u8], block: Range<usize>, found: &mut Vec<Match>) {
        self.is_text_passed_on &= block.start > 0;
        if !self.is_text_passed_on {
            let work =
                |search: &mut DfaScratch| search.find_overlapping(line, block.clone(), found);
            if self.ask(Question::Ends, work).is_some() {
                return;
            }
            self.is_text_passed_on = true;
            // The replacement catches up, and repeats only what the table may not have got to.
            let mut earlier = Vec::new();
            for start in (0..block.start).step_by(block.len().max(1024)) {
                let end = block.start.min(start + block.len().max(1024));
                self.replacement()
                    .find_overlapping(line, start..end, &mut earlier);
                earlier.retain(|found| found.end + OVERLAPPING_LATENESS >= block.start);
            }
            found.append(&mut earlier);
        }
        self.replacement().find_overlapping(line, block, found);
    }

    fn match_short(&mut self, text: &[u8], which: Which, patterns: &mut Vec<PatternId>) {
        if (self.ask(Question::Short, |search| {
            search.match_short(text, which, patterns)
        }))
        .is_none()
        {
            self.replacement().match_short(text, which, patterns);
        }
    }

    fn describe(&self, usage: &mut Usage) {
        self.search.describe(usage);
        usage.charge(
            || Account::Patterns(self.search.group.patterns.clone()),
            self.time,
        );
        if let Some(replacement) = &self.replacement {
            usage.regroupings += 1;
            replacement.describe(usage);
        }
    }
}
