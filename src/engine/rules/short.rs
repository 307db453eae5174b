//! Which rules of a set match one short text.
//!
//! One pass finds the rules' literals, and each rule that has all it requires runs on the text as
//! [segments](crate::engine::segment). Most lines are one segment, so a class's mask is computed once.

use std::sync::Arc;

use super::runner::Runner;
use super::set::RuleId;
use super::stream::StreamRules;
use crate::automata::nfa::PatternId;
use crate::engine::haystack::{Haystack, content};
use crate::engine::interface::Which;
use crate::engine::segment::{Outcome, Segment, Sweep, Visitor};

pub struct ShortRules {
    rules: Arc<StreamRules>,
    always_matching: Option<RuleId>,
    sweep: Sweep,
    /// The rules that require no literal. Those that have lately been the only one asked for come first.
    unindexed: Vec<RuleId>,
    candidates: Vec<RuleId>,
    matching: Matching,
}

impl ShortRules {
    pub fn new(runner: &Runner) -> ShortRules {
        let shared = runner.set.for_segments(&runner.patterns);
        ShortRules {
            rules: shared.rules.clone(),
            always_matching: shared.always_matching,
            sweep: Sweep::new(&shared.rules.program, &runner.patterns.tuning, false),
            unindexed: runner.set.unindexed().rules.clone(),
            candidates: Vec::new(),
            matching: Matching(Vec::new()),
        }
    }

    /// As [`Engine::match_short`](crate::engine::Engine::match_short).
    #[inline]
    pub fn find(
        &mut self,
        runner: &mut Runner,
        text: &[u8],
        which: Which,
        patterns: &mut Vec<PatternId>,
    ) {
        match self.always_matching.filter(|_| which == Which::Any) {
            Some(rule) => patterns.push(self.rules.program.entries[rule as usize].0),
            None => {
                self.search(runner, text, which);
                let entries = &self.rules.program.entries;
                patterns.extend(self.matching.0.drain(..).map(|rule| entries[rule].0));
            }
        }
    }

    fn search(&mut self, runner: &mut Runner, text: &[u8], which: Which) {
        let (set, options) = (&*runner.set, &runner.patterns.options);
        let text = Haystack::unexamined(
            content(text, set.reading, options),
            set.reading,
            options.terminator(),
        );
        let (program, evaluator) = (&self.rules.program, &mut self.sweep.evaluator);
        let is_one_segment = evaluator.load(&text, 0..text.bytes.len(), true) == text.bytes.len();
        let mut is_match =
            |&rule: &RuleId| evaluator.is_match(program, &text, program.entries[rule as usize].1);
        self.candidates.clear();
        if which != Which::Any || !is_one_segment {
            self.candidates.extend_from_slice(&self.unindexed);
        } else if let Some(place) = self.unindexed.iter().position(&mut is_match) {
            self.matching.0.push(self.unindexed[place] as usize);
            return self.unindexed.swap(place, place / 2);
        }
        (runner.candidates).find_rules(
            set,
            text.bytes,
            &runner.patterns.tuning,
            &mut self.candidates,
        );
        if which == Which::Lowest || !is_one_segment {
            self.candidates.sort_unstable();
            self.candidates.dedup();
        }
        if is_one_segment {
            let matching = self.candidates.iter().filter(|rule| is_match(rule));
            let most = if which == Which::All { usize::MAX } else { 1 };
            return self
                .matching
                .0
                .extend(matching.take(most).map(|&rule| rule as usize));
        }
        self.sweep.clear();
        let all = (0..text.bytes.len(), true);
        (self.sweep).advance(program, &text, all, &self.candidates, &mut self.matching);
    }
}

/// The rules that have matched, some more than once.
struct Matching(Vec<usize>);

impl Visitor for Matching {
    #[inline]
    fn visit(&mut self, rule: usize, _: &Segment, outcome: Outcome) {
        self.0.extend((!outcome.ends.is_empty()).then_some(rule));
    }
}
