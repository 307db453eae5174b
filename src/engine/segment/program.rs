//! Compiles rules for bit-parallel simulation: a Thompson NFA with an operation for each state.
//!
//! An operation passes as many states as it can in one step, such as the rest of a literal or of a counted repeat.
//! Every state keeps its own operation all the same, since a stream may be cut in the middle of a literal.

use super::alternation::Alternation;
use super::look_around::{FirstClasses, LookArounds};
use crate::automata::nfa::{Direction, NfaId, PatternId, State, Thompson};
use crate::engine::bitstream::Dictionary;
use crate::engine::tuning::rules::RuleTuning;
use crate::kernel::bitstream::{ByteClass, Literal, has_bit};
use crate::syntax::{ByteSet, CharLook, Class, FIRST_RAW, Hir, Look, LookAround, UNIT_LIMIT};

/// The most symbols that one operation compares, and that it counts exactly.
pub const LONGEST_LITERAL: usize = 16;
const LONGEST_COUNT: u32 = 255;

/// The index of a class in [`Program::classes`].
pub type ClassId = u32;

#[derive(Clone, Copy)]
pub enum Operation {
    /// `len` symbols, each one ASCII character in one or both cases.
    Literal {
        len: u8,
        next: NfaId,
    },
    /// Just `count` members, each of which leads to the state below.
    Exactly {
        class: ClassId,
        count: u32,
        next: NfaId,
    },
    /// Up to `count` members, each of which leads two states down.
    UpTo {
        class: ClassId,
        count: u32,
        next: NfaId,
    },
    /// Any number of members.
    Star {
        class: ClassId,
        next: NfaId,
    },
    /// Goes on both ways. The higher state comes first.
    Split(NfaId, NfaId),
    /// Goes on to each branch of one of the [`Program::alternations`].
    Alternate(u32),
    /// The end of an iteration of a loop. `slot` numbers the loops of one pattern.
    Loop {
        slot: u32,
        body: NfaId,
        next: NfaId,
    },
    /// `may_accept` says whether a match can end here if the assertions hold.
    Assert {
        assertion: u32,
        may_accept: bool,
        next: NfaId,
    },
    Accept,
    Fail,
}

#[derive(PartialEq)]
pub enum Assertion {
    Look(Look),
    CharLook(CharLook, ClassId),
    /// The index of a longer look-around.
    Around(usize),
}

/// A class, in the forms that a segment tests.
pub struct ClassTest {
    pub ascii: ByteSet,
    /// Those and its raw bytes.
    pub bytes: ByteClass,
    pub beyond_ascii: Characters,
}

/// Which characters beyond ASCII are in a class.
pub enum Characters {
    None,
    All,
    Some(Class),
}

/// The patterns of a program are its *rules*, numbered from zero.
pub struct Program {
    /// One for each state.
    pub operations: Vec<Operation>,
    /// For each state from the highest down, its character. One that may stand in either case is in lower
    /// case, and has the highest bit set. So a literal is a slice. It is padded for the longest.
    letters: Vec<u8>,
    /// A bit for each state at which a match ends whatever the text.
    accepting: Vec<u64>,
    pub alternations: Vec<Alternation>,
    pub classes: Vec<ClassTest>,
    /// The classes of ASCII word characters, of the line terminator and of CR.
    pub kinds: [ClassId; 3],
    pub assertions: Vec<Assertion>,
    pub arounds: LookArounds,
    pub first_classes: Vec<FirstClasses>,
    /// Each rule's pattern and first state, and its lowest state.
    pub entries: Vec<(PatternId, NfaId)>,
    bases: Vec<NfaId>,
    /// The most loops in one rule.
    pub slots: usize,
}

impl Program {
    /// The HIRs must come by ascending pattern, and their placeholders stand for `arounds`.
    pub fn new(
        hirs: &[(PatternId, Hir)],
        arounds: &[LookAround],
        terminator: u8,
        tuning: &RuleTuning,
    ) -> Program {
        let mut nfa = Thompson::new(hirs, Direction::Forward);
        let word = [(0x30, 0x39), (0x41, 0x5A), (0x5F, 0x5F), (0x61, 0x7A)];
        let kinds = [
            Class::from_ranges(word.into()),
            Class::unit(terminator.into()),
            Class::unit('\r'.into()),
        ];
        let arounds = LookArounds::new(arounds);
        let mut program = Program {
            first_classes: arounds.first_classes(|class| nfa.class_id(class)),
            kinds: kinds.map(|class| nfa.class_id(&class)),
            operations: Vec::with_capacity(nfa.states.len()),
            letters: vec![0; nfa.states.len() + LONGEST_LITERAL],
            classes: nfa.classes.iter().map(ClassTest::new).collect(),
            accepting: vec![0; nfa.states.len().div_ceil(64)],
            alternations: Vec::new(),
            assertions: Vec::new(),
            arounds,
            entries: std::mem::take(&mut nfa.entries),
            bases: Vec::with_capacity(hirs.len()),
            slots: 0,
        };
        program.add_operations(&mut nfa);
        program.join_alternations(&nfa.states, tuning.segment_dictionary_branches);
        program
    }

    /// Goes from the lowest state up, so that an operation can extend the one that follows it.
    fn add_operations(&mut self, nfa: &mut Thompson) {
        let letters = Vec::from_iter(nfa.classes.iter().map(letter_of));
        // For each state, whether a match can end there. The body of a loop leads back to the loop.
        let (mut may_accept, mut slots) = (Vec::<bool>::with_capacity(nfa.states.len()), 0);
        for id in 0..nfa.states.len() as NfaId {
            let accepts = |state: NfaId| may_accept.get(state as usize) == Some(&true);
            let (operation, is_end) = match nfa.states[id as usize] {
                State::Accept(_) => {
                    self.bases.push(id);
                    slots = 0;
                    (Operation::Accept, true)
                }
                State::Fail => (Operation::Fail, false),
                State::Take { class, next } => {
                    let letter = letters[class as usize];
                    let place = nfa.states.len() - 1 - id as usize;
                    self.letters[place] = letter.unwrap_or_default();
                    (self.take(class, letter.is_some(), next, &letters), false)
                }
                State::Split(one, other) => {
                    let operation = self.split(&nfa.states, one.max(other), one.min(other), slots);
                    slots += u32::from(matches!(operation, Operation::Loop { .. }));
                    self.slots = self.slots.max(slots as usize);
                    (operation, accepts(one) || accepts(other))
                }
                State::Assert { look, next } => (
                    self.assert(Assertion::Look(look), accepts(next), next),
                    accepts(next),
                ),
                State::CharLook { char_look, next } => {
                    let char_look = nfa.char_looks[char_look as usize].clone();
                    let class = nfa.class_id(&char_look.class);
                    let assertion = (char_look.placeholder_index())
                        .map_or(Assertion::CharLook(char_look, class), Assertion::Around);
                    (self.assert(assertion, accepts(next), next), accepts(next))
                }
            };
            let is_accepting = match nfa.states[id as usize] {
                State::Split(one, other) => self.is_accepting(one) || self.is_accepting(other),
                state => matches!(state, State::Accept(_)),
            };
            self.accepting[id as usize / 64] |= u64::from(is_accepting) << (id % 64);
            self.operations.push(operation);
            may_accept.push(is_end);
        }
    }

    fn take(
        &self,
        class: ClassId,
        is_letter: bool,
        next: NfaId,
        letters: &[Option<u8>],
    ) -> Operation {
        let is_adjacent = next as usize + 1 == self.operations.len();
        match self.operations[next as usize] {
            Operation::Exactly {
                class: same,
                count,
                next,
            } if is_adjacent && same == class && !is_letter && count < LONGEST_COUNT => {
                Operation::Exactly {
                    class,
                    count: count + 1,
                    next,
                }
            }
            Operation::Exactly {
                class: last,
                count: 1,
                next,
            } if is_adjacent && is_letter && letters[last as usize].is_some() => {
                Operation::Literal { len: 2, next }
            }
            Operation::Literal { len, next } if is_adjacent && is_letter => {
                let is_full = usize::from(len) == LONGEST_LITERAL;
                Operation::Literal {
                    len: len + u8::from(!is_full),
                    next: match is_full {
                        true => (self.operations.len() - LONGEST_LITERAL) as NfaId,
                        false => next,
                    },
                }
            }
            _ => Operation::Exactly {
                class,
                count: 1,
                next,
            },
        }
    }

    fn split(&self, states: &[State], high: NfaId, next: NfaId, slot: u32) -> Operation {
        let id = self.operations.len() as NfaId;
        match states[high as usize] {
            State::Take { class, next: after } if high > id && after == id => {
                Operation::Star { class, next }
            }
            _ if high >= id => Operation::Loop {
                slot,
                body: high,
                next,
            },
            State::Take { class, next: after } if high + 1 == id && after == next => {
                Operation::UpTo {
                    class,
                    count: 1,
                    next,
                }
            }
            State::Take { class, next: after } if high + 1 == id && after + 2 == id => {
                match self.operations[after as usize] {
                    Operation::UpTo {
                        class: same,
                        count,
                        next: exit,
                    } if (same, exit) == (class, next) => Operation::UpTo {
                        class,
                        count: count + 1,
                        next,
                    },
                    _ => Operation::Split(high, next),
                }
            }
            _ => Operation::Split(high, next),
        }
    }

    /// Replaces each tree of splits that has at least the `fewest` literals among its leaves.
    fn join_alternations(&mut self, states: &[State], fewest: usize) {
        let mut edges_to = vec![0_u8; states.len()];
        let targets = states.iter().flat_map(|state| match *state {
            State::Split(one, other) => [Some(one), Some(other)],
            State::Take { next, .. }
            | State::Assert { next, .. }
            | State::CharLook { next, .. } => [Some(next), None],
            State::Accept(_) | State::Fail => [None, None],
        });
        for target in targets.flatten() {
            edges_to[target as usize] = edges_to[target as usize].saturating_add(1);
        }
        let (mut is_inner, mut open, mut leaves) =
            (vec![false; states.len()], Vec::new(), Vec::new());
        for root in (0..states.len()).rev() {
            if let (Operation::Split(one, other), false) = (self.operations[root], is_inner[root]) {
                open.extend([one, other]);
            }
            while let Some(state) = open.pop() {
                match self.operations[state as usize] {
                    Operation::Split(one, other) if edges_to[state as usize] == 1 => {
                        is_inner[state as usize] = true;
                        open.extend([one, other]);
                    }
                    _ => leaves.push(state),
                }
            }
            if leaves.len() >= fewest {
                self.join(root, &mut leaves, fewest);
            }
            leaves.clear();
        }
    }

    fn join(&mut self, root: usize, leaves: &mut Vec<NfaId>, fewest: usize) {
        leaves.sort_unstable();
        leaves.dedup();
        let literal = |&state: &NfaId| {
            let Operation::Literal { len, .. } = self.operations[state as usize] else {
                return None;
            };
            let [letters, case_bits] = self.literal_at(state).map(u128::to_le_bytes);
            let mut literal = Literal::default();
            (0..len.into()).for_each(|at| _ = literal.push(letters[at], case_bits[at] != 0));
            Some((literal, state as usize))
        };
        let literals = Vec::from_iter(leaves.iter().filter_map(literal));
        if literals.len() < fewest {
            return;
        }
        let (listed, unlisted) = leaves
            .iter()
            .partition(|&&it| matches!(self.operations[it as usize], Operation::Literal { .. }));
        let dictionary = Dictionary::new(literals);
        let letters = [0, 1].map(|offset| {
            self.classes.push(ClassTest {
                ascii: dictionary.cells_at(offset),
                bytes: ByteClass::new(dictionary.cells_at(offset)),
                beyond_ascii: Characters::None,
            });
            self.classes.len() as ClassId - 1
        });
        self.operations[root] = Operation::Alternate(self.alternations.len() as u32);
        self.alternations.push(Alternation {
            dictionary,
            letters,
            listed,
            unlisted,
        });
    }

    fn assert(&mut self, assertion: Assertion, may_accept: bool, next: NfaId) -> Operation {
        let known = self.assertions.iter().position(|it| *it == assertion);
        let index = known.unwrap_or(self.assertions.len());
        self.assertions.extend(known.is_none().then_some(assertion));
        Operation::Assert {
            assertion: index as u32,
            may_accept,
            next,
        }
    }

    /// The letters from a state on, and their bits of case, the first in the lowest byte.
    #[inline(always)]
    pub fn literal_at(&self, state: NfaId) -> [u128; 2] {
        let place = self.operations.len() - 1 - state as usize;
        const HIGH_BITS: u128 = u128::from_ne_bytes([0x80; LONGEST_LITERAL]);
        let letters = u128::from_le_bytes(*self.letters[place..].first_chunk().expect("padded"));
        [letters & !HIGH_BITS, (letters & HIGH_BITS) >> 2]
    }

    /// The letter of a state, and its bit of case.
    #[inline(always)]
    pub fn letter_at(&self, state: NfaId) -> [u8; 2] {
        let letter = self.letters[self.operations.len() - 1 - state as usize];
        [letter & 0x7F, (letter & 0x80) >> 2]
    }

    #[inline(always)]
    pub fn is_accepting(&self, state: NfaId) -> bool {
        has_bit(&self.accepting, state as usize)
    }

    #[inline]
    pub fn rule_of(&self, state: NfaId) -> usize {
        self.bases.partition_point(|&base| base <= state) - 1
    }

    /// One past the rule's highest state.
    #[inline]
    pub fn end_of(&self, rule: usize) -> NfaId {
        (self.bases.get(rule + 1)).map_or(self.operations.len() as NfaId, |&base| base)
    }

    /// Whether an assertion asks what kind of character beyond ASCII stands beside it.
    pub fn has_unicode_looks(&self) -> bool {
        let is_unicode =
            |it: &Assertion| matches!(it, Assertion::Look(look) if look.knows_unicode());
        self.assertions.iter().any(is_unicode) || self.arounds.has_unicode_looks()
    }
}

impl ClassTest {
    fn new(class: &Class) -> ClassTest {
        let add = |set: ByteSet, &(first, last): &(u32, u32)| {
            set.union((first..=last).map(|unit| unit as u8).collect())
        };
        let raw = (class.within(FIRST_RAW..UNIT_LIMIT).ranges().iter()).fold(ByteSet::EMPTY, add);
        let characters = class.within(0x80..u32::from(char::MAX) + 1);
        ClassTest {
            ascii: class.ascii(),
            bytes: ByteClass::new(class.ascii().union(raw)),
            beyond_ascii: match characters.len() {
                0 => Characters::None,
                len if len + 0x80 > char::MAX as usize => Characters::All,
                _ => Characters::Some(characters),
            },
        }
    }
}

/// The one ASCII character of a class as [`Program::letters`] has it.
fn letter_of(class: &Class) -> Option<u8> {
    let last = class.ascii().iter().last().filter(|_| class.is_ascii())?;
    match class.len() {
        1 => Some(last),
        2 if last.is_ascii_lowercase() && class.contains((last ^ 0x20).into()) => Some(last | 0x80),
        _ => None,
    }
}
