//! FASTA, FASTQ and bare sequence text, as records of letters.
//!
//! [`SequenceChunks`] cuts input into chunks without reading it, so that threads can read them
//! side by side. A chunk of FASTA holds whole headers, and one of FASTQ whole records, as far as the
//! cutter can tell. Where it guessed wrong, the frame says what is left over for the next chunk.

#[cfg(feature = "cli")]
pub mod alignments;
mod cutter;
mod fasta;
mod fastq;
mod foreign;
mod frame;
mod header;
#[cfg(feature = "cli")]
pub mod illumina;
mod lines;
#[cfg(feature = "cli")]
pub mod mate_names;
#[cfg(test)]
pub mod tests;
#[cfg(feature = "cli")]
pub mod trim;

pub use cutter::SequenceChunks;
use frame::{Fault, SqueezeFn};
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
    if chunk.offset == 0
        && let Some(refusal) = foreign::refusal(&chunk.bytes)
    {
        frame.fault = Some(Fault {
            cause: FaultCause::Layout(refusal.into()),
            line: 0,
            name: None,
        });
        return;
    }
    frame.fault = match chunk.format {
        SequenceFormat::Lines => lines::read(frame, &chunk.bytes, squeeze),
        SequenceFormat::Fastq => fastq::read(frame, &chunk.bytes, chunk.end.is_some(), squeeze),
        _ => fasta::read(frame, chunk, squeeze),
    }
    .err();
}
