//! Finds the places in a text that no match of a motif can cross.
//!
//! Leftmost-longest hits depend on all that came before, and may be of any length. But at a place
//! that no match crosses, the search starts afresh: threads may take over there. Only a few hundred
//! letters at the end of each chunk are examined, so a plain simulation of the NFA will do.

use crate::syntax::sequence::Motif;
use crate::syntax::sequence::alphabet::Class;

enum State {
    Accept,
    Letter(Class, usize),
    Fork(Vec<usize>),
}

/// A motif's NFA, in which anchors always hold.
pub struct Crossing {
    states: Vec<State>,
    start: usize,
}

impl Crossing {
    pub fn new(motif: &Motif) -> Crossing {
        let mut nfa = Crossing {
            states: vec![State::Accept],
            start: 0,
        };
        nfa.start = nfa.compile(motif, 0);
        nfa
    }

    fn push(&mut self, state: State) -> usize {
        self.states.push(state);
        self.states.len() - 1
    }

    /// The state that reads `motif` and goes on to `next`.
    fn compile(&mut self, motif: &Motif, next: usize) -> usize {
        match motif {
            Motif::Class(class) => self.push(State::Letter(*class, next)),
            Motif::Start | Motif::End => next,
            Motif::Concat(parts) => parts
                .iter()
                .rfold(next, |next, part| self.compile(part, next)),
            Motif::Alternation(parts) => {
                let choices = parts.iter().map(|part| self.compile(part, next)).collect();
                self.push(State::Fork(choices))
            }
            Motif::Repeat { motif, min, max } => {
                let optional = match max {
                    Some(max) => (*min..*max).fold(next, |rest, _| {
                        let again = self.compile(motif, rest);
                        self.push(State::Fork(vec![again, next]))
                    }),
                    None => {
                        let fork = self.push(State::Accept);
                        self.states[fork] = State::Fork(vec![self.compile(motif, fork), next]);
                        fork
                    }
                };
                (0..*min).fold(optional, |rest, _| self.compile(motif, rest))
            }
        }
    }

    /// Sets `crossed[i]` where a match may hold both `symbols[i - 1]` and `symbols[i]`, whatever
    /// comes before and after `symbols`.
    pub fn mark(&self, symbols: &[u8], crossed: &mut [bool]) {
        // Threads are (state, the first place crossed), and kept in the order of that place.
        let mut threads = Vec::from_iter((1..self.states.len()).map(|state| (state, 0)));
        let (mut moved, mut stack, mut marked) = (Vec::new(), Vec::new(), 0..0);
        let mut visited = vec![usize::MAX; self.states.len()];
        for place in 0..=symbols.len() {
            threads.push((self.start, place + 1));
            for (state, first) in threads.drain(..) {
                stack.push(state);
                while let Some(state) = stack.pop() {
                    if std::mem::replace(&mut visited[state], place) == place {
                        continue;
                    }
                    match (&self.states[state], symbols.get(place)) {
                        (State::Fork(choices), _) => stack.extend(choices),
                        (State::Letter(class, next), Some(symbol)) => {
                            moved.extend((class >> symbol & 1 == 1).then_some((*next, first)));
                        }
                        _ if first >= place => {}
                        _ => {
                            // A long run ends a match at every letter, and is marked only once.
                            if !(marked.start..=marked.end).contains(&first) {
                                marked = first..first;
                            }
                            crossed[marked.end..place].fill(true);
                            marked.end = place;
                        }
                    }
                }
            }
            std::mem::swap(&mut threads, &mut moved);
        }
    }
}
