//! Finds short pieces of patterns, with errors, at hundreds of text positions at once.
//!
//! The text is first turned into *planes*: for each class of letters, a bit for each position. The
//! automaton that reads a piece with up to `e` errors then has one bit vector for each error count,
//! as in Wu and Manber's agrep, but turned on its side: the bits are text positions and the steps
//! are pattern letters. A step costs a few logic instructions for a whole register of positions,
//! and IUPAC codes cost no more than plain letters.
//!
//! Each 64-bit lane covers its own 64 letters, overlapping the one before by the length of a piece,
//! so no bit ever has to cross lanes.

use std::fmt;

use super::seeds::Packing;
use super::{Slots, slot};
use crate::kernel::cpu::{Level, Simd};
use crate::kernel::vector::{Vector, with_vector};

/// The most errors that one piece may have.
pub const MAX_ERRORS: usize = 7;
/// The most that a piece's length and errors may add up to.
pub const MAX_SPAN: usize = 40;

/// Lanes in a block: 2 KiB a plane, so that the planes of most patterns stay in L1.
const BLOCK_LANES: usize = 256;

/// Planes are made so many at a time, from one look-up of each letter.
const GROUP: usize = 4;

/// A spare cache line keeps the planes of a group out of each other's cache sets.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Plane([u64; BLOCK_LANES + 8]);

/// Scratch for [`Sliced::scan`].
#[derive(Default)]
pub struct Planes(Vec<Plane>);

struct SlicedPiece {
    /// The plane of each letter.
    rows: Vec<u32>,
    errors: usize,
}

/// A set of pieces.
pub struct Sliced {
    simd: Simd,
    indels: bool,
    /// Whether the text is DNA, and two bits of a letter tell as much about these classes as five.
    by_bases: bool,
    classes: Vec<Slots>,
    /// Each maps a letter to its bits in a group of planes.
    tables: Vec<[u8; 32]>,
    pieces: Vec<SlicedPiece>,
    span: usize,
}

impl Sliced {
    /// An empty set, whose errors are substitutions or, with `indels`, any edits. In text of
    /// `bases`, letters other than A, C, G and T may be taken for one of those.
    pub fn new(simd: Simd, indels: bool, bases: bool) -> Sliced {
        Sliced {
            simd,
            indels,
            by_bases: bases,
            classes: Vec::new(),
            tables: Vec::new(),
            pieces: Vec::new(),
            span: 0,
        }
    }

    /// About how many cycles a piece costs for each letter of text.
    pub fn cost(simd: Simd, indels: bool, length: usize, errors: usize) -> f64 {
        // The instructions that an error adds to a step, and the lanes that a cycle moves on.
        let (per_error, lanes) = match simd.level() {
            Level::Avx512 => (if indels { 4 } else { 2 }, 14.0),
            Level::Avx2 => (if indels { 5 } else { 3 }, 12.0),
            Level::Portable | Level::Neon => (if indels { 5 } else { 3 }, 6.0),
        };
        let step = 64 - length - if indels { errors } else { 0 };
        (4 + length * (2 + per_error * errors)) as f64 / (lanes * step as f64)
    }

    /// Adds a piece. Pieces are numbered in the order added.
    pub fn add(&mut self, classes: &[Slots], errors: usize) {
        let span = classes.len() + if self.indels { errors } else { 0 };
        assert!(errors <= MAX_ERRORS && span <= MAX_SPAN);
        self.span = self.span.max(span);
        let rows = classes.iter().map(|&class| self.plane_of(class)).collect();
        self.pieces.push(SlicedPiece { rows, errors });
    }

    fn plane_of(&mut self, class: Slots) -> u32 {
        let known = self.classes.iter().position(|&known| known == class);
        let plane = known.unwrap_or(self.classes.len());
        if known.is_none() {
            self.classes.push(class);
            let plain = b"ACGT".iter().fold(0, |plain, &base| plain | slot(base));
            self.by_bases &= Packing::Bases.codes(class) == Packing::Bases.codes(class & plain);
            self.tables.resize(plane / GROUP + 1, [0; 32]);
            for (slot, entry) in self.tables[plane / GROUP].iter_mut().enumerate() {
                *entry |= (class >> slot & 1) as u8 * (0x80 >> (plane % GROUP));
            }
        }
        plane as u32
    }

    /// Calls `found(piece, base, ends)` where the piece ends just before `base + i` for each bit `i`
    /// of `ends`. Each piece's ends come in order, once each; a few may lie past the text.
    pub fn scan(&self, text: &[u8], planes: &mut Planes, found: &mut dyn FnMut(usize, usize, u64)) {
        if self.pieces.is_empty() {
            return;
        }
        // The last two are for the bits of bases.
        planes.0.resize(
            planes.0.len().max(self.tables.len() * GROUP + 2),
            Plane([0; BLOCK_LANES + 8]),
        );
        let mut scan = SlicedScan {
            sliced: self,
            text,
            planes: &mut planes.0,
            found,
        };
        with_vector!(self.simd, |V| scan.run::<V>());
    }
}

impl fmt::Display for Sliced {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let errors = self
            .pieces
            .iter()
            .map(|piece| piece.errors)
            .max()
            .unwrap_or(0);
        let letters = self
            .pieces
            .iter()
            .map(|piece| piece.rows.len())
            .max()
            .unwrap_or(0);
        write!(
            f,
            "{} bit-sliced pieces (up to {letters} letters and {errors} errors)",
            self.pieces.len()
        )
    }
}

struct SlicedScan<'a> {
    sliced: &'a Sliced,
    text: &'a [u8],
    planes: &'a mut [Plane],
    found: &'a mut dyn FnMut(usize, usize, u64),
}

/// Some consecutive lanes.
#[derive(Clone, Copy)]
struct LaneBlock {
    /// Where the first lane starts in the text.
    base: usize,
    /// From one lane's start to the next.
    step: usize,
    lanes: usize,
}

impl SlicedScan<'_> {
    /// # Safety
    ///
    /// The CPU must have `V`'s instructions.
    #[inline(always)]
    unsafe fn run<V: Vector>(&mut self) {
        let sliced = self.sliced;
        let step = 64 - sliced.span;
        let all_lanes = self.text.len().saturating_sub(sliced.span) / step + 1;
        for first in (0..all_lanes).step_by(BLOCK_LANES) {
            let block = LaneBlock {
                base: first * step,
                step,
                lanes: BLOCK_LANES.min(all_lanes - first),
            };
            // SAFETY: the caller vouches for the CPU.
            unsafe {
                self.fill_planes::<V>(block);
                for (number, piece) in sliced.pieces.iter().enumerate() {
                    // Fewer states leave registers for more vectors, which hide each other's latency.
                    match piece.errors {
                        0 => self.walk::<V, 1, 4>(block, number),
                        1 => self.walk::<V, 2, 4>(block, number),
                        2 => self.walk::<V, 3, 2>(block, number),
                        3 => self.walk::<V, 4, 2>(block, number),
                        4 => self.walk::<V, 5, 2>(block, number),
                        5 => self.walk::<V, 6, 1>(block, number),
                        6 => self.walk::<V, 7, 1>(block, number),
                        _ => self.walk::<V, 8, 1>(block, number),
                    }
                }
            }
        }
    }

    #[inline(always)]
    unsafe fn fill_planes<V: Vector>(&mut self, block: LaneBlock) {
        let (text, sliced) = (&self.text[block.base..], self.sliced);
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            if !sliced.by_bases {
                for (planes, table) in self
                    .planes
                    .as_chunks_mut::<GROUP>()
                    .0
                    .iter_mut()
                    .zip(&sliced.tables)
                {
                    fill::<V, GROUP>(
                        planes,
                        text,
                        block,
                        Some(V::letter_table(table)),
                        [7, 6, 5, 4],
                    );
                }
                return;
            }
            let Some((planes, bits)) = self.planes.split_last_chunk_mut() else {
                return;
            };
            fill::<V, 2>(bits, text, block, None, [1, 2]);
            for (plane, &class) in planes.iter_mut().zip(&sliced.classes) {
                let codes = Packing::Bases.codes(class);
                let [a, c, t, g] =
                    [0, 1, 2, 3].map(|code| u64::from(codes >> code & 1).wrapping_neg());
                let lanes = plane.0[..block.lanes.next_multiple_of(8)].iter_mut();
                for (lane, (low, high)) in lanes.zip(bits[0].0.iter().zip(&bits[1].0)) {
                    *lane = high & (low & g | !low & t) | !high & (low & c | !low & a);
                }
            }
        }
    }

    /// Runs one piece with `STATES - 1` errors over the block, `WIDTH` vectors at a time.
    #[inline(always)]
    unsafe fn walk<V: Vector, const STATES: usize, const WIDTH: usize>(
        &mut self,
        block: LaneBlock,
        number: usize,
    ) {
        let rows = &self.sliced.pieces[number].rows;
        for first in (0..block.lanes).step_by(WIDTH * V::WORDS) {
            // SAFETY: the caller vouches for the CPU. `WIDTH * V::WORDS` divides `BLOCK_LANES` and is
            // at most 32, so the loads stay in their plane and the stores in `ends`.
            unsafe {
                let states = match self.sliced.indels && STATES > 1 {
                    true => read_rows::<V, STATES, WIDTH, true>(self.planes, rows, first),
                    false => read_rows::<V, STATES, WIDTH, false>(self.planes, rows, first),
                };
                let (mut lanes, mut ends) = (0, [0; 32]);
                for (vector, state) in states.iter().enumerate() {
                    lanes |= V::nonzero_words(state[STATES - 1]) << (vector * V::WORDS);
                }
                if lanes != 0 {
                    for (vector, state) in states.iter().enumerate() {
                        V::store_words(state[STATES - 1], ends.as_mut_ptr().add(vector * V::WORDS));
                    }
                    self.report(block, number, first, lanes, &ends);
                }
            }
        }
    }

    #[inline(always)]
    fn report(
        &mut self,
        block: LaneBlock,
        piece: usize,
        first: usize,
        mut lanes: u32,
        ends: &[u64; 32],
    ) {
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize;
            lanes &= lanes - 1;
            let base = block.base + (first + lane) * block.step;
            let unseen = if base == 0 {
                !0
            } else {
                !0 << self.sliced.span
            };
            if first + lane < block.lanes && ends[lane] & unseen != 0 {
                (self.found)(piece, base, ends[lane] & unseen);
            }
        }
    }
}

/// Bit `i` of state `e` says that the rows so far end before position `i` with at most `e` errors.
#[inline(always)]
unsafe fn read_rows<V: Vector, const STATES: usize, const WIDTH: usize, const INDELS: bool>(
    planes: &[Plane],
    rows: &[u32],
    first_lane: usize,
) -> [[V::Words; STATES]; WIDTH] {
    // SAFETY: the caller vouches for the CPU, and for `WIDTH` vectors from `first_lane` on.
    unsafe {
        let mut states = [[V::ones(); STATES]; WIDTH];
        for &row in rows {
            let plane = planes[row as usize].0.as_ptr().add(first_lane);
            for (vector, state) in states.iter_mut().enumerate() {
                let equal = V::load_words(plane.add(vector * V::WORDS));
                let before = *state;
                state[0] = V::shift_words(V::and_words(before[0], equal));
                for errors in 1..STATES {
                    let matched_or_replaced =
                        V::or_words(V::and_words(before[errors], equal), before[errors - 1]);
                    state[errors] = if INDELS {
                        let or_inserted = V::or_words(matched_or_replaced, state[errors - 1]);
                        V::or_words(V::shift_words(or_inserted), before[errors - 1])
                    } else {
                        V::shift_words(matched_or_replaced)
                    };
                }
            }
        }
        states
    }
}

/// Fills each plane with one of the `bits` of the letters, or of their entries in `table`.
#[inline(always)]
unsafe fn fill<V: Vector, const COUNT: usize>(
    planes: &mut [Plane; COUNT],
    text: &[u8],
    block: LaneBlock,
    table: Option<V::LetterTable>,
    bits: [usize; COUNT],
) {
    let mut padded = [0; 64];
    for lane in 0..block.lanes.min(BLOCK_LANES) {
        let start = lane * block.step;
        // SAFETY: the caller vouches for the CPU, and 64 letters are read only where there are so many.
        unsafe {
            let mut letters = if start + 64 <= text.len() {
                V::load(text.as_ptr().add(start))
            } else {
                pad(&text[start..], &mut padded);
                V::load(padded.as_ptr())
            };
            if let Some(table) = table {
                letters = letters.look_up_letters(table);
            }
            for (plane, bit) in planes.iter_mut().zip(bits) {
                plane.0[lane] = letters.bit_plane(bit);
            }
        }
    }
}

#[cold]
fn pad(rest: &[u8], padded: &mut [u8; 64]) {
    padded[..rest.len()].copy_from_slice(rest);
}
