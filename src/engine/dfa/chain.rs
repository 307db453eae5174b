//! Finds matches that follow closely on each other, as a lexer's do, without a branch for each.
//!
//! Where the anchored automaton would die, a cell of this table reports the match and goes on as the next
//! try does. Only a try that has read too far, and must go back, leaves the loop.

use std::hint::select_unpredictable;

use crate::automata::alphabet::{Alphabet, LookContext, Symbol};
use crate::automata::dfa::StateId;
use crate::automata::lazy::LazyDfa;
use crate::engine::interface::Match;

/// A cell has the next row in its low half, and these flags. Above them is the pattern that has ended.
type Cell = u64;
/// A match ends before this symbol, and is the best of its try.
const REPORTS: Cell = 1 << 32;
/// A try starts with this symbol.
const STARTS: Cell = 1 << 33;
/// A match ends before this symbol, and its try goes on.
const PASSES_MATCH: Cell = 1 << 34;
const PATTERN_SHIFT: u32 = 35;
/// The try has died, and not right after a match.
const GOES_BACK: Cell = Cell::MAX - 1;
const UNFILLED: Cell = Cell::MAX;

/// Where a chain has stopped.
pub struct ChainEnd {
    /// No match that has not been reported starts before this.
    pub at: usize,
    /// Whether the try from there has a match, and has read past it.
    pub must_go_back: bool,
    pub reported: usize,
    pub steps: usize,
    pub failed_tries: usize,
}

/// It has a row for each context between two tries, and then one for each state. No pattern may match the
/// empty string.
pub struct ChainTable {
    cells: Vec<Cell>,
    symbols: usize,
    contexts: Vec<LookContext>,
}

impl ChainTable {
    pub fn new(alphabet: &Alphabet) -> ChainTable {
        let contexts = Vec::from_iter(alphabet.contexts());
        ChainTable {
            cells: vec![UNFILLED; contexts.len() * alphabet.len()],
            symbols: alphabet.len(),
            contexts,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..])
    }

    #[inline]
    fn between_tries(&self, behind: LookContext) -> usize {
        behind.index() * self.symbols
    }

    fn row_of(&mut self, state: StateId) -> usize {
        let row = (self.contexts.len() + state as usize) * self.symbols;
        self.cells
            .resize(self.cells.len().max(row + self.symbols), UNFILLED);
        row
    }

    #[cold]
    fn fill(&mut self, dfa: &mut LazyDfa, alphabet: &Alphabet, row: usize, symbol: Symbol) -> Cell {
        let (state, starts) = match self.contexts.get(row / self.symbols) {
            Some(&behind) => (dfa.start(behind), STARTS),
            None => ((row / self.symbols - self.contexts.len()) as StateId, 0),
        };
        let next = dfa.next(state, symbol);
        let info = dfa.info(next);
        let cell = match info.matched {
            matched if !info.idle => {
                self.row_of(next) as Cell | starts | matched.map_or(0, |_| PASSES_MATCH)
            }
            _ if starts != 0 => self.between_tries(alphabet.sides(symbol).back) as Cell | starts,
            Some(pattern) => {
                let between = self.between_tries(dfa.subset(state).behind);
                self.fill(dfa, alphabet, between, symbol)
                    | REPORTS
                    | Cell::from(pattern) << PATTERN_SHIFT
            }
            None => GOES_BACK,
        };
        self.cells[row + symbol as usize] = cell;
        cell
    }

    /// Fills `found` with the matches in a `window` of the text, as far as it gets in a few steps for each
    /// byte, and with a table and an automaton of `most_bytes`.
    pub fn run(
        &mut self,
        dfa: &mut LazyDfa,
        alphabet: &Alphabet,
        (text, window): (&[u8], std::ops::Range<usize>),
        most_bytes: usize,
        found: &mut [Match],
    ) -> ChainEnd {
        let behind = |at| alphabet.sides(alphabet.symbol_before(text, at).0).back;
        let (mut at, mut start, mut passed_match) = (window.start, window.start, 0);
        let (mut reported, mut repeated, mut failed_tries) = (0, 0, 0);
        let mut row = self.between_tries(behind(at));
        while at < window.end && reported < found.len() {
            let (symbol, len) = alphabet.symbol_after(text, at);
            let mut cell = self.cells[row + symbol as usize];
            if cell >= GOES_BACK {
                if cell == UNFILLED && dfa.bytes() + self.bytes() <= most_bytes {
                    cell = self.fill(dfa, alphabet, row, symbol);
                }
                if cell >= GOES_BACK {
                    if cell == UNFILLED || passed_match > start || repeated > 2 * window.len() {
                        break;
                    }
                    start += alphabet.symbol_after(text, start).1.max(1);
                    (repeated, failed_tries) =
                        (repeated + at.saturating_sub(start), failed_tries + 1);
                    (at, row) = (start, self.between_tries(behind(start)));
                    continue;
                }
            }
            found[reported] = Match {
                start,
                end: at,
                pattern: (cell >> PATTERN_SHIFT) as usize,
            };
            reported += usize::from(cell & REPORTS != 0);
            start = select_unpredictable(cell & STARTS != 0, at, start);
            passed_match = select_unpredictable(cell & PASSES_MATCH != 0, at, passed_match);
            (row, at) = (cell as u32 as usize, at + len);
        }
        ChainEnd {
            at: start,
            must_go_back: at < window.end && passed_match > start && start > window.start,
            reported,
            steps: at - window.start + repeated,
            failed_tries,
        }
    }
}
