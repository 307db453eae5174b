//! FASTA, FASTQ and bare sequence text, as records of letters.
//!
//! A [`Cutter`] cuts input into chunks without reading it, so that threads can [`Frame::read`] them
//! side by side. A chunk of FASTA may start and end anywhere but in a header. A chunk of FASTQ holds
//! whole records as far as the cutter can tell; where it guessed wrong, the frame says what is left
//! over for the next chunk.

mod cutter;
mod fasta;
mod fastq;
#[cfg(test)]
pub mod tests;

use std::borrow::Cow;
use std::io;
use std::ops::Range;

pub use cutter::{Cut, Cutter};

/// How an input is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Fasta,
    Fastq,
    /// Letters alone, which make one record.
    Bare,
}

impl Format {
    /// The format of a text that starts with `start`, unless that is all white space.
    pub fn of(start: &[u8]) -> Option<Format> {
        Some(match start.trim_ascii_start().first()? {
            b'>' | b';' => Format::Fasta,
            b'@' => Format::Fastq,
            _ => Format::Bare,
        })
    }
}

/// A stretch of input.
pub struct Chunk<'a> {
    pub format: Format,
    pub bytes: Cow<'a, [u8]>,
    /// Where it starts in the input.
    pub offset: usize,
    pub starts_mid_line: bool,
    /// Set on the last chunk, to how the input ended.
    pub end: Option<io::Result<()>>,
}

/// A record, or the part of it that lies in a chunk.
#[derive(Clone, Debug, Default)]
pub struct Record {
    /// In the chunk, up to the next record.
    pub bytes: Range<usize>,
    /// In the chunk: the header's first word.
    pub name: Range<usize>,
    /// In [`Frame::letters`].
    pub letters: Range<usize>,
    /// The chunk's line feeds before it.
    pub line: usize,
}

/// What is wrong with an input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// This byte, in a sequence, is no letter of the alphabet.
    Foreign(u8),
    /// The input ends inside a record; the words say where.
    Cut(&'static str),
    Layout(Cow<'static, str>),
}

/// Where a chunk stopped making sense.
#[derive(Clone, Debug)]
pub struct Fault {
    pub cause: Cause,
    /// The chunk's line feeds before the place.
    pub line: usize,
    /// The name of the FASTQ record that broke off. In FASTA that is the frame's last record.
    pub name: Option<Range<usize>>,
}

/// Appends the letters of a text up to the first byte that is neither a letter nor white space, and
/// returns how many bytes and line feeds it passed.
pub trait Squeeze: Fn(&[u8], &mut Vec<u8>) -> (usize, usize) {}

impl<F: Fn(&[u8], &mut Vec<u8>) -> (usize, usize)> Squeeze for F {}

/// The records of a chunk.
#[derive(Default)]
pub struct Frame {
    /// The letters of all records, with a line feed between any two.
    pub letters: Vec<u8>,
    /// Except in FASTQ, the first is what comes before the chunk's first header, even if empty.
    pub records: Vec<Record>,
    /// The bytes and the line feeds that were read. The rest starts a FASTQ record, or is faulty.
    pub bytes: usize,
    pub lines: usize,
    pub fault: Option<Fault>,
}

impl Frame {
    /// Reads `chunk`, and leaves the first `headroom` bytes of [`Frame::letters`] unused.
    pub fn read(&mut self, chunk: &Chunk, headroom: usize, squeeze: impl Squeeze) {
        self.letters.resize(headroom, 0);
        self.records.clear();
        (self.bytes, self.lines) = (0, 0);
        self.fault = match chunk.format {
            Format::Fastq => fastq::read(self, &chunk.bytes, chunk.end.is_some(), squeeze),
            _ => fasta::read(self, chunk, squeeze),
        }
        .err();
    }
}

/// Where the line that holds `place` ends: at its line feed, or with the text.
#[inline]
fn line_end(text: &[u8], place: usize) -> usize {
    memchr::memchr(b'\n', &text[place..]).map_or(text.len(), |length| place + length)
}

/// Reads the header line whose mark is at `start`, and returns its first word and its end.
#[inline]
fn header(text: &[u8], start: usize) -> Result<(Range<usize>, usize), Cause> {
    let after_mark = &text[start + 1..];
    let mut end =
        memchr::memchr2(b'\n', b'\r', after_mark).map_or(text.len(), |length| start + 1 + length);
    let title = &text[start + 1..end];
    let first = end - title.trim_ascii_start().len();
    let name = first
        ..first
            + text[first..end]
                .iter()
                .take_while(|&&byte| byte > b' ')
                .count();
    while text.get(end) == Some(&b'\r') {
        end += 1;
    }
    match text.get(end) {
        None | Some(b'\n') => Ok((name, end)),
        // Read as one long header, such a file would silently have no hits.
        Some(_) => Err(Cause::Layout(
            "a line ends in CR alone; convert the file with tr '\\r' '\\n'".into(),
        )),
    }
}
