//! The [`Engine`] for a set of regexes that run one by one behind a common prefilter. It only passes each
//! question on: to the search for lines, for spans or for one short text, or to each rule's own lazy DFA.

use std::ops::Range;
use std::sync::Arc;

use super::lines::RuleLines;
use super::scratch::RuleScratch;
use super::set::{RuleId, RuleSet};
use super::short::ShortRules;
use super::spans::SpanSearch;
use crate::automata::byte_dfa::Hit;
use crate::automata::nfa::PatternId;
use crate::engine::haystack::content;
use crate::engine::interface::{Ends, Engine, FoundAhead, Match, Which};
use crate::engine::patterns::PatternSet;
use crate::engine::usage::Usage;

pub struct RulesEngine {
    scratch: RuleScratch,
    lines: RuleLines,
    spans: SpanSearch,
    /// The rules that may match the line whose overlapping matches are being found.
    overlapping: Vec<RuleId>,
    short: Option<Box<ShortRules>>,
}

impl RulesEngine {
    pub fn new(set: Arc<RuleSet>, patterns: Arc<PatternSet>) -> RulesEngine {
        RulesEngine {
            scratch: RuleScratch::new(set, patterns),
            lines: RuleLines::default(),
            spans: SpanSearch::default(),
            overlapping: Vec::new(),
            short: None,
        }
    }
}

impl Engine for RulesEngine {
    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        self.lines.select(&mut self.scratch, text, line_ends);
    }

    fn match_lines(&mut self, text: &[u8], hits: &mut Vec<Hit>) {
        self.lines.match_lines(&mut self.scratch, text, hits);
    }

    fn begin_spans(&mut self, _text: &[u8]) {
        self.spans
            .begin(self.scratch.patterns.tuning.spans.first_block);
    }

    fn find_from(&mut self, text: &[u8], at: usize) -> Option<Match> {
        self.spans.find_from(&mut self.scratch, text, at)
    }

    fn find_with_later(&mut self, text: &[u8], at: usize, later: &mut FoundAhead) -> Option<Match> {
        let first = self.find_from(text, at)?;
        self.spans.find_later(&mut self.scratch, text, first, later);
        Some(first)
    }

    /// Bit streams would read all that a match might reach, so each rule's DFA tries the one start.
    fn find_anchored(&mut self, text: &[u8], at: usize) -> Option<Match> {
        let (rules, longest) = (
            0..self.scratch.set.len() as RuleId,
            self.scratch.patterns.options.prefers_longest(),
        );
        let mut matches = rules.filter_map(|rule| self.scratch.dfa(rule).find_anchored(text, at));
        if longest {
            matches.min_by_key(|found| found.rank(true))
        } else {
            matches.next()
        }
    }

    fn prepare(&mut self) {
        self.scratch.set.prepare(&self.scratch.patterns);
    }

    /// Each end needs a start of its own, which only a rule's reverse automaton finds in linear time.
    fn find_overlapping(&mut self, line: &[u8], block: Range<usize>, found: &mut Vec<Match>) {
        let scratch = &mut self.scratch;
        if block.start == 0 {
            let text = scratch.haystack(content(
                line,
                scratch.set.reading,
                &scratch.patterns.options,
            ));
            scratch.find_candidates(&text, |outline| &outline.ending);
            self.overlapping.clone_from(&scratch.set.unindexed().rules);
            self.overlapping.extend(&scratch.candidates.rules);
        }
        for &rule in &self.overlapping {
            (scratch.dfa(rule)).find_overlapping(line, block.clone(), found);
        }
    }

    fn find_short_ends(&mut self, text: &[u8], ends: Ends, hits: &mut Vec<Hit>) -> bool {
        let scratch = &mut self.scratch;
        let short = self
            .short
            .get_or_insert_with(|| Box::new(ShortRules::new(scratch)));
        short.find_ends(scratch, text, ends, hits);
        true
    }

    fn match_short(&mut self, text: &[u8], which: Which, patterns: &mut Vec<PatternId>) {
        let scratch = &mut self.scratch;
        let short = self
            .short
            .get_or_insert_with(|| Box::new(ShortRules::new(scratch)));
        short.find(scratch, text, which, patterns);
    }

    fn describe(&self, usage: &mut Usage) {
        self.scratch.describe(usage);
    }
}
