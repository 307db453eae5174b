//! Holds formatted output, and keeps it small however much a chunk has to say.
//!
//! `--around 500`, or a long file name before every match, makes output a thousand times the size
//! of its input. A worker gives up on such a chunk, and the consumer formats it again onto a page
//! that drains as it fills.

use std::ops::ControlFlow;

use crate::matcher::{FoundGroups, GroupFinder, Match, Matcher};
use crate::scan::distinct::Distinct;
use crate::scan::lines::cursor::Line;
use crate::scan::tally::Tally;

/// A page takes no further line once it holds this much. JSON for every word of a chunk fits.
const FULL: usize = 16 << 20;

/// Takes whole lines off a full page, or breaks.
pub(super) type Drain<'d> = &'d mut (dyn FnMut(&[u8]) -> ControlFlow<()> + Send);

/// Formatted output.
#[derive(Default)]
pub struct Page<'d> {
    pub bytes: Vec<u8>,
    /// The matches in it, if they are counted.
    pub matches: u64,
    /// Whether text was left out for not being UTF-8.
    pub has_withheld: bool,
    /// For a tally: the patterns of each line.
    pub(super) tallied: Tally,
    /// The matches by their text, if they are counted so.
    pub distinct: Distinct,
    /// Scratch for the patterns of one line.
    pub patterns: Vec<usize>,
    /// Scratch for the copy of one line.
    pub(super) line_copy: Vec<u8>,
    /// With the offset of the subject that it was last given.
    groups: Option<Box<(GroupFinder, Option<u64>)>>,
    /// Whether lines were left out for want of room.
    pub(super) is_given_up: bool,
    drain: Option<Drain<'d>>,
}

impl Page<'_> {
    pub(super) fn clear(&mut self) {
        /// A buffer that one long line made larger than this is not kept.
        const MOST_KEPT: usize = 4 << 20;
        self.bytes.clear();
        self.bytes.shrink_to(MOST_KEPT);
        self.line_copy.clear();
        self.line_copy.shrink_to(MOST_KEPT);
        self.tallied.clear();
        self.groups.iter_mut().for_each(|groups| groups.1 = None);
        self.distinct.clear();
        (self.matches, self.has_withheld, self.is_given_up) = (0, false, false);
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
            bytes: self.bytes,
            matches: self.matches,
            has_withheld: self.has_withheld,
            tallied: self.tallied,
            distinct: self.distinct,
            patterns: self.patterns,
            line_copy: self.line_copy,
            groups: self.groups,
            is_given_up: self.is_given_up,
            drain,
        }
    }

    /// The groups of a match of `matcher` in `line`, and the bytes to append to.
    #[inline]
    pub fn groups<'a>(
        &'a mut self,
        matcher: &Matcher,
        line: &Line<'a>,
        found: Match,
    ) -> (FoundGroups<'a>, &'a mut Vec<u8>) {
        let make = || Box::new((matcher.group_finder(), None));
        let (finder, known) = &mut **self.groups.get_or_insert_with(make);
        let (subject, offset) = line.subject_at(found.start, matcher);
        if known.replace(offset) != Some(offset) {
            finder.begin(0);
        }
        let in_subject = |at: usize| (line.offset + at as u64 - offset) as usize;
        let (start, end) = (in_subject(found.start), in_subject(found.end));
        (
            finder.find(
                subject,
                Match {
                    start,
                    end,
                    ..found
                },
                &mut Vec::new(),
            ),
            &mut self.bytes,
        )
    }

    /// Comes before each line of output, and breaks if that is not to be written.
    #[inline]
    pub fn make_room(&mut self) -> ControlFlow<()> {
        if self.bytes.len() < FULL {
            return ControlFlow::Continue(());
        }
        self.empty_or_give_up()
    }

    #[cold]
    fn empty_or_give_up(&mut self) -> ControlFlow<()> {
        let drain = self.drain.as_mut().filter(|_| !self.is_given_up);
        self.is_given_up = drain.is_none_or(|drain| drain(&self.bytes).is_break());
        if self.is_given_up {
            return ControlFlow::Break(());
        }
        self.bytes.clear();
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write_lines(page: &mut Page<'_>) {
        for _ in 0..5 {
            if page.make_room().is_continue() {
                page.bytes.extend_from_slice(&vec![b'a'; FULL / 2]);
            }
        }
    }

    #[test]
    fn a_full_page_drains_or_gives_up() {
        let (mut page, mut drained) = (Page::default(), Vec::new());
        write_lines(&mut page);
        assert_eq!((page.is_given_up, page.bytes.len()), (true, FULL));

        let mut drain = |bytes: &[u8]| {
            drained.push(bytes.len());
            ControlFlow::Continue(())
        };
        page.refill(&mut drain, write_lines);
        assert_eq!((page.is_given_up, page.bytes.len()), (false, FULL / 2));
        assert_eq!(drained, [FULL, FULL]);
    }
}
