//! Runs a DFA over a text in several interleaved *lanes*.
//!
//! One run is bound by the latency of a load, since each step needs the last. Eight runs over eight stretches of a
//! block overlap their loads. The stretches lie a fixed distance apart, so one pointer serves them all and every state
//! stays in a register.
//!
//! Only the first lane knows its true state; the others start from a guess. Afterwards the true state runs beside each
//! guess until the two meet, which takes a few bytes for most automata, and at most the rest of the line when selecting
//! lines. The result is exactly that of a single run.

use std::ops::Range;

use super::prefetch;
use crate::automata::CharKind;
use crate::automata::byte_dfa::{ByteDfa, Full, Hit, WalkStatus};
use crate::automata::transitions::{ByteStateId, TransitionTable, is_special, unfilled_source};

const LANES: usize = 8;
/// Not a multiple of 4 KiB, or all lanes would compete for one set of the cache.
const LONG_LANE: usize = 4096 + 64;
const SHORT_LANE: usize = LONG_LANE / 16;
/// The lanes of a text that is too short for those.
const FEW_LANES: usize = 4;
/// Text is walked fastest in multiples of this.
pub const BLOCK: usize = LANES * LONG_LANE;

/// Scratch space for [`Walk::advance`].
#[derive(Default)]
pub struct Lanes {
    /// A shorter text is read in one lane.
    shortest: usize,
    /// For each lane, the offsets at which it arrived in a reporting state, and that state.
    arrivals: Vec<(u32, ByteStateId)>,
    /// Whether to guess the present state rather than the start state, since that guess has lately failed.
    guess_current: bool,
    /// The state after each byte of a short text.
    states: Vec<ByteStateId>,
    /// Whether the walk of a short text may end at any report. Its state then means nothing.
    pub stops_at_first: bool,
}

impl Lanes {
    pub fn new(shortest: usize) -> Lanes {
        Lanes {
            shortest: shortest.max(FEW_LANES),
            ..Lanes::default()
        }
    }
}

/// A walk over one text, which starts `base` bytes into the input.
pub struct Walk<'a> {
    pub dfa: &'a mut ByteDfa,
    pub lanes: &'a mut Lanes,
    pub text: &'a [u8],
    pub base: u64,
    pub state: ByteStateId,
    pub hits: &'a mut Vec<Hit>,
}

impl Walk<'_> {
    /// Walks all of `range`.
    #[inline]
    pub fn advance(&mut self, mut range: Range<usize>) -> Result<(), Full> {
        while range.len() >= LANES * SHORT_LANE {
            range.start = match range.len() {
                BLOCK.. => self.interleaved::<LONG_LANE>(range.start)?,
                _ => self.interleaved::<SHORT_LANE>(range.start)?,
            };
        }
        match range.len() >= self.lanes.shortest {
            true => self.short(range),
            false => self.single::<false>(range).map(drop),
        }
    }

    /// Walks until the status is not busy, and returns how far that was.
    #[inline]
    pub fn settle(&mut self, range: Range<usize>) -> Result<usize, Full> {
        self.single::<true>(range)
    }

    #[inline]
    fn single<const SETTLE: bool>(&mut self, range: Range<usize>) -> Result<usize, Full> {
        let (mut state, mut at) = (self.state, range.start);
        let text = &self.text[..range.end];
        loop {
            let dfa = &*self.dfa;
            let mut special = None;
            while at < text.len() && !(SETTLE && dfa.status(state) != WalkStatus::Busy) {
                let next = dfa.transitions().get(state, text[at]);
                if is_special(next) {
                    special = Some(text[at]);
                    break;
                }
                (state, at) = (next, at + 1);
            }
            let Some(byte) = special else {
                self.state = state;
                return Ok(at);
            };
            (state, at) = (self.dfa.step(state, byte)?, at + 1);
            self.dfa.report(state, self.base + at as u64, self.hits);
            if self.lanes.stops_at_first && !self.hits.is_empty() {
                return Ok(range.end);
            }
        }
    }

    /// Walks a range that is too short for the usual lanes in a few that divide it among them and note every
    /// state. So the true state has only to be compared with a guess, and reports are picked out afterwards if there
    /// were any.
    fn short(&mut self, range: Range<usize>) -> Result<(), Full> {
        let (steps, guess) = (range.len() / FEW_LANES, self.dfa.start(CharKind::Other));
        // What does not divide evenly goes to the first lane.
        let start = range.end - FEW_LANES * steps;
        self.single::<false>(range.start..start)?;
        if self.lanes.stops_at_first && !self.hits.is_empty() {
            return Ok(());
        }
        if self.lanes.states.is_empty() {
            self.lanes.states.resize(LANES * SHORT_LANE, 0);
        }
        let (text, base) = (&self.text[start..range.end], self.base + start as u64 + 1);
        let noted = &mut self.lanes.states.as_chunks_mut::<FEW_LANES>().0[..steps];
        let (mut states, mut step, mut any) = ([guess; FEW_LANES], 0, 0);
        states[0] = self.state;
        loop {
            step = run_short(self.dfa.transitions(), text, step, &mut states, noted);
            if step == steps {
                break;
            }
            for (lane, state) in states.iter_mut().enumerate() {
                *state = self.dfa.step(*state, text[lane * steps + step])?;
                any |= *state;
            }
            noted[step] = states;
            if self.lanes.stops_at_first && is_special(states[0]) {
                self.dfa.report(states[0], base + step as u64, self.hits);
                return Ok(());
            }
            step += 1;
        }
        for lane in 1..FEW_LANES {
            let mut state = noted[steps - 1][lane - 1];
            let text = if state == guess {
                &[]
            } else {
                &text[lane * steps..]
            };
            for (noted, &byte) in noted.iter_mut().zip(text) {
                state = self.dfa.step(state, byte)?;
                any |= state;
                if std::mem::replace(&mut noted[lane], state) == state {
                    break;
                }
            }
        }
        self.state = noted[steps - 1][FEW_LANES - 1];
        for lane in (0..FEW_LANES).take_while(|_| is_special(any)) {
            for (states, offset) in noted.iter().zip(base + (lane * steps) as u64..) {
                if is_special(states[lane]) {
                    self.dfa.report(states[lane], offset, self.hits);
                }
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn interleaved<const LANE: usize>(&mut self, start: usize) -> Result<usize, Full> {
        let block = &self.text[start..start + LANES * LANE];
        let guess = if self.lanes.guess_current {
            self.state
        } else {
            self.dfa.start(CharKind::Other)
        };
        let mut states = [guess; LANES];
        states[0] = self.state;
        if self.lanes.arrivals.len() < LANES * (LANE + 1) {
            self.lanes.arrivals = vec![(0, 0); LANES * (LANE + 1)];
        }
        let mut log = Log::<LANE> {
            arrivals: &mut self.lanes.arrivals,
            counts: [0; LANES],
        };

        let mut step = 0;
        while let Some(stuck) = run(self.dfa.transitions(), block, step, &mut states, &mut log) {
            for (lane, state) in states.iter_mut().enumerate() {
                if let Some(from) = unfilled_source(*state) {
                    *state = self.dfa.step(from, block[lane * LANE + stuck])?;
                }
            }
            log.note(stuck, states);
            step = stuck + 1;
        }

        let mut failed_guesses = 0;
        for (lane, text) in block.chunks_exact(LANE).enumerate() {
            let offset = self.base + (start + lane * LANE) as u64;
            let mut guessed = if lane == 0 { self.state } else { guess };
            let mut met = 0;
            while guessed != self.state && met < LANE {
                self.state = self.dfa.step(self.state, text[met])?;
                guessed = self.dfa.step(guessed, text[met])?;
                met += 1;
                if is_special(self.state) {
                    self.dfa.report(self.state, offset + met as u64, self.hits);
                }
            }
            if guessed != self.state {
                failed_guesses += 1;
                continue;
            }
            for &(step, state) in log
                .of(lane)
                .iter()
                .skip_while(|&&(step, _)| (step as usize) < met)
            {
                self.dfa
                    .report(state, offset + u64::from(step) + 1, self.hits);
            }
            self.state = states[lane];
        }
        self.lanes.guess_current ^= failed_guesses >= LANES / 2;
        Ok(start + LANES * LANE)
    }
}

struct Log<'a, const LANE: usize> {
    arrivals: &'a mut [(u32, ByteStateId)],
    counts: [usize; LANES],
}

impl<const LANE: usize> Log<'_, LANE> {
    /// Without a branch for each lane: which of them report is unpredictable.
    #[inline(always)]
    fn note(&mut self, step: usize, states: [ByteStateId; LANES]) {
        for (lane, state) in states.into_iter().enumerate() {
            self.arrivals[lane * (LANE + 1) + self.counts[lane]] = (step as u32, state);
            self.counts[lane] += usize::from(is_special(state));
        }
    }

    fn of(&self, lane: usize) -> &[(u32, ByteStateId)] {
        &self.arrivals[lane * (LANE + 1)..][..self.counts[lane]]
    }
}

/// Takes lanes that divide `text` among them on from `step`, and notes their states after each. Returns the first
/// step that would lead some lane to a special transition, without taking it, or else the number of steps.
#[inline(never)]
fn run_short(
    transitions: &TransitionTable,
    text: &[u8],
    mut step: usize,
    states: &mut [ByteStateId; FEW_LANES],
    noted: &mut [[ByteStateId; FEW_LANES]],
) -> usize {
    let (table, classes, steps) = (
        transitions.as_slice().as_ptr(),
        transitions.classes(),
        noted.len(),
    );
    assert!(
        text.len() == FEW_LANES * steps && states.iter().all(|&state| transitions.can_read(state))
    );
    let mut current = states.map(|state| state as usize);
    while step < steps {
        let next: [usize; FEW_LANES] = std::array::from_fn(|lane| {
            // SAFETY: each lane lies within the text. The first states were checked above, and a later one came
            // from a transition that is not special, so it can be read too.
            unsafe {
                let byte = *text.get_unchecked(lane * steps + step);
                *table
                    .add(classes[usize::from(byte)].into())
                    .add(current[lane]) as usize
            }
        });
        if is_special(next.iter().fold(0, |any, state| any | state) as u32) {
            break;
        }
        (noted[step], current) = (next.map(|state| state as ByteStateId), next);
        step += 1;
    }
    *states = current.map(|state| state as ByteStateId);
    step
}

/// Steps all lanes from `from` to their ends, or returns the step at which one met an unfilled
/// transition. `states` then holds that step's transitions.
fn run<const LANE: usize>(
    transitions: &TransitionTable,
    block: &[u8],
    mut from: usize,
    states: &mut [ByteStateId; LANES],
    log: &mut Log<LANE>,
) -> Option<usize> {
    assert!(block.len() == LANES * LANE && states.iter().all(|&state| transitions.holds(state)));
    // A pointer to each byte's column spares the hot loop an addition and a register.
    let columns = transitions
        .classes()
        .map(|class| transitions.as_slice().as_ptr().wrapping_add(class.into()));
    while from < LANE {
        // SAFETY: the first states were checked above, and a later one came from a byte's column and
        // was not unfilled, so it is a state too. Every class is a column of every state.
        let step = unsafe { run_to_special::<LANE>(&columns, block.as_ptr(), from, states) };
        if unfilled_source(states.iter().fold(0, |any, state| any | state)).is_some() {
            return Some(step);
        }
        log.note(step, *states);
        from = step + 1;
    }
    None
}

/// Returns the step that led some lane to a special transition, or else the last. It is a function of its
/// own so that nothing but the loop competes for registers.
///
/// # Safety
///
/// `from` must be below `LANE`, `block` must hold all lanes, and each state must be readable in every
/// column, as must each transition there that is not special.
#[inline(never)]
unsafe fn run_to_special<const LANE: usize>(
    columns: &[*const u32; 256],
    block: *const u8,
    from: usize,
    states: &mut [ByteStateId; LANES],
) -> usize {
    let mut current = states.map(|state| state as usize);
    // SAFETY: the caller's promise.
    unsafe {
        let (mut at, last) = (block.add(from), block.add(LANE - 1));
        // So many streams that each cross a page are more than the hardware prefetches well.
        let mut ahead = block.wrapping_add(LANES * (LANE + from));
        loop {
            let mut any = 0;
            for (lane, state) in current.iter_mut().enumerate() {
                *state = *columns[usize::from(*at.add(lane * LANE))].add(*state) as usize;
                any |= *state;
            }
            prefetch(ahead);
            if is_special(any as u32) || at == last {
                *states = current.map(|state| state as ByteStateId);
                return at.offset_from_unsigned(block);
            }
            (at, ahead) = (at.add(1), ahead.wrapping_add(LANES));
        }
    }
}
