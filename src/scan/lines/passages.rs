//! The *passages* of a chunk: runs of lines that are selected and counted as one.
//!
//! A passage is a record (`--record-start`), or a *block*, which is the lines that one match spans under
//! `--multiline`, with those of other matches that share a line with it.

use std::ops::Range;

use crate::matcher::Match;

/// Lines that take the place of one.
#[derive(Clone)]
pub struct Passage {
    pub start: usize,
    /// The offset of its last terminator, or the text's length if it has none.
    pub end: usize,
    /// Its own among [`Passages::matches`].
    pub matches: Range<usize>,
}

/// The passages of a chunk. A line outside them stands by itself.
#[derive(Default)]
pub struct Passages {
    /// In order.
    pub list: Vec<Passage>,
    /// All matches in the chunk, each from the start of its passage, if they made the passages.
    pub matches: Option<Vec<Match>>,
    pub long_match: Option<LongMatch>,
}

/// A match in a chunk that is, or may be, longer than `--max-match-bytes`. Offsets are those of the input.
#[derive(Clone)]
pub enum LongMatch {
    /// It was found, and starts here.
    Found(u64),
    /// The attempt from the first of `starts`, and perhaps others, needed text past `seen_to`.
    Open { starts: Range<u64>, seen_to: u64 },
}

impl Passages {
    /// The passage that `position` lies in.
    pub fn holding(&self, position: usize) -> Option<&Passage> {
        let index = self.list.partition_point(|passage| passage.end < position);
        (self.list.get(index)).filter(|passage| passage.start <= position)
    }

    /// The matches of the passage or line that starts at `start`, if they are known.
    pub fn matches_from(&self, start: usize) -> Option<&[Match]> {
        let matches = self.matches.as_deref()?;
        Some(
            self.holding(start)
                .map_or(&[], |passage| &matches[passage.matches.clone()]),
        )
    }
}
