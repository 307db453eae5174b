//! Finds the way that a hit took through a motif which has too many to list.
//!
//! The engines only say where a hit lies and how many mismatches it has. The motif is run again on just those
//! letters, by backtracking, so that groups get what Perl would give them. No choice is tried twice at one place,
//! unless with more mismatches to spare.

use rustc_hash::FxHashMap;

use crate::sequence::syntax::alphabet::LetterSet;
use crate::sequence::syntax::{Motif, Slot, Spelling};

/// Clearing a table that one long hit has grown would slow all the short ones after it.
const MOST_KEPT_CHOICES: usize = 1 << 10;

/// Each names the steps that follow it.
#[derive(Clone, Copy)]
enum Step {
    Accept,
    Letter(LetterSet, u32),
    Mark(Slot, u32),
    /// The start of the record, or its end.
    Anchor(usize, u32),
    /// The first is preferred.
    Choice(u32, u32),
}

/// A motif as steps.
pub struct PathFinder {
    steps: Vec<Step>,
    first: u32,
}

/// A way that is yet to be tried.
struct Branch {
    step: u32,
    spare_mismatches: u32,
    place: usize,
    marks: usize,
}

/// One thread's scratch.
#[derive(Default)]
pub struct PathScratch {
    branches: Vec<Branch>,
    /// For a choice and a place, the most mismatches that were to spare there.
    tried: FxHashMap<(u32, usize), u32>,
    path: Spelling,
}

impl PathFinder {
    pub fn new(motif: &Motif) -> PathFinder {
        let mut finder = PathFinder {
            steps: vec![Step::Accept],
            first: 0,
        };
        finder.first = finder.compile(motif, 0);
        finder
    }

    fn push(&mut self, step: Step) -> u32 {
        self.steps.push(step);
        self.steps.len() as u32 - 1
    }

    /// The step that reads `motif` and goes on to `next`.
    fn compile(&mut self, motif: &Motif, next: u32) -> u32 {
        match *motif {
            Motif::Class(class) => self.push(Step::Letter(class, next)),
            Motif::Mark(slot) => self.push(Step::Mark(slot, next)),
            Motif::MatchStart => self.push(Step::Anchor(0, next)),
            Motif::End => self.push(Step::Anchor(1, next)),
            Motif::Concat(ref parts) => {
                (parts.iter()).rfold(next, |next, part| self.compile(part, next))
            }
            Motif::Alternation(ref parts) => {
                let firsts = Vec::from_iter(parts.iter().map(|part| self.compile(part, next)));
                let joined = (firsts.into_iter().rev())
                    .reduce(|later, first| self.push(Step::Choice(first, later)));
                joined.unwrap_or(next)
            }
            Motif::Repeat {
                ref motif,
                min,
                max,
                is_lazy,
            } => {
                let choice = |again| match is_lazy {
                    true => Step::Choice(next, again),
                    false => Step::Choice(again, next),
                };
                let optional = match max {
                    Some(max) => (min..max).fold(next, |rest, _| {
                        let again = self.compile(motif, rest);
                        self.push(choice(again))
                    }),
                    None => {
                        let start = self.push(Step::Accept);
                        self.steps[start as usize] = choice(self.compile(motif, start));
                        start
                    }
                };
                (0..min).fold(optional, |rest, _| self.compile(motif, rest))
            }
        }
    }

    /// The preferred way over all of `letters` with at most so many `mismatches`. `symbols` has the
    /// symbol of each byte, and `at_ends` says whether the record starts and ends with the letters.
    pub fn find<'s>(
        &self,
        letters: &[u8],
        symbols: &[u8; 256],
        mismatches: u32,
        at_ends: [bool; 2],
        scratch: &'s mut PathScratch,
    ) -> Option<&'s Spelling> {
        let PathScratch {
            branches,
            tried,
            path,
        } = scratch;
        branches.clear();
        tried.clear();
        tried.shrink_to(MOST_KEPT_CHOICES);
        branches.push(Branch {
            step: self.first,
            spare_mismatches: mismatches,
            place: 0,
            marks: 0,
        });
        while let Some(mut branch) = branches.pop() {
            path.classes.truncate(branch.place);
            path.marks.truncate(branch.marks);
            loop {
                let place = path.classes.len();
                branch.step = match self.steps[branch.step as usize] {
                    Step::Accept if place == letters.len() => return Some(path),
                    Step::Letter(class, next) if place < letters.len() => {
                        let wrong = !class >> symbols[usize::from(letters[place])] & 1;
                        let Some(spare) = branch.spare_mismatches.checked_sub(wrong) else {
                            break;
                        };
                        branch.spare_mismatches = spare;
                        path.classes.push(class);
                        next
                    }
                    Step::Mark(slot, next) => {
                        path.marks.push((slot, place));
                        next
                    }
                    Step::Anchor(end, next) if at_ends[end] && place == end * letters.len() => next,
                    Step::Choice(first, second) => {
                        let key = (branch.step, place);
                        if tried
                            .get(&key)
                            .is_some_and(|&spare| spare >= branch.spare_mismatches)
                        {
                            break;
                        }
                        tried.insert(key, branch.spare_mismatches);
                        branches.push(Branch {
                            step: second,
                            place,
                            marks: path.marks.len(),
                            ..branch
                        });
                        first
                    }
                    Step::Accept | Step::Letter(..) | Step::Anchor(..) => break,
                };
            }
        }
        None
    }
}
