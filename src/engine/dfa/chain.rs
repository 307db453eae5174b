//! Finds matches that follow closely on each other, as a lexer's do, without a branch for each.
//!
//! Where an attempt of the anchored DFA dies right after its match, or at its first symbol, the transition is linked
//! to the first step of the next attempt. A *chain* follows these links and writes the matches to a queue, so
//! the end of a match costs no mispredicted branch. Only an attempt that has read too far, and must go back,
//! leaves the loop.
//!
//! A chain reads every byte, so it runs only while matches are dense. It finds the same matches as one attempt
//! after another would, and reads each byte a bounded number of times. No pattern may match the empty string.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::anchored::Anchored;
use super::span_dfa::{
    ENTRY_SHIFT, MATCHES, NO_TARGET, REPORTS, RESTARTS, SpanDfa, Transition, UNKNOWN,
};
use crate::engine::cost;
use crate::engine::interface::{FoundAhead, Match};
use crate::engine::tuning::spans::SpanTuning;

/// Matches that were found ahead of the search, and how dense matches have lately been.
pub struct MatchQueue {
    pub ahead: FoundAhead,
    /// The matches of the present text that have been found.
    found: usize,
    /// Those since they were last sparse.
    in_a_row: usize,
    /// The matches since `is_dense` was last decided, and the bytes that were passed for them.
    recent: usize,
    recent_bytes: usize,
    is_dense: bool,
    tuning: SpanTuning,
}

/// What filling the queue has found and taken.
pub struct Filling {
    pub matches: usize,
    pub bytes: usize,
    pub cycles: usize,
}

impl MatchQueue {
    pub fn new(tuning: SpanTuning) -> MatchQueue {
        MatchQueue {
            ahead: FoundAhead::default(),
            found: 0,
            in_a_row: 0,
            recent: 0,
            recent_bytes: 0,
            is_dense: false,
            tuning,
        }
    }

    /// Must be called before each new text.
    #[inline]
    pub fn begin(&mut self) {
        self.ahead.clear();
        self.found = 0;
    }

    /// Counts matches that were found by passing so many bytes.
    #[inline]
    pub fn count(&mut self, matches: usize, bytes: usize) {
        self.found += matches;
        self.recent += matches;
        self.recent_bytes += bytes;
        if self.recent >= self.tuning.dense_matches || matches == 0 {
            self.is_dense =
                self.recent_bytes < self.tuning.dense_spacing * self.recent && matches > 0;
            self.in_a_row = if self.is_dense {
                self.in_a_row.saturating_add(self.recent)
            } else {
                0
            };
            (self.recent, self.recent_bytes) = (0, 0);
        }
    }

    #[inline]
    pub fn is_worth_filling(&self) -> bool {
        self.is_dense && self.ahead.is_empty() && self.found > 0
    }

    /// Queues some of the matches from `from` on.
    pub fn fill(&mut self, anchored: &mut Anchored, text: &[u8], from: usize) -> Filling {
        let slots = self.ahead.room(self.tuning.chain_matches);
        // The length grows with the matches so far, since a caller may want only a few, and they may be a cluster.
        let matches = self.found.saturating_mul(4).min(self.in_a_row / 2 + 1);
        let len = (self.tuning.chain_bytes).min(matches.saturating_mul(self.tuning.dense_spacing));
        let (mut at, end) = (from, text.len().min(from + len));
        let (mut count, mut cycles, mut reread) = (0, 0, 0);
        while at < end && count < slots.len() && reread <= 2 * len && anchored.can_chain(at) {
            // A chain stops at an attempt that must go back to its match, and the next may have to as well.
            let attempt = anchored.end_from(text, at);
            let steps = attempt.reached - at - attempt.skipped;
            cycles += (steps + 1) * cost::SINGLE_LANE_BYTE;
            if let Some((end, pattern)) = attempt.best {
                slots[count] = Match {
                    start: at,
                    end,
                    pattern: pattern as usize,
                };
                (at, count) = (end, count + 1);
            }
            reread += (attempt.reached - at).min(steps + attempt.skipped / cost::SKIPPED_PER_STEP);
            if attempt.best.is_some() && attempt.reached > at || !anchored.can_chain(at) {
                continue;
            }
            let chain = run_chain(&mut anchored.dfa, text, at..end, &mut slots[count..]);
            anchored.cached_steps += chain.steps;
            cycles += chain.steps * cost::SINGLE_LANE_BYTE + chain.failures * cost::FAILED_ATTEMPT;
            count += chain.matches;
            reread += chain.steps.saturating_sub(chain.at - at);
            if !chain.must_go_back {
                break;
            }
            at = chain.at;
        }
        let bytes = slots[..count].last().map_or(0, |last| last.end - from);
        self.ahead.hold(count, from);
        self.count(count, bytes);
        Filling {
            matches: count,
            bytes,
            cycles,
        }
    }
}

/// Where a chain has stopped.
struct ChainEnd {
    /// No match that has not been reported starts before this.
    at: usize,
    /// Whether the attempt from there has a match, and has read past it.
    must_go_back: bool,
    matches: usize,
    steps: usize,
    /// The attempts that failed after their first symbol.
    failures: usize,
}

/// Fills `found` with the matches in a `window` of the text, as far as it gets in a few steps for each byte and
/// before the cache is full.
#[inline(never)]
fn run_chain(
    dfa: &mut SpanDfa,
    text: &[u8],
    window: Range<usize>,
    found: &mut [Match],
) -> ChainEnd {
    let (mut at, mut start, mut last_end) = (window.start, window.start, 0);
    let (mut matches, mut reread, mut failures) = (0, 0, 0);
    let mut state = dfa.forward_start(text, at);
    while at < window.end && matches < found.len() {
        let (symbol, len) = dfa.alphabet().symbol_after(text, at);
        let Transition {
            mut next,
            mut flags,
        } = dfa.transition(state, symbol);
        if flags & NO_TARGET != 0 {
            if flags & (UNKNOWN | MATCHES | RESTARTS) != 0 {
                if dfa.is_full() {
                    break;
                }
                Transition { next, flags } = dfa.link(state, symbol);
            }
            if flags & NO_TARGET != 0 {
                if last_end > start || reread > 2 * window.len() {
                    break;
                }
                start += dfa.alphabet().symbol_after(text, start).1.max(1);
                (reread, failures) = (reread + at.saturating_sub(start), failures + 1);
                (at, state) = (start, dfa.forward_start(text, start));
                continue;
            }
        }
        found[matches] = Match {
            start,
            end: at,
            pattern: (flags >> ENTRY_SHIFT) as usize,
        };
        matches += usize::from(flags & REPORTS != 0);
        start = select_unpredictable(flags & (RESTARTS | REPORTS) != 0, at, start);
        last_end = select_unpredictable(flags & MATCHES != 0, at, last_end);
        (state, at) = (next, at + len);
    }
    for found in &mut found[..matches] {
        found.pattern = dfa.pattern(found.pattern) as usize;
    }
    ChainEnd {
        at: start,
        must_go_back: at < window.end && last_end > start && start > window.start,
        matches,
        steps: at - window.start + reread,
        failures,
    }
}
