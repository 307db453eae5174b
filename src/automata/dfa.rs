//! A DFA over symbols, however it was built: a dense table of transitions, and a label for each state.
//!
//! The label tells which matches arriving in the state reports. Equal labels are stored once. A lazy DFA leaves the
//! transitions that it has not worked out [`UNKNOWN`].

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::alphabet::Symbol;
use super::nfa::PatternId;
use crate::syntax::CharKind;

pub type StateId = u32;

/// A transition that a lazy automaton has not worked out yet.
pub const UNKNOWN: StateId = StateId::MAX;

/// What arriving in a state reports. The fields are those of `Subset` and `Verdict`.
#[derive(Clone, Debug, Default, Eq, Hash)]
#[expect(clippy::derived_hash_with_manual_eq, reason = "it compares all fields")]
pub struct Label {
    pub late: Vec<PatternId>,
    pub certain: Vec<PatternId>,
    pub undecided: Option<PatternId>,
    pub line_matched: bool,
}

impl PartialEq for Label {
    fn eq(&self, other: &Label) -> bool {
        (self.undecided, self.line_matched) == (other.undecided, other.line_matched)
            && are_equal(&self.late, &other.late)
            && are_equal(&self.certain, &other.certain)
    }
}

/// As `==`. With AVX-512, glibc takes hundreds of cycles to compare empty vectors, whose pointers dangle.
#[inline]
pub fn are_equal(one: &[u32], other: &[u32]) -> bool {
    one.len() == other.len() && (one.is_empty() || one == other)
}

#[derive(Clone, Debug)]
pub struct Dfa {
    symbols: usize,
    transitions: Vec<StateId>,
    label_ids: Vec<u32>,
    labels: Vec<Arc<Label>>,
    known_labels: FxHashMap<Arc<Label>, u32>,
    /// The first state, by the context before it.
    pub starts: Vec<StateId>,
}

impl Dfa {
    pub fn new(symbols: usize) -> Dfa {
        Dfa {
            symbols,
            transitions: Vec::new(),
            label_ids: Vec::new(),
            labels: Vec::new(),
            known_labels: FxHashMap::default(),
            starts: vec![UNKNOWN; CharKind::COUNT],
        }
    }

    /// Adds a state whose transitions are all unknown.
    pub fn add_state(&mut self, label: &Label) -> StateId {
        let label_id = self.known_labels.get(label).copied().unwrap_or_else(|| {
            let (label, id) = (Arc::new(label.clone()), self.labels.len() as u32);
            self.known_labels.insert(label.clone(), id);
            self.labels.push(label);
            id
        });
        self.label_ids.push(label_id);
        self.transitions
            .resize(self.transitions.len() + self.symbols, UNKNOWN);
        self.label_ids.len() as StateId - 1
    }

    pub fn len(&self) -> usize {
        self.label_ids.len()
    }

    pub fn states(&self) -> std::ops::Range<StateId> {
        0..self.len() as StateId
    }

    pub fn symbols(&self) -> usize {
        self.symbols
    }

    #[inline]
    pub fn next(&self, state: StateId, symbol: Symbol) -> StateId {
        self.transitions[state as usize * self.symbols + symbol as usize]
    }

    pub fn row(&self, state: StateId) -> &[StateId] {
        &self.transitions[state as usize * self.symbols..][..self.symbols]
    }

    pub fn set(&mut self, state: StateId, symbol: Symbol, target: StateId) {
        self.transitions[state as usize * self.symbols + symbol as usize] = target;
    }

    #[inline]
    pub fn label(&self, state: StateId) -> &Label {
        &self.labels[self.label_id(state) as usize]
    }

    /// Equal for states with equal labels, and below the number of states.
    #[inline]
    pub fn label_id(&self, state: StateId) -> u32 {
        self.label_ids[state as usize]
    }
}
