//! Cuts the input of an online search at any byte, and decides which chunks a worker scans from a guessed
//! state. Both adapt to the input, and neither changes a result.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::scan::chunker::{Beyond, Chunk, CutPolicy};

/// Encoded matches that a worker may hold. A chunk with more is left to the true stream, which
/// hands them on as it goes, so memory stays constant even if every pattern matches at every byte.
pub const HELD_OUTPUT: usize = 2 << 20;
/// Chunks shrink by at most this factor, since each repeats the warm-up before it.
const MOST_SHRINKAGE: u64 = 16;
/// After this many wrong guesses in a row, guessing is taken not to work on this input.
const MOST_MISSES: usize = 8;
/// From then on one chunk in this many is guessed, which wastes little and notices a change.
const RETRY_PERIOD: u64 = 16;

/// Some input, with the bytes from which its first state is guessed as its lead-in.
pub type OnlineChunk<'a> = Chunk<'a, ()>;

/// Cuts at the length that the pace asks for, or wherever a writer pauses.
pub struct OnlineCuts<'p> {
    pub pace: &'p Pace,
    /// The bytes over which a guess is made.
    pub warm_up: usize,
}

impl CutPolicy for OnlineCuts<'_> {
    type Label = ();

    fn read_len(&self) -> usize {
        self.pace.chunk_len.load(Relaxed)
    }

    fn lead_in_len(&self) -> usize {
        self.warm_up
    }

    fn cut(&mut self, bytes: &[u8], beyond: Beyond) -> Option<(usize, ())> {
        let len = match beyond {
            Beyond::End => bytes.len().min(self.read_len()),
            // What is held back would be lost at a stop.
            Beyond::More | Beyond::Stop => bytes.len(),
        };
        (len > 0).then_some((len, ()))
    }
}

/// What the workers have learned about this input. It steers speed only, never results.
pub struct Pace {
    longest: usize,
    chunk_len: AtomicUsize,
    /// Wrong guesses in a row.
    misses: AtomicUsize,
}

impl Pace {
    pub fn new(longest: usize) -> Self {
        Self {
            longest,
            chunk_len: AtomicUsize::new(longest),
            misses: AtomicUsize::new(0),
        }
    }

    /// Shortens chunks where matches are dense, so that workers can hold their output.
    pub fn note_output(&self, text_len: usize, output_len: usize) {
        let fitting = text_len as u64 * (HELD_OUTPUT as u64 / 2) / (output_len as u64 + 1);
        let len = fitting.clamp(
            self.longest as u64 / MOST_SHRINKAGE + 1,
            self.longest as u64,
        );
        self.chunk_len.store(len as usize, Relaxed);
    }

    /// Takes note of whether a guess was right, and passes that on.
    pub fn judge(&self, is_right: bool) -> bool {
        let misses = if is_right {
            0
        } else {
            self.misses.load(Relaxed) + 1
        };
        self.misses.store(misses, Relaxed);
        is_right
    }

    /// A pattern such as `(?s)begin.*end` depends on all earlier text, so every guess fails. Guessing is
    /// then tried only now and again.
    pub fn favours_guess(&self, chunk_number: u64) -> bool {
        self.misses.load(Relaxed) < MOST_MISSES || chunk_number.is_multiple_of(RETRY_PERIOD)
    }
}
