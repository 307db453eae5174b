//! One pass of a span DFA over a short text, with no setup for each text.
//!
//! An unanchored forward run gives the end of the leftmost match, and nearly always its start. A backward run gives
//! the start otherwise. The cache is never cleared: once it is full the run fails, and the engines for long texts take
//! over.

use std::hint::select_unpredictable;

use super::span_dfa::{
    DIES, ENTRY_SHIFT, IDLES, LOOPS, MATCHES, RESTARTS, STARTS_LATER, SpanDfa, SpanStateId,
    Transition, UNKNOWN,
};
use crate::automata::alphabet::Symbol;

/// The DFA has used up its memory or its work.
pub struct CacheFull;

/// How a run has ended.
pub struct Run {
    /// The flags of the last match, or zero.
    flags: u32,
    /// Where the last match ends, in the direction of reading.
    end: usize,
    oldest_start: usize,
    /// How far the run has read.
    pub at: usize,
    /// Whether it stopped only because no match was under way.
    pub is_idle: bool,
}

impl Run {
    #[inline]
    pub fn of_match(start: usize, end: usize) -> Run {
        Run {
            flags: MATCHES,
            end,
            oldest_start: start,
            ..Run::at(end)
        }
    }

    /// A run that has found nothing.
    #[inline]
    pub fn at(at: usize) -> Run {
        Run {
            flags: 0,
            end: at,
            oldest_start: at,
            at,
            is_idle: false,
        }
    }

    #[inline]
    pub fn end(&self) -> Option<usize> {
        (self.flags != 0).then_some(self.end)
    }

    /// The start of the match of a forward run, if that is known.
    #[inline]
    pub fn start(&self) -> Option<usize> {
        (self.flags & STARTS_LATER == 0).then_some(self.oldest_start)
    }

    /// The index of the matching pattern among those of the NFA.
    #[inline]
    pub fn entry(&self) -> usize {
        (self.flags >> ENTRY_SHIFT) as usize
    }

    #[inline(always)]
    fn note(&mut self, flags: u32) {
        self.oldest_start = select_unpredictable(flags & RESTARTS != 0, self.at, self.oldest_start);
        self.end = select_unpredictable(flags & MATCHES != 0, self.at, self.end);
        self.flags = select_unpredictable(flags & MATCHES != 0, flags, self.flags);
    }
}

impl SpanDfa {
    /// Reads forwards from the first symbol boundary from `from` on, until no better match can come, or with
    /// `EARLIEST` until there is any. From `idle_from` on, it also stops where no match is under way.
    #[inline(never)]
    pub fn forward<const EARLIEST: bool>(
        &mut self,
        text: &[u8],
        from: usize,
        idle_from: Option<usize>,
    ) -> Result<Run, CacheFull> {
        let (mut state, mut run) = match self.first_start {
            Some(state) if from == 0 => (state, Run::at(0)),
            _ => {
                let from = self.alphabet().boundary_from(text, from);
                let state = self.forward_start(text, from);
                self.first_start = self.first_start.or((from == 0).then_some(state));
                (state, Run::at(from))
            }
        };
        let ends = DIES | if EARLIEST { MATCHES } else { 0 };
        let special = ends | UNKNOWN | LOOPS | idle_from.map_or(0, |_| IDLES);
        loop {
            let (transitions, columns) = self.table();
            for &byte in &text[run.at..] {
                let transition = transitions[(state + columns[usize::from(byte)]) as usize];
                if transition.flags & special != 0 {
                    break;
                }
                if !EARLIEST {
                    run.note(transition.flags);
                }
                (state, run.at) = (transition.next, run.at + 1);
            }
            // Characters of several bytes come in runs, so they have a loop of their own.
            let (symbol, len, Transition { next, flags }) = loop {
                let (symbol, len) = self.alphabet().symbol_after(text, run.at);
                let transition = transitions[(state + symbol) as usize];
                if transition.flags & special != 0
                    || len == 1 && text.get(run.at + 1).is_none_or(u8::is_ascii)
                {
                    break (symbol, len, transition);
                }
                if !EARLIEST {
                    run.note(transition.flags);
                }
                (state, run.at) = (transition.next, run.at + len);
            };
            if flags & UNKNOWN != 0 {
                self.fill_if_room(state, symbol)?;
                continue;
            }
            if flags & ends != 0 {
                run.note(flags);
                return Ok(run);
            }
            if flags & IDLES != 0 && idle_from.is_some_and(|from| run.at + len >= from) {
                (run.at, run.is_idle) = (run.at + len, true);
                return Ok(run);
            }
            if flags & LOOPS != 0 {
                run.at += self.accelerate(state, &text[run.at..]).saturating_sub(1);
            }
            if !EARLIEST {
                run.note(flags);
            }
            (state, run.at) = (next, run.at + len);
        }
    }

    /// Reads backwards from `from`. Returns the lowest place, from `floor` on, where a match starts; with
    /// `EARLIEST`, any. The NFA must be a backward one.
    #[inline(always)]
    pub fn backward<const EARLIEST: bool>(
        &mut self,
        text: &[u8],
        from: usize,
        floor: usize,
    ) -> Result<Option<usize>, CacheFull> {
        let (mut state, mut run) = (self.backward_start(text, from), Run::at(from));
        let ends = DIES | if EARLIEST { MATCHES } else { 0 };
        while run.at >= floor {
            let (symbol, len) = self.alphabet().symbol_before(text, run.at);
            let Transition { next, flags } = self.transition(state, symbol);
            if flags & UNKNOWN != 0 {
                self.fill_if_room(state, symbol)?;
                continue;
            }
            run.note(flags);
            if flags & ends != 0 {
                break;
            }
            (state, run.at) = (next, run.at - len);
        }
        Ok(run.end())
    }

    #[cold]
    fn fill_if_room(&mut self, state: SpanStateId, symbol: Symbol) -> Result<(), CacheFull> {
        if self.is_full() || self.work() > self.tuning.short_work {
            return Err(CacheFull);
        }
        self.fill(state, symbol);
        Ok(())
    }
}
