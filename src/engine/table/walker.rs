//! One thread's walk of one forward automaton, with its filter and its fall-back.
//!
//! Text is taken a block at a time. If a lazy table fills up within a block, the table is cleared
//! and the block starts again; if it filled up too soon, the NFA is simulated for a while instead.

use std::sync::Arc;

use crate::automata::cells::Row;
use crate::automata::lazy::LazyDfa;
use crate::automata::nfa::PatternId;
use crate::automata::subset::Goal;
use crate::automata::table::{Backing, Hit, PortableState, Table, WalkState};
use crate::engine::cost;
use crate::engine::filter::{Filter, Finder};
use crate::engine::table::block::{Block, Simulated};
use crate::engine::table::group::Program;
use crate::engine::table::simulation::Simulation;
use crate::engine::tuning::Tuning;
use crate::kernel::lanes::{self, Lanes, Walk};
use crate::syntax::CharKind;

/// How much text is worth giving to `feed` at once.
const BLOCK: usize = 4 * lanes::BLOCK;

/// As `BLOCK`, but less where so many patterns could end at every byte that the hits fill memory.
pub fn block_len(patterns: usize) -> usize {
    const MOST_HITS: usize = 8 << 20;
    (MOST_HITS / patterns.max(1))
        .next_multiple_of(lanes::BLOCK / 16)
        .clamp(1, BLOCK)
}

pub struct Walker {
    program: Arc<Program>,
    table: Table,
    row: Row,
    lanes: Lanes,
    filter: Option<Filter>,
    simulation: Option<Box<Simulation>>,
    bit_parallel: bool,
    /// How many more bytes to simulate before the table gets another chance.
    simulate_for: usize,
    bytes_since_clear: usize,
    pub clears: usize,
    has_simulated: bool,
}

impl Walker {
    pub fn new(
        program: Arc<Program>,
        filter: Option<Filter>,
        cache_bytes: usize,
        tuning: &Tuning,
    ) -> Walker {
        let backing = match &program.complete {
            Some(complete) => Backing::Minimal(complete.minimal.clone()),
            None => Backing::Lazy(Box::new(LazyDfa::new(program.nfa.clone(), program.goal))),
        };
        let mut table = Table::new(
            backing,
            program.nfa.alphabet().clone(),
            program.goal,
            cache_bytes,
        );
        Walker {
            row: table.start(CharKind::Edge),
            program,
            table,
            lanes: Lanes::default(),
            filter,
            simulation: None,
            bit_parallel: tuning.bit_parallel,
            simulate_for: 0,
            bytes_since_clear: 0,
            clears: 0,
            has_simulated: false,
        }
    }

    pub fn block_len(&self) -> usize {
        if self.program.goal == Goal::Lines {
            BLOCK
        } else {
            block_len(self.program.trees.len())
        }
    }

    pub fn table(&self) -> &Table {
        &self.table
    }

    pub fn simulation_used(&self) -> Option<&Simulation> {
        self.simulation.as_deref().filter(|_| self.has_simulated)
    }

    pub fn finder(&self) -> Option<&Finder> {
        self.filter.as_ref()?.finder()
    }

    /// Goes to the start of a text at `offset`, and reports the empty matches that are certain there.
    #[inline]
    pub fn start(&mut self, offset: u64, hits: &mut Vec<Hit>) {
        self.row = self.table.start(CharKind::Edge);
        self.table.report(self.row, offset, hits);
    }

    /// See [`Table::report_once`].
    pub fn report_once(&mut self, once: bool) {
        self.table.report_once(once);
    }

    pub fn resume(&mut self, walk_state: &WalkState) {
        self.row = self.table.row_at(walk_state);
    }

    pub fn walk_state(&self) -> WalkState {
        self.table.walk_state(self.row)
    }

    /// The lowest pattern that may yet turn out to end after the last whole symbol.
    pub fn undecided(&self) -> Option<PatternId> {
        self.table.label(self.row).undecided
    }

    pub fn finish(&mut self, offset: u64, hits: &mut Vec<Hit>) {
        self.table.finish(self.row, offset, hits);
    }

    /// Walks on over one block, which starts `base` bytes into the input. If `is_last`, only `finish`
    /// or `start` may follow.
    pub fn feed(&mut self, text: &[u8], base: u64, is_last: bool, hits: &mut Vec<Hit>) {
        let block = Block {
            text,
            base,
            is_last,
        };
        if self.table.is_over_limit() {
            self.clear_table();
        }
        while self.simulate_for == 0 {
            let reported = hits.len();
            let mut walk = Walk {
                table: &mut self.table,
                lanes: &mut self.lanes,
                text,
                base,
                row: self.row,
                hits,
            };
            if block
                .run(&mut walk, &self.program, &mut self.filter, cost::LANES_BYTE)
                .is_ok()
            {
                self.row = walk.row;
                self.bytes_since_clear += text.len();
                return;
            }
            hits.truncate(reported);
            self.clear_table();
        }
        self.simulate(block, hits);
    }

    #[cold]
    fn clear_table(&mut self) {
        let walk_state = self.walk_state();
        let cost_of_rows = self.table.len() * cost::TABLE_ROW;
        self.table.clear();
        self.resume(&walk_state);
        self.clears += 1;
        if self.program.complete.is_none() && self.simulate_for == 0 {
            let cost = simulation_cost(self.simulation());
            // Long enough that trying the table again costs a small share of the time.
            if cost_of_rows > self.bytes_since_clear * cost {
                self.simulate_for = 16 * cost_of_rows / cost;
            }
        }
        self.bytes_since_clear = 0;
    }

    fn simulation(&mut self) -> &mut Simulation {
        self.simulation.get_or_insert_with(|| {
            Box::new(Simulation::new(self.program.clone(), self.bit_parallel))
        })
    }

    fn simulate(&mut self, block: Block, hits: &mut Vec<Hit>) {
        let WalkState {
            state: PortableState::Subset(subset),
            pending,
        } = self.walk_state()
        else {
            unreachable!("only a lazy table gives way to simulation")
        };
        self.simulation().resume(&subset, pending);
        let Some(simulation) = self.simulation.as_deref_mut() else {
            return;
        };
        let cost = simulation_cost(simulation);
        let mut runner = Simulated {
            simulation,
            block,
            hits,
        };
        block
            .run(&mut runner, &self.program, &mut self.filter, cost)
            .expect("a simulation never fills up");
        self.row = self.table.row_at(&simulation.walk_state());
        self.simulate_for = self.simulate_for.saturating_sub(block.text.len());
        self.has_simulated = true;
    }
}

fn simulation_cost(simulation: &Simulation) -> usize {
    if simulation.is_bit_parallel() {
        cost::BIT_NFA_BYTE
    } else {
        cost::SUBSETS_BYTE
    }
}
