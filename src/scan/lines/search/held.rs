//! Copies of the last lines that were not printed, which a later chunk may need as context.
//!
//! The lines of one chunk are copied as one run, so they take little more memory than their text.

use std::collections::VecDeque;
use std::ops::Range;

use crate::scan::lines::cursor::{LineCursor, Lines};
use crate::scan::lines::passages::Passages;

/// Lines that follow one another in the input.
#[derive(Default)]
pub(super) struct HeldLines {
    runs: VecDeque<HeldRun>,
    /// Of lines in all runs.
    count: usize,
}

pub(super) enum HeldRun {
    Copied(CopiedLines),
    /// The offsets of one line that was too long to hold.
    TooLong(Range<u64>),
}

pub(super) struct CopiedLines {
    text: Vec<u8>,
    terminator: u8,
    offset: u64,
    number: Option<u64>,
    passages: Option<Passages>,
    /// Where the lines start that are still wanted, and how many they are.
    start: usize,
    count: usize,
}

impl CopiedLines {
    /// A cursor at `start`, and the end of the lines.
    fn cursor_at(&self, start: usize, number: Option<u64>) -> (LineCursor<'_>, usize) {
        let passages = self.passages.as_ref();
        let are_blocks = passages.is_some_and(|it| it.matches.is_some());
        let lines = Lines {
            text: &self.text,
            terminator: self.terminator,
            offset: self.offset,
            number,
            terminators: None,
            early_nul: None,
            time_before: None,
            last_time: None,
            passages,
            window: are_blocks.then_some((&self.text, self.offset)),
            file: None,
        };
        let mut cursor = lines.cursor();
        cursor.skip_to(start);
        (cursor, self.text.len())
    }

    /// A cursor at the first line that is wanted, and the end of the lines.
    pub fn cursor(&self) -> (LineCursor<'_>, usize) {
        self.cursor_at(self.start, self.number)
    }
}

impl HeldLines {
    /// Adds the `count` lines from `cursor` to the end of `lines`.
    pub fn push_rest(&mut self, lines: &Lines<'_>, cursor: &LineCursor<'_>, count: usize) {
        self.count += count;
        self.runs.push_back(HeldRun::Copied(CopiedLines {
            text: lines.text[cursor.at..].to_vec(),
            terminator: lines.terminator,
            offset: lines.offset + cursor.at as u64,
            number: cursor.number,
            passages: lines.passages.map(|all| passages_from(all, cursor.at)),
            start: 0,
            count,
        }));
    }

    pub fn push_too_long(&mut self, offsets: Range<u64>) {
        self.count += 1;
        self.runs.push_back(HeldRun::TooLong(offsets));
    }

    /// Drops all but the last `wanted` lines.
    pub fn keep_last(&mut self, wanted: usize) {
        while self.count > wanted {
            let surplus = self.count - wanted;
            match self.runs.front_mut() {
                Some(HeldRun::Copied(run)) if run.count > surplus => {
                    let (mut cursor, end) = run.cursor_at(run.start, None);
                    (0..surplus).for_each(|_| _ = cursor.next_before(end));
                    (run.start, run.count, self.count) = (cursor.at, run.count - surplus, wanted);
                }
                _ => _ = self.pop_front(),
            }
        }
    }

    pub fn pop_front(&mut self) -> Option<HeldRun> {
        let run = self.runs.pop_front()?;
        self.count -= match &run {
            HeldRun::Copied(lines) => lines.count,
            HeldRun::TooLong(_) => 1,
        };
        Some(run)
    }
}

/// The passages of the text from `start` on, with offsets that count from there.
fn passages_from(all: &Passages, start: usize) -> Passages {
    let mut list = all.list[all.list.partition_point(|it| it.start < start)..].to_vec();
    let used =
        (list.first().zip(list.last())).map_or(0..0, |(a, z)| a.matches.start..z.matches.end);
    for passage in &mut list {
        (passage.start, passage.end) = (passage.start - start, passage.end - start);
        passage.matches = passage.matches.start - used.start..passage.matches.end - used.start;
    }
    Passages {
        list,
        matches: all.matches.as_ref().map(|matches| matches[used].to_vec()),
        ..Passages::default()
    }
}
