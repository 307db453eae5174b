//! A chunk of sequence input, and the *frame* that is read from it: the letters of its records without line ends,
//! where each record lies, and the first fault in the format, if there is one.

use std::borrow::Cow;
use std::io;
use std::ops::Range;

/// How an input is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SequenceFormat {
    Fasta,
    Fastq,
    /// Letters alone, which make one record.
    Bare,
    /// Letters alone, with a record on each line.
    Lines,
}

impl SequenceFormat {
    /// The format of a text that starts with `start`, unless that is all white space.
    pub fn of(start: &[u8]) -> Option<SequenceFormat> {
        Some(match start.trim_ascii_start().first()? {
            b'>' | b';' | b'#' => SequenceFormat::Fasta,
            b'@' => SequenceFormat::Fastq,
            _ => SequenceFormat::Bare,
        })
    }

    /// The same if bare letters, even after comments, have a record on each line.
    pub fn of_lines(start: &[u8]) -> Option<SequenceFormat> {
        let mut firsts = start
            .split(|&byte| byte == b'\n')
            .filter_map(|line| line.trim_ascii_start().first());
        Some(match firsts.find(|first| !b";#".contains(first))? {
            b'>' | b'@' => SequenceFormat::of(start)?,
            _ => SequenceFormat::Lines,
        })
    }

    /// Whether a record may go on from one chunk to the next.
    pub fn splits_records(self) -> bool {
        matches!(self, SequenceFormat::Fasta | SequenceFormat::Bare)
    }
}

/// A stretch of input.
pub struct SequenceChunk<'a> {
    pub format: SequenceFormat,
    pub bytes: Cow<'a, [u8]>,
    /// Where it starts in the input.
    pub offset: u64,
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
pub enum FaultCause {
    /// This byte, in a sequence, is no letter of the alphabet.
    Foreign(u8),
    /// The input ends inside a record; the words say where.
    Cut(&'static str),
    Layout(Cow<'static, str>),
}

/// Where a chunk stopped making sense.
#[derive(Clone, Debug)]
pub struct Fault {
    pub cause: FaultCause,
    /// The chunk's line feeds before the place.
    pub line: usize,
    /// The name of the FASTQ record that broke off. In FASTA that is the frame's last record.
    pub name: Option<Range<usize>>,
}

/// Appends the letters of a text up to the first byte that is neither a letter nor white space, and
/// returns how many bytes and line feeds it passed.
pub trait SqueezeFn: Fn(&[u8], &mut Vec<u8>) -> (usize, usize) {}

impl<F: Fn(&[u8], &mut Vec<u8>) -> (usize, usize)> SqueezeFn for F {}

/// The records of a chunk.
#[derive(Default)]
pub struct Frame {
    /// The letters of all records, with a line feed between any two.
    pub letters: Vec<u8>,
    /// If the format splits records, the first is what comes before the chunk's first header, even if empty.
    pub records: Vec<Record>,
    /// The bytes and the line feeds that were read. The rest starts a header or a FASTQ record, or is
    /// faulty.
    pub bytes: usize,
    pub lines: usize,
    pub fault: Option<Fault>,
}
