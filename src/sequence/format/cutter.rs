//! Cuts sequence input into chunks, looking only at the bytes around each cut.

use std::borrow::Cow;
use std::io::{self, Read};
use std::ops::Range;

use super::frame::{SequenceChunk, SequenceFormat};
use super::{fasta, fastq};
use crate::input::Stream;

/// FASTQ with no regular record in this many chunk sizes is cut anywhere, to bound memory.
const MAX_STRETCH: usize = 128;

/// A cutter's answer.
pub enum Cut<'a> {
    Chunk(SequenceChunk<'a>),
    /// The writer has sent nothing more yet.
    WouldBlock,
    End,
}

enum Source<'a, 'r> {
    /// The text up to the end of the range to be searched.
    Slice(&'a [u8]),
    Stream(&'a mut Stream<'r>, Vec<u8>),
    Ended,
}

/// Hands out the chunks of one input.
pub struct Cutter<'a, 'r> {
    source: Source<'a, 'r>,
    format: Option<SequenceFormat>,
    size: usize,
    offset: usize,
    mid_line: bool,
}

impl<'a, 'r> Cutter<'a, 'r> {
    /// Cuts into chunks of about `size` those records of `text` whose first byte is in `range`.
    pub fn of_slice(text: &'a [u8], range: Range<usize>, size: usize) -> Self {
        let format = SequenceFormat::of(text);
        let first_record = text.len() - text.trim_ascii_start().len();
        let next_record = |place: usize| match format {
            _ if place == 0 || (place <= first_record && format != Some(SequenceFormat::Bare)) => {
                Some(0)
            }
            _ if place >= text.len() => None,
            Some(SequenceFormat::Fasta) => fasta::next_record(text, place),
            Some(SequenceFormat::Fastq) => {
                fastq::marks(text, place).find(|&mark| fastq::starts_with_record(&text[mark..]))
            }
            _ => None,
        };
        let [offset, end] =
            [range.start, range.end].map(|place| next_record(place).unwrap_or(text.len()));
        let source = Source::Slice(&text[..end.max(offset)]);
        Cutter {
            source,
            format,
            size,
            offset,
            mid_line: false,
        }
    }

    /// Cuts `stream` into chunks of about `size`, or less when the writer pauses.
    pub fn of_stream(stream: &'a mut Stream<'r>, size: usize) -> Self {
        Cutter {
            source: Source::Stream(stream, Vec::new()),
            format: None,
            size,
            offset: 0,
            mid_line: false,
        }
    }

    /// Where the next chunk starts.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The next chunk. The last has [`SequenceChunk::end`] set, and may be empty.
    pub fn next(&mut self, may_block: bool) -> Cut<'a> {
        let (bytes, end) = match self.source {
            Source::Ended => return Cut::End,
            Source::Slice(text) => {
                let rest = &text[self.offset..];
                let length = self.length_in_slice(rest);
                (
                    Cow::Borrowed(&rest[..length]),
                    (length == rest.len()).then_some(Ok(())),
                )
            }
            Source::Stream(..) => match self.read(may_block) {
                Some((bytes, end)) => (Cow::Owned(bytes), end),
                None => return Cut::WouldBlock,
            },
        };
        let (offset, starts_mid_line) = (self.offset, self.mid_line);
        self.offset += bytes.len();
        self.mid_line = bytes.last() != Some(&b'\n');
        if end.is_some() {
            self.source = Source::Ended;
        }
        Cut::Chunk(SequenceChunk {
            format: self.format.unwrap_or(SequenceFormat::Fasta),
            bytes,
            offset,
            starts_mid_line,
            end,
        })
    }

    fn length_in_slice(&self, rest: &[u8]) -> usize {
        let size = self.size;
        if rest.len() <= size {
            rest.len()
        } else if self.format == Some(SequenceFormat::Fastq) {
            let near = &rest[..rest.len().min(size * MAX_STRETCH)];
            fastq::marks(near, size)
                .find(|&mark| fastq::starts_with_record(&rest[mark..]))
                .unwrap_or_else(|| forced_cut(near))
        } else {
            fasta::split_header(rest, size, self.mid_line).map_or(size, |header| header.end)
        }
    }

    /// Reads until there is a chunk, and returns it with how the input ended, if it did.
    fn read(&mut self, may_block: bool) -> Option<(Vec<u8>, Option<io::Result<()>>)> {
        let Source::Stream(stream, buffer) = &mut self.source else {
            return None;
        };
        let mut block = false;
        loop {
            let wanted = self.size.max(buffer.len() * 2);
            let end = fill(stream, buffer, wanted, block);
            self.format = self.format.or_else(|| SequenceFormat::of(buffer));
            if end.is_some() {
                return Some((std::mem::take(buffer), end));
            }
            let length = match self.format {
                Some(SequenceFormat::Fastq) if buffer.len() >= self.size * MAX_STRETCH => {
                    forced_cut(buffer)
                }
                Some(SequenceFormat::Fastq) => fastq::marks(buffer, 1)
                    .rfind(|&mark| fastq::starts_with_record(&buffer[mark..]))
                    .unwrap_or(0),
                Some(_) => fasta::split_header(buffer, buffer.len(), self.mid_line)
                    .map_or(buffer.len(), |header| header.start),
                None => 0,
            };
            if length > 0 {
                let rest = buffer.split_off(length);
                return Some((std::mem::replace(buffer, rest), None));
            }
            block = buffer.len() < wanted;
            if block && !may_block {
                return None;
            }
        }
    }
}

/// Cuts within a line, so that no record passes for whole and loses the blank lines after it.
fn forced_cut(text: &[u8]) -> usize {
    Some(text.trim_ascii_end().len())
        .filter(|&length| length > 0)
        .unwrap_or(text.len())
}

/// Extends `buffer` towards `wanted` with what is ready, after one wait if `block` says so. Returns
/// how the input ended, if it did.
fn fill(
    stream: &mut Stream,
    buffer: &mut Vec<u8>,
    wanted: usize,
    mut block: bool,
) -> Option<io::Result<()>> {
    let mut filled = buffer.len();
    buffer.resize(wanted, 0);
    let mut end = None;
    while filled < wanted && end.is_none() {
        let free = &mut buffer[filled..];
        match if std::mem::take(&mut block) {
            stream.read(free).map(Some)
        } else {
            stream.try_read(free)
        } {
            Ok(None) => break,
            Ok(Some(0)) => end = Some(Ok(())),
            Ok(Some(length)) => filled += length,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => end = Some(Err(error)),
        }
    }
    buffer.truncate(filled);
    end
}
