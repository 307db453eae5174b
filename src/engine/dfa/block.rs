//! Takes a DFA or an NFA simulation through one block of text, and skips what a prefilter rules out.
//!
//! With a prefilter, the automaton starts just before each candidate and runs until it is *idle*: until no match is in
//! progress. It never goes back, so no byte is read twice, and it reports what it would without the prefilter.

use std::ops::Range;

use crate::automata::alphabet::{Alphabet, LookContext};
use crate::automata::byte_dfa::{Full, Hit, WalkStatus};
use crate::automata::subset::Goal;
use crate::engine::cost;
use crate::engine::dfa::group::SharedDfa;
use crate::engine::dfa::simulation::Simulation;
use crate::engine::prefilter::{Finder, MAX_LEN, Prefilter};
use crate::engine::tuning::dfa::DfaTuning;
use crate::kernel::lanes::{self, Walk};
use crate::syntax::CharKind;

/// An automaton part-way through a block.
pub trait BlockReader {
    /// Forgets the matches in progress.
    fn restart(&mut self, behind: LookContext);
    fn advance(&mut self, range: Range<usize>) -> Result<(), Full>;
    /// Advances until the status is not busy, or a little further, and returns how far.
    fn settle(&mut self, range: Range<usize>) -> Result<usize, Full>;
    fn status(&self) -> WalkStatus;
    fn hits(&mut self) -> &mut Vec<Hit>;
}

impl BlockReader for Walk<'_> {
    #[inline]
    fn restart(&mut self, behind: LookContext) {
        self.state = self.dfa.start(behind);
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
    fn status(&self) -> WalkStatus {
        self.dfa.status(self.state)
    }

    #[inline]
    fn hits(&mut self) -> &mut Vec<Hit> {
        self.hits
    }
}

pub struct Simulated<'a> {
    pub simulation: &'a mut Simulation,
    pub block: Block<'a>,
    pub hits: &'a mut Vec<Hit>,
}

impl BlockReader for Simulated<'_> {
    fn restart(&mut self, behind: LookContext) {
        self.simulation.restart(behind);
    }

    fn advance(&mut self, range: Range<usize>) -> Result<(), Full> {
        self.simulation
            .advance(self.block.text, range, self.block.base, self.hits);
        Ok(())
    }

    fn settle(&mut self, range: Range<usize>) -> Result<usize, Full> {
        let mut at = range.start;
        while at < range.end && self.status() == WalkStatus::Busy {
            let end = range.end.min(at + 48);
            self.advance(at..end)?;
            at = end;
        }
        Ok(at)
    }

    fn status(&self) -> WalkStatus {
        self.simulation.status()
    }

    fn hits(&mut self) -> &mut Vec<Hit> {
        self.hits
    }
}

#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub text: &'a [u8],
    pub base: u64,
    pub is_last: bool,
}

impl Block<'_> {
    /// `cost` is the reader's, in cycles a byte, when it has the whole block.
    pub fn run(
        self,
        reader: &mut impl BlockReader,
        shared: &SharedDfa,
        prefilter: &mut Prefilter,
        cost: usize,
        tuning: &DfaTuning,
    ) -> Result<(), Full> {
        let len = self.text.len();
        let Some(finder) = prefilter.begin(self.text) else {
            return reader.advance(0..len);
        };
        let reported = reader.hits().len();
        let mut confirmation = Confirmation {
            block: self,
            reader,
            alphabet: shared.nfa.alphabet(),
            has_looks: shared.nfa.has_looks(),
            at: 0,
            walked: 0,
            longest: tuning.longest_confirmation,
        };
        let candidates = confirmation.run(
            finder,
            shared.goal == Goal::Lines && finder.required().exact,
        )?;
        let walked = confirmation.walked;
        // A match costs about as much as a candidate whichever way it is found.
        let in_vain = candidates.saturating_sub(reader.hits().len() - reported);
        let cost = match len {
            _ if len < tuning.shortest_in_lanes => cost.max(cost::SINGLE_LANE_BYTE),
            _ if len < lanes::BLOCK / 16 => cost.max(cost::FEW_LANES_BYTE),
            _ => cost,
        };
        let for_text = cost::PREFILTER_CALL + finder.cost();
        prefilter.account(
            len,
            for_text + in_vain * cost::CANDIDATE + walked * cost.max(cost::SINGLE_LANE_BYTE),
            cost,
        );
        Ok(())
    }
}

/// Runs a reader over just the parts of a block around a prefilter's candidates.
struct Confirmation<'a, R> {
    block: Block<'a>,
    reader: &'a mut R,
    alphabet: &'a Alphabet,
    has_looks: bool,
    /// The reader's state is the true one here.
    at: usize,
    walked: usize,
    /// The most bytes that one candidate is followed in a single lane.
    longest: usize,
}

impl<R: BlockReader> Confirmation<'_, R> {
    /// Returns the number of candidates. If `exact`, a line that holds one of the strings matches.
    #[inline]
    fn run(&mut self, finder: &mut Finder, exact: bool) -> Result<usize, Full> {
        let text = self.block.text;
        let mut candidates = 0;
        self.settle()?;
        // From here on, a match may have begun whose required literal is not wholly in this block.
        let tail = if self.block.is_last {
            text.len()
        } else {
            text.len().saturating_sub(MAX_LEN + 8)
        };
        while let Some(candidate) = finder
            .next(text, self.at)
            .filter(|candidate| candidate.at < tail)
        {
            candidates += 1;
            if exact && !candidate.escape && self.accept_line(candidate.at) {
                continue;
            }
            self.walk(
                finder
                    .required()
                    .lead
                    .back_from(text, candidate.at, self.at),
                candidate.at + 1,
            )?;
            self.settle()?;
        }
        if !self.block.is_last {
            let tail = tail.max(self.at);
            self.walk(
                finder.required().lead.back_from(text, tail, self.at),
                text.len(),
            )?;
        }
        Ok(candidates)
    }

    /// Walks up to `end`, skipping to `start` first. No match may be in progress before it.
    #[inline]
    fn walk(&mut self, start: usize, end: usize) -> Result<(), Full> {
        // Any closer, and the character before `start` might begin in the last block.
        if start >= self.at + 4 {
            self.at = start;
            if self.has_looks {
                let (symbol, _) = self.alphabet.symbol_before(self.block.text, start);
                self.reader.restart(self.alphabet.sides(symbol).back);
            }
        }
        self.reader.advance(self.at..end)?;
        self.walked += end - self.at;
        self.at = end;
        Ok(())
    }

    /// Walks on until no match is in progress, or to the end of the block.
    #[inline]
    fn settle(&mut self) -> Result<(), Full> {
        let len = self.block.text.len();
        let reached = self
            .reader
            .settle(self.at..len.min(self.at + self.longest))?;
        self.walked += reached - self.at;
        self.at = reached;
        match self.reader.status() {
            WalkStatus::Idle => {}
            WalkStatus::Busy => self.walk(self.at, len)?,
            WalkStatus::LineMatched if self.accept_line(self.at) => {
                self.reader.restart(CharKind::LineBreak.into())
            }
            WalkStatus::LineMatched => self.at = len,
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
        self.reader.hits().push(Hit {
            end: self.block.base + (inside + distance) as u64,
            pattern: 0,
        });
        self.at = inside + distance + 1;
        true
    }
}
