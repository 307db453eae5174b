//! Runs a bit-parallel program on a batch of text.
//!
//! The *markers* are a bit stream with a bit for each position that the program has matched up to. They start
//! everywhere, each step moves or drops them with a few operations on whole words, and those that remain are the ends
//! of matches. A loop runs until it reaches no new position. That may take a pass for each character, so the passes
//! have a budget, past which the run fails with [`OverBudget`].

use super::batch::Batch;
use super::program::{Alternation, Branch, Counts, Loop, MaskId, Program, Programs, Step};
use crate::engine::cost;
use crate::kernel::bitstream::{advance, double_runs, spread};
use crate::kernel::cpu::Simd;

/// Up to this count, a repeat of a class is quickest one cell at a time.
const FEW: usize = 4;

/// A loop ran so often that a DFA would be faster.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OverBudget;

/// One thread's batch, and its scratch space.
pub struct Evaluator {
    pub batch: Batch,
    /// What the last evaluation left.
    pub markers: Vec<u64>,
    /// The passes over the markers that the last evaluation made.
    pub passes: usize,
    /// The passes after which no loop may run again.
    budget: usize,
    spare: Vec<Vec<u64>>,
}

impl Evaluator {
    pub fn new(simd: Simd, budget: usize) -> Evaluator {
        Evaluator {
            batch: Batch::new(simd),
            markers: Vec::new(),
            passes: 0,
            budget,
            spare: Vec::new(),
        }
    }

    /// Leaves a marker at the end of each match that starts at `start`, or anywhere. Returns false if
    /// there is surely none. `trace` is either empty, or has room for the program's slots and is zero.
    pub fn evaluate(
        &mut self,
        programs: &Programs,
        program: &Program,
        start: Option<usize>,
        trace: &mut [u64],
    ) -> Result<bool, OverBudget> {
        self.markers.clear();
        let everywhere = if start.is_none() { u64::MAX } else { 0 };
        self.markers.resize(self.batch.words(), everywhere);
        if let Some(start) = start {
            self.markers[start / 64] = 1 << (start % 64);
        }
        let mut evaluation = Evaluation {
            programs,
            batch: &mut self.batch,
            spare: &mut self.spare,
            trace,
            passes: 0,
            budget: self.budget,
        };
        let outcome = evaluation.steps(&program.steps, &mut self.markers, 0);
        self.passes = evaluation.passes;
        outcome
    }

    /// Moves each marker to the end of its line, or of its window if that comes first.
    pub fn move_to_line_ends(&mut self, programs: &Programs) {
        let within_line = self.batch.mask(programs, programs.within_line);
        spread(&mut self.markers, within_line);
        combine(&mut self.markers, within_line, |word, mask| word & !mask);
    }

    /// Drops the markers that are in `seen`, and adds the others to it.
    pub fn keep_unseen(&mut self, seen: &mut [u64]) {
        combine(&mut self.markers, seen, |word, seen| word & !seen);
        combine(seen, &self.markers, |seen, word| seen | word);
    }
}

/// Replaces each word of `words`, and returns whether any bit is set then.
#[inline]
fn combine(words: &mut [u64], others: &[u64], operation: impl Fn(u64, u64) -> u64) -> bool {
    let mut any = 0;
    for (word, &other) in words.iter_mut().zip(others) {
        *word = operation(*word, other);
        any |= *word;
    }
    any != 0
}

/// Each method moves `markers` over a step, and returns false if none is left; they then hold anything.
struct Evaluation<'a> {
    programs: &'a Programs,
    batch: &'a mut Batch,
    spare: &'a mut Vec<Vec<u64>>,
    trace: &'a mut [u64],
    passes: usize,
    budget: usize,
}

impl Evaluation<'_> {
    /// The steps' slots count from `base`.
    fn steps(
        &mut self,
        steps: &[Step],
        markers: &mut [u64],
        base: usize,
    ) -> Result<bool, OverBudget> {
        for step in steps {
            self.passes += 1;
            let any = match step {
                Step::Literal(literal) => {
                    literal.advance(self.batch.simd(), self.batch.cells(), markers)
                }
                Step::Run {
                    class,
                    counts,
                    slot,
                } => self.run(*class, *counts, markers, base + slot),
                Step::Look(terms) => self.look(terms, markers),
                Step::Condition(index) => {
                    combine(markers, self.batch.condition(*index), |word, holds| {
                        word & holds
                    })
                }
                Step::Alternate(alternation) => self.alternate(alternation, markers, base)?,
                Step::Loop(repeat) => self.repeat(repeat, markers, base)?,
            };
            if !any {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline]
    fn run(&mut self, class: MaskId, counts: Counts, markers: &mut [u64], slot: usize) -> bool {
        let longest = self.batch.len();
        let mask = self.batch.mask(self.programs, class);
        if counts.min != counts.max {
            record(self.trace, slot, markers);
            record(self.trace, slot + 1, mask);
        }
        if counts.min > FEW {
            if !self.exactly(class, counts.min, markers) {
                return false;
            }
        } else if !(0..counts.min).all(|_| advance::<false>(markers, mask, 1)) {
            return false;
        }
        let mask = self.batch.mask(self.programs, class);
        match counts.max - counts.min {
            optional if optional >= longest => spread(markers, mask),
            optional @ ..=FEW => _ = (0..optional).all(|_| advance::<true>(markers, mask, 1)),
            optional => self.at_most(class, optional, markers),
        }
        true
    }

    /// Moves by each power of two in `count`.
    fn exactly(&mut self, class: MaskId, count: usize, markers: &mut [u64]) -> bool {
        let mut runs = copy_of(self.spare, self.batch.mask(self.programs, class));
        let mut len = 1;
        let any = loop {
            self.passes += 2;
            if count & len != 0 && !advance::<false>(markers, &runs, len) {
                break false;
            }
            if 2 * len > count {
                break true;
            }
            double_runs(&mut runs, len);
            len *= 2;
        };
        self.spare.push(runs);
        any
    }

    /// Moves that may be left out, by 1, 2, 4 and so on and then by the rest, reach every count.
    fn at_most(&mut self, class: MaskId, count: usize, markers: &mut [u64]) {
        let mut runs = copy_of(self.spare, self.batch.mask(self.programs, class));
        let (mut len, mut rest) = (1, count);
        while len <= rest {
            self.passes += 2;
            // If no marker can go that far, none of the longer moves is needed.
            let has_moved = advance::<true>(markers, &runs, len);
            rest = if has_moved { rest - len } else { 0 };
            double_runs(&mut runs, len);
            len *= 2;
        }
        if rest > 0 {
            runs.copy_from_slice(markers);
            if self.exactly(class, rest, &mut runs) {
                combine(markers, &runs, |word, moved| word | moved);
            }
        }
        self.spare.push(runs);
    }

    fn look(&mut self, terms: &[(MaskId, MaskId)], markers: &mut [u64]) -> bool {
        let (mut holds, mut term) = (zeros(self.spare, markers), zeros(self.spare, markers));
        for &(before, after) in terms {
            self.passes += 2;
            term.fill(u64::MAX);
            advance::<false>(&mut term, self.batch.mask(self.programs, before), 1);
            let after = self.batch.mask(self.programs, after);
            for ((holds, before), after) in holds.iter_mut().zip(&term).zip(after) {
                *holds |= before & after;
            }
        }
        let any = combine(markers, &holds, |word, holds| word & holds);
        self.spare.extend([holds, term]);
        any
    }

    fn alternate(
        &mut self,
        alternation: &Alternation,
        markers: &mut [u64],
        base: usize,
    ) -> Result<bool, OverBudget> {
        let (mut before, mut taken) = (copy_of(self.spare, markers), zeros(self.spare, markers));
        let mut any = false;
        markers.fill(0);
        for &index in &alternation.unlisted {
            let Branch { steps, slot } = &alternation.branches[index];
            taken.copy_from_slice(&before);
            any |= self.branch(steps, [base, *slot], &mut taken, markers)?;
        }
        // Each is a branch and a position, so that sorting brings a branch's positions together.
        let mut begun = self.spare.pop().unwrap_or_default();
        begun.clear();
        self.look_up(alternation, &mut before, |index, position| {
            begun.push((index as u64) << u32::BITS | position as u64);
        });
        let branch_of = |entry: &u64| &alternation.branches[(entry >> u32::BITS) as usize];
        let bit_of = |&entry: &u64| (entry as u32 as usize / 64, 1 << (entry % 64));
        begun.retain(|entry| {
            let (Branch { steps, slot }, (word, bit)) = (branch_of(entry), bit_of(entry));
            if steps.len() == 1 {
                (markers[word], any) = (markers[word] | bit, true);
                let recorded = self.trace.get_mut((base + slot) * markers.len() + word);
                recorded.into_iter().for_each(|recorded| *recorded |= bit);
            }
            steps.len() > 1
        });
        begun.sort_unstable();
        for entries in begun.chunk_by(|one, other| (one ^ other) >> u32::BITS == 0) {
            let Branch { steps, slot } = branch_of(&entries[0]);
            taken.fill(0);
            entries
                .iter()
                .map(bit_of)
                .for_each(|(word, bit)| taken[word] |= bit);
            any |= self.branch(&steps[1..], [base, *slot], &mut taken, markers)?;
        }
        self.spare.extend([before, taken, begun]);
        Ok(any)
    }

    /// Moves `taken` over a branch's steps, and adds what is left of them to `markers`.
    #[inline]
    fn branch(
        &mut self,
        steps: &[Step],
        [base, slot]: [usize; 2],
        taken: &mut [u64],
        markers: &mut [u64],
    ) -> Result<bool, OverBudget> {
        let any = self.steps(steps, taken, base)?;
        if any {
            record(self.trace, base + slot, taken);
            combine(markers, taken, |word, taken| word | taken);
        }
        Ok(any)
    }

    /// Visits each branch of the dictionary whose literal stands at one of `starts`, with where it ends.
    #[inline]
    fn look_up(
        &mut self,
        alternation: &Alternation,
        starts: &mut [u64],
        mut visit: impl FnMut(usize, usize),
    ) {
        let Some((dictionary, [first, second])) = &alternation.dictionary else {
            return;
        };
        // The markers are moved past the first cell, so that the second can be tested in place.
        advance::<false>(starts, self.batch.mask(self.programs, *first), 1);
        combine(
            starts,
            self.batch.mask(self.programs, *second),
            |word, mask| word & mask,
        );
        let mut looked_up = 0;
        for (index, &(mut word)) in starts.iter().enumerate() {
            while word != 0 {
                let start = 64 * index + word.trailing_zeros() as usize - 1;
                (word, looked_up) = (word & (word - 1), looked_up + 1);
                let cells = self.batch.cells()[start..].first_chunk().expect("padded");
                dictionary.look_up(cells, |branch, len| visit(branch, start + len));
            }
        }
        self.passes +=
            4 + looked_up * cost::DICTIONARY_LOOK_UP / cost::BIT_STREAM_WORD / starts.len();
    }

    fn repeat(
        &mut self,
        repeat: &Loop,
        markers: &mut [u64],
        base: usize,
    ) -> Result<bool, OverBudget> {
        record(self.trace, base + repeat.slot, markers);
        // A trace is of a backward program, which meets the optional copies first.
        let is_traced = !self.trace.is_empty();
        if is_traced {
            self.optional_copies(repeat, markers, base)?;
        }
        for copy in (repeat.optional_copies()..).take(repeat.counts.min) {
            if !self.steps(&repeat.body, markers, base + repeat.slot_of_copy(copy))? {
                return Ok(false);
            }
        }
        if !is_traced {
            self.optional_copies(repeat, markers, base)?;
        }
        Ok(true)
    }

    fn optional_copies(
        &mut self,
        repeat: &Loop,
        markers: &mut [u64],
        base: usize,
    ) -> Result<(), OverBudget> {
        let is_unbounded = repeat.counts.max == usize::MAX;
        // A position need only go on from the iteration that first reaches it, unless each copy is traced.
        let repeats_all = !is_unbounded && !self.trace.is_empty();
        let mut fresh = copy_of(self.spare, markers);
        for turn in 0..repeat.counts.max - repeat.counts.min {
            self.passes += 2;
            if self.passes > self.budget && is_unbounded {
                return Err(OverBudget);
            }
            let first_slot = base + repeat.slot_of_copy(if is_unbounded { 0 } else { turn });
            if !self.steps(&repeat.body, &mut fresh, first_slot)? {
                break;
            }
            record(self.trace, first_slot + repeat.slots_per_copy - 1, &fresh);
            let any = combine(&mut fresh, markers, |fresh, known| fresh & !known);
            combine(markers, &fresh, |known, fresh| known | fresh);
            if repeats_all {
                fresh.copy_from_slice(markers);
            } else if !any {
                break;
            }
        }
        self.spare.push(fresh);
        Ok(())
    }
}

/// Adds `words` to a slot of the trace, if one is kept.
#[inline]
fn record(trace: &mut [u64], slot: usize, words: &[u64]) {
    if !trace.is_empty() {
        let recorded = &mut trace[slot * words.len()..];
        combine(recorded, words, |recorded, word| recorded | word);
    }
}

#[inline]
fn copy_of(spare: &mut Vec<Vec<u64>>, words: &[u64]) -> Vec<u64> {
    let mut copy = spare.pop().unwrap_or_default();
    copy.clear();
    copy.extend_from_slice(words);
    copy
}

/// A bit stream as long as `like`.
#[inline]
fn zeros(spare: &mut Vec<Vec<u64>>, like: &[u64]) -> Vec<u64> {
    let mut zeros = spare.pop().unwrap_or_default();
    zeros.clear();
    zeros.resize(like.len(), 0);
    zeros
}
