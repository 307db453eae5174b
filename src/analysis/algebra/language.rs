//! The minimal DFA of the strings that patterns match whole, with its states in a canonical order.
//!
//! In general it comes from the subset construction and minimization. For keywords it is built
//! directly from the sorted words, which needs far less memory.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::labels::members;
use super::undecided::Undecided;
use crate::automata::alphabet::Symbol;
use crate::automata::dfa::{Dfa, Label, StateId};
use crate::automata::lazy::{Budget, LazyDfa};
use crate::automata::minimize::minimize;
use crate::automata::nfa::Nfa;
use crate::automata::subset::Goal;
use crate::automata::trie::keywords_of;
use crate::runtime::sort;
use crate::syntax::{CharKind, Class};

pub struct Language {
    /// Those from which a match can be reached, breadth first from the start.
    pub states: Vec<LanguageState>,
    /// For each symbol, the units that it stands for.
    pub members: Vec<Class>,
    pub reads_bytes: bool,
    /// The states of the subset construction from which a match can be reached.
    pub states_before_minimizing: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct LanguageState {
    pub accepts: bool,
    /// The transitions to live states, by symbol.
    pub edges: Vec<(Symbol, StateId)>,
}

impl Language {
    pub fn new(nfa: &Arc<Nfa>, reads_bytes: bool, budget: Budget) -> Result<Language, Undecided> {
        let members = members(nfa.alphabet(), reads_bytes)?;
        let (states, states_before_minimizing) = match keywords_of(nfa) {
            Some(keywords) => {
                let is_possible = |&symbol: &Symbol| !members[symbol as usize].is_empty();
                let words = keywords.into_iter().map(|(_, word)| word);
                of_words(words.filter(|word| word.iter().all(is_possible)).collect())
            }
            None => of_subsets(nfa, &members, budget)?,
        };
        Ok(Language {
            states,
            members,
            reads_bytes,
            states_before_minimizing,
        })
    }
}

/// The minimal states of a finite language, and the size of its trie.
///
/// Neither a table nor the trie is ever held. In sorted order, a node is complete once the words have
/// moved on from it, and is then merged with any equal one.
fn of_words(mut words: Vec<Vec<Symbol>>) -> (Vec<LanguageState>, usize) {
    if words.is_empty() {
        return (Vec::new(), 0);
    }
    sort::ascending(&mut words);
    let mut complete = FxHashMap::<LanguageState, StateId>::default();
    let (mut path, mut nodes) = (vec![LanguageState::default()], 1);
    for (index, word) in words.iter().enumerate() {
        nodes += word.len() + 1 - path.len();
        path.resize(word.len() + 1, LanguageState::default());
        path[word.len()].accepts = true;
        let next = words.get(index + 1).into_iter().flatten();
        let shared = next
            .zip(word)
            .take_while(|(one, other)| one == other)
            .count();
        for depth in (shared..word.len()).rev() {
            let fresh = complete.len() as StateId;
            let child = *complete.entry(path.remove(depth + 1)).or_insert(fresh);
            path[depth].edges.push((word[depth], child));
        }
    }
    let start = complete.len();
    let mut states = vec![LanguageState::default(); start];
    complete
        .into_iter()
        .for_each(|(state, id)| states[id as usize] = state);
    states.append(&mut path);
    let take = |state: StateId| std::mem::take(&mut states[state as usize]);
    (breadth_first(start as StateId, take), nodes)
}

/// The minimal states of any language, and how many live ones the subset construction gave.
fn of_subsets(
    nfa: &Arc<Nfa>,
    members: &[Class],
    budget: Budget,
) -> Result<(Vec<LanguageState>, usize), Undecided> {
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
    for (symbol, class) in (0..).zip(members) {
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
    whole.starts.fill(matcher.starts[CharKind::Edge as usize]);

    let dfa = minimize(&whole);
    // A minimal DFA has at most one state from which no match can be reached.
    let is_dead = |&state: &StateId| {
        dfa.label(state).certain.is_empty() && dfa.row(state).iter().all(|&next| next == state)
    };
    let dead = dfa.states().find(is_dead);
    if dead == Some(dfa.starts[0]) {
        return Ok((Vec::new(), 0));
    }
    let states = breadth_first(dfa.starts[0], |state| LanguageState {
        accepts: !dfa.label(state).certain.is_empty(),
        edges: (0..)
            .zip(dfa.row(state).iter().copied())
            .filter(|&(_, next)| Some(next) != dead)
            .collect(),
    });
    Ok((states, live_states_behind(&whole, &dfa, dead)))
}

/// The states that `start` leads to, numbered anew, so that a language has just one form.
fn breadth_first(
    start: StateId,
    mut state_of: impl FnMut(StateId) -> LanguageState,
) -> Vec<LanguageState> {
    let (mut found, mut numbers) = (vec![start], FxHashMap::from_iter([(start, 0)]));
    let mut states = Vec::new();
    while let Some(&old) = found.get(states.len()) {
        let mut state = state_of(old);
        for (_, next) in &mut state.edges {
            *next = *numbers.entry(*next).or_insert_with(|| {
                found.push(*next);
                found.len() as StateId - 1
            });
        }
        states.push(state);
    }
    states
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
