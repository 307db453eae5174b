//! Cuts sequence input into chunks for the threads, looking only at the bytes around each cut.
//!
//! FASTA is cut anywhere but in a header, and the other formats between records. A cut is a guess: where it proves
//! wrong, what is left of one chunk is read with the next.

use std::ops::Range;

use super::frame::{SequenceChunk, SequenceFormat};
use super::header::line_end;
use super::{fasta, fastq};
use crate::scan::chunker::{Beyond, Chunker, CutPolicy, Text};
use crate::scan::pipeline::{Next, Wait};

/// FASTQ with no regular record in this many chunk sizes is cut anywhere, to bound memory.
const MAX_STRETCH: usize = 128;

/// The start of a header is sought this part of a chunk before a cut. Seeking further would read all
/// of an unwrapped chromosome on one thread, while a longer header only costs reading a chunk twice.
const HEADER_SHARE: usize = 64;

/// Hands out the chunks of one input.
pub struct SequenceChunks<'a>(Chunker<'a, RecordCuts>);

impl<'a> SequenceChunks<'a> {
    /// Chunks of about `size`, or less when a writer pauses. Of a text that is at hand, they hold
    /// just the records whose first byte is in `range`.
    pub fn new(text: Text<'a>, range: Range<usize>, size: usize) -> Self {
        let policy = |format| RecordCuts {
            format,
            size,
            is_by_lines: false,
            mid_line: false,
            has_ended: false,
        };
        // The chunks outlive their search, as parts of records that wait for a verdict.
        let Some(text) = text.whole() else {
            return Self(Chunker::new(text, policy(None), None));
        };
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
        Self(Chunker::from_offset(
            &text[..end.max(offset)],
            offset,
            policy(format),
        ))
    }

    /// Makes each line of bare letters a record, before the first chunk is cut.
    pub fn by_lines(mut self) -> Self {
        (self.0.policy.format, self.0.policy.is_by_lines) = (None, true);
        self
    }

    /// Where the next chunk starts.
    pub fn offset(&self) -> usize {
        self.0.offset() as usize
    }

    /// The next chunk. The last has [`SequenceChunk::end`] set, and may be empty.
    pub fn next(&mut self, wait: Wait) -> Next<SequenceChunk<'a>> {
        let starts_mid_line = self.0.policy.mid_line;
        self.0.next(wait).map(|chunk| {
            let chunk = chunk.expect("an error follows the last chunk, and is taken with it");
            let end = self.0.policy.has_ended.then(|| match self.0.next(wait) {
                Next::Job(Err(error)) => Err(error),
                _ => Ok(()),
            });
            SequenceChunk {
                format: self.0.policy.format.unwrap_or(SequenceFormat::Fasta),
                offset: chunk.offset,
                bytes: chunk.into_text(),
                starts_mid_line,
                end,
            }
        })
    }
}

/// Cuts FASTA anywhere but early in a header, and the other formats between records.
struct RecordCuts {
    format: Option<SequenceFormat>,
    size: usize,
    is_by_lines: bool,
    /// Whether the next chunk starts within a line.
    mid_line: bool,
    /// Whether the last chunk has been cut.
    has_ended: bool,
}

impl CutPolicy for RecordCuts {
    type Label = ();

    fn read_len(&self) -> usize {
        self.size
    }

    fn cut(&mut self, bytes: &[u8], beyond: Beyond) -> Option<(usize, ())> {
        if self.has_ended {
            return None;
        }
        self.format = self.format.or_else(|| match self.is_by_lines {
            true => SequenceFormat::of_lines(bytes),
            false => SequenceFormat::of(bytes),
        });
        let len = match beyond {
            Beyond::More => Some(self.last_cut(bytes)).filter(|&len| len > 0)?,
            Beyond::End | Beyond::Stop => self.first_cut(bytes),
        };
        self.has_ended = beyond != Beyond::More && len == bytes.len();
        self.mid_line = bytes[..len].last() != Some(&b'\n');
        Some((len, ()))
    }
}

impl RecordCuts {
    /// The first place to cut from the chunk size on, in all that is left of the input.
    fn first_cut(&self, rest: &[u8]) -> usize {
        let size = self.size;
        if rest.len() <= size || self.format.is_none() {
            rest.len()
        } else if self.format == Some(SequenceFormat::Lines) {
            rest.len().min(line_end(rest, size) + 1)
        } else if self.format == Some(SequenceFormat::Fastq) {
            let near = &rest[..rest.len().min(size * MAX_STRETCH)];
            fastq::marks(near, size)
                .find(|&mark| fastq::starts_with_record(&rest[mark..]))
                .unwrap_or_else(|| forced_cut(near))
        } else {
            fasta::split_header(rest, size, size / HEADER_SHARE, self.mid_line)
                .map_or(size, |header| header.end)
        }
    }

    /// The last place to cut in what has been read so far, or 0.
    fn last_cut(&self, read: &[u8]) -> usize {
        match self.format {
            Some(SequenceFormat::Fastq) if read.len() >= self.size * MAX_STRETCH => {
                forced_cut(read)
            }
            Some(SequenceFormat::Fastq) => fastq::marks(read, 1)
                .rfind(|&mark| fastq::starts_with_record(&read[mark..]))
                .unwrap_or(0),
            Some(SequenceFormat::Lines) => memchr::memrchr(b'\n', read).map_or(0, |feed| feed + 1),
            Some(_) => {
                fasta::split_header(read, read.len(), self.size / HEADER_SHARE, self.mid_line)
                    .map_or(read.len(), |header| header.start)
            }
            None => 0,
        }
    }
}

/// Cuts within a line, so that no record passes for whole and loses the blank lines after it.
fn forced_cut(text: &[u8]) -> usize {
    Some(text.trim_ascii_end().len())
        .filter(|&length| length > 0)
        .unwrap_or(text.len())
}
