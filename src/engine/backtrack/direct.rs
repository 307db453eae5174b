//! Chooses between the two ways to find a match and its groups without backtracking.
//!
//! The first path is the faster, but fails where a branch is tried and dropped, as `\h+:|\d+\.` does on an IPv4
//! address. A pattern on which it keeps failing gets a DFA. Either is left out for a while when it fails often.

use std::ops::Range;

use super::capture_dfa::CaptureDfa;
use super::code::Code;
use super::first_path;
use super::registers::UNSET;
use crate::engine::haystack::Haystack;
use crate::engine::patterns::PatternSet;

#[derive(Default)]
pub struct DirectSearch {
    /// While one of these is negative, its search has failed too often to be tried.
    first_path_credit: i32,
    dfa_credit: i32,
    search_credit: i32,
    /// The calls that the first path has not served.
    misses: u32,
    dfa: Option<Box<CaptureDfa>>,
}

impl DirectSearch {
    /// Whether it has found the most preferred match from the start of `span` and within it, and put that in `slots`.
    /// A failure proves nothing.
    #[inline]
    pub fn find(
        &mut self,
        code: &Code,
        patterns: &PatternSet,
        text: &Haystack,
        span: Range<usize>,
        slots: &mut Vec<usize>,
        steps: &mut i64,
    ) -> bool {
        let odds = patterns.tuning.backtracking.direct_odds;
        let mut attempt =
            |credit: &mut i32, search: &mut dyn FnMut(&mut [usize]) -> Option<usize>| {
                // Each call adds one to the credit. It is capped, so that a run of failures is noticed soon.
                *credit = (*credit + 1).min(4 * odds);
                if *credit < 0 {
                    return false;
                }
                slots.clear();
                slots.resize(code.slots, UNSET);
                slots[0] = span.start;
                let end = search(slots);
                end.inspect(|&end| slots[1] = end);
                *credit -= if end.is_some() { 0 } else { odds };
                end.is_some()
            };
        let readable = &text.bytes[..span.end];
        let follow = &mut |slots: &mut [usize]| {
            first_path::follow(code, text, readable, span.start, slots, steps)
        };
        if attempt(&mut self.first_path_credit, follow) {
            return true;
        }
        if self.dfa.is_none() {
            self.note_miss(code, patterns, text);
        }
        let Some(dfa) = self.dfa.as_deref_mut().filter(|_| *steps > 0) else {
            return false;
        };
        attempt(&mut self.dfa_credit, &mut |slots| {
            let mut read = 0;
            let end = dfa.find(code, text.bytes, (span.clone(), true), slots, &mut read);
            *steps -= read as i64;
            end.flatten()
        })
    }

    /// Whether there is a match from `start` on, which is then in `slots`, if the DFA can tell. On rules that start
    /// with many alternatives, that is several times as fast as a try from each start.
    pub fn search(
        &mut self,
        code: &Code,
        odds: i32,
        (text, start): (&[u8], usize),
        slots: &mut Vec<usize>,
        steps: &mut i64,
    ) -> Option<bool> {
        self.search_credit = (self.search_credit + 1).min(4 * odds);
        let dfa = (self.dfa.as_deref_mut()).filter(|_| self.search_credit >= 0 && *steps > 0)?;
        slots.clear();
        slots.resize(code.slots, UNSET);
        let mut read = 0;
        let outcome = dfa.find(code, text, (start..text.len(), false), slots, &mut read);
        *steps -= read as i64;
        self.search_credit -= if outcome.is_some() { 0 } else { odds };
        Some(outcome?.map(|end| slots[1] = end).is_some())
    }

    fn note_miss(&mut self, code: &Code, patterns: &PatternSet, text: &Haystack) {
        let (tuning, options) = (&patterns.tuning.backtracking, &patterns.options);
        // A limit on memory has been shared out among the other automata.
        if self.misses == tuning.misses_before_dfa && options.memory_limit.is_none() {
            let has_crlf = text.reading.crlf && options.span_lines;
            self.dfa =
                CaptureDfa::new(code, text.terminator, has_crlf, tuning.dfa_bytes).map(Box::new);
        }
        self.misses = self.misses.saturating_add(1);
    }
}
