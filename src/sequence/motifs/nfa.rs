//! A motif's NFA, which tells where its matches may lie without finding the hits.
//!
//! Leftmost-longest hits depend on all that came before, and may be of any length. But at a place that no match
//! crosses, the search starts afresh, so another thread may take over there. The NFA finds such places, and also
//! how far the matches from a prefix literal can go. It sees only a small part of the text, so a plain simulation
//! will do.

use std::ops::Range;

use crate::sequence::syntax::Motif;
use crate::sequence::syntax::alphabet::LetterSet;

enum State {
    Accept,
    Letter(LetterSet, usize),
    Fork(Vec<usize>),
}

/// An endless repeat is taken to need at most this many rounds, which keeps the NFA small.
const MOST_ROUNDS_NEEDED: usize = 4;

/// The simulation is some dozen times as slow as the regex engine, so it follows matches through at
/// most one letter of a text in this many, and through a few more in any text.
const FOLLOWED_SHARE: usize = 128;
const ALWAYS_FOLLOWED: usize = 64;

/// An NFA that matches wherever a motif does, and perhaps more: anchors always hold in it.
pub struct MotifNfa {
    states: Vec<State>,
    start: usize,
    /// Of a match, if there is a longest.
    pub longest: Option<usize>,
}

impl MotifNfa {
    pub fn new(motif: &Motif) -> MotifNfa {
        let mut nfa = MotifNfa {
            states: vec![State::Accept],
            start: 0,
            longest: motif.length().1,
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
            Motif::MatchStart | Motif::End | Motif::Mark(_) => next,
            Motif::Concat(parts) => parts
                .iter()
                .rfold(next, |next, part| self.compile(part, next)),
            Motif::Alternation(parts) => {
                let choices = parts.iter().map(|part| self.compile(part, next)).collect();
                self.push(State::Fork(choices))
            }
            Motif::Repeat {
                motif, min, max, ..
            } => {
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
                let needed = if max.is_some() {
                    *min
                } else {
                    MOST_ROUNDS_NEEDED.min(*min)
                };
                (0..needed).fold(optional, |rest, _| self.compile(motif, rest))
            }
        }
    }

    /// Visits disjoint stretches of `text` that hold every match from `starts`, which are in order.
    /// `symbols` has the symbol of each byte.
    pub fn for_each_stretch(
        &self,
        text: &[u8],
        symbols: &[u8; 256],
        starts: &[Range<usize>],
        mut visit: impl FnMut(Range<usize>),
    ) {
        let (mut starts, mut budget) = (
            starts.iter().peekable(),
            text.len() / FOLLOWED_SHARE + ALWAYS_FOLLOWED,
        );
        let (mut threads, mut stack, mut visited) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(first) = starts.peek().map(|next| next.start) {
            visited.clear();
            visited.resize(self.states.len(), usize::MAX);
            let (mut place, mut last_start) = (first, first);
            while place < text.len()
                && (place == first || place < last_start || !threads.is_empty())
            {
                if budget == 0 {
                    return visit(first..text.len());
                }
                while let Some(next) = starts.next_if(|next| next.start <= place) {
                    last_start = last_start.max(next.end);
                }
                stack.append(&mut threads);
                stack.extend((place < last_start).then_some(self.start));
                while let Some(state) = stack.pop() {
                    match &self.states[state] {
                        _ if std::mem::replace(&mut visited[state], place) == place => {}
                        State::Fork(choices) => stack.extend(choices),
                        State::Letter(class, next) => threads.extend(
                            (class >> symbols[usize::from(text[place])] & 1 == 1).then_some(*next),
                        ),
                        State::Accept => {}
                    }
                }
                (place, budget) = (place + 1, budget - 1);
            }
            visit(first..place);
            if place == text.len() {
                return;
            }
        }
    }

    /// Sets `crossed[i]`, for each `i` from `from` on, where a match may hold both `symbols[i - 1]` and
    /// `symbols[i]`, whatever comes after. Before `from` there are [`MotifNfa::longest`] symbols, or
    /// all in which a match that reaches so far can start.
    pub fn mark(&self, symbols: &[u8], from: usize, crossed: &mut [bool]) {
        self.mark_from(1, symbols, from, crossed);
    }

    /// The same where a match may hold `symbols[i]`, even as its first.
    pub fn mark_letters(&self, symbols: &[u8], from: usize, covered: &mut [bool]) {
        self.mark_from(0, symbols, from, covered);
    }

    /// Marks each match but for its first `spared` letters.
    fn mark_from(&self, spared: usize, symbols: &[u8], from: usize, crossed: &mut [bool]) {
        // Threads are (state, the first place crossed), and kept in the order of that place.
        let (begin, mut threads) = match self.longest {
            Some(longest) => (from.saturating_sub(longest), Vec::new()),
            None => (
                from,
                Vec::from_iter((1..self.states.len()).map(|state| (state, from))),
            ),
        };
        let (mut moved, mut stack, mut marked) = (Vec::new(), Vec::new(), 0..0);
        let mut visited = vec![usize::MAX; self.states.len()];
        for place in begin..=symbols.len() {
            threads.push((self.start, place + spared));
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
