//! Look-around of more than one character, decided at one position by simulating the NFA of its body.
//!
//! In a stream the text may end before that is decided. The caller then says what to `assume`: with
//! `false` it learns whether the look-around is sure to hold, and with `true` whether it still can.

use crate::automata::nfa::{Direction, NfaId, State, Thompson};
use crate::engine::haystack::Haystack;
use crate::syntax::{CHAR_BYTES, CharKind, Class, LookAround, Neighbor};

/// The look-arounds of one program, by the index of their placeholders.
#[derive(Default)]
pub struct LookArounds {
    /// Nothing for `\Z`.
    bodies: Vec<Option<Body>>,
    /// The most bytes that any of them reads before its position, and after it.
    pub reach: [usize; 2],
}

struct Body {
    /// It reads away from the position: backwards, for look-behind.
    nfa: Thompson,
    is_behind: bool,
    is_negated: bool,
}

/// The lists that one body's simulation works in.
#[derive(Default)]
pub struct StateLists {
    waiting: Vec<NfaId>,
    visited: Vec<NfaId>,
    is_visited: Vec<bool>,
}

/// The first few classes that a body reads. They rule out most positions of a segment at once.
#[derive(Default)]
pub struct FirstClasses {
    /// Their numbers in the program, the nearest first.
    pub classes: Vec<u32>,
    pub is_behind: bool,
    pub is_negated: bool,
}

impl LookArounds {
    pub fn new(arounds: &[LookAround]) -> LookArounds {
        let (mut all, mut reaches) = (LookArounds::default(), Vec::<[usize; 2]>::new());
        for around in arounds {
            // An assertion at the far end of the body reads one more symbol.
            let mut reach = [CHAR_BYTES; 2];
            all.bodies.push(match *around {
                LookAround::FinalEnd => None,
                LookAround::Body {
                    ref hir,
                    is_behind,
                    is_negated,
                } => {
                    let direction = if is_behind {
                        Direction::Backward
                    } else {
                        Direction::Forward
                    };
                    let nfa = Thompson::new(&[(0, hir.clone())], direction);
                    for nested in nfa
                        .char_looks
                        .iter()
                        .filter_map(|char_look| char_look.placeholder_index())
                    {
                        reach = [0, 1].map(|side| reach[side].max(reaches[nested][side]));
                    }
                    reach[usize::from(!is_behind)] +=
                        CHAR_BYTES * hir.longest_match().unwrap_or(0) as usize;
                    Some(Body {
                        nfa,
                        is_behind,
                        is_negated,
                    })
                }
            });
            all.reach = [0, 1].map(|side| all.reach[side].max(reach[side]));
            reaches.push(reach);
        }
        all
    }

    pub fn len(&self) -> usize {
        self.bodies.len()
    }

    /// One for each look-around. `id_of` numbers a class.
    pub fn first_classes(&self, mut id_of: impl FnMut(&Class) -> u32) -> Vec<FirstClasses> {
        const MOST_CLASSES: usize = 4;
        let mut first = |body: &Body| {
            let (mut state, mut classes) = (body.nfa.entries[0].1, Vec::new());
            while let State::Take { class, next } = body.nfa.states[state as usize]
                && classes.len() < MOST_CLASSES
            {
                classes.push(id_of(&body.nfa.classes[class as usize]));
                state = next;
            }
            FirstClasses {
                classes,
                is_behind: body.is_behind,
                is_negated: body.is_negated,
            }
        };
        Vec::from_iter(
            self.bodies
                .iter()
                .map(|body| body.as_ref().map(&mut first).unwrap_or_default()),
        )
    }

    pub fn has_unicode_looks(&self) -> bool {
        let mut states = self
            .bodies
            .iter()
            .flatten()
            .flat_map(|body| &body.nfa.states);
        states.any(|state| matches!(state, State::Assert { look, .. } if look.knows_unicode()))
    }

    /// `lists` has one entry for each look-around. Those within a body have lower indices than it has.
    pub fn holds(
        &self,
        index: usize,
        text: &Haystack,
        mut at: usize,
        assume: bool,
        lists: &mut [StateLists],
    ) -> bool {
        let Some(Body {
            nfa,
            is_behind,
            is_negated,
        }) = &self.bodies[index]
        else {
            return matches!(text.bytes[at..], [] | [b'\n']) && (text.after.is_some() || assume);
        };
        let (inner, [own, ..]) = lists.split_at_mut(index) else {
            unreachable!("each look-around has its lists")
        };
        let assume = assume != *is_negated;
        own.is_visited.resize(nfa.states.len(), false);
        own.waiting.clear();
        own.waiting.push(nfa.entries[0].1);
        loop {
            let (before, after) = (text.before(at), text.after(at));
            let sides = |after| {
                if *is_behind {
                    (after, before)
                } else {
                    (before, after)
                }
            };
            let (mut is_match, mut can_read) = (false, false);
            while let Some(state) = own.waiting.pop() {
                if std::mem::replace(&mut own.is_visited[state as usize], true) {
                    continue;
                }
                own.visited.push(state);
                let (holds, next) = match nfa.states[state as usize] {
                    State::Split(first, second) => {
                        own.waiting.push(first);
                        (true, second)
                    }
                    State::Assert { look, next } => {
                        let holds = |after: Neighbor| {
                            let (behind, ahead) = sides(after);
                            look.holds(behind.kind, ahead.kind)
                        };
                        let mut possible = CharKind::ALL.into_iter().map(Neighbor::of_kind);
                        let unknown = || possible.any(|it| holds(it) == assume) == assume;
                        (after.map_or_else(unknown, holds), next)
                    }
                    State::CharLook { char_look, next } => {
                        let char_look = &nfa.char_looks[char_look as usize];
                        let holds = match (char_look.placeholder_index(), after) {
                            (Some(nested), _) => self.holds(nested, text, at, assume, inner),
                            (None, None) if char_look.is_behind == *is_behind => assume,
                            (None, after) => {
                                let (behind, ahead) = sides(after.unwrap_or(Neighbor::EDGE));
                                char_look.holds(behind, ahead)
                            }
                        };
                        (holds, next)
                    }
                    other => {
                        is_match |= matches!(other, State::Accept(_));
                        can_read |= matches!(other, State::Take { .. });
                        continue;
                    }
                };
                own.waiting.extend(holds.then_some(next));
            }
            let symbol = if *is_behind { Some(before) } else { after };
            for state in own.visited.drain(..) {
                own.is_visited[state as usize] = false;
                if let State::Take { class, next } = nfa.states[state as usize]
                    && symbol.is_some_and(|it| it.is_in(&nfa.classes[class as usize]))
                {
                    own.waiting.push(next);
                }
            }
            if is_match || own.waiting.is_empty() {
                return (is_match || can_read && symbol.is_none() && assume) != *is_negated;
            }
            at = match is_behind {
                true => text.symbol_across(at - 1).start,
                false => text.symbol_across(at + 1).end,
            };
        }
    }
}
