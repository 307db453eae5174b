//! A *batch*: stretches of a text, its *windows*, copied side by side so that one run of a bit-parallel program
//! serves many lines.
//!
//! The copy has one byte, a *cell*, for each character. Each window lies between two *gaps*, cells that are in no
//! class, so no match can cross from one window to the next. An assertion sees in a gap the character that stands there
//! in the text. The mask of a class, a bit for each cell, is computed when it is first asked for.

use std::ops::Range;

use super::program::{MaskId, Programs};
use super::transcription::{GAP, Transcription};
use crate::automata::nfa::Direction;
use crate::engine::haystack::{Haystack, is_ascii};
use crate::kernel::bitstream::{self, PADDING};
use crate::kernel::cpu::Simd;
use crate::kernel::instructions::with_instructions;
use crate::syntax::Neighbor;

/// Where a stretch of the text lies on a batch. Its positions count forwards on any batch.
#[derive(Clone, Copy)]
pub struct Window {
    /// The positions before its first cell and after its last.
    pub first: usize,
    pub last: usize,
    /// The offsets of those in the text.
    pub start: usize,
    pub end: usize,
    /// Where the batch's `offsets` have one for each of its positions, unless each cell is a byte.
    offsets: Option<usize>,
}

const NOT_MADE: usize = usize::MAX;

pub struct Batch {
    simd: Simd,
    /// Padded, and in the programs' direction.
    cells: Vec<u8>,
    len: usize,
    /// Whether all windows are ASCII.
    is_ascii: bool,
    windows: Vec<Window>,
    /// Each gap's cell, with what it stands for, if that is known.
    gaps: Vec<(usize, Option<Neighbor>)>,
    /// Counted from the start of their window. They outlast it, until `forget_offsets`.
    offsets: Vec<u32>,
    /// The masks that have been asked for, and where each starts.
    masks: Vec<u64>,
    mask_starts: Vec<usize>,
    masks_len: usize,
    /// For each placeholder in the programs, the positions at which it holds.
    conditions: Vec<Vec<u64>>,
}

impl Batch {
    pub fn new(simd: Simd) -> Batch {
        Batch {
            simd,
            cells: Vec::new(),
            len: 0,
            is_ascii: true,
            windows: Vec::new(),
            gaps: Vec::new(),
            offsets: Vec::new(),
            masks: Vec::new(),
            mask_starts: Vec::new(),
            masks_len: 0,
            conditions: Vec::new(),
        }
    }

    /// Replaces the windows with `ranges` of `text`, each shorter than 4 GiB.
    pub fn load(
        &mut self,
        programs: &Programs,
        text: &Haystack,
        ranges: &[Range<usize>],
        is_ascii: bool,
    ) {
        self.is_ascii = is_ascii;
        self.cells.clear();
        self.windows.clear();
        self.gaps.clear();
        let has_looks = programs.each.iter().any(|program| program.has_looks);
        for range in ranges {
            let range = text.whole_symbols(range.clone());
            self.cells.push(GAP);
            let first = self.cells.len();
            let offsets = self.copy(programs, text, range.clone());
            let last = self.cells.len();
            self.cells.push(GAP);
            if has_looks {
                self.gaps.extend([
                    (first - 1, Some(text.before(range.start))),
                    (last, text.after(range.end)),
                ]);
            }
            self.windows.push(Window {
                first,
                last,
                start: range.start,
                end: range.end,
                offsets,
            });
        }
        self.len = self.cells.len();
        if programs.direction == Direction::Backward {
            bitstream::reverse(self.simd, &mut self.cells);
            for (cell, _) in &mut self.gaps {
                *cell = self.len - 1 - *cell;
            }
        }
        self.cells.resize(64 * self.words() + PADDING, GAP);
        self.masks_len = 0;
        self.mask_starts.clear();
        self.mask_starts.resize(programs.masks.len(), NOT_MADE);
    }

    /// Appends the cells of `range`. Returns where their offsets start, if they need any.
    #[inline]
    fn copy(&mut self, programs: &Programs, text: &Haystack, range: Range<usize>) -> Option<usize> {
        let bytes = &text.bytes[range];
        let has_crlf = || text.reading.crlf && memchr::memchr(b'\r', bytes).is_some();
        if text.is_plain || (self.is_ascii || is_ascii(bytes)) && !has_crlf() {
            self.cells.extend_from_slice(bytes);
            return None;
        }
        let (first_cell, first_offset) = (self.cells.len(), self.offsets.len());
        if let Some(transcription) = programs
            .transcription
            .as_ref()
            .filter(|_| text.reading.bytes && !has_crlf())
        {
            self.cells.extend_from_slice(bytes);
            for (at, block) in (0..)
                .step_by(64)
                .zip(self.cells[first_cell..].chunks_mut(64))
            {
                let others = (!is_ascii(block))
                    .then(|| (at..).zip(block))
                    .into_iter()
                    .flatten();
                for (at, cell) in others.filter(|(_, cell)| !cell.is_ascii()) {
                    *cell = transcription.cell_at(bytes, at).0;
                }
            }
            return None;
        }
        let simd = self.simd;
        self.cells.resize(first_cell + bytes.len(), 0);
        self.offsets.resize(first_offset + bytes.len(), 0);
        let (cells, offsets) = (
            &mut self.cells[first_cell..],
            &mut self.offsets[first_offset..],
        );
        let (mut at, mut count) = (0, 0);
        while at < bytes.len() {
            if let Some(transcription) = programs.transcription.as_deref() {
                with_instructions(
                    simd,
                    #[inline(always)]
                    || {
                        while let Some((characters, len)) = transcription.block(
                            &bytes[at..],
                            at,
                            &mut cells[count..],
                            &mut offsets[count..],
                        ) {
                            (at, count) = (at + len, count + characters);
                        }
                    },
                );
            }
            let end = bytes.len().min(at + Transcription::BLOCK);
            while at < end {
                let len;
                (cells[count], len) = match (bytes[at], &programs.transcription) {
                    (0x80.., Some(transcription)) => transcription.cell_at(bytes, at),
                    (b'\r', _) if text.reading.crlf && bytes.get(at + 1) == Some(&b'\n') => {
                        (b'\n', 2)
                    }
                    (byte, _) => (byte, 1),
                };
                (offsets[count], at, count) = (at as u32, at + len, count + 1);
            }
        }
        self.cells.truncate(first_cell + count);
        self.offsets.truncate(first_offset + count);
        self.offsets.push(bytes.len() as u32);
        Some(first_offset)
    }

    /// Frees the offsets of all windows so far.
    pub fn forget_offsets(&mut self) {
        self.offsets.clear();
    }

    /// Frees the offsets of the present windows alone.
    pub fn forget_last_offsets(&mut self) {
        if let Some(first) = self.windows.iter().find_map(|window| window.offsets) {
            self.offsets.truncate(first);
        }
    }

    pub fn windows(&self) -> &[Window] {
        &self.windows
    }

    /// The number of cells. On a backward batch, the bit for a position is this less the position.
    pub fn len(&self) -> usize {
        self.len
    }

    /// The length of each bit stream.
    pub fn words(&self) -> usize {
        self.len / 64 + 1
    }

    pub fn is_ascii(&self) -> bool {
        self.is_ascii
    }

    /// Must be called for each of a program's placeholders before that runs.
    pub fn set_condition(&mut self, index: usize, positions: &[u64]) {
        if self.conditions.len() <= index {
            self.conditions.resize_with(index + 1, Vec::new);
        }
        positions.clone_into(&mut self.conditions[index]);
    }

    pub fn condition(&self, index: usize) -> &[u64] {
        &self.conditions[index]
    }

    pub fn simd(&self) -> Simd {
        self.simd
    }

    pub fn cells(&self) -> &[u8] {
        &self.cells
    }

    /// The offset in the text of one of a window's positions.
    #[inline]
    pub fn offset_of(&self, window: &Window, position: usize) -> usize {
        let index = position - window.first;
        let known = window.offsets;
        window.start + known.map_or(index, |first| self.offsets[first + index] as usize)
    }

    /// For each of a window's positions, its offset from the window's start. Nothing if each cell is a byte.
    pub fn offsets(&self, window: &Window) -> Option<&[u32]> {
        Some(&self.offsets[window.offsets?..][..=window.last - window.first])
    }

    /// A window's first position at or after `offset`, given one that is not after it.
    #[inline]
    pub fn position_from(&self, window: &Window, earlier: usize, offset: usize) -> usize {
        let distance = offset - self.offset_of(window, earlier);
        let Some(first) = window.offsets else {
            return earlier + distance;
        };
        let offsets = &self.offsets[first..=first + window.last - window.first];
        let ahead = &offsets[earlier - window.first..];
        let ahead = &ahead[..ahead.len().min(distance)];
        earlier + ahead.partition_point(|&at| window.start + (at as usize) < offset)
    }

    /// Visits the offset in the text of each marker on a forward batch.
    #[inline]
    pub fn for_each_offset(&self, markers: &[u64], mut visit: impl FnMut(usize)) {
        let mut windows = self.windows.iter();
        let Some(mut window) = windows.next() else {
            return;
        };
        for (index, &(mut word)) in markers.iter().enumerate() {
            while word != 0 {
                let position = 64 * index + word.trailing_zeros() as usize;
                word &= word - 1;
                while position > window.last {
                    let Some(next) = windows.next() else { return };
                    window = next;
                }
                if position >= window.first {
                    visit(self.offset_of(window, position));
                }
            }
        }
    }

    /// One of the programs' masks, which is made if it is asked for the first time.
    #[inline]
    pub fn mask(&mut self, programs: &Programs, id: MaskId) -> &[u64] {
        let words = self.words();
        if self.mask_starts[id as usize] == NOT_MADE {
            let (recipe, start) = (&programs.masks[id as usize], self.masks_len);
            (self.mask_starts[id as usize], self.masks_len) = (start, start + words);
            if self.masks.len() < self.masks_len {
                self.masks.resize(self.masks_len, 0);
            }
            let mask = &mut self.masks[start..self.masks_len];
            match self.is_ascii {
                true => recipe.cells.mark_ascii(self.simd, &self.cells, mask),
                false => recipe.cells.mark(self.simd, &self.cells, mask),
            }
            for &(index, is_after) in &recipe.conditions {
                let holds = &self.conditions[index];
                let pairs = holds.iter().zip(holds.iter().skip(1).chain(&[0]));
                for (word, (&here, &next)) in mask.iter_mut().zip(pairs) {
                    *word &= if is_after {
                        here >> 1 | next << 63
                    } else {
                        here
                    };
                }
            }
            if let Some(test) = &recipe.gaps {
                for &(cell, neighbor) in &self.gaps {
                    mask[cell / 64] |=
                        u64::from(neighbor.is_none_or(|it| test.admits(it))) << (cell % 64);
                }
            }
        }
        &self.masks[self.mask_starts[id as usize]..][..words]
    }
}
