//! The minimal DFA of the strings that patterns match whole.

use std::sync::Arc;

use super::{Undecided, members};
use crate::automata::alphabet::Symbol;
use crate::automata::dfa::{Dfa, Label, StateId};
use crate::automata::lazy::{Budget, LazyDfa};
use crate::automata::minimize::minimize;
use crate::automata::nfa::Nfa;
use crate::automata::subset::Goal;
use crate::syntax::{Class, Kind};

pub struct Language {
    dfa: Dfa,
    /// For each symbol, the units that it stands for.
    pub members: Vec<Class>,
    pub reads_bytes: bool,
    /// The states of the subset construction from which a match can be reached.
    pub states_before_minimizing: usize,
    /// A minimal DFA has at most one state from which none can.
    dead: Option<StateId>,
}

impl Language {
    pub fn new(nfa: &Arc<Nfa>, reads_bytes: bool, budget: Budget) -> Result<Language, Undecided> {
        let members = members(nfa.alphabet(), reads_bytes)?;
        let matcher = LazyDfa::new(nfa.clone(), Goal::Anchored)
            .complete(budget)
            .ok_or(Undecided::OverBudget)?;

        // Only what happens at the end of the text counts, so the reports on the way are dropped.
        let mut whole = Dfa::new(members.len());
        for state in matcher.states() {
            let accepts = !matcher
                .label(matcher.next(state, nfa.alphabet().end()))
                .late
                .is_empty();
            whole.add_state(&Label {
                certain: vec![0; accepts.into()],
                ..Label::default()
            });
        }
        let sink = whole.add_state(&Label::default());
        for (symbol, class) in (0..).zip(&members) {
            for state in whole.states() {
                let is_possible = state != sink && !class.is_empty();
                whole.set(
                    state,
                    symbol,
                    if is_possible {
                        matcher.next(state, symbol)
                    } else {
                        sink
                    },
                );
            }
        }
        whole.starts = [matcher.starts[Kind::Edge as usize]; Kind::COUNT];

        let dfa = minimize(&whole);
        let is_dead = |&state: &StateId| {
            dfa.label(state).certain.is_empty() && dfa.row(state).iter().all(|&next| next == state)
        };
        let dead = dfa.states().find(is_dead);
        let states_before_minimizing = live_states_behind(&whole, &dfa, dead);
        Ok(Language {
            dfa,
            members,
            reads_bytes,
            states_before_minimizing,
            dead,
        })
    }

    pub fn start(&self) -> StateId {
        self.dfa.starts[0]
    }

    /// One more than the highest state.
    pub fn state_limit(&self) -> usize {
        self.dfa.len()
    }

    pub fn live_states(&self) -> impl Iterator<Item = StateId> {
        self.dfa.states().filter(|&state| Some(state) != self.dead)
    }

    pub fn accepts(&self, state: StateId) -> bool {
        !self.dfa.label(state).certain.is_empty()
    }

    /// The transitions to live states.
    pub fn edges(&self, state: StateId) -> impl Iterator<Item = (Symbol, StateId)> {
        (0..)
            .zip(self.dfa.row(state).iter().copied())
            .filter(|&(_, next)| Some(next) != self.dead)
    }
}

/// How many states of `original` became states of `minimal` other than `dead`.
fn live_states_behind(original: &Dfa, minimal: &Dfa, dead: Option<StateId>) -> usize {
    let mut seen = vec![false; original.len()];
    let mut waiting = vec![(original.starts[0], minimal.starts[0])];
    let mut count = 0;
    while let Some((state, image)) = waiting.pop() {
        if Some(image) != dead && !std::mem::replace(&mut seen[state as usize], true) {
            count += 1;
            waiting.extend(
                original
                    .row(state)
                    .iter()
                    .copied()
                    .zip(minimal.row(image).iter().copied()),
            );
        }
    }
    count
}
