//! Thompson's ε-NFA over the symbols of an [`Alphabet`] ("Regular expression search algorithm", CACM 1968).
//!
//! Each HIR is compiled from its end to its start, given the state that follows it, so that no edge but a loop's needs
//! patching. Counted repeats are written out. The first way of each split is the one that the pattern prefers.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, Distinctions, LookContext, Symbol};
use crate::runtime::sort;
use crate::syntax::{CharLook, Class, Hir, Look, Reading, Repeat};

pub type NfaId = u32;
pub type PatternId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// Reads one symbol of a class.
    Take {
        class: u32,
        next: NfaId,
    },
    /// Goes on both ways; the first is preferred.
    Split(NfaId, NfaId),
    Assert {
        look: Look,
        next: NfaId,
    },
    /// Look-around of one character, by its index.
    CharLook {
        char_look: u32,
        next: NfaId,
    },
    Accept(PatternId),
    Fail,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    /// The automaton reads text from its end to its start.
    Backward,
}

#[derive(Clone, Debug)]
pub struct Nfa {
    states: Vec<State>,
    /// Each pattern with its first state, by ascending pattern.
    pub entries: Vec<(PatternId, NfaId)>,
    /// For each state before an optional copy of a class, which counted repeat it is in; else zero.
    counters: Vec<u32>,
    /// For each class, one bit for each symbol.
    class_bits: Vec<u64>,
    words_per_class: usize,
    alphabet: Arc<Alphabet>,
    direction: Direction,
    has_looks: bool,
    char_looks: Vec<CharLook>,
}

impl Nfa {
    /// `patterns` must come in ascending order.
    pub fn new(
        patterns: &[(PatternId, Hir)],
        reading: Reading,
        terminator: u8,
        direction: Direction,
    ) -> Nfa {
        let builder = Thompson::new(patterns, direction);
        let alphabet = Alphabet::new(&Distinctions {
            classes: &builder.classes,
            looks: &builder.looks,
            looked_at: &Vec::from_iter(
                builder
                    .char_looks
                    .iter()
                    .map(|char_look| char_look.class.clone()),
            ),
            nullable: patterns.iter().any(|(_, hir)| hir.is_nullable()),
            reading,
            terminator,
        });
        Nfa::over(Arc::new(alphabet), builder)
    }

    /// The automaton that reads the other way. `patterns` must be those that this one was made of.
    pub fn reversed(&self, patterns: &[(PatternId, Hir)]) -> Nfa {
        let direction = match self.direction {
            Direction::Forward => Direction::Backward,
            Direction::Backward => Direction::Forward,
        };
        Nfa::over(self.alphabet.clone(), Thompson::new(patterns, direction))
    }

    fn over(alphabet: Arc<Alphabet>, builder: Thompson) -> Nfa {
        let words_per_class = alphabet.len().div_ceil(64);
        let mut class_bits = vec![0; builder.classes.len() * words_per_class];
        for (class, bits) in builder
            .classes
            .iter()
            .zip(class_bits.chunks_mut(words_per_class))
        {
            // Most classes are one ASCII character, which is a symbol by itself.
            if let [(unit @ ..0x80, last)] = *class.ranges()
                && unit == last
                && let Some(symbol) = alphabet.symbol_of_byte(unit as u8)
            {
                bits[symbol as usize / 64] |= 1 << (symbol % 64);
                continue;
            }
            for (symbol, &example) in alphabet.examples().iter().enumerate() {
                bits[symbol / 64] |= u64::from(class.contains(example)) << (symbol % 64);
            }
        }
        Nfa {
            states: builder.states,
            entries: builder.entries,
            counters: builder.counters,
            class_bits,
            words_per_class,
            alphabet,
            direction: builder.direction,
            has_looks: !builder.looks.is_empty() || !builder.char_looks.is_empty(),
            char_looks: builder.char_looks,
        }
    }

    pub fn states(&self) -> &[State] {
        &self.states
    }

    pub fn entries(&self) -> &[(PatternId, NfaId)] {
        &self.entries
    }

    /// The counted repeat of a class, if the state stands before one of its optional copies. Of two such
    /// states, the higher has more copies left, and so matches all that the lower does.
    #[inline]
    pub fn counter(&self, state: NfaId) -> Option<u32> {
        (self.counters.get(state as usize).copied()).filter(|&counter| counter != 0)
    }

    pub fn has_counters(&self) -> bool {
        !self.counters.is_empty()
    }

    pub fn alphabet(&self) -> &Arc<Alphabet> {
        &self.alphabet
    }

    pub fn char_look(&self, index: u32) -> &CharLook {
        &self.char_looks[index as usize]
    }

    /// Whether there is any assertion.
    pub fn has_looks(&self) -> bool {
        self.has_looks
    }

    #[inline]
    pub fn class_has(&self, class: u32, symbol: Symbol) -> bool {
        let word = class as usize * self.words_per_class + symbol as usize / 64;
        self.class_bits[word] >> (symbol % 64) & 1 != 0
    }

    /// The one symbol of a class, if it has just one.
    pub fn only_symbol(&self, class: u32) -> Option<Symbol> {
        let words =
            &self.class_bits[class as usize * self.words_per_class..][..self.words_per_class];
        let index = words.iter().position(|&word| word != 0)?;
        let alone = words.iter().map(|word| word.count_ones()).sum::<u32>() == 1;
        alone.then(|| index as Symbol * 64 + words[index].trailing_zeros())
    }

    /// A symbol's context just before the automaton reads it, and just after.
    #[inline]
    pub fn contexts(&self, symbol: Symbol) -> (LookContext, LookContext) {
        let sides = self.alphabet.sides(symbol);
        match self.direction {
            Direction::Forward => (sides.front, sides.back),
            Direction::Backward => (sides.back, sides.front),
        }
    }

    /// Every context that the next symbol can have.
    pub fn upcoming_contexts(&self) -> Vec<LookContext> {
        let mut contexts =
            Vec::from_iter((0..=self.alphabet.end()).map(|symbol| self.contexts(symbol).0));
        sort::ascending(&mut contexts);
        contexts.dedup();
        contexts
    }
}

/// The states of an [`Nfa`], before an alphabet is chosen. The fields are described there.
///
/// Each pattern's states lie together, from its accepting state up. Every edge leads to a lower state,
/// but for one from the end of each loop to its body.
pub struct Thompson {
    pub states: Vec<State>,
    pub entries: Vec<(PatternId, NfaId)>,
    pub classes: Vec<Class>,
    class_ids: FxHashMap<Class, u32>,
    looks: Vec<Look>,
    pub char_looks: Vec<CharLook>,
    counters: Vec<u32>,
    direction: Direction,
}

impl Thompson {
    /// `patterns` must come in ascending order.
    pub fn new(patterns: &[(PatternId, Hir)], direction: Direction) -> Thompson {
        let mut nfa = Thompson {
            states: Vec::new(),
            entries: Vec::with_capacity(patterns.len()),
            classes: Vec::new(),
            class_ids: FxHashMap::default(),
            looks: Vec::new(),
            char_looks: Vec::new(),
            counters: Vec::new(),
            direction,
        };
        for (pattern, hir) in patterns {
            let accept = nfa.add(State::Accept(*pattern));
            let entry = nfa.compile(hir, accept);
            nfa.entries.push((*pattern, entry));
        }
        nfa
    }

    fn add(&mut self, state: State) -> NfaId {
        self.states.push(state);
        self.states.len() as NfaId - 1
    }

    pub fn class_id(&mut self, class: &Class) -> u32 {
        *self.class_ids.entry(class.clone()).or_insert_with(|| {
            self.classes.push(class.clone());
            self.classes.len() as u32 - 1
        })
    }

    /// Adds states that match `hir` and then go to `next`. Returns the first.
    fn compile(&mut self, hir: &Hir, next: NfaId) -> NfaId {
        match hir {
            Hir::Class(class) => {
                let class = self.class_id(class);
                self.add(State::Take { class, next })
            }
            Hir::Look(look) => {
                let look = if self.direction == Direction::Forward {
                    *look
                } else {
                    look.mirrored()
                };
                if !self.looks.contains(&look) {
                    self.looks.push(look);
                }
                self.add(State::Assert { look, next })
            }
            Hir::CharLook(char_look) => {
                self.class_id(&char_look.class);
                let char_look = if self.direction == Direction::Forward {
                    CharLook::clone(char_look)
                } else {
                    char_look.mirrored()
                };
                let known = self.char_looks.iter().position(|other| *other == char_look);
                let index = known.unwrap_or(self.char_looks.len());
                self.char_looks.extend(known.is_none().then_some(char_look));
                self.add(State::CharLook {
                    char_look: index as u32,
                    next,
                })
            }
            Hir::Repeat(repeat) => self.compile_repeat(repeat, next),
            Hir::Concat(items) => match self.direction {
                Direction::Forward => items
                    .iter()
                    .rfold(next, |next, item| self.compile(item, next)),
                Direction::Backward => items
                    .iter()
                    .fold(next, |next, item| self.compile(item, next)),
            },
            Hir::Alternate(branches) => {
                let Some((last, others)) = branches.split_last() else {
                    return self.add(State::Fail);
                };
                let last = self.compile(last, next);
                others.iter().rfold(last, |rest, branch| {
                    let first = self.compile(branch, next);
                    self.add(State::Split(first, rest))
                })
            }
        }
    }

    fn compile_repeat(&mut self, repeat: &Repeat, exit: NfaId) -> NfaId {
        let choice = |more| {
            if repeat.greedy {
                State::Split(more, exit)
            } else {
                State::Split(exit, more)
            }
        };
        // Hashing a large class for each of a million copies would take seconds.
        let class = if let Hir::Class(class) = &repeat.body {
            Some(self.class_id(class))
        } else {
            None
        };
        let copy = |builder: &mut Thompson, next| match class {
            Some(class) => builder.add(State::Take { class, next }),
            None => builder.compile(&repeat.body, next),
        };
        let (tail, required) = if let Some(max) = repeat.max {
            let first = self.states.len();
            let optional = (repeat.min..max).fold(exit, |next, _| {
                let body = copy(self, next);
                self.add(choice(body))
            });
            if class.is_some() && max - repeat.min > 1 {
                self.counters.resize(self.states.len(), 0);
                for counter in self.counters[first + 1..].iter_mut().step_by(2) {
                    *counter = first as u32;
                }
            }
            (optional, repeat.min)
        } else {
            let again = self.add(State::Fail);
            let body = copy(self, again);
            self.states[again as usize] = choice(body);
            match repeat.min {
                // As `(x+)?`, so that an empty pass through `x` can still leave the loop first.
                0 if repeat.body.is_nullable() => (self.add(choice(body)), 0),
                0 => (again, 0),
                min => (body, min - 1),
            }
        };
        (0..required).fold(tail, |next, _| copy(self, next))
    }
}
