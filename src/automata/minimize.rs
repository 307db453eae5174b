//! Minimizes a DFA (Hopcroft, "An n log n algorithm for minimizing states in a finite automaton", 1971).
//!
//! States start out in one block for each label. Each block on a work list serves once as a splitter: for each symbol,
//! every block of which only some states lead into it is split in two. The smaller half of a split joins the list, so a
//! state is in a splitter at most log n times.

use super::alphabet::Symbol;
use super::dfa::{Dfa, StateId, UNKNOWN};

/// The smallest automaton that reports the same as `dfa`, which must have no unknown transitions.
/// States are numbered breadth first from the starts, and those out of reach are dropped.
pub fn minimize(dfa: &Dfa) -> Dfa {
    let sources = Sources::of(dfa);
    let mut blocks = Blocks::by_label(dfa);
    let mut waiting: Vec<u32> = (0..blocks.spans.len() as u32).collect();
    let mut splitter = Vec::new();
    while let Some(block) = waiting.pop() {
        splitter.clear();
        splitter.extend_from_slice(blocks.members(block));
        for symbol in 0..dfa.symbols() {
            for &target in &splitter {
                sources
                    .leading_to(target, symbol)
                    .iter()
                    .for_each(|&source| blocks.mark(source));
            }
            blocks.split_marked(&mut waiting);
        }
    }
    quotient(dfa, &blocks)
}

fn quotient(dfa: &Dfa, blocks: &Blocks) -> Dfa {
    let mut minimal = Dfa::new(dfa.symbols());
    let mut new_ids = vec![UNKNOWN; blocks.spans.len()];
    let mut originals = Vec::new();
    let mut new_id = |state: StateId, minimal: &mut Dfa, originals: &mut Vec<StateId>| {
        let id = &mut new_ids[blocks.block_of[state as usize] as usize];
        if *id == UNKNOWN {
            *id = minimal.add_state(dfa.label(state));
            originals.push(state);
        }
        *id
    };
    minimal.starts = dfa
        .starts
        .iter()
        .map(|&start| new_id(start, &mut minimal, &mut originals))
        .collect();
    let mut state = 0;
    while let Some(&original) = originals.get(state) {
        for (symbol, &target) in dfa.row(original).iter().enumerate() {
            let target = new_id(target, &mut minimal, &mut originals);
            minimal.set(state as StateId, symbol as Symbol, target);
        }
        state += 1;
    }
    minimal
}

/// The transitions, backwards.
struct Sources {
    symbols: usize,
    starts: Vec<u32>,
    states: Vec<StateId>,
}

impl Sources {
    fn of(dfa: &Dfa) -> Sources {
        let symbols = dfa.symbols();
        let edges = || {
            dfa.states().flat_map(move |state| {
                let targets = dfa.row(state).iter().enumerate();
                targets.map(move |(symbol, &target)| (state, target as usize * symbols + symbol))
            })
        };
        let mut starts = vec![0; dfa.len() * symbols + 1];
        edges().for_each(|(_, slot)| starts[slot] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut states = vec![0; total as usize];
        edges().for_each(|(state, slot)| {
            starts[slot] -= 1;
            states[starts[slot] as usize] = state;
        });
        Sources {
            symbols,
            starts,
            states,
        }
    }

    fn leading_to(&self, target: StateId, symbol: usize) -> &[StateId] {
        let slot = target as usize * self.symbols + symbol;
        &self.states[self.starts[slot] as usize..self.starts[slot + 1] as usize]
    }
}

/// A block's stretch of `Blocks::order`; its marked states stand at the front.
#[derive(Clone, Copy)]
struct BlockRange {
    start: u32,
    marked_end: u32,
    end: u32,
}

/// A partition of the states that can be refined in time proportional to the states marked.
struct Blocks {
    order: Vec<StateId>,
    place_of: Vec<u32>,
    block_of: Vec<u32>,
    spans: Vec<BlockRange>,
    touched: Vec<u32>,
}

impl Blocks {
    fn by_label(dfa: &Dfa) -> Blocks {
        let mut order: Vec<StateId> = dfa.states().collect();
        order.sort_by_key(|&state| dfa.label_id(state));
        let (mut place_of, mut block_of) = (vec![0; dfa.len()], vec![0; dfa.len()]);
        let (mut spans, mut place) = (Vec::new(), 0);
        for members in order.chunk_by(|&one, &other| dfa.label_id(one) == dfa.label_id(other)) {
            let start = place;
            for &state in members {
                place_of[state as usize] = place;
                block_of[state as usize] = spans.len() as u32;
                place += 1;
            }
            spans.push(BlockRange {
                start,
                marked_end: start,
                end: place,
            });
        }
        Blocks {
            order,
            place_of,
            block_of,
            spans,
            touched: Vec::new(),
        }
    }

    fn members(&self, block: u32) -> &[StateId] {
        let span = self.spans[block as usize];
        &self.order[span.start as usize..span.end as usize]
    }

    /// A state has one transition for each symbol, so it is never marked twice between splits.
    fn mark(&mut self, state: StateId) {
        let block = self.block_of[state as usize];
        let span = &mut self.spans[block as usize];
        if span.marked_end == span.start {
            self.touched.push(block);
        }
        let (from, to) = (self.place_of[state as usize], span.marked_end);
        span.marked_end += 1;
        self.order.swap(from as usize, to as usize);
        self.place_of[self.order[from as usize] as usize] = from;
        self.place_of[state as usize] = to;
    }

    fn split_marked(&mut self, waiting: &mut Vec<u32>) {
        while let Some(block) = self.touched.pop() {
            let BlockRange {
                start,
                marked_end,
                end,
            } = self.spans[block as usize];
            let unmarked = |start, end| BlockRange {
                start,
                marked_end: start,
                end,
            };
            let (mut smaller, mut larger) =
                (unmarked(start, marked_end), unmarked(marked_end, end));
            if marked_end - start > end - marked_end {
                std::mem::swap(&mut smaller, &mut larger);
            }
            self.spans[block as usize] = larger;
            if smaller.start < smaller.end {
                let new_block = self.spans.len() as u32;
                for &state in &self.order[smaller.start as usize..smaller.end as usize] {
                    self.block_of[state as usize] = new_block;
                }
                self.spans.push(smaller);
                waiting.push(new_block);
            }
        }
    }
}
