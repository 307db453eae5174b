//! Where a chunk ends: after its last whole line, or anywhere in a line too long to hold.

use std::ops::Range;

use memchr::{memchr, memrchr};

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

    /// All lines, in chunks that stay in a core's L2 cache beside their output.
    pub fn new(terminator: u8) -> Self {
        Self {
            terminator,
            chunk_len: 512 << 10,
            longest_line: Self::LONGEST_LINE,
            range: None,
        }
    }
}

/// What a chunk holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Whole lines; only the input's last may lack its terminator.
    Lines,
    /// A piece of a long line, of which more follows.
    Fragment,
    /// The rest of a long line. It may be empty.
    LastFragment,
}

/// The rule for where the next chunk ends.
pub(super) struct Cutter {
    pub terminator: u8,
    pub chunk_len: usize,
    longest_line: usize,
    in_long_line: bool,
    /// This much of the next chunk is known to hold no terminator.
    searched: usize,
}

impl Cutter {
    pub fn new(cutting: &Cutting, largest_chunk: usize) -> Self {
        Self {
            terminator: cutting.terminator,
            // Then only a chunk's first line can be too long.
            chunk_len: (cutting.chunk_len.min(largest_chunk))
                .clamp(1, cutting.longest_line.saturating_add(1)),
            longest_line: cutting.longest_line,
            in_long_line: false,
            searched: 0,
        }
    }

    /// The length and kind of the chunk at the start of `bytes`, if they hold one.
    pub fn cut(&mut self, bytes: &[u8], is_all: bool) -> Option<(usize, Kind)> {
        let window = &bytes[..bytes.len().min(self.chunk_len)];
        if self.in_long_line {
            let end = memchr(self.terminator, window);
            if end.is_some() || is_all && window.len() == bytes.len() {
                self.in_long_line = false;
                return Some((end.map_or(window.len(), |at| at + 1), Kind::LastFragment));
            }
            return (!window.is_empty()).then_some((window.len(), Kind::Fragment));
        }
        let searched = std::mem::take(&mut self.searched);
        if is_all && bytes.len() < self.chunk_len {
            return (!bytes.is_empty()).then_some((bytes.len(), Kind::Lines));
        }
        let unsearched = searched.min(window.len());
        let beyond =
            searched.max(window.len())..bytes.len().min(self.longest_line.saturating_add(1));
        let end = (memrchr(self.terminator, &window[unsearched..]).map(|at| unsearched + at))
            .or_else(|| {
                memchr(self.terminator, &bytes[beyond.clone()]).map(|at| beyond.start + at)
            });
        match end {
            Some(end) => Some((end + 1, Kind::Lines)),
            None if bytes.len() > self.longest_line => {
                self.in_long_line = true;
                Some((beyond.end, Kind::Fragment))
            }
            None if is_all => Some((bytes.len(), Kind::Lines)),
            None => {
                self.searched = bytes.len();
                None
            }
        }
    }
}
