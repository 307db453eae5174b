//! Reads text with one forward DFA on one thread, and reports matching lines or the ends of matches.
//!
//! Text is taken a block at a time, and a prefilter skips what it can. If a lazy DFA's cache fills up within a block,
//! it is cleared and the block starts again. A DFA whose states cost more than its budget gives up, and the caller
//! turns to its fallback. One without a fallback has its NFA simulated for a while instead, so the time stays linear.

use std::sync::Arc;

use super::block::{Block, Simulated};
use super::cache_budget::{CacheBudget, CacheGaveUp};
use super::group::SharedDfa;
use super::simulation::Simulation;
use crate::automata::byte_dfa::{Backing, ByteDfa, Hit, PortableState, WalkState};
use crate::automata::lazy::LazyDfa;
use crate::automata::subset::Goal;
use crate::automata::transitions::ByteStateId;
use crate::engine::cost;
use crate::engine::patterns::PatternSet;
use crate::engine::prefilter::Prefilter;
use crate::engine::tuning::dfa::DfaTuning;
use crate::engine::usage::Usage;
use crate::kernel::lanes::{self, Lanes, Walk};
use crate::syntax::CharKind;

/// How much text is worth giving to `feed` at once.
const BLOCK: usize = 4 * lanes::BLOCK;

/// As `BLOCK`, but less where so many patterns could end at every byte that the hits fill memory.
pub fn block_len(patterns: usize) -> usize {
    const MOST_HITS: usize = 8 << 20;
    (MOST_HITS / patterns.max(1))
        .next_multiple_of(lanes::BLOCK / 16)
        .clamp(1, BLOCK)
}

pub struct Walker {
    shared: Arc<SharedDfa>,
    dfa: ByteDfa,
    state: ByteStateId,
    lanes: Lanes,
    prefilter: Prefilter,
    simulation: Option<Box<Simulation>>,
    tuning: DfaTuning,
    /// How many more bytes to simulate before the DFA gets another chance.
    simulate_for: usize,
    bytes_since_clear: usize,
    clears: usize,
    cache_budget: Option<CacheBudget>,
    /// How much of the DFA's work the cache budget has paid for.
    paid_work: u64,
    has_simulated: bool,
}

impl Walker {
    pub fn new(
        shared: Arc<SharedDfa>,
        patterns: &PatternSet,
        cache_bytes: usize,
        cache_budget: Option<CacheBudget>,
    ) -> Walker {
        let (hirs, tuning) = (shared.hirs.clone(), &patterns.tuning);
        let prefilter = Prefilter::new(
            hirs,
            shared.nfa.alphabet(),
            patterns.options.span_lines,
            tuning,
        );
        let backing = match &shared.full {
            Some(full) => Backing::Minimal(full.minimal.clone()),
            None => Backing::Lazy(Box::new(LazyDfa::new(shared.nfa.clone(), shared.goal))),
        };
        let mut dfa = ByteDfa::new(
            backing,
            shared.nfa.alphabet().clone(),
            shared.goal,
            cache_bytes,
        );
        Walker {
            state: dfa.start(CharKind::Edge),
            shared,
            dfa,
            lanes: Lanes::new(tuning.dfa.shortest_in_lanes),
            prefilter,
            simulation: None,
            tuning: tuning.dfa,
            simulate_for: 0,
            bytes_since_clear: 0,
            clears: 0,
            cache_budget,
            paid_work: 0,
            has_simulated: false,
        }
    }

    fn block_len(&self) -> usize {
        if self.shared.goal == Goal::Lines {
            BLOCK
        } else {
            block_len(self.shared.hirs.len())
        }
    }

    pub fn has_simulated(&self) -> bool {
        self.has_simulated
    }

    pub fn describe(&self, usage: &mut Usage) {
        usage.note_engine(self.shared.name());
        if let Some(full) = &self.shared.full {
            let (built, minimal) = usage.dfa_states.get_or_insert_default();
            (*built, *minimal) = (*built + full.states, *minimal + full.minimal.len());
        }
        if let Some(simulation) = self.simulation.as_ref().filter(|_| self.has_simulated) {
            usage.note_engine(match simulation.is_bit_parallel() {
                true => "bit-parallel NFA",
                false => "NFA simulation",
            });
        }
        if let Some(finder) = self.prefilter.finder() {
            usage.note_prefilter(finder.name());
        }
        usage.table_rows += self.dfa.len();
        usage.table_bytes += self.dfa.transitions().bytes();
        usage.clears += self.clears;
    }

    /// Walks a whole text, and to its end if that `is_open`. Hands over the hits a block at a time.
    #[inline]
    pub fn walk(
        &mut self,
        text: &[u8],
        is_open: bool,
        hits: &mut Vec<Hit>,
        mut take: impl FnMut(&[Hit]),
    ) -> Result<(), CacheGaveUp> {
        let mut hand_over = |hits: &mut Vec<Hit>| {
            if !hits.is_empty() {
                take(hits);
                hits.clear();
            }
        };
        hits.clear();
        self.start(0, hits);
        let step = self.block_len();
        for start in (0..text.len()).step_by(step) {
            let end = text.len().min(start + step);
            self.feed(&text[start..end], start as u64, end == text.len(), hits)?;
            hand_over(hits);
        }
        if is_open {
            self.finish(text.len() as u64, hits);
        }
        hand_over(hits);
        Ok(())
    }

    /// Finds some of the patterns that match a short text: all, unless one `is_enough`.
    #[inline]
    pub fn walk_short(
        &mut self,
        text: &[u8],
        is_enough: bool,
        hits: &mut Vec<Hit>,
    ) -> Result<(), CacheGaveUp> {
        self.dfa.report_once(true);
        self.start(0, hits);
        self.lanes.stops_at_first = is_enough;
        let mut outcome = Ok(());
        if !is_enough || hits.is_empty() {
            outcome = self.feed(text, 0, true, hits);
        }
        self.lanes.stops_at_first = false;
        self.dfa.report_once(false);
        if outcome.is_ok() && (!is_enough || hits.is_empty()) {
            self.finish(text.len() as u64, hits);
        }
        outcome?;
        // Reports that are dropped as repeats cost too, but there are more of those where these are many.
        self.spend(hits.len() * cost::REPORT)
    }

    #[inline]
    pub fn shared(&self) -> &Arc<SharedDfa> {
        &self.shared
    }

    #[inline]
    pub fn state(&self) -> ByteStateId {
        self.state
    }

    /// Goes to a state by the id that it had in any thread's cache, if that means the same in this one.
    #[inline]
    pub fn try_state(
        &mut self,
        state: ByteStateId,
        is_right: impl FnOnce(&Walker) -> bool,
    ) -> bool {
        let is_usable = self.dfa.transitions().holds(state) && is_right(self);
        self.state = if is_usable { state } else { self.state };
        is_usable
    }

    #[inline]
    pub fn clears(&self) -> usize {
        self.clears
    }

    #[inline]
    pub fn dfa(&self) -> &ByteDfa {
        &self.dfa
    }

    /// Charges the cache budget, if there is one, for work beside the walk.
    #[inline]
    pub fn spend(&mut self, cycles: usize) -> Result<(), CacheGaveUp> {
        (self.cache_budget.as_mut())
            .map_or(Ok(()), |cache_budget| cache_budget.spend(cycles as u64))
    }

    /// Reports the matches that end at the present place, `offset`, whatever follows.
    pub fn report_certain(&self, offset: u64, hits: &mut Vec<Hit>) {
        let certain = self.dfa.label(self.state).certain.iter();
        hits.extend(certain.map(|&pattern| Hit {
            end: offset,
            pattern,
        }));
    }

    /// Reads the pending bytes as whole symbols, which end at `offset`.
    pub fn flush(&mut self, offset: u64, hits: &mut Vec<Hit>) {
        self.state = self.dfa.flush(self.state, offset, hits);
    }

    /// Frees the states of a DFA that has given up.
    pub fn free_if_spent(&mut self) {
        if self
            .cache_budget
            .is_some_and(|cache_budget| cache_budget.left() == 0)
        {
            self.clear_cache();
            self.dfa.shrink();
        }
    }

    /// Goes to the start of a text at `offset`, and reports the empty matches that are certain there.
    #[inline]
    pub fn start(&mut self, offset: u64, hits: &mut Vec<Hit>) {
        self.state = self.dfa.start(CharKind::Edge);
        self.dfa.report(self.state, offset, hits);
    }

    /// See [`ByteDfa::report_once`].
    pub fn report_once(&mut self, once: bool) {
        self.dfa.report_once(once);
    }

    pub fn resume(&mut self, walk_state: &WalkState) {
        self.state = self.dfa.id_at(walk_state);
    }

    fn walk_state(&self) -> WalkState {
        self.dfa.walk_state(self.state)
    }

    pub fn finish(&mut self, offset: u64, hits: &mut Vec<Hit>) {
        self.dfa.finish(self.state, offset, hits);
    }

    /// Walks on over one block, which starts `base` bytes into the input. If `is_last`, only `finish`
    /// or `start` may follow.
    pub fn feed(
        &mut self,
        text: &[u8],
        base: u64,
        is_last: bool,
        hits: &mut Vec<Hit>,
    ) -> Result<(), CacheGaveUp> {
        let block = Block {
            text,
            base,
            is_last,
        };
        if self.dfa.is_over_limit() {
            self.clear_cache();
        }
        if let Some(cache_budget) = &mut self.cache_budget {
            cache_budget.earn_on(text.len());
            self.dfa
                .limit_work(self.paid_work + cache_budget.left() / cost::WORK_UNIT);
        }
        while self.simulate_for == 0 {
            let reported = hits.len();
            let mut walk = Walk {
                dfa: &mut self.dfa,
                lanes: &mut self.lanes,
                text,
                base,
                state: self.state,
                hits,
            };
            if block
                .run(
                    &mut walk,
                    &self.shared,
                    &mut self.prefilter,
                    cost::LANES_BYTE,
                    &self.tuning,
                )
                .is_ok()
            {
                self.state = walk.state;
                self.bytes_since_clear += text.len();
                // The block is done, so a cache budget that this uses up fails the next.
                _ = self.pay();
                return Ok(());
            }
            hits.truncate(reported);
            self.pay()?;
            // One block has filled the cache, so another try would end the same way.
            if let Some(cache_budget) = self
                .cache_budget
                .as_mut()
                .filter(|_| self.bytes_since_clear == 0)
            {
                cache_budget.spend(u64::MAX)?;
            }
            self.clear_cache();
        }
        self.simulate(block, hits);
        Ok(())
    }

    /// Pays for the states that were built since the last time.
    #[inline]
    fn pay(&mut self) -> Result<(), CacheGaveUp> {
        let Some(cache_budget) = &mut self.cache_budget else {
            return Ok(());
        };
        let unpaid = self.dfa.work() - std::mem::replace(&mut self.paid_work, self.dfa.work());
        cache_budget.spend(unpaid * cost::WORK_UNIT)
    }

    #[cold]
    fn clear_cache(&mut self) {
        let walk_state = self.walk_state();
        let cost_of_states = self.dfa.len() * cost::BYTE_STATE;
        self.dfa.clear();
        self.resume(&walk_state);
        self.clears += 1;
        if self.shared.full.is_none() && self.cache_budget.is_none() && self.simulate_for == 0 {
            let cost = simulation_cost(self.simulation());
            // Long enough that trying the DFA again costs a small share of the time.
            if cost_of_states > self.bytes_since_clear * cost {
                self.simulate_for = self.tuning.simulation_factor * cost_of_states / cost;
            }
        }
        self.bytes_since_clear = 0;
    }

    fn simulation(&mut self) -> &mut Simulation {
        self.simulation.get_or_insert_with(|| {
            Box::new(Simulation::new(
                self.shared.clone(),
                self.tuning.bit_parallel,
            ))
        })
    }

    fn simulate(&mut self, block: Block, hits: &mut Vec<Hit>) {
        let WalkState {
            state: PortableState::Subset(subset),
            pending,
        } = self.walk_state()
        else {
            unreachable!("only a lazy DFA is simulated")
        };
        self.simulation().resume(&subset, pending);
        let Some(simulation) = self.simulation.as_deref_mut() else {
            return;
        };
        let cost = simulation_cost(simulation);
        let mut reader = Simulated {
            simulation,
            block,
            hits,
        };
        block
            .run(
                &mut reader,
                &self.shared,
                &mut self.prefilter,
                cost,
                &self.tuning,
            )
            .expect("a simulation never fills up");
        self.state = self.dfa.id_at(&simulation.walk_state());
        self.simulate_for = self.simulate_for.saturating_sub(block.text.len());
        self.has_simulated = true;
    }
}

fn simulation_cost(simulation: &Simulation) -> usize {
    if simulation.is_bit_parallel() {
        cost::BIT_NFA_BYTE
    } else {
        cost::SUBSETS_BYTE
    }
}
