//! Schedules the pieces of a gzip file, and yields them in order.
//!
//! Pieces ahead are decoded on a thread pool, each from a guessed block start. One is accepted only
//! if it starts at the bit where the last accepted piece ends. Otherwise the caller's thread
//! decodes that stretch again from the known position, so a wrong guess costs only time.

use std::collections::VecDeque;
use std::fs::File;
use std::ops::Range;
use std::sync::Arc;

use super::piece::{Part, Piece, Position};
use crate::input::threads::pool::{PendingJob, ThreadPool};
use crate::kernel::inflate::Codes;

/// After so many pieces in a row that no guess has given, the next stretch is not guessed at. The file is
/// stored here, or in giant blocks, or nearly all repeats.
const MOST_MISSES: u64 = 8;

/// How a file is cut. The tests use small pieces.
#[derive(Clone, Copy)]
pub struct PieceSizes {
    /// The text that a piece should have, and the most that it may.
    pub text: u64,
    pub room: usize,
    /// The least of the file in a piece.
    pub packed: u64,
    /// What is read beyond a piece's end, for its last block.
    pub margin: u64,
}

impl PieceSizes {
    /// With less text, seeking blocks would count. Few encoders write a block longer than the margin.
    pub const USUAL: Self = Self {
        text: 1 << 20,
        room: 4 << 20,
        packed: 64 << 10,
        margin: 160 << 10,
    };
}

/// The pieces of one file, in order.
pub struct PieceChain {
    file: Arc<File>,
    sizes: PieceSizes,
    /// How far the file has been linked, and the codes in force there.
    place: Position,
    codes: Box<Codes>,
    guesses: VecDeque<(Range<u64>, PendingJob<Piece>)>,
    /// The bytes that are yet to be given to a guess, and how many the next gets.
    unclaimed: Range<u64>,
    span: u64,
    misses: u64,
    spare: Vec<Piece>,
}

impl PieceChain {
    /// A member starts where `bytes` do.
    pub fn new(file: Arc<File>, bytes: Range<u64>, sizes: PieceSizes) -> Self {
        Self {
            file,
            sizes,
            place: Position {
                bit: 8 * bytes.start,
                part: Part::Header,
            },
            codes: Codes::boxed(),
            guesses: VecDeque::new(),
            unclaimed: bytes.start + sizes.packed..bytes.end,
            span: sizes.packed,
            misses: 0,
            spare: Vec::new(),
        }
    }

    /// Starts guesses until there are `count`.
    pub fn guess_ahead(&mut self, pool: &ThreadPool, count: usize) {
        while self.guesses.len() < count && !self.unclaimed.is_empty() {
            let bytes = self.unclaimed.start..self.unclaimed.start + self.span;
            self.unclaimed.start = bytes.end;
            let (file, mut piece, own) = (self.file.clone(), self.spare_piece(), bytes.clone());
            let guess = pool.submit(move || {
                piece.decode(&file, own, None);
                piece
            });
            self.guesses.push_back((bytes, guess));
        }
    }

    /// Whether the next piece can most likely be had at once.
    pub fn is_ready(&self) -> bool {
        (self.guesses.front())
            .is_some_and(|(bytes, guess)| bytes.start <= self.place.bit / 8 && guess.is_done())
    }

    /// `None` where the ordinary decoder must go on.
    pub fn next(&mut self, pool: &ThreadPool) -> Option<Piece> {
        let mut piece = match self.take_guess(pool) {
            Some(piece) => {
                self.misses = 0;
                piece
            }
            None => self.decode_here(),
        };
        let end = piece.extent.as_ref()?.end;
        let packed = (end.bit - self.place.bit) / 8;
        if packed >= self.sizes.packed / 2 {
            let fitting = self.sizes.text * packed / (1 + piece.symbols.len() as u64);
            self.span = fitting.clamp(self.sizes.packed, self.sizes.text);
        }
        self.place = end;
        self.unclaimed.start = self.unclaimed.start.max(end.bit / 8);
        std::mem::swap(&mut self.codes, &mut piece.codes);
        Some(piece)
    }

    pub fn give_back(&mut self, piece: Piece) {
        self.spare.push(piece);
    }

    /// The guess that starts where the chain ends, if there is one.
    fn take_guess(&mut self, pool: &ThreadPool) -> Option<Piece> {
        let (place, at) = (self.place, self.place.bit / 8);
        let is_due = |(bytes, _): &mut (Range<u64>, _)| {
            bytes.end <= at || bytes.start <= at && place.part == Part::Block
        };
        while let Some((_, guess)) = self.guesses.pop_front_if(is_due) {
            let piece = pool.wait(guess);
            if piece.extent.as_ref().is_some_and(|it| it.start == place) {
                return Some(piece);
            }
            self.give_back(piece);
        }
        None
    }

    /// Decodes towards the next guess on this thread.
    fn decode_here(&mut self) -> Piece {
        let at = self.place.bit / 8;
        self.misses += 1;
        if self.misses >= MOST_MISSES && self.misses.is_power_of_two() {
            let pause = at + self.misses * self.span;
            self.unclaimed.start = self.unclaimed.start.max(pause);
        }
        let next_guess = (self.guesses.front()).map_or(u64::MAX, |(bytes, _)| bytes.start);
        let mut piece = self.spare_piece();
        std::mem::swap(&mut self.codes, &mut piece.codes);
        let bytes = at..next_guess.clamp(at + 1, at + self.sizes.text);
        piece.decode(&self.file, bytes, Some(self.place));
        piece
    }

    fn spare_piece(&mut self) -> Piece {
        let PieceSizes { room, margin, .. } = self.sizes;
        self.spare.pop().unwrap_or_else(|| Piece::new(room, margin))
    }
}
