//! Holds the formatted output of a chunk, and keeps it small however much there is.
//!
//! `--around 500`, or a long file name before every match, makes output a thousand times the size
//! of its input. A worker gives up on such a chunk, and the consumer formats it again onto a page
//! that is written out whenever it fills.

use std::ops::ControlFlow;

use crate::scan::distinct::Distinct;
use crate::scan::tally::Tally;

/// A page takes no more once it holds this much. JSON for every word of a chunk fits.
const FULL: usize = 16 << 20;

/// Writes out a full page, or breaks.
pub(super) type Drain<'d> = &'d mut (dyn FnMut(&Printed) -> ControlFlow<()> + Send);

/// A place in the output, and the offset in the input that it stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Place {
    pub offset: u64,
    pub at: usize,
}

/// Formatted output.
///
/// Where a line's end was replaced, the line is *open*: it gets a terminator, but the replaced line that
/// directly follows it in the input goes on in its place, without prefixes.
#[derive(Default)]
pub struct Printed {
    pub bytes: Vec<u8>,
    /// The end of the last open line.
    pub(super) open_end: Option<Place>,
    /// The end of the first line's prefixes, if that line would continue an open one.
    pub(super) first_text: Option<Place>,
}

impl Printed {
    /// Says that the line just appended is open, and ends at `offset` in the input.
    pub fn leave_open(&mut self, offset: u64) {
        let at = self.bytes.len();
        self.open_end = (at > 0).then_some(Place { offset, at });
    }

    /// Says that the bytes from `at` on are the prefixes of a replaced line at `offset`.
    pub fn continue_open(&mut self, offset: u64, at: usize) {
        if self.open_end.take() == Some(Place { offset, at }) {
            self.bytes.truncate(at - 1);
        } else if at == 0 && self.first_text.is_none() {
            let at = self.bytes.len();
            self.first_text = Some(Place { offset, at });
        }
    }

    fn clear(&mut self) {
        self.bytes.clear();
        (self.open_end, self.first_text) = (None, None);
    }
}

/// What sinks count beside printing.
#[derive(Default)]
pub struct Counts {
    pub matches: u64,
    /// The lines of selected passages beyond the first of each.
    pub joined_lines: u64,
    /// Whether text was left out for not being UTF-8.
    pub has_withheld: bool,
    /// For `--tally`: the patterns of each line.
    pub(super) tally: Tally,
    /// For `--distinct`: the matches by their text.
    pub distinct: Distinct,
}

/// All that a sink makes of a chunk.
#[derive(Default)]
pub struct Page<'d> {
    pub printed: Printed,
    pub counts: Counts,
    /// Scratch for a sink.
    pub spare: [Vec<u8>; 2],
    /// Whether output was left out for want of room.
    pub(super) is_given_up: bool,
    drain: Option<Drain<'d>>,
}

impl Page<'_> {
    pub(super) fn clear(&mut self) {
        /// A buffer that one long line made larger than this is not kept.
        const MOST_KEPT: usize = 4 << 20;
        self.printed.clear();
        for buffer in self.spare.iter_mut().chain([&mut self.printed.bytes]) {
            buffer.clear();
            buffer.shrink_to(MOST_KEPT);
        }
        let counts = &mut self.counts;
        counts.tally.clear();
        counts.distinct.clear();
        (counts.matches, counts.joined_lines, counts.has_withheld) = (0, 0, false);
        self.is_given_up = false;
    }

    /// Starts again, and has `fill` write. All but the last of that may go to `drain`.
    pub(super) fn refill(&mut self, drain: Drain<'_>, fill: impl FnOnce(&mut Page<'_>)) {
        self.clear();
        let mut page = std::mem::take(self).draining_to(Some(drain));
        fill(&mut page);
        *self = page.draining_to(None);
    }

    fn draining_to<'d>(self, drain: Option<Drain<'d>>) -> Page<'d> {
        Page {
            printed: self.printed,
            counts: self.counts,
            spare: self.spare,
            is_given_up: self.is_given_up,
            drain,
        }
    }

    /// Comes before each line or match of output, and breaks if that is not to be written.
    #[inline]
    pub fn make_room(&mut self) -> ControlFlow<()> {
        if self.printed.bytes.len() < FULL {
            return ControlFlow::Continue(());
        }
        self.empty_or_give_up()
    }

    #[cold]
    fn empty_or_give_up(&mut self) -> ControlFlow<()> {
        let drain = self.drain.as_mut().filter(|_| !self.is_given_up);
        self.is_given_up = drain.is_none_or(|drain| drain(&self.printed).is_break());
        if self.is_given_up {
            return ControlFlow::Break(());
        }
        self.printed.clear();
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write_lines(page: &mut Page<'_>) {
        for _ in 0..5 {
            if page.make_room().is_continue() {
                page.printed.bytes.extend(&vec![b'a'; FULL / 2]);
            }
        }
    }

    #[test]
    fn a_full_page_drains_or_gives_up() {
        let (mut page, mut drained) = (Page::default(), Vec::new());
        write_lines(&mut page);
        assert_eq!((page.is_given_up, page.printed.bytes.len()), (true, FULL));

        let mut drain = |printed: &Printed| {
            drained.push(printed.bytes.len());
            ControlFlow::Continue(())
        };
        page.refill(&mut drain, write_lines);
        assert!(!page.is_given_up && page.printed.bytes.len() == FULL / 2);
        assert_eq!(drained, [FULL, FULL]);
    }
}
