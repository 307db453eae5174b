//! Finds the leftmost start of each match in a stream, and of each NFA state that is active at the end of a segment.
//!
//! Bit-parallel simulation has a bit for each position, which does not say where its match began. So a rule runs from
//! its starts in ascending order, and whatever a run reaches first has that start. Most starts lead to nothing new,
//! so they are tried in sets, and only a set that does is halved.

use super::evaluator::{Evaluator, Outcome};
use super::program::Program;
use crate::automata::nfa::NfaId;
use crate::engine::haystack::Haystack;
use crate::kernel::markers::Markers;

pub struct StartFinder {
    /// The threads at the end of the segment so far, with their starts, and for each state whether it is one.
    found: Vec<(NfaId, u64)>,
    is_found: Vec<bool>,
    /// One rule's threads by their starts, and those that share a start.
    by_start: Vec<(u64, NfaId)>,
    together: Vec<NfaId>,
    /// The sets of positions that have yet to be tried, the leftmost last.
    untried: Vec<Markers>,
}

impl StartFinder {
    pub fn new(program: &Program) -> StartFinder {
        StartFinder {
            found: Vec::new(),
            is_found: vec![false; program.operations.len()],
            by_start: Vec::new(),
            together: Vec::new(),
            untried: Vec::new(),
        }
    }

    /// As [`Evaluator::run`], for threads with their starts. `visit` gets each start, as an offset in the
    /// stream in which the text begins at `origin`, with an end in the text.
    pub fn run(
        &mut self,
        evaluator: &mut Evaluator,
        program: &Program,
        (text, origin): (&Haystack, u64),
        (entry, starts): (NfaId, Markers),
        threads: impl Iterator<Item = (NfaId, u64)>,
        visit: &mut dyn FnMut(u64, usize),
    ) -> Outcome {
        let mut all = Outcome::default();
        self.by_start
            .extend(threads.map(|(thread, start)| (start, thread)));
        self.by_start.sort_unstable_by(|one, other| other.cmp(one));
        self.untried
            .push(starts & Markers::below(evaluator.segment.len + 1));
        loop {
            self.together.clear();
            let earliest = self.by_start.last().map(|&(start, _)| start);
            while let Some((_, thread)) = self.by_start.pop_if(|it| Some(it.0) == earliest) {
                self.together.push(thread);
            }
            let starts = match earliest {
                Some(_) => Markers::NONE,
                None if let Some(starts) = self.untried.pop() => starts,
                None => return all,
            };
            evaluator.threads.clear();
            let outcome = evaluator.run(program, text, (entry, starts), &self.together);
            // A match that is certain to end there must still wait, if one from further left may.
            let last = Markers::at(evaluator.segment.len);
            let is_undecided = outcome.is_undecided && !all.is_undecided && !all.ends.meets(last);
            let is_new = |thread: &NfaId| !self.is_found[*thread as usize];
            if !is_undecided
                && (outcome.ends & !all.ends).is_empty()
                && !evaluator.threads.iter().any(is_new)
            {
                continue;
            }
            let (first, highest) = (starts.first().unwrap_or(0), starts.last().unwrap_or(0));
            if first < highest {
                let left = Markers::below(first.midpoint(highest) + 1);
                self.untried.extend([starts & !left, starts & left]);
                continue;
            }
            let start = earliest.unwrap_or(origin + evaluator.segment.offset(first) as u64);
            (outcome.ends & !all.ends).for_each(|end| visit(start, evaluator.segment.offset(end)));
            all.ends |= outcome.ends;
            all.is_undecided |= is_undecided;
            for &thread in &evaluator.threads {
                if !std::mem::replace(&mut self.is_found[thread as usize], true) {
                    self.found.push((thread, start));
                }
            }
        }
    }

    /// Replaces the threads and their starts with those that all runs on a segment have found.
    pub fn take_threads(&mut self, threads: &mut Vec<NfaId>, starts: &mut Vec<u64>) {
        self.found.sort_unstable();
        self.found.dedup_by_key(|&mut (thread, _)| thread);
        threads.clear();
        starts.clear();
        for (thread, start) in self.found.drain(..) {
            self.is_found[thread as usize] = false;
            threads.push(thread);
            starts.push(start);
        }
    }

    /// Puts threads in ascending order, each once and with its leftmost start.
    pub fn sort(&mut self, threads: &mut Vec<NfaId>, starts: &mut Vec<u64>) {
        self.found
            .extend(threads.iter().copied().zip(starts.iter().copied()));
        self.take_threads(threads, starts);
    }
}
