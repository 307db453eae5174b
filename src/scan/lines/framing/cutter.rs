//! Decides where chunks end in a search that joins lines, and how much of the text after a chunk, its
//! *look-ahead*, comes with it.
//!
//! Under `--multiline`, a match that starts in a chunk must end in its look-ahead. [`LineBounds`] can often
//! prove that a few lines are enough, and then a cut is *free*: it can be anywhere, and changes no result.
//! Any other cut gets a look-ahead of `--max-match-bytes`. These cuts lie at fixed offsets, the *grid*, so
//! that what becomes of a longer match does not depend on how the input arrives.

use std::time::Duration;

use memchr::{memchr, memrchr};

use super::line_bounds::LineBounds;
use crate::scan::chunker::{Beyond, CutPolicy};
use crate::scan::lines::cutter::{Cutting, LineCuts, LinePart};
use crate::scan::lines::nul_watch::{NulRule, NulWatch};

/// A record on a live stream ends after this much silence. A logger takes far less to write one.
const SILENCE: Duration = Duration::from_millis(500);

/// The grid's step, in longest matches. The look-ahead is then a fifth of what is searched.
const GRID_STEP: usize = 4;

/// Assertions see the line end before a chunk, and a CR that may be part of it.
pub(super) const LEAD_IN: usize = 2;

/// How many of the bytes before a chunk come with it.
pub(super) fn lead_in_len(bounds: &LineBounds, longest_match: usize) -> usize {
    LEAD_IN.saturating_add(if bounds.looks_back { longest_match } else { 0 })
}

/// What is known of a chunk when it is cut.
#[derive(Clone, Copy, Default)]
pub(super) struct FrameLabel {
    pub early_nul: Option<u64>,
    pub look_ahead: usize,
    /// Whether no passage goes on beyond it.
    pub closes: bool,
    /// Whether even a match over the limit is sure to be whole.
    pub sees_all: bool,
    /// Whether only the limit ended the look-ahead, so that a match may need more.
    pub may_be_short: bool,
    /// Whether a line too long to hold comes next, or is in it.
    pub has_long_line: bool,
}

pub(super) enum FrameCuts {
    Records { lines: LineCuts, is_open: bool },
    Blocks(BlockCuts),
}

impl CutPolicy for FrameCuts {
    type Label = FrameLabel;

    fn read_len(&self) -> usize {
        match self {
            Self::Records { lines, .. } => lines.read_len(),
            Self::Blocks(cuts) => cuts.nuls.reach(cuts.chunk_len),
        }
    }

    fn lead_in_len(&self) -> usize {
        match self {
            Self::Records { .. } => 0,
            Self::Blocks(cuts) => lead_in_len(&cuts.bounds, cuts.longest_match),
        }
    }

    fn patience(&self, held: usize) -> Option<(Duration, FrameLabel)> {
        // Half a line shows that its writer is not done.
        matches!((self, held), (Self::Records { is_open: true, .. }, 0))
            .then(|| (SILENCE, self.closing()))
    }

    fn note_silence(&mut self) {
        if let Self::Records { is_open, .. } = self {
            *is_open = false;
        }
    }

    fn cut(&mut self, bytes: &[u8], beyond: Beyond) -> Option<(usize, FrameLabel)> {
        let closing = self.closing();
        match self {
            Self::Blocks(cuts) => cuts.cut(bytes, beyond),
            Self::Records { lines, is_open } => {
                let (len, label) = match lines.cut(bytes, beyond) {
                    None => (*is_open && beyond != Beyond::More).then_some((0, closing))?,
                    Some((len, line)) => {
                        let label = FrameLabel {
                            early_nul: line.early_nul,
                            closes: beyond == Beyond::End && len == bytes.len(),
                            has_long_line: line.part != LinePart::Whole,
                            ..FrameLabel::default()
                        };
                        (len, label)
                    }
                };
                *is_open = !label.closes;
                Some((len, label))
            }
        }
    }
}

impl FrameCuts {
    /// The label of an empty chunk that ends a record.
    fn closing(&self) -> FrameLabel {
        FrameLabel {
            early_nul: match self {
                Self::Records { lines, .. } => lines.nuls.nul,
                Self::Blocks(cuts) => cuts.nuls.nul,
            },
            closes: true,
            ..FrameLabel::default()
        }
    }
}

pub(super) struct BlockCuts {
    bounds: LineBounds,
    knows_solid_lines: bool,
    terminator: u8,
    chunk_len: usize,
    longest_match: usize,
    longest_line: usize,
    nuls: NulWatch,
    /// Where the next chunk starts.
    offset: u64,
    /// So many of its bytes are known to allow no cut, and where the last whole line in them ends.
    tried: usize,
    lines_len: usize,
}

impl BlockCuts {
    pub fn new(
        cutting: &Cutting,
        largest_chunk: usize,
        bounds: LineBounds,
        longest_match: usize,
    ) -> Self {
        Self {
            bounds,
            knows_solid_lines: bounds.knows_solid_lines(),
            terminator: cutting.terminator,
            chunk_len: cutting.chunk_len.min(largest_chunk),
            longest_match,
            longest_line: cutting.longest_line,
            nuls: NulWatch::new(NulRule::Head, cutting.terminator),
            offset: 0,
            tried: 0,
            lines_len: 0,
        }
    }

    fn cut(&mut self, bytes: &[u8], beyond: Beyond) -> Option<(usize, FrameLabel)> {
        self.nuls.look(bytes, 0);
        let known = self.lines_len;
        self.lines_len = match beyond {
            Beyond::End => bytes.len(),
            _ => memrchr(self.terminator, &bytes[self.tried..])
                .map_or(known, |at| self.tried + at + 1),
        };
        self.tried = bytes.len();
        let (lines, is_all) = (&bytes[..self.lines_len], beyond != Beyond::More);
        let step = self.longest_match.saturating_mul(GRID_STEP) as u64;
        let to_grid = (step - self.offset % step) as usize;
        let has_long_line = bytes.len() - lines.len() > self.longest_line;

        let (len, end) = if has_long_line || is_all && lines.len() <= self.chunk_len.min(to_grid) {
            (lines.len(), lines.len())
        } else if is_all || lines.len() > known {
            let is_worth_trying =
                self.knows_solid_lines && (is_all || self.bounds.is_solid(&lines[known..]));
            let free = |len: usize| self.free_cut(&lines[..len.min(to_grid).min(lines.len())]);
            (is_worth_trying
                .then(|| free(self.chunk_len).or_else(|| free(to_grid)))
                .flatten())
            .or_else(|| self.grid_cut(lines, to_grid, is_all))?
        } else {
            return None;
        };
        if len == 0 && !has_long_line {
            return None;
        }
        self.nuls.advance(len);
        (self.offset, self.tried, self.lines_len) = (self.offset + len as u64, 0, 0);
        let label = FrameLabel {
            early_nul: self.nuls.nul,
            look_ahead: end - len,
            closes: len == lines.len() && end == len,
            // With free cuts, it would depend on them whether a match is known to be whole.
            sees_all: !self.knows_solid_lines && end - len < self.longest_match,
            may_be_short: self.may_be_short(&lines[len..end]),
            has_long_line,
        };
        Some((len, label))
    }

    /// A look-ahead that is shorter than the limit, or lacks its last terminator, has reached the end of
    /// the input or enough solid lines.
    fn may_be_short(&self, look_ahead: &[u8]) -> bool {
        look_ahead.len() >= self.longest_match
            && look_ahead.ends_with(&[self.terminator])
            && !self.bounds.ends_within(look_ahead, self.terminator)
    }

    /// The last cut in `window` that has enough solid lines after it, and where those end.
    fn free_cut(&self, window: &[u8]) -> Option<(usize, usize)> {
        let end = memrchr(self.terminator, window)? + 1;
        let (mut cut, mut wanted) = (end, self.bounds.solid_lines());
        while wanted > 0 {
            let start = memrchr(self.terminator, &window[..cut - 1])? + 1;
            wanted -= usize::from(self.bounds.is_solid(&window[start..cut]));
            cut = Some(start).filter(|start| end - start <= self.longest_match)?;
        }
        Some((cut, end))
    }

    /// The cut after the line that reaches the grid, and where its look-ahead ends.
    fn grid_cut(&self, lines: &[u8], to_grid: usize, is_all: bool) -> Option<(usize, usize)> {
        let past_line = |inside: usize| match memchr(
            self.terminator,
            lines.get(inside..).unwrap_or_default(),
        ) {
            Some(at) => Some(inside + at + 1),
            None => is_all.then_some(lines.len()),
        };
        let cut = past_line(to_grid - 1)?;
        let farthest = cut.saturating_add(self.longest_match);
        if !self.knows_solid_lines {
            return Some((cut, past_line(farthest - 1)?));
        }
        let (mut end, mut wanted) = (cut, self.bounds.solid_lines());
        while wanted > 0 && end < farthest && !(is_all && end == lines.len()) {
            let start = end;
            end = past_line(start)?;
            wanted -= usize::from(self.bounds.is_solid(&lines[start..end]));
        }
        Some((cut, end))
    }
}
