//! One thread's scratch for a rule set, and the loop that confirms the rules which the prefilter triggered.
//!
//! The stretches of text around one rule's candidates, its *windows*, are copied into a batch, so that its
//! bit-parallel program runs over all of them at once. A [`RuleVisitor`] turns each run into lines or spans. A rule
//! that its program cannot finish is listed in `left_to_dfas`, and the caller runs that rule's own lazy DFA.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::candidates::{BoundsOf, Candidates};
use super::set::{Bundle, RuleId, RuleSet, Target};
use crate::engine::bitstream::{Evaluator, OverBudget, Program, Programs};
use crate::engine::dfa::DfaEngine;
use crate::engine::haystack::{Haystack, is_ascii, line_end};
use crate::engine::interface::Engine;
use crate::engine::patterns::PatternSet;
use crate::engine::usage::{Account, Stopwatch, Usage};

/// One rule's run on a loaded batch.
pub struct RuleRun<'a> {
    pub rule: RuleId,
    pub programs: &'a Programs,
    pub program: &'a Program,
    pub evaluator: &'a mut Evaluator,
}

/// What is done with the batches.
pub trait RuleVisitor {
    /// Whether a window is still of interest.
    fn wants(&self, _window: &Range<usize>) -> bool {
        true
    }

    /// A new batch has been loaded for so many rules.
    fn begin_batch(&mut self, _evaluator: &Evaluator, _rules: usize) {}

    /// Whether the rest of the batch's rules can be left out.
    fn is_done_with_batch(&self) -> bool {
        false
    }

    fn run_rule(&mut self, run: RuleRun) -> Result<(), OverBudget>;
}

/// What a thread knows of one rule.
#[derive(Default)]
pub struct RuleState {
    dfa: Option<Box<DfaEngine>>,
    /// What its program has cost lately: the 64-bit words of each run, times its passes over them.
    pub work: u64,
    /// Whether its DFA runs in place of its bit streams.
    pub uses_dfa: bool,
    pub time: Duration,
}

pub struct RuleScratch {
    pub set: Arc<RuleSet>,
    pub patterns: Arc<PatternSet>,
    pub candidates: Candidates,
    pub evaluator: Evaluator,
    pub states: Vec<RuleState>,
    /// The rules that bit streams could not finish in the present text. Some of their matches may
    /// have been found.
    pub left_to_dfas: Vec<RuleId>,
    batched: Vec<Range<usize>>,
    literals_time: Duration,
}

impl RuleScratch {
    pub fn new(set: Arc<RuleSet>, patterns: Arc<PatternSet>) -> RuleScratch {
        RuleScratch {
            candidates: Candidates::default(),
            evaluator: Evaluator::new(patterns.tuning.simd, patterns.tuning.most_passes),
            states: (0..set.len()).map(|_| RuleState::default()).collect(),
            left_to_dfas: Vec::new(),
            batched: Vec::new(),
            literals_time: Duration::ZERO,
            set,
            patterns,
        }
    }

    pub fn haystack<'t>(&self, bytes: &'t [u8]) -> Haystack<'t> {
        Haystack::new(bytes, self.set.reading, self.patterns.options.terminator())
    }

    /// Must be called before each new text.
    pub fn begin(&mut self) {
        self.left_to_dfas.clear();
        self.evaluator.batch.forget_offsets();
    }

    /// The rule's own DFA.
    pub fn dfa(&mut self, rule: RuleId) -> &mut DfaEngine {
        self.states[rule as usize].dfa.get_or_insert_with(|| {
            // Few of a set's rules ever need one.
            let cache_bytes = self
                .patterns
                .tuning
                .cache_share(self.set.len().div_ceil(16));
            let group = self.set.group(rule).clone();
            Box::new(DfaEngine::new(
                group,
                self.patterns.clone(),
                cache_bytes,
                None,
            ))
        })
    }

    /// Runs the prefilter. `bounds_of` says how far a rule's window must extend around its literal.
    pub fn find_candidates(&mut self, text: &Haystack, bounds_of: BoundsOf) {
        let mut stopwatch = self.patterns.stopwatch();
        self.candidates
            .find(&self.set, text, bounds_of, &self.patterns.tuning);
        stopwatch.lap(&mut self.literals_time);
    }

    /// Runs the rules that require no literal on `range` of the text.
    pub fn run_unindexed(
        &mut self,
        text: &Haystack,
        range: Range<usize>,
        target: Target,
        visitor: &mut impl RuleVisitor,
    ) {
        if self.set.unindexed().rules.is_empty() {
            return;
        }
        let (set, batch_len) = (self.set.clone(), self.patterns.tuning.rules.batch_len);
        let within_line = |&rule: &RuleId| set.outline(rule).whole.loops.within_line;
        let can_cut = set.unindexed().rules.iter().all(within_line);
        let mut start = range.start;
        while start <= range.end {
            let end = match can_cut && start + batch_len < range.end {
                true => line_end(&text.bytes[..range.end], start + batch_len, text.terminator),
                false => range.end,
            };
            self.batched.clear();
            self.batched.push(start..end);
            self.run_batch(&set, set.unindexed(), text, target, visitor);
            start = end + 1;
        }
    }

    /// Runs each triggered rule on its own windows.
    pub fn run_candidates(
        &mut self,
        text: &Haystack,
        target: Target,
        visitor: &mut impl RuleVisitor,
    ) {
        let (set, batch_len) = (self.set.clone(), self.patterns.tuning.rules.batch_len);
        for index in 0..self.candidates.rules.len() {
            let (rule, mut taken) = (self.candidates.rules[index], 0);
            while taken < self.candidates.windows(rule).len() {
                let mut len = 0;
                self.batched.clear();
                for window in &self.candidates.windows(rule)[taken..] {
                    taken += 1;
                    if visitor.wants(window) {
                        len += window.len();
                        self.batched.push(window.clone());
                    }
                    if len >= batch_len {
                        break;
                    }
                }
                if !self.batched.is_empty() {
                    self.run_batch(&set, set.alone(rule), text, target, visitor);
                }
            }
        }
    }

    /// Runs one rule on one window. Returns false if bit streams cannot.
    pub fn run_one(
        &mut self,
        rule: RuleId,
        text: &Haystack,
        window: Range<usize>,
        visitor: &mut impl RuleVisitor,
    ) -> bool {
        let (set, left) = (self.set.clone(), std::mem::take(&mut self.left_to_dfas));
        self.batched.clear();
        self.batched.push(window);
        self.run_batch(&set, set.alone(rule), text, Target::Ends, visitor);
        std::mem::replace(&mut self.left_to_dfas, left).is_empty()
    }

    fn run_batch(
        &mut self,
        set: &RuleSet,
        bundle: &Bundle,
        text: &Haystack,
        target: Target,
        visitor: &mut impl RuleVisitor,
    ) {
        let mut stopwatch = self.patterns.stopwatch();
        let only_ascii = text.is_plain
            || (self.batched.iter()).all(|range| is_ascii(&text.bytes[range.clone()]));
        let fits = |programs: &&Programs| {
            // Eight masks take as much memory as the text. To select lines, a DFA is as fast as copying a huge window.
            let is_simple = target == Target::Starts
                && text.is_plain
                && programs.masks.len() <= u8::BITS as usize;
            let longest = if is_simple {
                self.patterns.tuning.rules.longest_simple_window
            } else {
                self.patterns.tuning.rules.longest_window
            };
            self.batched.iter().all(|range| range.len() <= longest)
        };
        let Some(programs) = set
            .program(bundle, &self.patterns, target, only_ascii)
            .filter(fits)
        else {
            return bundle
                .rules
                .iter()
                .for_each(|&rule| self.leave_to_dfa(rule));
        };
        self.evaluator
            .batch
            .load(programs, text, &self.batched, only_ascii);
        visitor.begin_batch(&self.evaluator, bundle.rules.len());
        for (&rule, program) in bundle.rules.iter().zip(&programs.each) {
            if visitor.is_done_with_batch() {
                break;
            }
            let state = &mut self.states[rule as usize];
            if target == Target::Lines && state.uses_dfa {
                self.leave_to_dfa(rule);
                continue;
            }
            let outcome = visitor.run_rule(RuleRun {
                rule,
                programs,
                program,
                evaluator: &mut self.evaluator,
            });
            state.work += (self.evaluator.passes * self.evaluator.batch.words()) as u64;
            stopwatch.lap(&mut state.time);
            if outcome.is_err() {
                self.leave_to_dfa(rule);
            }
        }
    }

    fn leave_to_dfa(&mut self, rule: RuleId) {
        if let Err(place) = self.left_to_dfas.binary_search(&rule) {
            self.left_to_dfas.insert(place, rule);
        }
    }

    pub fn stopwatch(&self) -> Stopwatch {
        self.patterns.stopwatch()
    }

    pub fn describe(&self, usage: &mut Usage) {
        usage.note_engine("bit streams");
        if let Some(index) = self.set.index() {
            usage.note_prefilter(format!("{} required literals", index.atom_lens.len()));
            usage.table_rows += index.table.states();
            usage.table_bytes += index.table.bytes();
        }
        usage.charge(|| Account::Literals, self.literals_time);
        for (state, outline) in self.states.iter().zip(&self.set.outlines) {
            usage.charge(|| Account::Patterns(vec![outline.pattern]), state.time);
            state.dfa.iter().for_each(|table| table.describe(usage));
        }
    }
}
