//! The DFA engine of one thread: a group's DFAs, and the fallback that takes their place if a cache gives up.
//!
//! A DFA may do well at one question and badly at another, so it gives up on each by itself. Once one thread has given
//! up, all do. The caller never notices: the fallback answers the question that was being asked, from where the DFA
//! stopped.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::cache_budget::{CacheGaveUp, Fallback};
use super::group::{DfaGroup, Question};
use super::scratch::DfaScratch;
use crate::automata::byte_dfa::Hit;
use crate::automata::nfa::PatternId;
use crate::engine::interface::{Ends, Engine, FoundAhead, Match, OVERLAPPING_LATENESS, Which};
use crate::engine::patterns::PatternSet;
use crate::engine::usage::{Account, Usage};

pub struct DfaEngine {
    scratch: DfaScratch,
    /// The engine of the fallback, once it is needed.
    replacement: Option<Box<dyn Engine>>,
    /// Whether the replacement has the present text, for its spans or its overlapping matches.
    is_text_passed_on: bool,
    time: Duration,
}

impl DfaEngine {
    /// Without a `fallback`, a DFA whose states do not pay has its NFA simulated.
    pub fn new(
        group: Arc<DfaGroup>,
        patterns: Arc<PatternSet>,
        cache_bytes: usize,
        fallback: Option<Arc<dyn Fallback>>,
    ) -> DfaEngine {
        DfaEngine {
            scratch: DfaScratch::new(group, patterns, cache_bytes, fallback),
            replacement: None,
            is_text_passed_on: false,
            time: Duration::ZERO,
        }
    }

    /// Returns nothing if the DFA has given up on such questions, before or now.
    #[inline]
    fn ask<T>(
        &mut self,
        question: Question,
        work: impl FnOnce(&mut DfaScratch) -> Result<T, CacheGaveUp>,
    ) -> Option<T> {
        if self.scratch.group.is_given_up(question) {
            return None;
        }
        let mut stopwatch = self.scratch.patterns.stopwatch();
        let outcome = work(&mut self.scratch);
        stopwatch.lap(&mut self.time);
        if outcome.is_err() {
            self.scratch.group.give_up(question);
            self.scratch.clear_walkers();
        }
        outcome.ok()
    }

    #[inline]
    fn replacement(&mut self) -> &mut dyn Engine {
        let make = || {
            (self.scratch.fallback.as_ref())
                .expect("only a DFA with one gives up")
                .engine()
        };
        &mut **self.replacement.get_or_insert_with(make)
    }

    #[inline(never)]
    fn search_from(&mut self, text: &[u8], at: usize) -> Option<Match> {
        if let Some(found) = self.ask(Question::Spans, |scratch| scratch.find_from(text, at)) {
            return found;
        }
        self.pass_text_on(text);
        self.replacement().find_from(text, at)
    }

    fn pass_text_on(&mut self, text: &[u8]) {
        self.is_text_passed_on = true;
        self.replacement().begin_spans(text);
    }

    /// See [`DfaScratch::match_from`].
    pub fn match_from(&mut self, content: &[u8], start: usize, is_new: bool) -> Option<Match> {
        self.ask(Question::Spans, |scratch| {
            Ok(scratch.match_from(content, start, is_new))
        })?
    }

    /// Whether selecting lines has come to simulating the NFA.
    pub fn has_simulated(&self) -> bool {
        self.scratch.has_simulated()
    }
}

impl Engine for DfaEngine {
    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        let known = line_ends.len();
        if (self.ask(Question::Lines, |scratch| {
            scratch.select_lines(text, line_ends)
        }))
        .is_none()
        {
            line_ends.truncate(known);
            self.replacement().select_lines(text, line_ends);
        }
    }

    fn match_lines(&mut self, text: &[u8], hits: &mut Vec<Hit>) {
        let known = hits.len();
        if (self.ask(Question::Patterns, |scratch| {
            scratch.match_lines(text, hits)
        }))
        .is_none()
        {
            hits.truncate(known);
            self.replacement().match_lines(text, hits);
        }
    }

    fn begin_spans(&mut self, text: &[u8]) {
        let begin = |scratch: &mut DfaScratch| {
            scratch.begin_spans(text);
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
            false => (self.scratch.take_queued(at)).or_else(|| self.search_from(text, at)),
        }
    }

    fn find_with_later(&mut self, text: &[u8], at: usize, later: &mut FoundAhead) -> Option<Match> {
        if !self.is_text_passed_on {
            let work = |scratch: &mut DfaScratch| scratch.find_with_later(text, at, later);
            if let Some(found) = self.ask(Question::Spans, work) {
                return found;
            }
            later.clear();
            self.pass_text_on(text);
        }
        self.replacement().find_with_later(text, at, later)
    }

    /// One run makes at most one state for each byte, so it needs no budget.
    fn find_anchored(&mut self, text: &[u8], at: usize) -> Option<Match> {
        self.scratch
            .match_from(self.scratch.content(text), at, true)
    }

    fn prepare(&mut self) {
        self.scratch.group.prepare(&self.scratch.patterns);
    }

    fn find_overlapping(&mut self, line: &[u8], block: Range<usize>, found: &mut Vec<Match>) {
        self.is_text_passed_on &= block.start > 0;
        if !self.is_text_passed_on {
            let work =
                |scratch: &mut DfaScratch| scratch.find_overlapping(line, block.clone(), found);
            if self.ask(Question::Ends, work).is_some() {
                return;
            }
            self.is_text_passed_on = true;
            // The replacement catches up, and repeats only what the DFA may not have got to.
            let (known, len) = (found.len(), block.len().max(1024));
            for start in (0..block.start).step_by(len) {
                self.replacement().find_overlapping(
                    line,
                    start..block.start.min(start + len),
                    found,
                );
                let is_reported = |it: &mut Match| it.end + OVERLAPPING_LATENESS < block.start;
                found.extract_if(known.., is_reported).for_each(drop);
            }
        }
        self.replacement().find_overlapping(line, block, found);
    }

    fn find_short_ends(&mut self, text: &[u8], ends: Ends, hits: &mut Vec<Hit>) -> bool {
        let found = self.ask(Question::Short, |scratch| {
            scratch.find_short_ends(text, hits)
        });
        found.is_some() || self.replacement().find_short_ends(text, ends, hits)
    }

    fn match_short(&mut self, text: &[u8], which: Which, patterns: &mut Vec<PatternId>) {
        if (self.ask(Question::Short, |scratch| {
            scratch.match_short(text, which, patterns)
        }))
        .is_none()
        {
            self.replacement().match_short(text, which, patterns);
        }
    }

    fn describe(&self, usage: &mut Usage) {
        self.scratch.describe(usage);
        usage.charge(
            || Account::Patterns(self.scratch.group.patterns.clone()),
            self.time,
        );
        if let Some(replacement) = &self.replacement {
            usage.regroupings += 1;
            replacement.describe(usage);
        }
    }
}
