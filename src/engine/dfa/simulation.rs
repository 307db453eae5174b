//! Simulates an NFA, for text on which nearly every step would make a new DFA state.
//!
//! It takes the steps of the subset construction without storing their results, as bit vectors if the NFA is small
//! enough. It can take over from a lazy DFA and hand back to it at any byte, and reports the same matches.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use crate::automata::alphabet::LookContext;
use crate::automata::byte_dfa::{Hit, PortableState, WalkState, WalkStatus};
use crate::automata::decoder::Pending;
use crate::automata::subset::{Goal, Stepper, Subset};
use crate::engine::dfa::group::SharedDfa;
use crate::syntax::CharKind;

pub struct Simulation {
    shared: Arc<SharedDfa>,
    bit_parallel: bool,
    stepper: Stepper,
    current: Subset,
    next: Subset,
    pending: Pending,
    /// How many patterns that end at the present position have been reported.
    reported: usize,
}

impl Simulation {
    pub fn new(shared: Arc<SharedDfa>, bit_parallel: bool) -> Simulation {
        Simulation {
            stepper: Stepper::new(shared.nfa.clone(), shared.goal),
            shared,
            bit_parallel,
            current: Subset::idle(CharKind::Other),
            next: Subset::idle(CharKind::Other),
            pending: Pending::default(),
            reported: 0,
        }
    }

    pub fn is_bit_parallel(&self) -> bool {
        self.bit_parallel && self.shared.bit_nfa().is_some()
    }

    pub fn resume(&mut self, subset: &Subset, pending: Pending) {
        self.current.clone_from(subset);
        self.pending = pending;
        self.report_certain(0, &mut Vec::new());
    }

    pub fn restart(&mut self, behind: LookContext) {
        self.resume(&self.stepper.start(behind), Pending::default());
    }

    pub fn walk_state(&self) -> WalkState {
        WalkState {
            state: PortableState::Subset(Arc::new(self.current.clone())),
            pending: self.pending,
        }
    }

    pub fn status(&self) -> WalkStatus {
        match self.current.line_matched {
            true => WalkStatus::LineMatched,
            false if self.pending.is_empty() && self.current.is_idle() => WalkStatus::Idle,
            false => WalkStatus::Busy,
        }
    }

    /// Reads `range` of a text that starts `base` bytes into the input.
    pub fn advance(&mut self, text: &[u8], range: Range<usize>, base: u64, hits: &mut Vec<Hit>) {
        let shared = self.shared.clone();
        let alphabet = shared.nfa.alphabet();
        let bits = self.bit_parallel.then(|| shared.bit_nfa()).flatten();
        // A symbol that starts before this ends within the range.
        let whole_symbols_end = range.end.saturating_sub(4);
        let mut at = range.start;
        while at < range.end {
            if self.current.line_matched {
                self.pending = Pending::default();
                let Some(distance) = memchr::memchr(alphabet.terminator(), &text[at..range.end])
                else {
                    return;
                };
                at += distance;
            } else if let Some(bits) = bits.filter(|_| self.pending.is_empty()) {
                let mut reported = self.reported;
                let reached = bits.advance(
                    &mut self.current,
                    text,
                    at..whole_symbols_end,
                    &mut |end, pattern| {
                        match shared.goal {
                            Goal::Lines => return ControlFlow::Break(()),
                            _ if reported > 0 => reported -= 1,
                            _ => hits.push(Hit {
                                end: base + end as u64,
                                pattern,
                            }),
                        }
                        ControlFlow::Continue(())
                    },
                );
                if reached > at {
                    at = reached;
                    self.report_certain(base + at as u64, hits);
                }
            }
            let mut end = base + at as u64 - self.pending.len() as u64;
            for &(symbol, len) in self.pending.push(text[at], alphabet).iter() {
                end += len as u64;
                self.stepper
                    .step(&self.current, self.reported, symbol, &mut self.next);
                std::mem::swap(&mut self.current, &mut self.next);
                let late_end = end - shared.goal.lateness(len) as u64;
                hits.extend(self.current.late.iter().map(|&pattern| Hit {
                    end: late_end,
                    pattern,
                }));
                self.report_certain(end, hits);
            }
            at += 1;
        }
    }

    fn report_certain(&mut self, end: u64, hits: &mut Vec<Hit>) {
        if self.shared.goal == Goal::Ends {
            let certain = self.stepper.verdict(&self.current).certain;
            self.reported = certain.len();
            hits.extend(certain.into_iter().map(|pattern| Hit { end, pattern }));
        }
    }
}
