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

use super::chain::ChainTable;
use super::quick_run::QuickTable;
use crate::automata::alphabet::{Alphabet, Symbol};
use crate::automata::dfa::{StateId, UNKNOWN};
use crate::automata::lazy::LazyDfa;
use crate::automata::nfa::{Nfa, PatternId};
use crate::automata::subset::{Goal, Subset};
use crate::engine::cost;
use crate::engine::interface::Match;
use crate::kernel::cpu::Simd;
use crate::syntax::CharKind;

const CHECKPOINT_SPACING: usize = 32;
/// Room for so many outcomes is kept from text to text. Clearing takes time in proportion to the room.
const KEPT_OUTCOMES: usize = 1 << 10;

/// The far end of the best match, and its pattern.
pub type BestMatch = Option<(usize, PatternId)>;

pub struct Anchored {
    dfa: LazyDfa,
    quick: QuickTable,
    chain: Option<ChainTable>,
    /// Steps since the cache was cleared, and how many more are to be taken without it.
    cached_steps: usize,
    uncached_steps: usize,
    alphabet: Arc<Alphabet>,
    cache_bytes: usize,
    /// Past this much work on states, a run stops wherever it is.
    work_limit: u64,
    /// The bytes that the last run passed a vector at a time.
    pub skipped: usize,
    /// Whether a run can be long enough to be worth noting.
    unbounded: bool,
    /// From the lowest to the highest place that long runs over this text have passed.
    passed: Range<usize>,
    /// The end of the last match in it.
    matched_to: usize,
    outcomes: FxHashMap<(usize, Arc<Subset>), BestMatch>,
    checkpoints: Vec<(usize, Arc<Subset>)>,
    /// Scratch for looking up the start state of one pattern.
    entry: Subset,
}

impl Anchored {
    pub fn new(
        nfa: &Arc<Nfa>,
        goal: Goal,
        unbounded: bool,
        cache_bytes: usize,
        simd: Simd,
    ) -> Anchored {
        Anchored {
            dfa: LazyDfa::new(nfa.clone(), goal),
            quick: QuickTable::new(nfa.alphabet(), simd),
            chain: None,
            cached_steps: 0,
            uncached_steps: 0,
            alphabet: nfa.alphabet().clone(),
            cache_bytes,
            work_limit: u64::MAX,
            skipped: 0,
            unbounded,
            passed: 0..0,
            matched_to: 0,
            outcomes: FxHashMap::default(),
            checkpoints: Vec::new(),
            entry: Subset::idle(CharKind::Other),
        }
    }

    /// Must be called before each new text.
    #[inline]
    pub fn begin(&mut self) {
        self.matched_to = 0;
        self.quick.begin();
        if !self.passed.is_empty() {
            self.passed = 0..0;
            self.outcomes.clear();
            self.outcomes.shrink_to(KEPT_OUTCOMES);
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
    pub fn end_from(&mut self, text: &[u8], start: usize) -> (BestMatch, usize) {
        let (symbol, _) = self.alphabet.symbol_before(text, start);
        let mut state = self.dfa.start(self.alphabet.sides(symbol).back);
        if start < self.passed.end || self.uncached_steps > 0 {
            return self.run::<true>(text, state, start);
        }
        let (mut at, mut best, mut skipped, mut settled) = (start, None, 0, 0);
        loop {
            let end = self.quick.run(&self.dfa, &self.alphabet, text, state, at);
            (at, best, skipped) = (end.at, end.best.or(best), skipped + end.skipped);
            settled += end.settled;
            let Some(stuck) = end.state.filter(|_| self.dfa.work() <= self.work_limit) else {
                break;
            };
            if self.is_full() {
                // The careful run knows what to do about that.
                let (later, reached) = self.run::<true>(text, stuck, at);
                return (later.or(best), reached);
            }
            self.dfa.next(stuck, self.alphabet.symbol_after(text, at).0);
            state = stuck;
        }
        self.skipped = skipped;
        self.cached_steps += at - start;
        // Only what lies past the match is read again, unless a rival has won and ended inside the last.
        let end = best.map_or(start, |(end, _)| end);
        let is_repeated = start < std::mem::replace(&mut self.matched_to, end);
        let overshoot = at - if is_repeated { start } else { end };
        if self.unbounded
            && overshoot.min(at - start - skipped + (skipped - settled) / 64)
                > 2 * CHECKPOINT_SPACING
        {
            self.note(start..at, best, true, text.len());
        }
        (best, at)
    }

    /// Fills `found` with some of the matches from `start` on, of which none may be empty. Returns how many
    /// they are, and the cycles that its steps took.
    pub fn find_ahead(
        &mut self,
        text: &[u8],
        start: usize,
        len: usize,
        found: &mut [Match],
    ) -> (usize, usize) {
        let (mut at, end) = (start, text.len().min(start + len));
        let (mut count, mut cycles, mut repeated) = (0, 0, 0);
        let is_usable = start >= self.passed.end && self.uncached_steps == 0 && !self.is_full();
        while is_usable && at < end && count < found.len() && repeated <= 2 * len {
            // The chain has stopped at a try that must go back to its match, and the next may do so too.
            let behind = self
                .alphabet
                .sides(self.alphabet.symbol_before(text, at).0)
                .back;
            let state = self.dfa.start(behind);
            let run = self.quick.run(&self.dfa, &self.alphabet, text, state, at);
            let steps = run.at - at - run.skipped;
            let next = run.best.map_or(at, |(end, _)| end);
            let overshoot = (run.at - next).min(steps + (run.skipped - run.settled) / 64);
            if overshoot > 2 * CHECKPOINT_SPACING {
                break;
            }
            (cycles, repeated) = (
                cycles + (steps + 1) * cost::SINGLE_LANE_BYTE,
                repeated + overshoot,
            );
            if let Some((end, pattern)) = run.best.filter(|_| run.state.is_none()) {
                found[count] = Match {
                    start: at,
                    end,
                    pattern: pattern as usize,
                };
                (at, count) = (end, count + 1);
                if run.at > end {
                    continue;
                }
            }
            let chain = self
                .chain
                .get_or_insert_with(|| ChainTable::new(&self.alphabet));
            let room = self.cache_bytes.saturating_sub(self.quick.bytes());
            let chained = chain.run(
                &mut self.dfa,
                &self.alphabet,
                (text, at..end),
                room,
                &mut found[count..],
            );
            cycles +=
                chained.steps * cost::SINGLE_LANE_BYTE + chained.failed_tries * cost::FAILED_TRY;
            (count, repeated) = (
                count + chained.reported,
                repeated + chained.steps - (chained.at - at).min(chained.steps),
            );
            if !chained.must_go_back {
                break;
            }
            at = chained.at;
        }
        self.cached_steps += cycles / cost::SINGLE_LANE_BYTE;
        (count, cycles)
    }

    fn is_full(&self) -> bool {
        self.dfa.bytes() + self.quick.bytes() + self.chain.as_ref().map_or(0, ChainTable::bytes)
            > self.cache_bytes
    }

    /// The leftmost start of a match of `pattern` that ends at `end`. The automaton must be a backward one.
    pub fn start_from(&mut self, text: &[u8], end: usize, pattern: PatternId) -> Option<usize> {
        let entries = self.dfa.nfa().entries();
        let (_, entry) = entries[entries
            .binary_search_by_key(&pattern, |&(pattern, _)| pattern)
            .ok()?];
        let (symbol, _) = self.alphabet.symbol_after(text, end);
        self.entry.behind = self.alphabet.sides(symbol).front;
        self.entry.threads.clear();
        self.entry.threads.push(entry);
        let state = self.dfa.state_for(&self.entry);
        self.run::<false>(text, state, end)
            .0
            .map(|(start, _)| start)
    }

    /// The leftmost start of any match that ends at the end of `text`. The automaton must be a backward one.
    pub fn start_from_end(&mut self, text: &[u8]) -> Option<usize> {
        let state = self
            .dfa
            .start(self.alphabet.sides(self.alphabet.end()).front);
        self.run::<false>(text, state, text.len())
            .0
            .map(|(start, _)| start)
    }

    fn run<const FORWARD: bool>(
        &mut self,
        text: &[u8],
        mut state: StateId,
        from: usize,
    ) -> (BestMatch, usize) {
        let (mut at, mut best) = (from, None);
        self.skipped = 0;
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
        let is_full = self.is_full();
        if is_full && std::mem::take(&mut self.cached_steps) + steps < 4 * states {
            self.uncached_steps = 64 * states;
        }
        if is_full {
            self.quick.clear();
            self.chain = None;
        }
        self.dfa
            .next_within(state, symbol, if is_full { 0 } else { usize::MAX })
    }

    /// How the run that was in this state here turned out, if there was one.
    #[cold]
    fn check_in(&mut self, at: usize, state: StateId) -> Option<BestMatch> {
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
    fn note(&mut self, passed: Range<usize>, best: BestMatch, forward: bool, text_len: usize) {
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
