//! Runs an automaton from a known end of a match to find the other.
//!
//! A run must go on until the automaton dies, which can be far past the match: `.*[^A-Z]|[A-Z]`
//! reads a whole line of capitals for each of them. So runs that pass over text a second time note
//! their state at checkpoints, with how they turned out. A later run that reaches a checkpoint in a
//! noted state has the same future and stops there, which keeps all runs together linear.
//!
//! Where nearly every step makes a new state, the runs go on for a while without keeping states.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::automata::alphabet::{Alphabet, Symbol};
use crate::automata::dfa::{StateId, UNKNOWN};
use crate::automata::lazy::LazyDfa;
use crate::automata::nfa::{Nfa, PatternId};
use crate::automata::subset::{Goal, Subset};

const CHECKPOINT_SPACING: usize = 32;

/// The far end of the best match, and its pattern.
pub type Outcome = Option<(usize, PatternId)>;

pub struct Anchored {
    dfa: LazyDfa,
    /// Steps since the cache was cleared, and how many more are to be taken without it.
    cached_steps: usize,
    uncached_steps: usize,
    alphabet: Arc<Alphabet>,
    cache_bytes: usize,
    /// Past this much work on states, a run stops wherever it is.
    work_limit: u64,
    /// Whether a run can be long enough to be worth noting.
    unbounded: bool,
    /// From the lowest to the highest place that long runs over this text have passed.
    passed: Range<usize>,
    outcomes: FxHashMap<(usize, Arc<Subset>), Outcome>,
    checkpoints: Vec<(usize, Arc<Subset>)>,
}

impl Anchored {
    pub fn new(nfa: &Arc<Nfa>, goal: Goal, unbounded: bool, cache_bytes: usize) -> Anchored {
        Anchored {
            dfa: LazyDfa::new(nfa.clone(), goal),
            cached_steps: 0,
            uncached_steps: 0,
            alphabet: nfa.alphabet().clone(),
            cache_bytes,
            work_limit: u64::MAX,
            unbounded,
            passed: 0..0,
            outcomes: FxHashMap::default(),
            checkpoints: Vec::new(),
        }
    }

    /// Must be called before each new text.
    #[inline]
    pub fn begin(&mut self) {
        if !self.passed.is_empty() {
            self.passed = 0..0;
            self.outcomes = FxHashMap::default();
        }
    }

    /// All work on states so far, in the units of a `Budget`.
    #[inline]
    pub fn work(&self) -> u64 {
        self.dfa.work()
    }

    /// The outcome of a run that takes the work past `limit` means nothing, nor does any later one.
    #[inline]
    pub fn limit_work(&mut self, limit: u64) {
        self.work_limit = limit;
    }

    /// The best match that starts at `start`, and how far the automaton read. It must be a forward one.
    #[inline]
    pub fn end_from(&mut self, text: &[u8], start: usize) -> (Outcome, usize) {
        let (symbol, _) = self.alphabet.symbol_before(text, start);
        let state = self.dfa.start(self.alphabet.sides(symbol).back);
        self.run::<true>(text, state, start)
    }

    /// The leftmost start of a match of `pattern` that ends at `end`. The automaton must be a backward one.
    pub fn start_from(&mut self, text: &[u8], end: usize, pattern: PatternId) -> Option<usize> {
        let entries = self.dfa.nfa().entries();
        let (_, entry) = entries[entries
            .binary_search_by_key(&pattern, |&(pattern, _)| pattern)
            .ok()?];
        let (symbol, _) = self.alphabet.symbol_after(text, end);
        let behind = self.alphabet.sides(symbol).front;
        let state = self.dfa.state_for(&Subset {
            threads: vec![entry],
            ..Subset::idle(behind)
        });
        self.run::<false>(text, state, end)
            .0
            .map(|(start, _)| start)
    }

    #[inline]
    fn run<const FORWARD: bool>(
        &mut self,
        text: &[u8],
        mut state: StateId,
        from: usize,
    ) -> (Outcome, usize) {
        let (mut at, mut best) = (from, None);
        loop {
            let (symbol, len) = match FORWARD {
                true => self.alphabet.symbol_after(text, at),
                false => self.alphabet.symbol_before(text, at),
            };
            state = match self.dfa.dfa().next(state, symbol) {
                UNKNOWN if self.dfa.work() > self.work_limit => break,
                UNKNOWN => self.work_out(state, symbol, at.abs_diff(from)),
                known => known,
            };
            let info = self.dfa.info(state);
            if let Some(pattern) = info.matched {
                best = Some((at, pattern));
            }
            if info.idle {
                break;
            }
            let next = if FORWARD { at + len } else { at - len };
            let is_checkpoint =
                next < self.passed.end && next / CHECKPOINT_SPACING != at / CHECKPOINT_SPACING;
            at = next;
            if is_checkpoint && let Some(known) = self.check_in(at, state) {
                best = known.or(best);
                break;
            }
        }
        self.cached_steps += at.abs_diff(from);
        if self.unbounded && at.abs_diff(from) > CHECKPOINT_SPACING || !self.checkpoints.is_empty()
        {
            self.note(from.min(at)..from.max(at), best, FORWARD, text.len());
        }
        (best, at)
    }

    /// A step that the cache does not know, `steps` into a run.
    #[cold]
    fn work_out(&mut self, state: StateId, symbol: Symbol, steps: usize) -> StateId {
        if self.uncached_steps > 0 {
            (self.uncached_steps, self.cached_steps) = (self.uncached_steps - 1, 0);
            return self.dfa.next_in_passing(state, symbol);
        }
        let states = self.dfa.dfa().len();
        if self.dfa.bytes() > self.cache_bytes
            && std::mem::take(&mut self.cached_steps) + steps < 4 * states
        {
            self.uncached_steps = 64 * states;
        }
        self.dfa.next_within(state, symbol, self.cache_bytes)
    }

    /// How the run that was in this state here turned out, if there was one.
    #[cold]
    fn check_in(&mut self, at: usize, state: StateId) -> Option<Outcome> {
        if at < self.passed.start {
            return None;
        }
        let checkpoint = (at, self.dfa.subset(state).clone());
        let known = self.outcomes.get(&checkpoint).copied();
        if known.is_none() {
            self.checkpoints.push(checkpoint);
        }
        known
    }

    #[cold]
    fn note(&mut self, passed: Range<usize>, best: Outcome, forward: bool, text_len: usize) {
        let before = if self.passed.is_empty() {
            passed.clone()
        } else {
            self.passed.clone()
        };
        self.passed = before.start.min(passed.start)..before.end.max(passed.end);
        // Counted repeats can make every run's states differ; their notes would only fill memory.
        if self.outcomes.len() > (1 << 16) + text_len / 4 {
            self.outcomes.clear();
        }
        for checkpoint in self.checkpoints.drain(..) {
            let lies_ahead = |&(at, _): &(usize, _)| {
                if forward {
                    at >= checkpoint.0
                } else {
                    at <= checkpoint.0
                }
            };
            let outcome = best.filter(lies_ahead);
            self.outcomes.insert(checkpoint, outcome);
        }
    }
}
