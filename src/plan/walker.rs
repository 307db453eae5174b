//! One thread's walk of one forward automaton, with its filter and its fall-back.
//!
//! Text is taken a block at a time. If a lazy table fills up within a block, the table is cleared
//! and the block starts again; if it filled up too soon, the NFA is simulated for a while instead.
//!
//! With a filter, the automaton starts just before each proposal and runs until it is idle. It never
//! goes back, so no byte is walked twice.

use std::ops::Range;
use std::sync::Arc;

use super::filter::{Filter, Finder, MAX_LEN, PROPOSAL_COST};
use super::group::Program;
use super::simulation::Simulation;
use super::tuning::Tuning;
use crate::automata::alphabet::Alphabet;
use crate::automata::cells::Row;
use crate::automata::lazy::LazyDfa;
use crate::automata::nfa::PatternId;
use crate::automata::subset::Goal;
use crate::automata::table::{Backing, Bookmark, Full, Hit, PortableState, Status, Table};
use crate::kernel::lanes::{self, Lanes, Walk};
use crate::syntax::Kind;

/// How much text is worth giving to `feed` at once.
const BLOCK: usize = 4 * lanes::BLOCK;

/// As `BLOCK`, but less where so many patterns could end at every byte that the hits fill memory.
pub fn block_len(patterns: usize) -> usize {
    const MOST_HITS: usize = 8 << 20;
    (MOST_HITS / patterns.max(1))
        .next_multiple_of(lanes::BLOCK / 16)
        .clamp(1, BLOCK)
}

/// Costs in cycles a byte: of a walk in one lane, in all lanes, and of the two simulations.
const SINGLE_COST: usize = 7;
const LANES_COST: usize = 2;
const BITS_COST: usize = 10;
const SUBSETS_COST: usize = 200;
/// What a row of a lazy table costs to work out, in cycles.
const ROW_COST: usize = 3_000;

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
            row: table.start(Kind::Edge),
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
        self.row = self.table.start(Kind::Edge);
        self.table.report(self.row, offset, hits);
    }

    /// See [`Table::report_once`].
    pub fn report_once(&mut self, once: bool) {
        self.table.report_once(once);
    }

    pub fn resume(&mut self, bookmark: &Bookmark) {
        self.row = self.table.row_at(bookmark);
    }

    pub fn bookmark(&self) -> Bookmark {
        self.table.bookmark(self.row)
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
                .run(&mut walk, &self.program, &mut self.filter, LANES_COST)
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
        let bookmark = self.bookmark();
        let cost_of_rows = self.table.len() * ROW_COST;
        self.table.clear();
        self.resume(&bookmark);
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
        let Bookmark {
            state: PortableState::Subset(subset),
            pending,
        } = self.bookmark()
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
        self.row = self.table.row_at(&simulation.bookmark());
        self.simulate_for = self.simulate_for.saturating_sub(block.text.len());
        self.has_simulated = true;
    }
}

fn simulation_cost(simulation: &Simulation) -> usize {
    if simulation.is_bit_parallel() {
        BITS_COST
    } else {
        SUBSETS_COST
    }
}

/// An engine part-way through a block.
trait Runner {
    /// Forgets the matches in progress.
    fn restart(&mut self, behind: Kind);
    fn advance(&mut self, range: Range<usize>) -> Result<(), Full>;
    /// Advances until the status is not busy, or a little further, and returns how far.
    fn settle(&mut self, range: Range<usize>) -> Result<usize, Full>;
    fn status(&self) -> Status;
    fn hits(&mut self) -> &mut Vec<Hit>;
}

impl Runner for Walk<'_> {
    #[inline]
    fn restart(&mut self, behind: Kind) {
        self.row = self.table.start(behind);
    }

    #[inline]
    fn advance(&mut self, range: Range<usize>) -> Result<(), Full> {
        Walk::advance(self, range)
    }

    #[inline]
    fn settle(&mut self, range: Range<usize>) -> Result<usize, Full> {
        Walk::settle(self, range)
    }

    #[inline]
    fn status(&self) -> Status {
        self.table.status(self.row)
    }

    #[inline]
    fn hits(&mut self) -> &mut Vec<Hit> {
        self.hits
    }
}

struct Simulated<'a> {
    simulation: &'a mut Simulation,
    block: Block<'a>,
    hits: &'a mut Vec<Hit>,
}

impl Runner for Simulated<'_> {
    fn restart(&mut self, behind: Kind) {
        self.simulation.restart(behind);
    }

    fn advance(&mut self, range: Range<usize>) -> Result<(), Full> {
        self.simulation
            .advance(self.block.text, range, self.block.base, self.hits);
        Ok(())
    }

    fn settle(&mut self, range: Range<usize>) -> Result<usize, Full> {
        let mut at = range.start;
        while at < range.end && self.status() == Status::Busy {
            let end = range.end.min(at + 48);
            self.advance(at..end)?;
            at = end;
        }
        Ok(at)
    }

    fn status(&self) -> Status {
        self.simulation.status()
    }

    fn hits(&mut self) -> &mut Vec<Hit> {
        self.hits
    }
}

#[derive(Clone, Copy)]
struct Block<'a> {
    text: &'a [u8],
    base: u64,
    is_last: bool,
}

impl Block<'_> {
    /// `cost` is the runner's, in cycles a byte, when it has the whole block.
    fn run(
        self,
        runner: &mut impl Runner,
        program: &Program,
        filter: &mut Option<Filter>,
        cost: usize,
    ) -> Result<(), Full> {
        let len = self.text.len();
        let Some(filter) = filter else {
            return runner.advance(0..len);
        };
        let Some(finder) = filter.begin(self.text) else {
            return runner.advance(0..len);
        };
        let reported = runner.hits().len();
        let mut confirmation = Confirmation {
            block: self,
            runner,
            alphabet: program.nfa.alphabet(),
            has_looks: program.nfa.has_looks(),
            at: 0,
            walked: 0,
        };
        let proposals =
            confirmation.run(finder, program.goal == Goal::Lines && finder.factor().exact)?;
        let walked = confirmation.walked;
        // A match costs about as much as a proposal whichever way it is found.
        let in_vain = proposals.saturating_sub(runner.hits().len() - reported);
        let cost = if len < lanes::BLOCK / 16 {
            cost.max(SINGLE_COST)
        } else {
            cost
        };
        filter.account(
            len,
            in_vain * PROPOSAL_COST + walked * cost.max(SINGLE_COST),
            cost,
        );
        Ok(())
    }
}

/// Runs an engine over just the parts of a block that a filter proposes.
struct Confirmation<'a, R> {
    block: Block<'a>,
    runner: &'a mut R,
    alphabet: &'a Alphabet,
    has_looks: bool,
    /// The runner's state is the true one here.
    at: usize,
    walked: usize,
}

impl<R: Runner> Confirmation<'_, R> {
    /// Returns the number of proposals. If `exact`, a line that holds one of the strings matches.
    #[inline]
    fn run(&mut self, finder: &mut Finder, exact: bool) -> Result<usize, Full> {
        let text = self.block.text;
        let mut proposals = 0;
        self.settle()?;
        // From here on, a match may have begun whose factor is not wholly in this block.
        let tail = if self.block.is_last {
            text.len()
        } else {
            text.len().saturating_sub(MAX_LEN + 8)
        };
        while let Some(proposal) = finder
            .next(text, self.at)
            .filter(|proposal| proposal.at < tail)
        {
            proposals += 1;
            if exact && !proposal.escape && self.accept_line(proposal.at) {
                continue;
            }
            self.walk(
                finder.factor().lead.back_from(text, proposal.at, self.at),
                proposal.at + 1,
            )?;
            self.settle()?;
        }
        if !self.block.is_last {
            let tail = tail.max(self.at);
            self.walk(
                finder.factor().lead.back_from(text, tail, self.at),
                text.len(),
            )?;
        }
        Ok(proposals)
    }

    /// Walks up to `end`, skipping to `start` first. No match may be in progress before it.
    #[inline]
    fn walk(&mut self, start: usize, end: usize) -> Result<(), Full> {
        // Any closer, and the character before `start` might begin in the last block.
        if start >= self.at + 4 {
            self.at = start;
            if self.has_looks {
                let (symbol, _) = self.alphabet.symbol_before(self.block.text, start);
                self.runner.restart(self.alphabet.sides(symbol).back);
            }
        }
        self.runner.advance(self.at..end)?;
        self.walked += end - self.at;
        self.at = end;
        Ok(())
    }

    /// Walks on until no match is in progress, or to the end of the block.
    #[inline]
    fn settle(&mut self) -> Result<(), Full> {
        // Past this, lanes over the whole block are the better bet.
        const PATIENCE: usize = 2048;
        let len = self.block.text.len();
        let reached = self.runner.settle(self.at..len.min(self.at + PATIENCE))?;
        self.walked += reached - self.at;
        self.at = reached;
        match self.runner.status() {
            Status::Idle => {}
            Status::Busy => self.walk(self.at, len)?,
            Status::LineMatched if self.accept_line(self.at) => {
                self.runner.restart(Kind::LineBreak)
            }
            Status::LineMatched => self.at = len,
        }
        Ok(())
    }

    /// Reports the line that holds `inside` and moves past it, if it ends within the block.
    #[inline]
    fn accept_line(&mut self, inside: usize) -> bool {
        let Some(distance) = memchr::memchr(self.alphabet.terminator(), &self.block.text[inside..])
        else {
            return false;
        };
        self.runner.hits().push(Hit {
            end: self.block.base + (inside + distance) as u64,
            pattern: 0,
        });
        self.at = inside + distance + 1;
        true
    }
}
