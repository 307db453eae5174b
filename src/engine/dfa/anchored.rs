//! Runs an anchored DFA from a known end of a match to find the other. One such run is an *attempt*.
//!
//! An attempt must go on until the DFA dies, which can be far past the match: `.*[^A-Z]|[A-Z]` reads a whole line
//! of capitals for each of them. So attempts that read text a second time record their state at checkpoints, with
//! their outcome. A later attempt that reaches a checkpoint in a recorded state has the same future and stops
//! there. That keeps all attempts on a text together linear (Reps, "Maximal-munch tokenization in linear time",
//! TOPLAS 1998). Checkpoints are slow, so they are used only once the second readings outweigh the text.
//!
//! A full cache is cleared. Where nearly every step makes a new state, the DFA goes on for a while without
//! storing any.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::span_dfa::{
    DIES, ENTRY_SHIFT, LOOPS, MATCHES, SpanDfa, SpanStateId, State, Transition, UNKNOWN,
};
use crate::automata::alphabet::Symbol;
use crate::automata::nfa::{Nfa, PatternId};
use crate::automata::subset::Goal;
use crate::engine::cost;
use crate::engine::tuning::Tuning;
use crate::engine::tuning::spans::SpanTuning;

/// The far end of the best match, and its pattern.
pub type BestMatch = Option<(usize, PatternId)>;

pub struct Attempt {
    pub best: BestMatch,
    /// How far the DFA read, and how many of those bytes it skipped in accelerated states.
    pub reached: usize,
    pub skipped: usize,
}

/// A state, and the places in a text at which an attempt was in it.
type Stretch = (SpanStateId, Range<usize>);

pub struct Anchored {
    pub dfa: SpanDfa,
    /// Steps since the cache was cleared, and how many more are to be taken without it.
    pub cached_steps: usize,
    uncached_steps: usize,
    /// Past this much work on states, in the units of a `Budget`, an attempt stops wherever it is. Its outcome then
    /// means nothing, nor does any later one on that text.
    pub work_limit: u64,
    /// Whether matches can be of any length. If not, the attempts are linear without checkpoints.
    is_unbounded: bool,
    /// From the lowest to the highest place that long attempts on this text have passed.
    passed: Range<usize>,
    /// The steps that may yet be taken in there without checkpoints, and up to where the text has paid into them.
    credit: isize,
    credited_to: usize,
    /// The end of the last match in it.
    matched_to: usize,
    /// An accelerated stretch that led to no match. It spares most attempts the checkpoints.
    dead_end: Stretch,
    /// By the number of the text, the checkpoint and the state there.
    outcomes: FxHashMap<(u64, usize, Arc<State>), BestMatch>,
    text_number: u64,
    /// Those that the present attempt has passed.
    checkpoints: Vec<(usize, Arc<State>)>,
    tuning: SpanTuning,
}

impl Anchored {
    pub fn new(
        nfa: &Arc<Nfa>,
        goal: Goal,
        is_unbounded: bool,
        cache_bytes: usize,
        tuning: &Tuning,
    ) -> Anchored {
        Anchored {
            dfa: SpanDfa::new(nfa, goal, true, cache_bytes, tuning),
            cached_steps: 0,
            uncached_steps: 0,
            work_limit: u64::MAX,
            is_unbounded,
            passed: 0..0,
            credit: 0,
            credited_to: 0,
            matched_to: 0,
            dead_end: (0, 0..0),
            outcomes: FxHashMap::default(),
            text_number: 0,
            checkpoints: Vec::new(),
            tuning: tuning.spans,
        }
    }

    /// Must be called before each new text.
    #[inline]
    pub fn begin(&mut self) {
        (self.matched_to, self.dead_end.1) = (0, 0..0);
        if !self.passed.is_empty() {
            (self.passed, self.text_number) = (0..0, self.text_number + 1);
            (self.credit, self.credited_to) = (0, 0);
            // Clearing takes time in proportion to the map's capacity, so old outcomes stay until they pay for it.
            if self.outcomes.len() >= self.outcomes.capacity() / 4 {
                self.outcomes.clear();
            }
        }
    }

    /// Whether the DFA may read on from `at` with no regard for checkpoints, and add states.
    #[inline]
    pub fn can_chain(&self, at: usize) -> bool {
        at >= self.passed.end && self.uncached_steps == 0 && !self.dfa.is_full()
    }

    /// The attempt from `start`. The NFA must be a forward one.
    #[inline(always)]
    pub fn end_from(&mut self, text: &[u8], start: usize) -> Attempt {
        let mut state = self.dfa.forward_start(text, start);
        let is_second_reading = start < self.passed.end;
        if is_second_reading && !self.has_credit_at(start) {
            return self.run_with_checkpoints::<true>(text, state, start);
        }
        let interval = self.dfa.tuning.acceleration_interval;
        let (mut at, mut next_try, mut skipped) = (start, start + interval, 0);
        // The end and the flags of the last match, and the longest accelerated stretch.
        let (mut last, mut longest): (_, Stretch) = ((0, 0), (0, 0..0));
        loop {
            let (symbol, len) = self.dfa.alphabet().symbol_after(text, at);
            let mut step = self.dfa.transition(state, symbol);
            if step.flags & (UNKNOWN | DIES | LOOPS) != 0 || at >= next_try {
                if step.flags & UNKNOWN != 0 {
                    // Clearing the cache changes the ids.
                    longest.1 = if self.dfa.is_full() { 0..0 } else { longest.1 };
                    step = self.work_out(state, symbol, at - start);
                } else if step.flags & DIES == 0 && step.next == state {
                    let loops = self.dfa.accelerate(state, &text[at..]);
                    if loops > longest.1.len() {
                        longest = (state, at..at + loops);
                    }
                    (at, skipped) = (at + loops.saturating_sub(1), skipped + loops);
                }
                if step.flags & DIES != 0 {
                    last = select_unpredictable(step.flags & MATCHES != 0, (at, step.flags), last);
                    break;
                }
                next_try = at + interval;
            }
            last = select_unpredictable(step.flags & MATCHES != 0, (at, step.flags), last);
            (state, at) = (step.next, at + len);
            if at < self.dead_end.1.end && state == self.dead_end.0 && at >= self.dead_end.1.start {
                break;
            }
        }
        let best = self.best_match(last);
        let end = best.map_or(start, |(end, _)| end);
        // Only what lies past the match is read again, unless another engine's match has won and ended inside the last.
        let is_repeated = start < std::mem::replace(&mut self.matched_to, end);
        let overshoot = at - if is_repeated { start } else { end };
        let mut skipped_again = skipped;
        if end < longest.1.start && self.dead_end.1.end <= start {
            (skipped_again, self.dead_end) = (skipped - longest.1.len(), longest);
        }
        let steps = at - start - skipped + skipped_again / cost::SKIPPED_PER_STEP;
        if is_second_reading {
            self.credit -= steps as isize;
        }
        if overshoot.min(steps) > 2 * self.tuning.checkpoint_spacing && self.is_unbounded {
            self.record(start..at, best, true, text.len());
        }
        self.cached_steps += at - start;
        Attempt {
            best,
            reached: at,
            skipped,
        }
    }

    #[cold]
    fn has_credit_at(&mut self, start: usize) -> bool {
        let advanced = start.saturating_sub(self.credited_to);
        self.credited_to += advanced;
        self.credit = (self.credit.saturating_add_unsigned(advanced))
            .min(self.tuning.steps_without_checkpoints as isize);
        self.credit > 0
    }

    /// The leftmost start of a match of `pattern` that ends at `end`. The NFA must be a backward one.
    pub fn start_from(&mut self, text: &[u8], end: usize, pattern: PatternId) -> Option<usize> {
        let state = self.dfa.backward_start_of(pattern, text, end)?;
        Some(self.run_with_checkpoints::<false>(text, state, end).best?.0)
    }

    /// The leftmost start of any match that ends at the end of `text`. The NFA must be a backward one.
    pub fn start_from_end(&mut self, text: &[u8]) -> Option<usize> {
        let state = self.dfa.backward_start(text, text.len());
        Some(
            self.run_with_checkpoints::<false>(text, state, text.len())
                .best?
                .0,
        )
    }

    #[inline]
    fn best_match(&self, (end, flags): (usize, u32)) -> BestMatch {
        (flags != 0).then(|| (end, self.dfa.pattern((flags >> ENTRY_SHIFT) as usize)))
    }

    /// It accelerates no state, since that would skip checkpoints.
    fn run_with_checkpoints<const FORWARD: bool>(
        &mut self,
        text: &[u8],
        mut state: SpanStateId,
        from: usize,
    ) -> Attempt {
        let (mut at, mut last, mut known) = (from, (0, 0), None);
        let spacing = self.tuning.checkpoint_spacing;
        while known.is_none() {
            let (symbol, len) = match FORWARD {
                true => self.dfa.alphabet().symbol_after(text, at),
                false => self.dfa.alphabet().symbol_before(text, at),
            };
            let mut step = self.dfa.transition(state, symbol);
            if step.flags & UNKNOWN != 0 {
                step = self.work_out(state, symbol, at.abs_diff(from));
            }
            last = select_unpredictable(step.flags & MATCHES != 0, (at, step.flags), last);
            if step.flags & DIES != 0 {
                break;
            }
            let before = at;
            (state, at) = (step.next, if FORWARD { at + len } else { at - len });
            if at < self.passed.end && before ^ at >= spacing {
                known = self.known_outcome(at, state);
            }
        }
        let (best, len) = (known.flatten().or(self.best_match(last)), at.abs_diff(from));
        self.cached_steps += len;
        if self.is_unbounded && len > spacing || !self.checkpoints.is_empty() {
            self.record(from.min(at)..from.max(at), best, FORWARD, text.len());
        }
        Attempt {
            best,
            reached: at,
            skipped: 0,
        }
    }

    /// A transition that the cache does not know, `steps` into an attempt.
    #[cold]
    fn work_out(&mut self, mut state: SpanStateId, symbol: Symbol, steps: usize) -> Transition {
        if self.dfa.work() > self.work_limit {
            return Transition {
                next: state,
                flags: DIES,
            };
        }
        if self.uncached_steps > 0 {
            (self.uncached_steps, self.cached_steps) = (self.uncached_steps - 1, 0);
            return self.dfa.step_uncached(state, symbol);
        }
        if self.dfa.is_full() {
            let states = self.dfa.len();
            if std::mem::take(&mut self.cached_steps) + steps < self.tuning.steps_per_state * states
            {
                self.uncached_steps = self.tuning.uncached_steps * states;
            }
            (state, self.dead_end.1) = (self.dfa.clear_except(state), 0..0);
        }
        self.dfa.fill(state, symbol)
    }

    /// The outcome of the attempt that was in this state here, if there was one.
    #[cold]
    fn known_outcome(&mut self, at: usize, state: SpanStateId) -> Option<BestMatch> {
        if at < self.passed.start {
            return None;
        }
        let key = (self.text_number, at, self.dfa.state(state).clone());
        let known = self.outcomes.get(&key).copied();
        if known.is_none() {
            self.checkpoints.push((at, key.2));
        }
        known
    }

    /// Records the outcome of an attempt at the checkpoints that it has passed.
    #[cold]
    fn record(&mut self, passed: Range<usize>, best: BestMatch, is_forward: bool, text_len: usize) {
        self.passed = match self.passed.is_empty() {
            true => passed,
            false => self.passed.start.min(passed.start)..self.passed.end.max(passed.end),
        };
        // Counted repeats can make every attempt's states differ, so that their outcomes only fill memory.
        if self.outcomes.len() > (1 << 16) + text_len / 4 {
            self.outcomes.clear();
        }
        for (at, state) in self.checkpoints.drain(..) {
            let lies_ahead =
                |&(end, _): &(usize, _)| if is_forward { end >= at } else { end <= at };
            self.outcomes
                .insert((self.text_number, at, state), best.filter(lies_ahead));
        }
    }
}
