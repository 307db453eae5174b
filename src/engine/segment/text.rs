//! A *segment*: up to 255 characters of a text, one byte or *cell* each, which bit-parallel simulation reads at once.
//!
//! The mask of a class has a bit for each cell in the class. It is computed when a rule first asks for it, and
//! kept for the other rules.

use std::ops::Range;

use super::program::{Assertion, Characters, ClassId, Program};
use crate::engine::haystack::{Haystack, is_ascii};
use crate::kernel::cpu::Simd;
use crate::kernel::markers::{Cells, Markers};
use crate::syntax::utf8;
use crate::syntax::{CharKind, Look, Unit};

/// One position is left for the end.
const MOST_CELLS: usize = Markers::LEN - 1;

/// A mask, with the number of the segment that it was computed for.
type Cached = (Markers, u64);

pub struct Segment {
    /// The first byte of each symbol, or a line feed for a CRLF. What follows them means nothing.
    cells: Cells,
    pub len: usize,
    /// The bytes of the text that it holds.
    pub range: Range<usize>,
    /// Whether each cell is one byte. If not, `offsets` has each position's distance from the start.
    pub is_bytewise: bool,
    offsets: [u16; Markers::LEN],
    /// The cells that are characters beyond ASCII, and their code points.
    characters: Markers,
    units: [Unit; Markers::LEN],
    /// The positions beside a cell that is not ASCII.
    pub beside_non_ascii: Markers,
    number: u64,
    classes: Vec<Cached>,
    assertions: Vec<Cached>,
    simd: Simd,
}

impl Segment {
    pub fn new(program: &Program, simd: Simd) -> Segment {
        Segment {
            cells: [0; _],
            len: 0,
            range: 0..0,
            is_bytewise: true,
            offsets: [0; _],
            characters: Markers::NONE,
            units: [0; _],
            beside_non_ascii: Markers::NONE,
            number: 0,
            classes: vec![Cached::default(); program.classes.len()],
            assertions: vec![Cached::default(); program.assertions.len()],
            simd,
        }
    }

    /// Takes as much of `range` as fits, but at most `most_cells`. Both its ends must lie between symbols.
    #[inline]
    pub fn load(&mut self, text: &Haystack, range: Range<usize>, most_cells: usize) {
        let most_cells = most_cells.min(MOST_CELLS);
        self.number += 1;
        self.len = range.len().min(most_cells);
        self.range = range.start..range.start + self.len;
        let cells = &mut self.cells[..self.len];
        cells.copy_from_slice(&text.bytes[self.range.clone()]);
        (self.characters, self.beside_non_ascii) = (Markers::NONE, Markers::NONE);
        self.is_bytewise = true;
        if !is_ascii(cells) || text.reading.crlf && memchr::memchr(b'\r', cells).is_some() {
            self.decode(text, range, most_cells);
        }
    }

    fn decode(&mut self, text: &Haystack, range: Range<usize>, most_cells: usize) {
        let (bytes, mut at, mut non_ascii) = (&text.bytes[range.clone()], 0, Markers::NONE);
        self.len = 0;
        while self.len < most_cells && at < bytes.len() {
            let cell = self.len;
            (self.cells[cell], self.offsets[cell]) = (bytes[at], at as u16);
            at += match bytes[at..] {
                [b'\r', b'\n', ..] if text.reading.crlf => {
                    self.cells[cell] = b'\n';
                    2
                }
                [0..0x80, ..] => 1,
                _ => {
                    non_ascii |= Markers::at(cell);
                    match utf8::first_unit(&bytes[at..], text.reading.surrogates) {
                        Some((unit, len)) if !text.reading.bytes => {
                            self.characters |= Markers::at(cell);
                            self.units[cell] = unit;
                            len
                        }
                        _ => 1,
                    }
                }
            };
            self.len += 1;
        }
        self.offsets[self.len] = at as u16;
        (self.range.end, self.is_bytewise) = (range.start + at, at == self.len);
        self.beside_non_ascii = non_ascii | non_ascii.moved(1);
    }

    /// The offset in the text of a position.
    #[inline]
    pub fn offset(&self, position: usize) -> usize {
        match self.is_bytewise {
            true => self.range.start + position,
            false => self.range.start + usize::from(self.offsets[position]),
        }
    }

    /// The positions whose offsets lie in `range`.
    #[inline]
    pub fn positions(&self, range: Range<usize>) -> Markers {
        let position = |offset: usize| {
            let distance = offset.saturating_sub(self.range.start);
            match self.is_bytewise {
                true => distance.min(self.len + 1),
                false => {
                    self.offsets[..=self.len].partition_point(|&it| usize::from(it) < distance)
                }
            }
        };
        Markers::range(position(range.start)..position(range.end))
    }

    #[inline]
    pub fn cells(&self) -> &[u8] {
        &self.cells[..self.len]
    }

    /// The cells from `position` on.
    #[inline(always)]
    pub fn cells_at<const COUNT: usize>(&self, position: usize) -> &[u8; COUNT] {
        (self.cells[position % Markers::LEN..].first_chunk()).expect("padded")
    }

    /// See [`Markers::of_letters`].
    #[inline(always)]
    pub fn letters(&self, letters: [[u8; 2]; 2], distance: usize) -> Markers {
        Markers::of_letters(self.simd, letters, distance, &self.cells, self.len)
    }

    /// The positions before the members of a class.
    #[inline(always)]
    pub fn class(&mut self, program: &Program, class: ClassId) -> Markers {
        if self.classes[class as usize].1 != self.number {
            self.compute_class(program, class);
        }
        self.classes[class as usize].0
    }

    #[inline(never)]
    fn compute_class(&mut self, program: &Program, class: ClassId) {
        let test = &program.classes[class as usize];
        let mut mask = Markers::of_class(self.simd, &test.bytes, &self.cells, self.len);
        match &test.beyond_ascii {
            Characters::None => {}
            Characters::All => mask |= self.characters,
            Characters::Some(class) => {
                mask |= self
                    .characters
                    .filter(|cell| class.contains(self.units[cell]))
            }
        }
        self.classes[class as usize] = (mask, self.number);
    }

    /// The positions where a look or a one-character look-around holds, whatever comes after the text. For a look, cells beyond
    /// ASCII count as no word characters.
    #[inline(always)]
    pub fn assertion(&mut self, program: &Program, text: &Haystack, index: usize) -> Markers {
        if self.assertions[index].1 != self.number {
            self.compute_assertion(program, text, index);
        }
        self.assertions[index].0
    }

    #[inline(never)]
    fn compute_assertion(&mut self, program: &Program, text: &Haystack, index: usize) {
        let assertion = &program.assertions[index];
        let inside = match assertion {
            Assertion::Look(look) => self.look(program, *look),
            Assertion::CharLook(char_look, class) => {
                let members = self.class(program, *class);
                let beside = if char_look.is_behind {
                    members.moved(1)
                } else {
                    members
                };
                if char_look.is_negated {
                    !beside
                } else {
                    beside
                }
            }
            Assertion::Around(_) => Markers::NONE,
        };
        let edges = (Markers::at(0) | Markers::at(self.len))
            .filter(|position| holds_at(assertion, text, self.offset(position), false));
        self.assertions[index] = (inside & Markers::range(1..self.len) | edges, self.number);
    }

    fn look(&mut self, program: &Program, look: Look) -> Markers {
        use CharKind::{AsciiWord, CarriageReturn, LineBreak, Other};
        let mut kinds = [(Other, !Markers::NONE); 4];
        let mut count = 1;
        for (kind, class) in [AsciiWord, LineBreak, CarriageReturn]
            .into_iter()
            .zip(program.kinds)
        {
            if look.tells_apart(kind, Other) {
                kinds[count] = (kind, self.class(program, class));
                kinds[0].1 &= !kinds[count].1;
                count += 1;
            }
        }
        let mut mask = Markers::NONE;
        for &(before, cells_before) in &kinds[..count] {
            let fitting = kinds[..count].iter().filter(|it| look.holds(before, it.0));
            mask |= cells_before.moved(1) & fitting.fold(Markers::NONE, |all, it| all | it.1);
        }
        mask
    }
}

/// Whether a look or a one-character look-around holds at an offset. Where that depends on text to come, the answer is `assume`.
pub fn holds_at(assertion: &Assertion, text: &Haystack, at: usize, assume: bool) -> bool {
    let before = text.before(at);
    match (assertion, text.after(at)) {
        (Assertion::Look(look), Some(after)) => look.holds(before.kind, after.kind),
        (Assertion::Look(look), None) => {
            let mut kinds = CharKind::ALL.into_iter();
            kinds.any(|after| look.holds(before.kind, after) == assume) == assume
        }
        (Assertion::CharLook(char_look, _), Some(after)) => char_look.holds(before, after),
        (Assertion::CharLook(char_look, _), None) if char_look.is_behind => {
            char_look.holds(before, before)
        }
        _ => assume,
    }
}
