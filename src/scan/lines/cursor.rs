//! A chunk of lines, and a cursor that finds their starts and numbers.
//!
//! Engines name a matching line by its end, so a start is sought and lines are counted only for the lines
//! that are printed. To the cursor a *passage*, which is a record or a block of several lines, is one line.

use std::io;

use memchr::{memchr, memrchr};

use super::passages::{Passage, Passages};
use crate::input::Slice;
use crate::kernel::count::count_byte;
use crate::matcher::Match;

/// A chunk of whole lines; only the input's last line may lack its terminator.
#[derive(Clone, Copy)]
pub struct Lines<'a> {
    pub text: &'a [u8],
    pub terminator: u8,
    /// Of the first byte.
    pub offset: u64,
    /// Of the first line, from 1; `None` if lines are not counted.
    pub number: Option<u64>,
    /// How many terminators `text` has, if numbering has found that out.
    pub(super) terminators: Option<usize>,
    /// The offset of a NUL that makes the input binary.
    pub early_nul: Option<u64>,
    /// If the search reads times: that of the last line with one before the chunk, and of the last in it.
    pub time_before: Option<i64>,
    pub last_time: Option<i64>,
    /// `None` unless the search joins lines.
    pub passages: Option<&'a Passages>,
    /// If the passages are blocks: `text` with what lies around it, and the offset of that.
    pub(super) window: Option<(&'a [u8], u64)>,
    /// The file that `text` borrows from, and where in it `text` ends.
    pub(super) file: Option<(&'a Slice, usize)>,
}

/// One line, or one passage.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// With the terminator, if it has one.
    pub bytes: &'a [u8],
    pub offset: u64,
    pub number: Option<u64>,
    /// Its matches, if they were found with the text around it in view. They may hold its terminator.
    pub matches: Option<&'a [Match]>,
    pub subject: Subject<'a>,
    pub terminator: u8,
}

/// The text in which a line's matches were sought, with its offset. Their groups are found there.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    /// The line itself.
    Line,
    Record(&'a [u8], u64),
    /// The text around a block.
    Window(&'a [u8], u64),
}

/// `text` without the terminator that it may end in.
#[inline]
pub fn without_terminator(text: &[u8], terminator: u8) -> &[u8] {
    text.strip_suffix(&[terminator]).unwrap_or(text)
}

impl<'a> Lines<'a> {
    /// Fails if a mapped file shrank, and so `text` may have read as zeros. To be called between
    /// copying from `text` and publishing the copy.
    pub fn verify(&self) -> io::Result<()> {
        self.file.map_or(Ok(()), |(file, end)| file.verify(end))
    }

    /// For a cursor that need not count the lines that it passes.
    pub fn unnumbered(&self) -> Self {
        Self {
            number: None,
            ..*self
        }
    }

    /// The number of lines, unless the text is so long that it likely has many more than `some`.
    #[cfg(feature = "cli")]
    pub fn count_unless_far_above(&self, some: usize) -> Option<usize> {
        const LONG_LINE: usize = 1024;
        let count = || count_byte(self.text, self.terminator);
        let count =
            (self.terminators).or_else(|| (some * LONG_LINE > self.text.len()).then(count))?;
        Some(count + usize::from(!self.text.ends_with(&[self.terminator])))
    }

    /// Keeps those of the lines that end at `ends` which pass `test`.
    #[cfg(feature = "cli")]
    #[inline]
    pub fn retain(&self, ends: &mut Vec<usize>, mut test: impl FnMut(&Line<'a>) -> bool) {
        let are_all = self.count_unless_far_above(ends.len()) == Some(ends.len());
        let mut cursor = self.cursor();
        ends.retain(|&end| {
            // Otherwise it starts where the last has ended.
            if !are_all {
                cursor.skip_to(cursor.start_of(end));
            }
            test(&cursor.take_to(end))
        });
    }

    /// A cursor at the first line.
    pub fn cursor(&self) -> LineCursor<'a> {
        LineCursor {
            lines: *self,
            at: 0,
            number: self.number,
        }
    }
}

/// Moves forward through [`Lines`], keeping the line number.
pub struct LineCursor<'a> {
    lines: Lines<'a>,
    /// The start of the next line, and its number.
    pub at: usize,
    pub number: Option<u64>,
}

impl<'a> LineCursor<'a> {
    /// The start of the line that holds `position`, which must not lie behind the cursor.
    #[inline]
    pub fn start_of(&self, position: usize) -> usize {
        if let Some(passage) = self.passage_holding(position) {
            return passage.start;
        }
        let before = &self.lines.text[self.at..position];
        memrchr(self.lines.terminator, before).map_or(self.at, |end| self.at + end + 1)
    }

    /// Passes over the lines up to `start`.
    #[inline]
    pub fn skip_to(&mut self, start: usize) {
        if let Some(number) = &mut self.number
            && start > self.at
        {
            *number += count_byte(&self.lines.text[self.at..start], self.lines.terminator) as u64;
        }
        self.at = start;
    }

    /// The next line, which is known to end at `end`.
    #[inline]
    pub fn take_to(&mut self, end: usize) -> Line<'a> {
        let text = self.lines.text;
        let mut line = Line {
            bytes: &text[self.at..text.len().min(end + 1)],
            offset: self.lines.offset + self.at as u64,
            number: self.number,
            matches: None,
            subject: Subject::Line,
            terminator: self.lines.terminator,
        };
        if let Some(passages) = self.lines.passages {
            line.matches = passages.matches_from(self.at);
            line.subject = match self.lines.window {
                Some((bytes, offset)) => Subject::Window(bytes, offset),
                None => Subject::Record(line.bytes, line.offset),
            };
            self.skip_to(self.at + line.bytes.len());
            return line;
        }
        self.at += line.bytes.len();
        self.number = self.number.map(|number| number + 1);
        line
    }

    /// The line that ends at `end`.
    #[inline]
    pub fn line_ending_at(&mut self, end: usize) -> Line<'a> {
        self.skip_to(self.start_of(end));
        self.take_to(end)
    }

    /// The end of the line that holds `position`.
    #[inline]
    pub fn end_of(&self, position: usize) -> usize {
        if let Some(passage) = self.passage_holding(position) {
            return passage.end;
        }
        let text = self.lines.text;
        memchr(self.lines.terminator, &text[position..]).map_or(text.len(), |end| position + end)
    }

    #[inline]
    fn passage_holding(&self, position: usize) -> Option<&'a Passage> {
        self.lines.passages?.holding(position)
    }

    /// The next line, if it starts before `limit`, which is the start of a line or the text's end.
    #[inline]
    pub fn next_before(&mut self, limit: usize) -> Option<Line<'a>> {
        // In a mapped file, the terminator before `limit` may be gone by now.
        (self.at < limit).then(|| self.take_to(self.end_of(self.at).min(limit - 1)))
    }
}
