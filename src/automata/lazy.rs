//! The lazy DFA: the subset construction, one transition at a time, as a search asks for them.
//!
//! Each state stands for a set of NFA states, and a map from sets to ids keeps them distinct. Running the construction
//! to its end, where a budget allows, gives the full DFA. The owner limits the memory by clearing the cache.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, LookContext, Symbol};
use super::dfa::{Dfa, Label, StateId, UNKNOWN};
use super::nfa::{Nfa, PatternId};
use super::subset::{Goal, Stepper, Subset, Verdict};
use crate::syntax::CharKind;

/// What a construction may spend before it is abandoned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    pub bytes: usize,
    /// In NFA states visited, which take about ten nanoseconds each.
    pub work: u64,
}

/// What a state costs beside its transitions and threads: allocations and a hash table entry.
const STATE_OVERHEAD: usize = 160;

/// A DFA that grows as its transitions are asked for. Its owner clears it when it is too large.
pub struct LazyDfa {
    dfa: Dfa,
    stepper: Stepper,
    subsets: Vec<Arc<Subset>>,
    ids: FxHashMap<Arc<Subset>, StateId>,
    infos: Vec<StateInfo>,
    scratch: Subset,
    bytes: usize,
}

/// What a search loop asks of a state at every step.
#[derive(Clone, Copy)]
pub struct StateInfo {
    /// The lowest pattern that ended before the last symbol.
    pub matched: Option<PatternId>,
    pub idle: bool,
}

impl StateInfo {
    fn of(subset: &Subset) -> StateInfo {
        StateInfo {
            matched: subset.late.first().copied(),
            idle: subset.is_idle(),
        }
    }
}

fn without_states(alphabet: &Alphabet) -> Dfa {
    let mut dfa = Dfa::new(alphabet.len());
    dfa.starts.resize(alphabet.contexts().len(), UNKNOWN);
    dfa
}

impl LazyDfa {
    pub fn new(nfa: Arc<Nfa>, goal: Goal) -> LazyDfa {
        LazyDfa {
            dfa: without_states(nfa.alphabet()),
            stepper: Stepper::new(nfa, goal),
            subsets: Vec::new(),
            ids: FxHashMap::default(),
            infos: Vec::new(),
            scratch: Subset::idle(CharKind::Other),
            bytes: 0,
        }
    }

    /// Builds every state, or gives up.
    pub fn complete(mut self, budget: Budget) -> Option<Dfa> {
        for behind in self.nfa().alphabet().contexts() {
            self.start(behind);
        }
        let mut state = 0;
        while (state as usize) < self.dfa.len() {
            for symbol in 0..self.dfa.symbols() as Symbol {
                self.next(state, symbol);
                if self.bytes > budget.bytes || self.stepper.work() > budget.work {
                    return None;
                }
            }
            state += 1;
        }
        Some(self.dfa)
    }

    pub fn dfa(&self) -> &Dfa {
        &self.dfa
    }

    pub fn nfa(&self) -> &Arc<Nfa> {
        self.stepper.nfa()
    }

    /// The work spent so far, in the units of a [`Budget`].
    pub fn work(&self) -> u64 {
        self.stepper.work()
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn subset(&self, state: StateId) -> &Arc<Subset> {
        &self.subsets[state as usize]
    }

    /// Forgets all states; their ids mean nothing from here on.
    pub fn clear(&mut self) {
        self.dfa = without_states(self.nfa().alphabet());
        self.subsets.clear();
        self.ids.clear();
        self.infos.clear();
        self.bytes = 0;
    }

    #[inline]
    pub fn start(&mut self, behind: impl Into<LookContext>) -> StateId {
        let behind = behind.into();
        match self.dfa.starts[behind.index()] {
            UNKNOWN => self.work_out_start(behind),
            known => known,
        }
    }

    #[cold]
    fn work_out_start(&mut self, behind: LookContext) -> StateId {
        let start = self.state_for(&self.stepper.start(behind));
        self.dfa.starts[behind.index()] = start;
        start
    }

    #[inline]
    pub fn next(&mut self, state: StateId, symbol: Symbol) -> StateId {
        match self.dfa.next(state, symbol) {
            UNKNOWN => self.work_out(state, symbol),
            known => known,
        }
    }

    /// As `next`, but first forgets all other states if they take more than `limit` bytes.
    #[inline]
    pub fn next_within(&mut self, state: StateId, symbol: Symbol, limit: usize) -> StateId {
        match self.dfa.next(state, symbol) {
            UNKNOWN => {
                let state = if self.bytes > limit {
                    self.keep_only(state)
                } else {
                    state
                };
                self.work_out(state, symbol)
            }
            known => known,
        }
    }

    #[inline]
    pub fn info(&self, state: StateId) -> StateInfo {
        self.infos[state as usize]
    }

    #[cold]
    fn keep_only(&mut self, state: StateId) -> StateId {
        let subset = self.subset(state).clone();
        self.clear();
        self.state_for(&subset)
    }

    #[cold]
    fn work_out(&mut self, state: StateId, symbol: Symbol) -> StateId {
        let mut to = std::mem::replace(&mut self.scratch, Subset::idle(CharKind::Other));
        let reported = self.dfa.label(state).certain.len();
        self.stepper
            .step(&self.subsets[state as usize], reported, symbol, &mut to);
        let target = self.state_for(&to);
        self.scratch = to;
        self.dfa.set(state, symbol, target);
        target
    }

    pub fn state_for(&mut self, subset: &Subset) -> StateId {
        if let Some(&state) = self.ids.get(subset) {
            return state;
        }
        let Verdict { certain, undecided } = match self.stepper.goal() {
            Goal::Ends => self.stepper.verdict(subset),
            // A line that is sure to match needs its threads no longer.
            Goal::Lines
                if !subset.threads.is_empty()
                    && !self.stepper.verdict(subset).certain.is_empty() =>
            {
                return self.state_for(&Subset {
                    line_matched: true,
                    ..Subset::idle(CharKind::Other)
                });
            }
            _ => Verdict::default(),
        };
        let words =
            self.dfa.symbols() + subset.threads.len() + 2 * subset.late.len() + certain.len();
        self.bytes += STATE_OVERHEAD + 4 * words;
        let label = Label {
            late: subset.late.clone(),
            certain,
            undecided,
            line_matched: subset.line_matched,
        };
        let state = self.dfa.add_state(&label);
        self.infos.push(StateInfo::of(subset));
        let subset = Arc::new(subset.clone());
        self.ids.insert(subset.clone(), state);
        self.subsets.push(subset);
        state
    }
}
