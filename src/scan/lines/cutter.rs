//! Where a chunk ends: after its last whole line, or anywhere in a line too long to hold.

use std::ops::Range;

use memchr::{memchr, memrchr};

use crate::scan::chunker::{Beyond, CutPolicy};

/// A NUL within this many bytes of the start makes input binary, unless NUL ends lines.
const HEAD_LEN: usize = 32 << 10;

/// A chunk of this size stays in a core's L2 cache beside its output.
const CHUNK_LEN: usize = 512 << 10;

/// How input is cut.
#[derive(Clone, Debug)]
pub struct Cutting {
    /// The byte that ends a line.
    pub terminator: u8,
    /// The most bytes in a chunk of several lines.
    pub chunk_len: usize,
    /// A longer line, its terminator not counted, comes in fragments.
    pub longest_line: usize,
    /// Only the lines that start at these offsets are wanted.
    pub range: Option<Range<u64>>,
}

impl Cutting {
    /// The default for the longest line that is held in memory.
    pub const LONGEST_LINE: usize = 256 << 20;

    /// All lines, in chunks of the usual size.
    pub fn new(terminator: u8) -> Self {
        Self {
            terminator,
            chunk_len: CHUNK_LEN,
            longest_line: Self::LONGEST_LINE,
            range: None,
        }
    }
}

/// What a chunk holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinePart {
    /// Whole lines; only the input's last may lack its terminator.
    Whole,
    /// A piece of a long line, of which more follows.
    Fragment,
    /// The rest of a long line. It may be empty.
    LastFragment,
}

/// What is known of a chunk when it is cut.
#[derive(Clone, Copy)]
pub struct LineLabel {
    pub part: LinePart,
    /// The first NUL in as much of the input's head as has arrived.
    pub early_nul: Option<u64>,
}

/// Cuts after whole lines, and looks for a NUL in the input's head.
pub struct LineCuts {
    pub terminator: u8,
    chunk_len: usize,
    longest_line: usize,
    in_long_line: bool,
    /// This much of the next chunk is known to hold no terminator.
    searched: usize,
    /// Where the next chunk starts, and how far the search for a NUL has come; at most `HEAD_LEN`.
    head_cut: usize,
    head_seen: usize,
    early_nul: Option<u64>,
}

impl CutPolicy for LineCuts {
    type Label = LineLabel;

    fn read_len(&self) -> usize {
        match self.head_seen {
            HEAD_LEN => self.chunk_len,
            _ => self.chunk_len.max(HEAD_LEN),
        }
    }

    fn growth(&self, _: usize) -> usize {
        self.chunk_len.max(HEAD_LEN)
    }

    fn cut(&mut self, bytes: &[u8], beyond: Beyond) -> Option<(usize, LineLabel)> {
        self.look_for_nul(bytes);
        // A stop can come in mid-line, and half a line could match where the whole does not.
        let (len, part) = self.find_end(bytes, beyond == Beyond::End)?;
        self.head_cut = HEAD_LEN.min(self.head_cut + len);
        let early_nul = self.early_nul.filter(|_| self.terminator != 0);
        Some((len, LineLabel { part, early_nul }))
    }
}

impl LineCuts {
    pub fn new(cutting: &Cutting, largest_chunk: usize) -> Self {
        Self {
            terminator: cutting.terminator,
            // Then only a chunk's first line can be too long.
            chunk_len: (cutting.chunk_len.min(largest_chunk))
                .clamp(1, cutting.longest_line.saturating_add(1)),
            longest_line: cutting.longest_line,
            in_long_line: false,
            searched: 0,
            head_cut: 0,
            head_seen: 0,
            early_nul: None,
        }
    }

    /// Searches what is new of the input's head in `bytes`, which start where the next chunk does.
    pub fn look_for_nul(&mut self, bytes: &[u8]) {
        let end = HEAD_LEN.min(self.head_cut + bytes.len());
        if self.head_seen < end {
            let unseen = &bytes[self.head_seen - self.head_cut..end - self.head_cut];
            let nul = memchr(0, unseen).map(|at| (self.head_seen + at) as u64);
            (self.early_nul, self.head_seen) = (self.early_nul.or(nul), end);
        }
    }

    fn find_end(&mut self, bytes: &[u8], is_all: bool) -> Option<(usize, LinePart)> {
        let window = &bytes[..bytes.len().min(self.chunk_len)];
        if self.in_long_line {
            let end = memchr(self.terminator, window);
            if end.is_some() || is_all && window.len() == bytes.len() {
                self.in_long_line = false;
                return Some((
                    end.map_or(window.len(), |at| at + 1),
                    LinePart::LastFragment,
                ));
            }
            return (!window.is_empty()).then_some((window.len(), LinePart::Fragment));
        }
        let searched = std::mem::take(&mut self.searched);
        if is_all && bytes.len() < self.chunk_len {
            return (!bytes.is_empty()).then_some((bytes.len(), LinePart::Whole));
        }
        let unsearched = searched.min(window.len());
        let beyond =
            searched.max(window.len())..bytes.len().min(self.longest_line.saturating_add(1));
        let end = (memrchr(self.terminator, &window[unsearched..]).map(|at| unsearched + at))
            .or_else(|| {
                memchr(self.terminator, &bytes[beyond.clone()]).map(|at| beyond.start + at)
            });
        match end {
            Some(end) => Some((end + 1, LinePart::Whole)),
            None if bytes.len() > self.longest_line => {
                self.in_long_line = true;
                Some((beyond.end, LinePart::Fragment))
            }
            None if is_all => Some((bytes.len(), LinePart::Whole)),
            None => {
                self.searched = bytes.len();
                None
            }
        }
    }
}
