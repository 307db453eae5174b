//! FASTA, FASTQ and bare sequence text, as records of letters.
//!
//! [`SequenceChunks`] cuts input into chunks without reading it, so that threads can read them
//! side by side. A chunk of FASTA may start and end anywhere but in a header. A chunk of FASTQ holds
//! whole records as far as the cutter can tell; where it guessed wrong, the frame says what is left
//! over for the next chunk.

mod cutter;
mod fasta;
mod fastq;
mod frame;
mod header;
#[cfg(test)]
pub mod tests;

pub use cutter::SequenceChunks;
use frame::SqueezeFn;
pub use frame::{FaultCause, Frame, Record, SequenceChunk, SequenceFormat};

/// Reads `chunk` into `frame`, and leaves the first `headroom` bytes of [`Frame::letters`] unused.
pub fn read_frame(
    frame: &mut Frame,
    chunk: &SequenceChunk,
    headroom: usize,
    squeeze: impl SqueezeFn,
) {
    frame.letters.resize(headroom, 0);
    frame.records.clear();
    (frame.bytes, frame.lines) = (0, 0);
    frame.fault = match chunk.format {
        SequenceFormat::Fastq => fastq::read(frame, &chunk.bytes, chunk.end.is_some(), squeeze),
        _ => fasta::read(frame, chunk, squeeze),
    }
    .err();
}
