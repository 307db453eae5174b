//! Cuts input into chunks of whole lines, and a line too long to hold into fragments.
//!
//! Slices and streams are cut by one rule, so nothing downstream can tell them apart.

use std::io;
use std::ops::Range;

use memchr::memchr;

use super::cutter::{Cutter, Cutting, Kind};
use super::reading::{Feed, Reading};
use crate::input::Slice;
use crate::pool::Pool;
use crate::scan::pipeline::{Next, Wait};

/// A NUL within this many bytes of the start makes input binary, unless NUL ends lines.
pub(super) const HEAD_LEN: usize = 32 << 10;

/// A stream's chunks are smaller, since each under way takes a buffer.
const LARGEST_READ: usize = 256 << 10;

/// After a chunk this large, which is one line, the next waits until it is consumed.
const LARGE_CHUNK: usize = 8 << 20;

/// What is to be cut.
pub enum Text<'a> {
    /// Bytes that cannot change.
    Memory(&'a [u8]),
    /// A file that may be mapped.
    File(&'a Slice),
    /// Anything else.
    Fed(&'a mut dyn Feed),
}

/// A piece of the input.
pub struct Chunk<'a> {
    storage: Storage<'a>,
    within: Range<usize>,
    pub kind: Kind,
    /// Of its first byte.
    pub offset: u64,
    /// The first NUL in as much of the input's head as had arrived when the chunk was cut.
    pub early_nul: Option<u64>,
}

pub(super) enum Storage<'a> {
    Borrowed(&'a [u8]),
    Buffer(Vec<u8>, &'a Pool<Vec<u8>>),
}

impl Chunk<'_> {
    pub fn text(&self) -> &[u8] {
        match &self.storage {
            Storage::Borrowed(bytes) => &bytes[self.within.clone()],
            Storage::Buffer(bytes, _) => &bytes[self.within.clone()],
        }
    }
}

impl Drop for Storage<'_> {
    fn drop(&mut self) {
        if let Self::Buffer(bytes, pool) = self
            && bytes.len() <= LARGE_CHUNK
        {
            pool.give_back(std::mem::take(bytes));
        }
    }
}

/// The source of an input's chunks.
pub struct Chunks<'a> {
    supply: Supply<'a>,
    cutter: Cutter,
    range: Range<u64>,
    /// Of the text's first byte.
    base: u64,
    /// Of the next chunk.
    offset: u64,
    /// Of the line that the next chunk starts or continues.
    line_offset: u64,
    early_nul: Option<u64>,
    follows_large: bool,
}

enum Supply<'a> {
    Whole(&'a [u8]),
    Fed(Reading<'a>),
}

impl<'a> Chunks<'a> {
    /// `base` is the offset of the first byte of `text`.
    pub fn new<'t: 'a>(
        text: Text<'t>,
        base: u64,
        cutting: &Cutting,
        buffers: &'a Pool<Vec<u8>>,
    ) -> Self {
        let supply = match text {
            Text::Memory(bytes) => Supply::Whole(bytes),
            Text::File(slice) => Supply::Whole(slice),
            Text::Fed(feed) => Supply::Fed(Reading::new(feed, buffers)),
        };
        let range = cutting.range.clone().unwrap_or(0..u64::MAX);
        let (mut offset, mut early_nul) = (base, None);
        if let Supply::Whole(bytes) = supply {
            early_nul = memchr(0, &bytes[..bytes.len().min(HEAD_LEN)]).map(|at| at as u64 + base);
            let wanted = range.start.saturating_sub(base);
            // Every range inside a giant line would otherwise read on to its end.
            let reach = range.end.saturating_sub(base).min(bytes.len() as u64) as usize;
            offset += line_start_from(&bytes[..reach], wanted, cutting.terminator) as u64;
        }
        Self {
            cutter: Cutter::new(
                cutting,
                if let Supply::Fed(_) = supply {
                    LARGEST_READ
                } else {
                    usize::MAX
                },
            ),
            supply,
            range,
            base,
            offset,
            line_offset: offset,
            early_nul,
            follows_large: false,
        }
    }

    /// The next chunk. An error comes after all that was read before it, and ends the input.
    pub fn next(&mut self, wait: Wait) -> Next<io::Result<Chunk<'a>>> {
        if self.follows_large && wait == Wait::No {
            return Next::WouldBlock;
        }
        while self.line_offset < self.range.end {
            let (storage, len, kind) = match &mut self.supply {
                Supply::Whole(bytes) => {
                    let rest = &bytes[(self.offset - self.base) as usize..];
                    let Some((len, kind)) = self.cutter.cut(rest, true) else {
                        break;
                    };
                    (Storage::Borrowed(rest), len, kind)
                }
                Supply::Fed(reading) => match reading.next(&mut self.cutter, wait) {
                    Next::Job(Ok(piece)) => {
                        self.early_nul = reading.early_nul.map(|at| at + self.base);
                        piece
                    }
                    Next::Job(Err(error)) => return Next::Job(Err(error)),
                    Next::WouldBlock => return Next::WouldBlock,
                    Next::End => break,
                },
            };
            let mut chunk = Chunk {
                storage,
                within: 0..len,
                kind,
                offset: self.offset,
                early_nul: self.early_nul.filter(|_| self.cutter.terminator != 0),
            };
            let is_wanted = self.trim_to_range(&mut chunk);
            self.offset += len as u64;
            if kind != Kind::Fragment {
                self.line_offset = self.offset;
            }
            if is_wanted {
                self.follows_large = len > LARGE_CHUNK;
                return Next::Job(Ok(chunk));
            }
        }
        Next::End
    }

    /// Whether it is known that no chunk follows.
    pub fn is_used_up(&self) -> bool {
        let end = |bytes: &[u8]| self.base + bytes.len() as u64;
        matches!(self.supply, Supply::Whole(bytes) if self.offset == end(bytes))
    }

    /// Says whether anything is left.
    fn trim_to_range(&self, chunk: &mut Chunk<'_>) -> bool {
        if chunk.kind != Kind::Lines {
            return self.range.contains(&self.line_offset);
        }
        let border = |offset: u64| {
            let from = offset.saturating_sub(chunk.offset);
            line_start_from(chunk.text(), from, self.cutter.terminator)
        };
        chunk.within = border(self.range.start)..border(self.range.end);
        chunk.offset += chunk.within.start as u64;
        !chunk.within.is_empty()
    }
}

/// The start of the first line of `text` that starts at `from` or later, or else its length.
fn line_start_from(text: &[u8], from: u64, terminator: u8) -> usize {
    let from = from.min(text.len() as u64) as usize;
    match from.checked_sub(1) {
        None => 0,
        Some(before) => memchr(terminator, &text[before..]).map_or(text.len(), |at| from + at),
    }
}
