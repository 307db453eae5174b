//! Wraps the engine for the branches of alternations, so that it reports the patterns that they belong to.
//!
//! Branches are numbered in the order of their patterns, so the match that wins among branches also wins among
//! patterns.

use std::ops::Range;
use std::sync::Arc;

use crate::automata::byte_dfa::Hit;
use crate::automata::nfa::PatternId;
use crate::engine::patterns::PatternSet;
use crate::engine::usage::{Account, Usage};
use crate::engine::{Ends, Engine, Match, Which};

pub struct Renumbered {
    pub engine: Box<dyn Engine>,
    pub branches: Arc<PatternSet>,
}

impl Renumbered {
    #[inline]
    fn owner(&self, branch: PatternId) -> PatternId {
        self.branches.owner(branch)
    }

    #[inline]
    fn of_match(&self, found: Match) -> Match {
        Match {
            pattern: self.owner(found.pattern as PatternId) as usize,
            ..found
        }
    }

    fn renumber(&self, hits: &mut [Hit]) {
        hits.iter_mut()
            .for_each(|hit| hit.pattern = self.owner(hit.pattern));
    }
}

impl Engine for Renumbered {
    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        self.engine.select_lines(text, line_ends);
    }

    fn match_lines(&mut self, text: &[u8], hits: &mut Vec<Hit>) {
        let known = hits.len();
        self.engine.match_lines(text, hits);
        self.renumber(&mut hits[known..]);
    }

    fn begin_spans(&mut self, text: &[u8]) {
        self.engine.begin_spans(text);
    }

    fn find_from(&mut self, text: &[u8], at: usize) -> Option<Match> {
        self.engine
            .find_from(text, at)
            .map(|found| self.of_match(found))
    }

    fn find_anchored(&mut self, text: &[u8], at: usize) -> Option<Match> {
        self.engine
            .find_anchored(text, at)
            .map(|found| self.of_match(found))
    }

    fn prepare(&mut self) {
        self.engine.prepare();
    }

    fn find_overlapping(&mut self, line: &[u8], block: Range<usize>, found: &mut Vec<Match>) {
        let known = found.len();
        self.engine.find_overlapping(line, block, found);
        found[known..]
            .iter_mut()
            .for_each(|found| *found = self.of_match(*found));
    }

    fn find_short_ends(&mut self, text: &[u8], ends: Ends, hits: &mut Vec<Hit>) -> bool {
        let known = hits.len();
        let is_done = self.engine.find_short_ends(text, ends, hits);
        self.renumber(&mut hits[known..]);
        is_done
    }

    fn match_short(&mut self, text: &[u8], which: Which, patterns: &mut Vec<PatternId>) {
        let known = patterns.len();
        self.engine.match_short(text, which, patterns);
        (patterns[known..].iter_mut()).for_each(|pattern| *pattern = self.owner(*pattern));
    }

    fn describe(&self, usage: &mut Usage) {
        let mut own = Usage::default();
        self.engine.describe(&mut own);
        for (mut account, time) in std::mem::take(&mut own.times) {
            if let Account::Patterns(patterns) = &mut account {
                patterns
                    .iter_mut()
                    .for_each(|pattern| *pattern = self.owner(*pattern));
                patterns.dedup();
            }
            own.charge(|| account, time);
        }
        usage.merge(own);
    }
}
