//! Finds where the preferred match from a start ends, which bit-parallel matching does not tell by itself.
//!
//! A program that runs backwards records a *trace*: for each choice in the pattern, the positions from which each
//! branch leads to a match. So one walk forwards can take the most preferred branch that does, and never backtracks.

use super::program::{Counts, Loop, Step};
use crate::kernel::bitstream::{has_bit, last_bit, next_set_bit};

/// What a backward evaluation recorded. Its bits count backwards, so a walk goes down.
#[derive(Clone, Copy)]
pub struct Trace<'a> {
    pub slots: &'a [u64],
    /// The length of each slot.
    pub words: usize,
}

impl Trace<'_> {
    /// The bit at which the match ends that starts at bit `at`. The evaluation must have left a marker
    /// there.
    #[inline]
    pub fn follow(&self, steps: &[Step], at: usize) -> usize {
        self.steps(steps, at, 0)
    }

    #[inline]
    fn slot(&self, slot: usize) -> &[u64] {
        &self.slots[slot * self.words..][..self.words]
    }

    fn steps(&self, steps: &[Step], at: usize, base: usize) -> usize {
        steps.iter().rfold(at, |at, step| match step {
            Step::Literal(literal) => at - literal.len(),
            Step::Run { counts, .. } if counts.min == counts.max => at - counts.min,
            Step::Run { counts, slot, .. } => self.run(*counts, at, base + slot),
            Step::Look(_) | Step::Condition(_) => at,
            Step::Alternate(alternation) => {
                let mut branches = alternation.branches.iter();
                let branch = branches.find(|branch| has_bit(self.slot(base + branch.slot), at));
                self.steps(
                    &branch.expect("some branch leads to the marker").steps,
                    at,
                    base,
                )
            }
            Step::Loop(repeat) => self.repeat(repeat, at, base),
        })
    }

    #[inline]
    fn run(&self, counts: Counts, at: usize, slot: usize) -> usize {
        let (exits, class) = (self.slot(slot), self.slot(slot + 1));
        let (nearest, farthest) = (at - counts.min, at.saturating_sub(counts.max));
        let exit = if counts.greedy {
            let outsider = last_bit::<false>(class, farthest, at - 1);
            next_set_bit(exits, outsider.map_or(farthest, |outsider| outsider + 1))
        } else {
            last_bit::<true>(exits, farthest, nearest)
        };
        exit.expect("some count leads to the marker")
    }

    fn repeat(&self, repeat: &Loop, mut at: usize, base: usize) -> usize {
        let optional = repeat.optional_copies();
        for copy in (optional..optional + repeat.counts.min).rev() {
            at = self.steps(&repeat.body, at, base + repeat.slot_of_copy(copy));
        }
        let is_unbounded = repeat.counts.max == usize::MAX;
        for iterations_left in (0..repeat.counts.max - repeat.counts.min).rev() {
            let first_slot =
                base + repeat.slot_of_copy(if is_unbounded { 0 } else { iterations_left });
            let goes_on = match repeat.counts.greedy {
                true => has_bit(self.slot(first_slot + repeat.slots_per_copy - 1), at),
                false => !has_bit(self.slot(base + repeat.slot), at),
            };
            if !goes_on {
                break;
            }
            at = self.steps(&repeat.body, at, first_slot);
        }
        at
    }
}
