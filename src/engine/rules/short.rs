//! Finds which rules of a set match one short text, such as a line or a request.
//!
//! Copying windows into batches, as the search of a long text does, would cost more than the search. So one pass finds
//! the rules' required literals, and each rule that has all of its own runs on the text in place, in
//! [segments](crate::engine::segment) of up to 255 characters. Most lines are one segment, so the mask of a class is
//! computed once for all rules.

use std::sync::Arc;

use super::recent::RecentRules;
use super::scratch::RuleScratch;
use super::set::RuleId;
use super::stream::StreamRules;
use crate::automata::byte_dfa::Hit;
use crate::automata::nfa::PatternId;
use crate::engine::haystack::{Haystack, content};
use crate::engine::interface::{Ends, Which};
use crate::engine::segment::{OneClassRules, Outcome, Program, Segment, Sweep, Visitor};
use crate::kernel::markers::Markers;

pub struct ShortRules {
    rules: Arc<StreamRules>,
    sweep: Sweep,
    /// The rules that require no literal: those that match every text, those that need one symbol, and the rest.
    /// Of those, the ones that have lately been the first to match come first.
    nullable: Vec<usize>,
    one_class: OneClassRules,
    unindexed: Vec<RuleId>,
    recent: RecentRules,
    candidates: Vec<RuleId>,
    matching: Matching,
}

impl ShortRules {
    pub fn new(scratch: &RuleScratch) -> ShortRules {
        let rules = scratch.set.for_segments(&scratch.patterns).clone();
        let (program, mut unindexed) = (&rules.program, scratch.set.unindexed().rules.clone());
        let is_nullable =
            |rule: &mut RuleId| program.is_accepting(program.entries[*rule as usize].1);
        ShortRules {
            nullable: unindexed
                .extract_if(.., is_nullable)
                .map(|rule| rule as usize)
                .collect(),
            one_class: OneClassRules::extract(program, &mut unindexed),
            unindexed,
            sweep: Sweep::new(program, &scratch.patterns.tuning, false),
            rules,
            recent: RecentRules::default(),
            candidates: Vec::new(),
            matching: Matching(Vec::new()),
        }
    }

    /// As [`Engine::match_short`](crate::engine::Engine::match_short).
    #[inline]
    pub fn find(
        &mut self,
        scratch: &mut RuleScratch,
        text: &[u8],
        which: Which,
        patterns: &mut Vec<PatternId>,
    ) {
        match self.nullable.first().filter(|_| which == Which::Any) {
            Some(&rule) => patterns.push(self.rules.program.entries[rule].0),
            None => {
                self.search(scratch, text, which);
                let entries = &self.rules.program.entries;
                patterns.extend(self.matching.0.drain(..).map(|rule| entries[rule].0));
            }
        }
    }

    fn search(&mut self, scratch: &mut RuleScratch, text: &[u8], which: Which) {
        let (set, text) = (&*scratch.set, haystack(scratch, text));
        let (program, evaluator) = (&self.rules.program, &mut self.sweep.evaluator);
        let is_one_segment = evaluator.load(&text, 0..text.bytes.len(), true) == text.bytes.len();
        self.candidates.clear();
        self.matching.0.extend(&self.nullable);
        (self.one_class).find(
            &evaluator.segment,
            is_one_segment,
            &mut self.matching.0,
            &mut self.candidates,
        );
        if which == Which::Any && !self.matching.0.is_empty() {
            return;
        }
        let reward = scratch.patterns.tuning.rules.recent_rule_odds;
        let mut is_match =
            |&rule: &RuleId| evaluator.is_match(program, &text, program.entries[rule as usize].1);
        if which != Which::Any || !is_one_segment {
            self.candidates.extend_from_slice(&self.unindexed);
        } else if let Some(rule) = self.recent.find(reward, |rule| is_match(&rule)) {
            return self.matching.0.push(rule as usize);
        } else if let Some(place) = self.unindexed.iter().position(&mut is_match) {
            self.matching.0.push(self.unindexed[place] as usize);
            return self.unindexed.swap(place, place / 2);
        }
        (scratch.candidates).find_rules(
            set,
            text.bytes,
            &scratch.patterns.tuning,
            &mut self.candidates,
        );
        if let (Which::Lowest, Some(&lowest)) = (which, self.matching.0.iter().min()) {
            self.candidates.retain(|&rule| (rule as usize) < lowest);
        }
        if which == Which::Lowest || !is_one_segment {
            self.candidates.sort_unstable();
            self.candidates.dedup();
        }
        if is_one_segment && which == Which::Any {
            let first = self.candidates.iter().copied().find(|rule| is_match(rule));
            first.inspect(|&rule| self.recent.add(rule));
            return self.matching.0.extend(first.map(|rule| rule as usize));
        }
        if is_one_segment {
            let matching = self.candidates.iter().filter(|rule| is_match(rule));
            let most = if which == Which::All { usize::MAX } else { 1 };
            return self
                .matching
                .0
                .extend(matching.take(most).map(|&rule| rule as usize));
        }
        self.search_segments(&text, which);
    }

    /// As [`Engine::find_short_ends`](crate::engine::Engine::find_short_ends).
    pub fn find_ends(
        &mut self,
        scratch: &mut RuleScratch,
        text: &[u8],
        ends: Ends,
        hits: &mut Vec<Hit>,
    ) {
        let (set, text) = (&*scratch.set, haystack(scratch, text));
        let (program, evaluator) = (&self.rules.program, &mut self.sweep.evaluator);
        let (len, mut found) = (
            text.bytes.len(),
            FoundEnds {
                program,
                ends,
                hits,
            },
        );
        self.candidates.clone_from(&self.unindexed);
        (scratch.candidates).find_rules(
            set,
            text.bytes,
            &scratch.patterns.tuning,
            &mut self.candidates,
        );
        match ends {
            Ends::First => self.nullable.iter().for_each(|&rule| found.add(rule, 0)),
            Ends::All => self
                .candidates
                .extend(self.nullable.iter().map(|&rule| rule as RuleId)),
        }
        match ends == Ends::First && text.bytes.is_ascii() {
            true => {
                (self.one_class).for_each_first_end(text.bytes, |rule, end| found.add(rule, end))
            }
            false => self.candidates.extend(self.one_class.rules()),
        }
        if self.candidates.is_empty() {
            return;
        } else if ends == Ends::First && evaluator.load(&text, 0..len, true) == len {
            for &rule in &self.candidates {
                let position =
                    evaluator.first_end(program, &text, program.entries[rule as usize].1);
                position.inspect(|&it| found.add(rule as usize, evaluator.segment.offset(it)));
            }
            return;
        }
        self.candidates.sort_unstable();
        self.candidates.dedup();
        self.sweep.clear();
        (self.sweep).advance(program, &text, (0..len, true), &self.candidates, &mut found);
    }

    /// Runs the candidates on a text of several segments, each until it has matched.
    fn search_segments(&mut self, text: &Haystack, which: Which) {
        let mut at = 0;
        self.sweep.clear();
        while at < text.bytes.len() && !self.candidates.is_empty() {
            let end = text
                .symbol_across(text.bytes.len().min(at + Markers::LEN - 1))
                .start;
            let (range, known) = ((at..end, end == text.bytes.len()), self.matching.0.len());
            (self.sweep).advance(
                &self.rules.program,
                text,
                range,
                &self.candidates,
                &mut self.matching,
            );
            let matched = &mut self.matching.0[known..];
            matched.sort_unstable();
            self.candidates.retain(|&rule| match which {
                Which::Any => matched.is_empty(),
                Which::Lowest => matched
                    .first()
                    .is_none_or(|&lowest| (rule as usize) < lowest),
                Which::All => matched.binary_search(&(rule as usize)).is_err(),
            });
            at = end;
        }
    }
}

/// The text without its line end, as the rules read it.
#[inline]
fn haystack<'t>(scratch: &RuleScratch, text: &'t [u8]) -> Haystack<'t> {
    let (reading, options) = (scratch.set.reading, &scratch.patterns.options);
    Haystack::unexamined(
        content(text, reading, options),
        reading,
        options.terminator(),
    )
}

struct FoundEnds<'a> {
    program: &'a Program,
    ends: Ends,
    hits: &'a mut Vec<Hit>,
}

impl FoundEnds<'_> {
    #[inline]
    fn add(&mut self, rule: usize, end: usize) {
        self.hits.push(Hit {
            end: end as u64,
            pattern: self.program.entries[rule].0,
        });
    }
}

impl Visitor for FoundEnds<'_> {
    #[inline]
    fn visit(&mut self, rule: usize, segment: &Segment, outcome: Outcome) {
        let ends = self.ends;
        let add = |position| self.add(rule, segment.offset(position));
        match ends {
            Ends::First => outcome.ends.first().into_iter().for_each(add),
            Ends::All => outcome.ends.for_each(add),
        }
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
