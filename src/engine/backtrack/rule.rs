//! A pattern that needs backtracking: what all threads share of it, and what one thread knows of it in the present text.

use std::ops::Range;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::backtracker::Backtracker;
use super::start_filter::{StartFilter, StartPrograms};
use crate::automata::nfa::PatternId;
use crate::engine::interface::Match;
use crate::engine::patterns::PatternSet;
use crate::syntax::{Inexactness, OverApproximation, Term};

#[derive(Clone, Copy)]
pub struct BacktrackRule {
    pub pattern: PatternId,
    pub over_approximation: OverApproximation,
}

impl BacktrackRule {
    /// Whether its over-approximation has just its ends, in a text without a line break.
    pub fn is_exact_in_a_line(&self, patterns: &PatternSet) -> bool {
        let moves_edges = |it: &Term| matches!(it, Term::Around(_) | Term::Atomic(_) | Term::Keep);
        self.over_approximation.inexactness == Inexactness::FinalEnd
            && !patterns.with_term(self.pattern, |parsed, _| parsed.term.any(moves_edges))
    }
}

/// What is compiled for a rule, by the first thread that needs it. Each searches with a sibling of its backtracker.
#[derive(Clone, Default)]
pub struct SharedCode(Arc<Compiled>);

#[derive(Default)]
struct Compiled {
    backtracker: OnceLock<Box<Backtracker>>,
    start_programs: OnceLock<Option<Arc<StartPrograms>>>,
}

impl SharedCode {
    pub fn prepare(&self, patterns: &Arc<PatternSet>, rule: BacktrackRule) {
        Backtracker::prepare(&self.0.backtracker, patterns, rule.pattern, false);
        if let Some(programs) = self.start_programs(patterns, rule) {
            _ = [true, false].map(|only_ascii| programs.programs(patterns, only_ascii));
        }
    }

    pub fn backtracker(&self, patterns: &Arc<PatternSet>, rule: BacktrackRule) -> Box<Backtracker> {
        let compile = || Box::new(Backtracker::new(patterns.clone(), rule.pattern));
        Box::new(self.0.backtracker.get_or_init(compile).sibling())
    }

    fn start_programs(
        &self,
        patterns: &PatternSet,
        rule: BacktrackRule,
    ) -> Option<&Arc<StartPrograms>> {
        let is_of_use = rule.over_approximation.is_superset() && !patterns.options.span_lines;
        let compile =
            || is_of_use.then(|| StartPrograms::new(patterns, rule.pattern).map(Arc::new))?;
        self.0.start_programs.get_or_init(compile).as_ref()
    }
}

/// One thread's search for one rule.
pub struct RuleSearch {
    pub rule: BacktrackRule,
    pub code: SharedCode,
    pub backtracker: Option<Box<Backtracker>>,
    /// The number of the subject that the backtracker has, and of the window that `next` is of.
    pub subject: u64,
    pub window: u64,
    pub next: Option<Match>,
    /// The end of the last match, if `\K` left that empty although its try read something.
    pub kept_nothing_at: Option<usize>,
    pub is_exact_in_a_line: Option<bool>,
    pub filter: Option<Box<StartFilter>>,
    /// The number of the text that the filter has, and that of the next two.
    text: u64,
    /// The end of its last candidate's line, and the bytes in all such lines.
    candidates_end: usize,
    candidate_bytes: usize,
    pub time: Duration,
}

impl RuleSearch {
    pub fn new(rule: BacktrackRule, code: &SharedCode) -> RuleSearch {
        RuleSearch {
            rule,
            code: code.clone(),
            backtracker: None,
            subject: 0,
            window: 0,
            next: None,
            kept_nothing_at: None,
            is_exact_in_a_line: None,
            filter: None,
            text: 0,
            candidates_end: 0,
            candidate_bytes: 0,
            time: Duration::ZERO,
        }
    }

    fn is_dense(&self, patterns: &PatternSet, within: usize) -> bool {
        self.candidate_bytes
            .saturating_mul(patterns.tuning.backtracking.dense_share)
            >= within
    }

    /// Counts `lines` of the text of this number as candidates. Returns the filter, if it should mark them, and whether
    /// candidates are dense.
    #[inline]
    pub fn filter_for(
        &mut self,
        patterns: &PatternSet,
        (text, number): (&[u8], u64),
        lines: &Range<usize>,
    ) -> Option<(&mut StartFilter, bool)> {
        let has_budget = self.rule.over_approximation.inexactness == Inexactness::Budgeted;
        if !has_budget && text.len() < patterns.tuning.backtracking.shortest_marked_text {
            return None;
        }
        if std::mem::replace(&mut self.text, number) != number {
            (self.candidates_end, self.candidate_bytes) = (0, 0);
            self.filter.iter_mut().for_each(|filter| filter.begin());
        }
        if lines.end > self.candidates_end {
            (self.candidates_end, self.candidate_bytes) =
                (lines.end, self.candidate_bytes + lines.len());
        }
        // The first few lines of a text say too little.
        let is_dense = self.is_dense(patterns, lines.end.max(text.len() / 8));
        if self.filter.is_none() && (is_dense || has_budget) {
            let programs = self.code.start_programs(patterns, self.rule)?.clone();
            self.filter
                .insert(Box::new(StartFilter::new(programs, patterns)))
                .begin();
        }
        Some((
            self.filter
                .as_deref_mut()
                .filter(|_| is_dense || has_budget)?,
            is_dense,
        ))
    }
}
