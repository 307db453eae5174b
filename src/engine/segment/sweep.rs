//! Takes a set of rules through a text, a *segment* of up to 255 characters at a time.
//!
//! A rule runs on a segment only if it has active NFA states, or *threads*, from the one before, or if one of its
//! *windows* says that a match may start there. Text where no rule has either is skipped.

use std::ops::Range;

use super::evaluator::{Evaluator, Outcome};
use super::program::Program;
use super::starts::StartFinder;
use super::text::Segment;
use crate::automata::nfa::NfaId;
use crate::engine::haystack::Haystack;
use crate::engine::tuning::Tuning;
use crate::kernel::markers::Markers;

/// What is told of the matches.
pub trait Visitor {
    /// A rule has run on a segment.
    fn visit(&mut self, rule: usize, segment: &Segment, outcome: Outcome);

    /// If starts are found: the leftmost for each end, before `visit` gets them all.
    fn visit_span(&mut self, _rule: usize, _start: u64, _end: usize) {}
}

pub struct Sweep {
    pub evaluator: Evaluator,
    /// Each rule with offsets at which it may start. They must be sorted by the first of those.
    pub windows: Vec<(Range<usize>, u32)>,
    /// The active states in ascending order. If starts are found, `starts` has the leftmost for each.
    pub threads: Vec<NfaId>,
    pub starts: Vec<u64>,
    /// The offset in the stream of the text's first byte, for those.
    pub origin: u64,
    finder: Option<StartFinder>,
    /// How many windows have been reached, and the indices of those that go on beyond the last segment.
    reached: usize,
    open: Vec<usize>,
    /// The rules that may start in the present segment, and where.
    starting: Vec<(u32, Markers)>,
}

impl Sweep {
    pub fn new(program: &Program, tuning: &Tuning, finds_starts: bool) -> Sweep {
        let mut evaluator = Evaluator::new(program, tuning);
        evaluator.keeps_all_threads = finds_starts;
        Sweep {
            evaluator,
            windows: Vec::new(),
            threads: Vec::new(),
            starts: Vec::new(),
            origin: 0,
            finder: finds_starts.then(|| StartFinder::new(program)),
            reached: 0,
            open: Vec::new(),
            starting: Vec::new(),
        }
    }

    /// Forgets all windows and threads.
    #[inline]
    pub fn clear(&mut self) {
        self.windows.clear();
        self.open.clear();
        self.threads.clear();
        self.starts.clear();
        self.reached = 0;
    }

    /// Puts the threads in order again, after more were appended.
    pub fn sort_threads(&mut self, program: &Program) {
        match &mut self.finder {
            Some(finder) => finder.sort(&mut self.threads, &mut self.starts),
            None => {
                std::mem::swap(&mut self.threads, &mut self.evaluator.threads);
                self.evaluator.tidy_threads(program, 0);
                std::mem::swap(&mut self.threads, &mut self.evaluator.threads);
            }
        }
    }

    /// Goes through `range`, at whose start the threads stand. The rules of `everywhere`, which ascend, may
    /// start at any position. Matches at the very end are left to the next range, unless this `is_final`.
    pub fn advance(
        &mut self,
        program: &Program,
        text: &Haystack,
        (range, is_final): (Range<usize>, bool),
        everywhere: &[u32],
        visitor: &mut impl Visitor,
    ) {
        let mut at = range.start;
        loop {
            if self.threads.is_empty() && self.open.is_empty() && everywhere.is_empty() {
                match self.windows.get(self.reached) {
                    Some((next, _)) if next.start < range.end => {
                        at = text.symbol_across(next.start).end.clamp(at, range.end)
                    }
                    _ => return,
                }
            }
            at = self.evaluator.load(text, at..range.end, is_final);
            self.find_starting(at);
            self.run_rules(program, text, everywhere, visitor);
            if at == range.end {
                return;
            }
        }
    }

    /// For the segment that ends at `end`.
    #[inline]
    fn find_starting(&mut self, end: usize) {
        while self
            .windows
            .get(self.reached)
            .is_some_and(|it| it.0.start < end)
        {
            self.open.push(self.reached);
            self.reached += 1;
        }
        self.starting.clear();
        self.open.retain(|&index| {
            let (window, rule) = &self.windows[index];
            self.starting
                .push((*rule, self.evaluator.segment.positions(window.clone())));
            window.end > end
        });
        self.starting.sort_unstable_by_key(|&(rule, _)| rule);
    }

    #[inline]
    fn run_rules(
        &mut self,
        program: &Program,
        text: &Haystack,
        everywhere: &[u32],
        visitor: &mut impl Visitor,
    ) {
        let (mut everywhere, mut starting, mut done) = (everywhere, &self.starting[..], 0);
        let rule_of =
            |thread: Option<&NfaId>| thread.map_or(u32::MAX, |&it| program.rule_of(it) as u32);
        let mut continuing = rule_of(self.threads.first());
        self.evaluator.threads.clear();
        loop {
            let rule = continuing
                .min(everywhere.first().map_or(u32::MAX, |&rule| rule))
                .min(starting.first().map_or(u32::MAX, |it| it.0));
            if rule == u32::MAX {
                break;
            }
            let mut starts = Markers::NONE;
            if everywhere.first() == Some(&rule) {
                (starts, everywhere) = (!Markers::NONE, &everywhere[1..]);
            }
            while let [(next, markers), later @ ..] = starting
                && *next == rule
            {
                (starts, starting) = (starts | *markers, later);
            }
            let first = done;
            if continuing == rule {
                let end = program.end_of(rule as usize);
                done += self.threads[done..]
                    .iter()
                    .take_while(|&&it| it < end)
                    .count();
                continuing = rule_of(self.threads.get(done));
            }
            let (rule, threads) = (rule as usize, &self.threads[first..done]);
            let (entry, evaluator) = ((program.entries[rule].1, starts), &mut self.evaluator);
            let outcome = match &mut self.finder {
                None => {
                    let known = evaluator.threads.len();
                    let outcome = evaluator.run(program, text, entry, threads);
                    evaluator.tidy_threads(program, known);
                    outcome
                }
                Some(finder) => {
                    let threads = threads
                        .iter()
                        .copied()
                        .zip(self.starts[first..done].iter().copied());
                    let mut visit = |start, end| visitor.visit_span(rule, start, end);
                    finder.run(
                        evaluator,
                        program,
                        (text, self.origin),
                        entry,
                        threads,
                        &mut visit,
                    )
                }
            };
            visitor.visit(rule, &self.evaluator.segment, outcome);
        }
        match &mut self.finder {
            None => std::mem::swap(&mut self.threads, &mut self.evaluator.threads),
            Some(finder) => finder.take_threads(&mut self.threads, &mut self.starts),
        }
    }
}
