//! Runs a group's DFA on a stream, whose state must mean the same on every thread.
//!
//! A lazy DFA's state ids differ from thread to thread, so a stream saves the NFA states that its DFA state stands for.
//! It saves the id too, as a hint: if that id stands for the same in the cache at hand, nothing has to be looked up.
//! If the DFA's cache gives up, the stream goes on from those NFA states as a set of rules, and loses no match.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::cache_budget::{CacheGaveUp, Fallback};
use super::group::{DfaGroup, Question, SharedDfa};
use super::scratch::DfaScratch;
use super::walker::Walker;
use crate::automata::alphabet::LookContext;
use crate::automata::byte_dfa::{PortableState, WalkState};
use crate::automata::decoder::Pending;
use crate::automata::nfa::PatternId;
use crate::automata::subset::{Goal, Subset};
use crate::automata::transitions::ByteStateId;
use crate::engine::cost;
use crate::engine::patterns::PatternSet;
use crate::engine::stream::{Findings, PartStream, Piece, ThreadPacking};
use crate::engine::usage::{Account, Usage};

/// In place of the id, once the DFA has given up. The rest is then the state of the rules.
const GIVEN_UP: u32 = u32::MAX;

/// Makes the engine for a group's patterns as rules, and a state of it from packed threads.
pub trait StreamFallback: Send + Sync {
    fn stream(&self) -> Box<dyn PartStream>;
    fn state(&self, threads: &[u32], state: &mut Vec<u32>);
}

pub struct DfaStream {
    scratch: DfaScratch,
    as_rules: Arc<dyn StreamFallback>,
    rules: OnceLock<Box<dyn PartStream>>,
    words: Vec<u32>,
    saved_states: SavedStates,
    /// The state that was last looked up. Its memory serves again unless the DFA has kept it.
    subset: Arc<Subset>,
    time: Duration,
}

impl DfaStream {
    /// With no `fallback`, the DFA never gives up.
    pub fn new(
        group: Arc<DfaGroup>,
        patterns: Arc<PatternSet>,
        cache_bytes: usize,
        fallback: Option<Arc<dyn Fallback>>,
        as_rules: Arc<dyn StreamFallback>,
    ) -> DfaStream {
        DfaStream {
            scratch: DfaScratch::new(group, patterns, cache_bytes, fallback),
            as_rules,
            rules: OnceLock::new(),
            words: Vec::new(),
            saved_states: SavedStates::default(),
            subset: Arc::new(Subset::idle(LookContext::from_index(0))),
            time: Duration::ZERO,
        }
    }

    fn shared(&self) -> &SharedDfa {
        self.scratch
            .group
            .shared_dfa(&self.scratch.patterns, Goal::Ends)
    }

    fn rules(&self) -> &dyn PartStream {
        &**self.rules.get_or_init(|| self.as_rules.stream())
    }

    #[inline]
    fn walk(
        &mut self,
        saved: &[u32],
        piece: &Piece,
        state: &mut Vec<u32>,
        found: &mut Findings,
    ) -> Result<(), CacheGaveUp> {
        let (walker, hits) = self.scratch.walker(Goal::Ends);
        let packing = ThreadPacking(walker.shared().nfa.states().len());
        hits.clear();
        match *saved {
            [id, ref meaning @ ..] => {
                let is_right = |walker: &Walker| {
                    let saved = self.saved_states.get(walker, id, packing);
                    saved.pending == 0 && saved.state.iter().eq(meaning)
                };
                if !walker.try_state(id, is_right) {
                    look_up(walker, meaning, packing, &mut self.subset);
                }
                if piece.rechecks_start {
                    walker.report_certain(piece.new.start as u64, hits);
                }
            }
            [] => walker.start(piece.new.start as u64, hits),
        }
        let end = piece.new.end;
        walker.feed(
            &piece.bytes[piece.new.clone()],
            piece.new.start as u64,
            false,
            hits,
        )?;
        let mut saved = self.saved_states.get(walker, walker.state(), packing);
        if piece.is_last {
            walker.finish(end as u64, hits);
        } else if saved.pending > 0 && end < piece.bytes.len() {
            // The caller has seen that no byte completes them.
            walker.flush(end as u64, hits);
            saved = self.saved_states.get(walker, walker.state(), packing);
        }
        walker.spend(hits.len() * cost::REPORT)?;
        (hits.iter()).for_each(|hit| found.add(hit.end as usize, hit.pattern, || 0));
        found.is_complete_to(end - saved.pending, saved.undecided);
        state.push(walker.state());
        state.extend_from_slice(saved.state);
        Ok(())
    }

    #[cold]
    fn feed_rules(
        &mut self,
        saved: &[u32],
        piece: &Piece,
        state: &mut Vec<u32>,
        found: &mut Findings,
    ) {
        self.rules();
        self.words.clear();
        let saved = match saved {
            [GIVEN_UP, own @ ..] => own,
            [_, _, threads @ ..] => {
                self.as_rules.state(threads, &mut self.words);
                &self.words
            }
            _ => &[],
        };
        state.push(GIVEN_UP);
        (self.rules.get_mut().expect("made above")).feed(saved, piece, state, found);
    }
}

/// What a stream needs to know of the states in which pieces have ended. Asking the DFA would take five
/// dependent loads, each likely to miss the CPU's cache.
#[derive(Default)]
struct SavedStates {
    /// How often the cache had been cleared when these were its states.
    clears: usize,
    /// For each state, one more than its place in `words`, or zero.
    places: Vec<u32>,
    /// For each: its pending bytes, one more than its undecided pattern or zero, its state's length, and that.
    words: Vec<u32>,
}

struct SavedState<'a> {
    pending: usize,
    undecided: Option<PatternId>,
    /// A minimal DFA's state, or a lazy one's context and packed threads.
    state: &'a [u32],
}

impl SavedStates {
    #[inline]
    fn get(&mut self, walker: &Walker, id: ByteStateId, packing: ThreadPacking) -> SavedState<'_> {
        let number = walker.dfa().transitions().number(id);
        let place = match self.places.get(number) {
            Some(&place @ 1..) if self.clears == walker.clears() => place as usize - 1,
            _ => self.add(walker, id, packing),
        };
        let (&[pending, undecided, len], rest) = self.words[place..]
            .split_first_chunk()
            .expect("added above");
        SavedState {
            pending: pending as usize,
            undecided: undecided.checked_sub(1),
            state: &rest[..len as usize],
        }
    }

    #[cold]
    fn add(&mut self, walker: &Walker, id: ByteStateId, packing: ThreadPacking) -> usize {
        if std::mem::replace(&mut self.clears, walker.clears()) != walker.clears() {
            self.places.clear();
            self.words.clear();
        }
        let (dfa, place) = (walker.dfa(), self.words.len());
        let (state, subset, pending) = dfa.meaning(id);
        let undecided = dfa.label(id).undecided.map_or(0, |pattern| pattern + 1);
        self.words.extend([
            pending.len() as u32,
            undecided,
            0,
            subset.map_or(state, |it| it.behind.index() as u32),
        ]);
        subset.inspect(|subset| packing.pack(&subset.threads, &mut self.words));
        self.words[place + 2] = (self.words.len() - place - 3) as u32;
        self.places.resize(dfa.len(), 0);
        self.places[dfa.transitions().number(id)] = place as u32 + 1;
        place
    }
}

/// Goes to the state of a [`SavedState`].
fn look_up(walker: &mut Walker, words: &[u32], packing: ThreadPacking, subset: &mut Arc<Subset>) {
    let state = match walker.shared().full {
        Some(_) => PortableState::Minimal(words[0]),
        None => {
            let own = Arc::make_mut(subset);
            own.behind = LookContext::from_index(words[0]);
            own.threads.clear();
            packing.unpack(&words[1..], &mut own.threads);
            PortableState::Subset(subset.clone())
        }
    };
    walker.resume(&WalkState {
        state,
        pending: Pending::default(),
    });
}

impl PartStream for DfaStream {
    fn feed(&mut self, saved: &[u32], piece: &Piece, state: &mut Vec<u32>, found: &mut Findings) {
        if saved.first() != Some(&GIVEN_UP) && !self.scratch.group.is_given_up(Question::Ends) {
            let mut stopwatch = self.scratch.patterns.stopwatch();
            let outcome = self.walk(saved, piece, state, found);
            stopwatch.lap(&mut self.time);
            if outcome.is_ok() {
                return;
            }
            self.scratch.group.give_up(Question::Ends);
            self.scratch.clear_walkers();
        }
        self.feed_rules(saved, piece, state, found);
    }

    fn is_valid(&self, saved: &[u32]) -> bool {
        let SharedDfa { nfa, full, .. } = self.shared();
        match (saved, full) {
            ([], _) => true,
            ([GIVEN_UP, own @ ..], _) => self.rules().is_valid(own),
            (&[_, state], Some(full)) => (state as usize) < full.minimal.len(),
            (&[_, context, ref threads @ ..], None) => {
                (context as usize) < nfa.alphabet().contexts().len()
                    && ThreadPacking(nfa.states().len()).is_valid(threads)
            }
            _ => false,
        }
    }

    fn is_same(&self, one: &[u32], other: &[u32]) -> bool {
        let has_given_up = |state: &[u32]| state.first() == Some(&GIVEN_UP);
        has_given_up(one) == has_given_up(other) && one.get(1..) == other.get(1..)
    }

    fn describe(&self, usage: &mut Usage) {
        self.scratch.describe(usage);
        let (group, patterns) = (&self.scratch.group, &self.scratch.patterns);
        let mut owners = Vec::from_iter(group.patterns.iter().map(|&it| patterns.owner(it)));
        owners.dedup();
        usage.charge(|| Account::Patterns(owners), self.time);
        if let Some(rules) = self.rules.get() {
            usage.regroupings += 1;
            rules.describe(usage);
        }
    }
}
