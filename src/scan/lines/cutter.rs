//! Decides where a chunk of a line search ends: after its last whole line, or anywhere in a line that is
//! too long to hold. In grep mode a chunk also ends where the input turns binary.

use std::ops::Range;

use memchr::{memchr2, memrchr, memrchr2};

use super::nul_watch::{NulRule, NulWatch};
use crate::scan::chunker::{Beyond, CutPolicy};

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
    /// What makes input binary. With a range it must be [`NulRule::Head`].
    pub nul_rule: NulRule,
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
            nul_rule: NulRule::Head,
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
    /// The NUL that makes the input binary, in as much of it as has arrived.
    pub early_nul: Option<u64>,
    /// Whether the chunk's NULs are to be read as terminators.
    pub splits_at_nuls: bool,
    /// Whether it was cut on trust that it is text.
    pub is_unchecked: bool,
}

/// Cuts after whole lines, and where input turns binary.
pub struct LineCuts {
    pub terminator: u8,
    chunk_len: usize,
    longest_line: usize,
    in_long_line: bool,
    /// This much of the next chunk is known to hold no terminator.
    searched: usize,
    nul_rule: NulRule,
    pub nuls: NulWatch,
    splits_at_nuls: bool,
}

impl CutPolicy for LineCuts {
    type Label = LineLabel;

    fn read_len(&self) -> usize {
        self.nuls.reach(self.chunk_len)
    }

    fn growth(&self, held: usize) -> usize {
        /// Tiny chunks must not make a long line be read in tiny steps.
        const LEAST_GROWTH: usize = 32 << 10;
        self.nuls.reach(held + self.chunk_len.max(LEAST_GROWTH)) - held
    }

    fn cut(&mut self, bytes: &[u8], beyond: Beyond) -> Option<(usize, LineLabel)> {
        let uniform = match self.nul_rule {
            NulRule::Anywhere if !self.splits_at_nuls => self.until_binary(bytes),
            _ => bytes,
        };
        self.nuls.look(bytes, 0);
        // A stop can come in mid-line, and half a line could match where the whole does not.
        let (len, part) = self.find_end(uniform, beyond == Beyond::End)?;
        let is_unchecked = self.nuls.is_trusting();
        // A search cannot go back into the middle of a line.
        self.nuls.may_trust &= is_unchecked || part == LinePart::Whole;
        self.nuls.advance(len);
        let is_judged = self.nul_rule == NulRule::Head || self.splits_at_nuls;
        let label = LineLabel {
            part,
            early_nul: self.nuls.nul.filter(|_| is_judged),
            splits_at_nuls: self.splits_at_nuls,
            is_unchecked,
        };
        Some((len, label))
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
            nul_rule: cutting.nul_rule,
            nuls: NulWatch::new(cutting.nul_rule, cutting.terminator),
            splits_at_nuls: false,
        }
    }

    /// `bytes`, or their lines that end before the block of a NUL. If none does, the input is binary
    /// from here on.
    fn until_binary<'b>(&mut self, bytes: &'b [u8]) -> &'b [u8] {
        let mut longest = self.chunk_len;
        if self.nuls.is_trusting() {
            return bytes;
        }
        if !self.in_long_line {
            let held = &bytes[..bytes.len().min(self.longest_line.saturating_add(1))];
            let first_end = memchr2(self.terminator, 0, &held[self.searched..]);
            longest = longest.max(first_end.map_or(held.len(), |at| self.searched + at + 1));
        }
        self.nuls.look(bytes, longest);
        let Some(text_len) = self.nuls.text_len() else {
            return bytes;
        };
        let last_end = memrchr(self.terminator, &bytes[..text_len]);
        self.splits_at_nuls = last_end.is_none();
        last_end.map_or(bytes, |end| &bytes[..=end])
    }

    fn find_end(&mut self, bytes: &[u8], is_all: bool) -> Option<(usize, LinePart)> {
        let window = &bytes[..bytes.len().min(self.chunk_len)];
        let (terminator, other) = (
            self.terminator,
            if self.splits_at_nuls {
                0
            } else {
                self.terminator
            },
        );
        if self.in_long_line {
            let end = memchr2(terminator, other, window);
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
        let end = (memrchr2(terminator, other, &window[unsearched..]).map(|at| unsearched + at))
            .or_else(|| {
                memchr2(terminator, other, &bytes[beyond.clone()]).map(|at| beyond.start + at)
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
