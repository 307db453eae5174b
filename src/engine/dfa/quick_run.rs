//! The usual way to run an anchored automaton forwards: one load for each symbol, and none while it stays
//! in a state for long.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::automata::alphabet::{Alphabet, Symbol};
use crate::automata::dfa::{StateId, UNKNOWN};
use crate::automata::lazy::LazyDfa;
use crate::automata::nfa::PatternId;
use crate::kernel::bitstream::ByteClass;
use crate::kernel::cpu::Simd;
use crate::syntax::ByteSet;

/// In a cell that leads to a dead state. The rest is one more than the pattern that has ended, or zero.
const DEAD: u32 = 1 << 31;
/// After so many bytes a run looks whether it stays in its state.
const STRIDE: usize = 20;
/// Skipping so many bytes makes up for starting to.
const LONG_STAY: usize = 16;

/// How far a run has got.
pub struct RunEnd {
    /// The far end of the best match so far, and its pattern.
    pub best: Option<(usize, PatternId)>,
    pub at: usize,
    /// The bytes that were passed a vector at a time, and those of them that no run will pass again.
    pub skipped: usize,
    pub settled: usize,
    /// Unless it has died: its state, whose next transition the automaton has yet to work out.
    pub state: Option<StateId>,
}

/// The automaton's transitions, with premultiplied states. The row of one that reports a match starts a
/// cell late, so it is odd.
pub struct QuickTable {
    cells: Vec<u32>,
    /// A row has two to the power of this many cells.
    shift: u32,
    /// The bytes that keep a row's state, as far as the automaton knew when it was asked last.
    stays: FxHashMap<u32, (ByteSet, Exits)>,
    /// A row, and places in the present text from which it has led to no match.
    hopeless: (u32, Range<usize>),
    /// The row of the last stay, if that was long. The next is then not waited for.
    lasting: u32,
    simd: Simd,
}

/// The bytes that leave a state.
enum Exits {
    One(u8),
    Few([u8; 3]),
    AllBut(ByteClass),
}

impl Exits {
    fn all_but(stays: ByteSet) -> Exits {
        match Vec::from_iter(ByteSet::ALL.without(stays).iter().take(4))[..] {
            [only] => Exits::One(only),
            [first, last] => Exits::Few([first, last, last]),
            [first, second, last] => Exits::Few([first, second, last]),
            _ => Exits::AllBut(ByteClass::new(stays)),
        }
    }

    /// How many bytes come before the first.
    fn distance(&self, simd: Simd, text: &[u8]) -> usize {
        match *self {
            Exits::One(only) => memchr::memchr(only, text).unwrap_or(text.len()),
            Exits::Few([first, second, last]) => {
                memchr::memchr3(first, second, last, text).unwrap_or(text.len())
            }
            Exits::AllBut(ref stays) => stays.span(simd, text),
        }
    }
}

impl QuickTable {
    pub fn new(alphabet: &Alphabet, simd: Simd) -> QuickTable {
        QuickTable {
            cells: Vec::new(),
            shift: (alphabet.len() + 1).next_power_of_two().ilog2(),
            stays: FxHashMap::default(),
            hopeless: (UNKNOWN, 0..0),
            lasting: UNKNOWN,
            simd,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..])
    }

    /// Must be called when the automaton has been cleared.
    pub fn clear(&mut self) {
        self.cells.clear();
        self.stays.clear();
        self.lasting = UNKNOWN;
        self.begin();
    }

    /// Must be called before each new text.
    #[inline]
    pub fn begin(&mut self) {
        self.hopeless = (UNKNOWN, 0..0);
    }

    #[inline]
    fn row_of(&mut self, dfa: &LazyDfa, state: StateId) -> u32 {
        let end = (state as usize + 1) << self.shift;
        if self.cells.len() < end {
            self.cells.resize(end, UNKNOWN);
        }
        state << self.shift | u32::from(dfa.info(state).matched.is_some())
    }

    /// Copies a transition that the automaton knows.
    #[cold]
    fn fill(&mut self, dfa: &LazyDfa, row: u32, symbol: Symbol) -> u32 {
        let cell = match dfa.dfa().next(row >> self.shift, symbol) {
            UNKNOWN => UNKNOWN,
            next if dfa.info(next).idle => {
                DEAD | dfa.info(next).matched.map_or(0, |pattern| pattern + 1)
            }
            next => self.row_of(dfa, next),
        };
        self.cells[(row + symbol) as usize] = cell;
        cell
    }

    /// Runs on from `state` at `at`, as far as the automaton knows its transitions.
    #[inline(always)]
    pub fn run(
        &mut self,
        dfa: &LazyDfa,
        alphabet: &Alphabet,
        text: &[u8],
        state: StateId,
        mut at: usize,
    ) -> RunEnd {
        let (start, mut row, mut skipped) = (at, self.row_of(dfa, state), 0);
        let mut longest_stay = (UNKNOWN, 0..0);
        // The last match's end, and the row that reported it.
        let mut last = (usize::MAX, 0);
        let dead = 'run: loop {
            let stride_end = at + STRIDE;
            while at < stride_end {
                let (symbol, len) = alphabet.symbol_after(text, at);
                let mut cell = self.cells[(row + symbol) as usize];
                if cell & DEAD != 0 {
                    cell = if cell == UNKNOWN {
                        self.fill(dfa, row, symbol)
                    } else {
                        cell
                    };
                    if cell & DEAD != 0 {
                        break 'run Some(cell).filter(|&cell| cell != UNKNOWN);
                    }
                }
                last = std::hint::select_unpredictable(cell & 1 != 0, (at, cell), last);
                (row, at) = (cell, at + len);
                if row == self.hopeless.0 && self.hopeless.1.contains(&at) {
                    break 'run Some(DEAD);
                }
                if row == self.lasting {
                    break;
                }
            }
            if row == self.lasting
                || self.cells[(row + alphabet.symbol_after(text, at).0) as usize] == row
            {
                let len = self.stay(dfa, alphabet, row, &text[at..]);
                self.lasting = if len >= LONG_STAY { row } else { UNKNOWN };
                if len > longest_stay.1.len() {
                    longest_stay = (row, at..at + len);
                }
                (at, skipped) = (at + len, skipped + len);
                last = if len > 0 && row & 1 != 0 {
                    (at - 1, row)
                } else {
                    last
                };
            }
        };
        let best = match dead.and_then(|cell| (cell & !DEAD).checked_sub(1)) {
            Some(pattern) => Some((at, pattern)),
            None if last.0 == usize::MAX => None,
            None => dfa
                .info(last.1 >> self.shift)
                .matched
                .map(|pattern| (last.0, pattern)),
        };
        let mut settled = 0;
        if !longest_stay.1.is_empty()
            && dead.is_some()
            && self.hopeless.1.end <= start
            && best.is_none_or(|(end, _)| end < longest_stay.1.start)
        {
            (settled, self.hopeless) = (longest_stay.1.len(), longest_stay);
        }
        RunEnd {
            settled,
            best,
            at,
            skipped,
            state: dead.is_none().then_some(row >> self.shift),
        }
    }

    /// How many bytes at the start of `text` keep the state of `row`.
    fn stay(&mut self, dfa: &LazyDfa, alphabet: &Alphabet, row: u32, text: &[u8]) -> usize {
        let state = row >> self.shift;
        let keeps = |byte| {
            alphabet
                .symbol_of_byte(byte)
                .is_some_and(|symbol| dfa.dfa().next(state, symbol) == state)
        };
        let none = || (ByteSet::EMPTY, Exits::all_but(ByteSet::EMPTY));
        let (bytes, exits) = self.stays.entry(row).or_insert_with(none);
        let len = exits.distance(self.simd, text);
        if text
            .get(len)
            .is_some_and(|&next| keeps(next) && !bytes.contains(next))
        {
            *bytes = (0..=u8::MAX).filter(|&byte| keeps(byte)).collect();
            *exits = Exits::all_but(*bytes);
        }
        len
    }
}
