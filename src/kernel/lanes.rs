//! The interleaved table walk.
//!
//! One walk is bound by the latency of a load: each step needs the last. Eight walks over eight
//! stretches of a block overlap their loads. The stretches lie a fixed distance apart, so one
//! pointer serves them all and every state stays in a register.
//!
//! Only the first lane knows its true state; the others start from a guess. Afterwards the true
//! state runs beside each guess until the two meet, which takes a few bytes for most automata and
//! at most the rest of the line when matching lines. The result is that of a single walk.

use std::ops::Range;

use super::prefetch;
use crate::automata::CharKind;
use crate::automata::byte_dfa::{ByteDfa, Full, Hit, WalkStatus};
use crate::automata::transitions::{ByteStateId, TransitionTable, is_special, unfilled_row};

const LANES: usize = 8;
/// Not a multiple of 4 KiB, or all lanes would compete for one set of the cache.
const LONG_LANE: usize = 4096 + 64;
const SHORT_LANE: usize = LONG_LANE / 16;
/// A text too short for those has fewer lanes, if it has at least this length.
const FEW_LANES: usize = 4;
pub const SHORTEST_IN_LANES: usize = 48;
/// Text is walked fastest in multiples of this.
pub const BLOCK: usize = LANES * LONG_LANE;

/// Scratch space for [`Walk::advance`].
#[derive(Default)]
pub struct Lanes {
    /// For each lane, the offsets at which it arrived in a reporting row, and that row.
    arrivals: Vec<(u32, ByteStateId)>,
    /// Guesses failed lately, so the text keeps the automaton away from its start.
    guess_current: bool,
    /// The row after each byte of a short text.
    rows: Vec<ByteStateId>,
    /// Whether the walk of a short text may end at any report. Its row then means nothing.
    pub stops_at_first: bool,
}

/// A walk over one text, which starts `base` bytes into the input.
pub struct Walk<'a> {
    pub table: &'a mut ByteDfa,
    pub lanes: &'a mut Lanes,
    pub text: &'a [u8],
    pub base: u64,
    pub row: ByteStateId,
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
        match range.len() {
            SHORTEST_IN_LANES.. => self.short(range),
            _ => self.single::<false>(range).map(drop),
        }
    }

    /// Walks until the status is not busy, and returns how far that was.
    #[inline]
    pub fn settle(&mut self, range: Range<usize>) -> Result<usize, Full> {
        self.single::<true>(range)
    }

    #[inline]
    fn single<const SETTLE: bool>(&mut self, range: Range<usize>) -> Result<usize, Full> {
        let (mut row, mut at) = (self.row, range.start);
        let text = &self.text[..range.end];
        loop {
            let table = &*self.table;
            let mut special = None;
            while at < text.len() && !(SETTLE && table.status(row) != WalkStatus::Busy) {
                let cell = table.transitions().get(row, text[at]);
                if is_special(cell) {
                    special = Some(text[at]);
                    break;
                }
                (row, at) = (cell, at + 1);
            }
            let Some(byte) = special else {
                self.row = row;
                return Ok(at);
            };
            (row, at) = (self.table.step(row, byte)?, at + 1);
            self.table.report(row, self.base + at as u64, self.hits);
            if self.lanes.stops_at_first && !self.hits.is_empty() {
                return Ok(range.end);
            }
        }
    }

    /// Walks a range that is too short for the usual lanes in a few that divide it among them and note every
    /// row. So the true row has only to be compared with a guess, and reports are picked out afterwards if there
    /// were any.
    fn short(&mut self, range: Range<usize>) -> Result<(), Full> {
        let (steps, guess) = (range.len() / FEW_LANES, self.table.start(CharKind::Other));
        // What does not divide evenly goes to the first lane.
        let start = range.end - FEW_LANES * steps;
        self.single::<false>(range.start..start)?;
        if self.lanes.stops_at_first && !self.hits.is_empty() {
            return Ok(());
        }
        if self.lanes.rows.is_empty() {
            self.lanes.rows.resize(LANES * SHORT_LANE, 0);
        }
        let (text, base) = (&self.text[start..range.end], self.base + start as u64 + 1);
        let noted = &mut self.lanes.rows.as_chunks_mut::<FEW_LANES>().0[..steps];
        let (mut rows, mut step, mut any) = ([guess; FEW_LANES], 0, 0);
        rows[0] = self.row;
        loop {
            step = run_short(self.table.transitions(), text, step, &mut rows, noted);
            if step == steps {
                break;
            }
            for (lane, row) in rows.iter_mut().enumerate() {
                *row = self.table.step(*row, text[lane * steps + step])?;
                any |= *row;
            }
            noted[step] = rows;
            if self.lanes.stops_at_first && is_special(rows[0]) {
                self.table.report(rows[0], base + step as u64, self.hits);
                return Ok(());
            }
            step += 1;
        }
        for lane in 1..FEW_LANES {
            let mut row = noted[steps - 1][lane - 1];
            let text = if row == guess {
                &[]
            } else {
                &text[lane * steps..]
            };
            for (noted, &byte) in noted.iter_mut().zip(text) {
                row = self.table.step(row, byte)?;
                any |= row;
                if std::mem::replace(&mut noted[lane], row) == row {
                    break;
                }
            }
        }
        self.row = noted[steps - 1][FEW_LANES - 1];
        for lane in (0..FEW_LANES).take_while(|_| is_special(any)) {
            for (rows, offset) in noted.iter().zip(base + (lane * steps) as u64..) {
                if is_special(rows[lane]) {
                    self.table.report(rows[lane], offset, self.hits);
                }
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn interleaved<const LANE: usize>(&mut self, start: usize) -> Result<usize, Full> {
        let block = &self.text[start..start + LANES * LANE];
        let guess = if self.lanes.guess_current {
            self.row
        } else {
            self.table.start(CharKind::Other)
        };
        let mut rows = [guess; LANES];
        rows[0] = self.row;
        if self.lanes.arrivals.len() < LANES * (LANE + 1) {
            self.lanes.arrivals = vec![(0, 0); LANES * (LANE + 1)];
        }
        let mut log = Log::<LANE> {
            arrivals: &mut self.lanes.arrivals,
            counts: [0; LANES],
        };

        let mut step = 0;
        while let Some(stuck) = run(self.table.transitions(), block, step, &mut rows, &mut log) {
            for (lane, row) in rows.iter_mut().enumerate() {
                if let Some(from) = unfilled_row(*row) {
                    *row = self.table.step(from, block[lane * LANE + stuck])?;
                }
            }
            log.note(stuck, rows);
            step = stuck + 1;
        }

        let mut failed_guesses = 0;
        for (lane, text) in block.chunks_exact(LANE).enumerate() {
            let offset = self.base + (start + lane * LANE) as u64;
            let mut guessed = if lane == 0 { self.row } else { guess };
            let mut met = 0;
            while guessed != self.row && met < LANE {
                self.row = self.table.step(self.row, text[met])?;
                guessed = self.table.step(guessed, text[met])?;
                met += 1;
                if is_special(self.row) {
                    self.table.report(self.row, offset + met as u64, self.hits);
                }
            }
            if guessed != self.row {
                failed_guesses += 1;
                continue;
            }
            for &(step, row) in log
                .of(lane)
                .iter()
                .skip_while(|&&(step, _)| (step as usize) < met)
            {
                self.table
                    .report(row, offset + u64::from(step) + 1, self.hits);
            }
            self.row = rows[lane];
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
    fn note(&mut self, step: usize, rows: [ByteStateId; LANES]) {
        for (lane, row) in rows.into_iter().enumerate() {
            self.arrivals[lane * (LANE + 1) + self.counts[lane]] = (step as u32, row);
            self.counts[lane] += usize::from(is_special(row));
        }
    }

    fn of(&self, lane: usize) -> &[(u32, ByteStateId)] {
        &self.arrivals[lane * (LANE + 1)..][..self.counts[lane]]
    }
}

/// Takes lanes that divide `text` among them on from `step`, and notes their rows after each. Returns the first
/// step that would lead some lane to a special cell, without taking it, or else the number of steps.
#[inline(never)]
fn run_short(
    cells: &TransitionTable,
    text: &[u8],
    mut step: usize,
    rows: &mut [ByteStateId; FEW_LANES],
    noted: &mut [[ByteStateId; FEW_LANES]],
) -> usize {
    let (table, classes, steps) = (cells.as_slice().as_ptr(), cells.classes(), noted.len());
    assert!(text.len() == FEW_LANES * steps && rows.iter().all(|&row| cells.can_read(row)));
    let mut current = rows.map(|row| row as usize);
    while step < steps {
        let next: [usize; FEW_LANES] = std::array::from_fn(|lane| {
            // SAFETY: each lane lies within the text. The first rows were checked above, and a later one came
            // from a cell that is not special, so it can be read too.
            unsafe {
                let byte = *text.get_unchecked(lane * steps + step);
                *table
                    .add(classes[usize::from(byte)].into())
                    .add(current[lane]) as usize
            }
        });
        if is_special(next.iter().fold(0, |any, row| any | row) as u32) {
            break;
        }
        (noted[step], current) = (next.map(|row| row as ByteStateId), next);
        step += 1;
    }
    *rows = current.map(|row| row as ByteStateId);
    step
}

/// Steps all lanes from `from` to their ends, or returns the step at which one met an unfilled
/// cell. `rows` then holds that step's cells.
fn run<const LANE: usize>(
    cells: &TransitionTable,
    block: &[u8],
    mut from: usize,
    rows: &mut [ByteStateId; LANES],
    log: &mut Log<LANE>,
) -> Option<usize> {
    assert!(block.len() == LANES * LANE && rows.iter().all(|&row| cells.holds(row)));
    // A pointer to each byte's column spares the hot loop an addition and a register.
    let columns = cells
        .classes()
        .map(|class| cells.as_slice().as_ptr().wrapping_add(class.into()));
    while from < LANE {
        // SAFETY: the first rows were checked above, and a later one came from a byte's column and
        // was not unfilled, so it is a row too. Every class is a column of every row.
        let step = unsafe { run_to_special::<LANE>(&columns, block.as_ptr(), from, rows) };
        if unfilled_row(rows.iter().fold(0, |any, row| any | row)).is_some() {
            return Some(step);
        }
        log.note(step, *rows);
        from = step + 1;
    }
    None
}

/// Returns the step that led some lane to a special cell, or else the last. It is a function of its
/// own so that nothing but the loop competes for registers.
///
/// # Safety
///
/// `from` must be below `LANE`, `block` must hold all lanes, and each row must be readable in every
/// column, as must each cell there that is not special.
#[inline(never)]
unsafe fn run_to_special<const LANE: usize>(
    columns: &[*const u32; 256],
    block: *const u8,
    from: usize,
    rows: &mut [ByteStateId; LANES],
) -> usize {
    let mut current = rows.map(|row| row as usize);
    // SAFETY: the caller's promise.
    unsafe {
        let (mut at, last) = (block.add(from), block.add(LANE - 1));
        // So many streams that each cross a page are more than the hardware prefetches well.
        let mut ahead = block.wrapping_add(LANES * (LANE + from));
        loop {
            let mut any = 0;
            for (lane, row) in current.iter_mut().enumerate() {
                *row = *columns[usize::from(*at.add(lane * LANE))].add(*row) as usize;
                any |= *row;
            }
            prefetch(ahead);
            if is_special(any as u32) || at == last {
                *rows = current.map(|row| row as ByteStateId);
                return at.offset_from_unsigned(block);
            }
            (at, ahead) = (at.add(1), ahead.wrapping_add(LANES));
        }
    }
}
