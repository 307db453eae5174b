//! Hands out the chunks of a line search: whole lines, or fragments of one that is too long to hold.
//!
//! Under `--byte-range`, only the lines that start in the range are handed out.

use std::io;
use std::ops::Range;

use memchr::memchr;

use super::cutter::{Cutting, LineCuts, LineLabel, LinePart};
use super::nul_watch::{NulRule, is_text};
use crate::runtime::pool::Pool;
use crate::scan::chunker::{Chunk, Chunker, LARGE_CHUNK, Text};
use crate::scan::pipeline::{Next, Wait};

/// A stream's chunks are smaller than a slice's, since each under way takes a buffer.
pub const LARGEST_READ: usize = 256 << 10;

pub type LineChunk<'a> = Chunk<'a, LineLabel>;

/// Hands out the chunks of one input. Offsets count from the text's first byte.
pub struct LineChunks<'a> {
    chunker: Chunker<'a, LineCuts>,
    range: Range<u64>,
    /// Of the line that the next chunk starts or continues.
    line_offset: u64,
    /// After a giant line, the next chunk waits until that is consumed.
    follows_large: bool,
}

impl<'a> LineChunks<'a> {
    /// `base` is where `text` starts among the offsets of [`Cutting::range`].
    pub fn new<'t: 'a>(
        text: Text<'t>,
        base: u64,
        cutting: &Cutting,
        buffers: &'a Pool<Vec<u8>>,
    ) -> Self {
        let range = cutting.range.clone().unwrap_or(0..u64::MAX);
        let range = range.start.saturating_sub(base)..range.end.saturating_sub(base);
        let chunker = match text.whole() {
            Some(bytes) => {
                let mut policy = LineCuts::new(cutting, usize::MAX);
                policy.nuls.look(bytes, 0);
                policy.nuls.may_trust =
                    cutting.nul_rule == NulRule::Anywhere && cutting.terminator != 0;
                // Every range inside a giant line would otherwise read on to its end.
                let reach = range.end.min(bytes.len() as u64) as usize;
                let start = line_start_from(&bytes[..reach], range.start, cutting.terminator);
                Chunker::from_offset(bytes, start, policy)
            }
            None => Chunker::new(text, LineCuts::new(cutting, LARGEST_READ), Some(buffers)),
        };
        Self {
            line_offset: chunker.offset(),
            chunker,
            range,
            follows_large: false,
        }
    }

    /// Goes back to `offset` in `whole`, where a chunk was miscut, and trusts no more.
    pub fn cut_again(&mut self, whole: &'a [u8], offset: u64, cutting: &Cutting) {
        let mut policy = LineCuts::new(cutting, usize::MAX);
        policy.nuls.advance(offset as usize);
        self.chunker = Chunker::from_offset(whole, offset as usize, policy);
        (self.line_offset, self.follows_large) = (offset, false);
    }

    /// As [`Chunker::next`].
    pub fn next(&mut self, wait: Wait) -> Next<io::Result<LineChunk<'a>>> {
        if self.follows_large && wait == Wait::No {
            return Next::WouldBlock;
        }
        while self.line_offset < self.range.end {
            let mut chunk = match self.chunker.next(wait) {
                Next::Job(Ok(chunk)) => chunk,
                other => return other,
            };
            let (len, is_wanted) = (chunk.text().len(), self.trim_to_range(&mut chunk));
            if chunk.label.part != LinePart::Fragment {
                self.line_offset = self.chunker.offset();
            }
            if is_wanted {
                self.follows_large = len > LARGE_CHUNK;
                return Next::Job(Ok(chunk));
            }
        }
        Next::End
    }

    /// Says whether anything is left.
    fn trim_to_range(&self, chunk: &mut LineChunk<'_>) -> bool {
        if chunk.label.part != LinePart::Whole {
            return self.range.contains(&self.line_offset);
        }
        let border = |offset: u64| {
            let from = offset.saturating_sub(chunk.offset);
            line_start_from(chunk.text(), from, self.chunker.policy.terminator)
        };
        let (start, end) = (border(self.range.start), border(self.range.end));
        // A mapped file may have changed between the two.
        chunk.narrow(start.min(end)..end);
        !chunk.text().is_empty()
    }
}

/// Whether `chunk` of `whole` was cut on trust, and might have been cut otherwise with its NULs in view.
pub fn is_miscut(chunk: &LineChunk<'_>, whole: &[u8]) -> bool {
    let is_text = || {
        is_text(
            &whole[chunk.offset as usize..],
            chunk.offset,
            chunk.text().len(),
        )
    };
    chunk.label.is_unchecked && (chunk.label.part != LinePart::Whole || !is_text())
}

/// The start of the first line of `text` that starts at `from` or later, or else its length.
fn line_start_from(text: &[u8], from: u64, terminator: u8) -> usize {
    let from = from.min(text.len() as u64) as usize;
    match from.checked_sub(1) {
        None => 0,
        Some(before) => memchr(terminator, &text[before..]).map_or(text.len(), |at| from + at),
    }
}
