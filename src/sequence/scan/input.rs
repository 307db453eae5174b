//! An input of a sequence search, and how a fault in it is described.

use std::io;
use std::ops::Range;

#[cfg(feature = "cli")]
use super::alignments::{self, AlignmentFeed};
use crate::input::{Content, Slice};
use crate::kernel::count::count_byte;
use crate::scan::chunker::Text;

/// An input to be searched.
pub struct SequenceInput<'r> {
    /// For messages, and for a record without a header.
    pub name: Vec<u8>,
    /// Only the records whose first byte is in here are searched. Ignored for a stream.
    pub range: Range<usize>,
    pub(super) records: RecordSource<'r>,
}

pub(super) enum RecordSource<'r> {
    Text(Content<'r>),
    #[cfg(feature = "cli")]
    Alignments(Box<AlignmentFeed<'r>>),
}

impl<'r> SequenceInput<'r> {
    /// All of `content`, which is FASTA, FASTQ or bare letters.
    pub fn of_text(name: Vec<u8>, content: Content<'r>) -> Self {
        Self::of(name, RecordSource::Text(content))
    }

    /// The same if it may be BAM or SAM too.
    #[cfg(feature = "cli")]
    pub fn of_any_format(name: Vec<u8>, mut content: Content<'r>) -> Self {
        let Some(format) = alignments::format_of(&mut content) else {
            return Self::of_text(name, content);
        };
        let feed = AlignmentFeed::new(content, format);
        Self::of(name, RecordSource::Alignments(Box::new(feed)))
    }

    fn of(name: Vec<u8>, records: RecordSource<'r>) -> Self {
        SequenceInput {
            name,
            range: 0..usize::MAX,
            records,
        }
    }

    pub fn content(&self) -> &Content<'r> {
        match &self.records {
            RecordSource::Text(content) => content,
            #[cfg(feature = "cli")]
            RecordSource::Alignments(feed) => feed.content(),
        }
    }

    /// Whether the text that is searched is made from the input, and has other lines and offsets.
    pub fn is_converted(&self) -> bool {
        !matches!(self.records, RecordSource::Text(_))
    }
}

impl RecordSource<'_> {
    pub(super) fn text(&mut self) -> Text<'_> {
        match self {
            Self::Text(content) => Text::of(content),
            #[cfg(feature = "cli")]
            Self::Alignments(feed) => Text::Fed(&mut **feed),
        }
    }
}

/// Why a source was not searched to its end.
#[derive(Debug)]
pub struct InputFault {
    #[cfg_attr(
        not(feature = "cli"),
        expect(dead_code, reason = "the library's caller knows its input")
    )]
    pub source: String,
    /// Counted from 1.
    pub line: Option<u64>,
    /// Such as `record chr1`.
    pub record: Option<String>,
    pub cause: io::Error,
}

impl InputFault {
    /// The record and the line, as far as they are known.
    pub fn place_within(&self) -> Option<String> {
        let line = self.line.map(|line| format!("line {line}"));
        let parts = self.record.clone().into_iter().chain(line);
        parts.reduce(|record, line| format!("{record}, {line}"))
    }
}

/// What workers know of a source.
#[derive(Clone, Copy)]
pub struct InputInfo<'a> {
    /// The source's index.
    pub side: usize,
    pub name: &'a [u8],
    pub(super) slice: Option<&'a Slice>,
    /// Where the first chunk starts.
    pub(super) first_offset: usize,
    /// See [`SequenceInput::is_converted`].
    pub(super) is_converted: bool,
}

impl InputInfo<'_> {
    /// `lines` counts the line feeds between the first chunk's start and the place.
    pub(super) fn failure(
        &self,
        lines: Option<u64>,
        record: Option<String>,
        cause: io::Error,
    ) -> InputFault {
        let skipped = self
            .slice
            .map_or(0, |slice| count_byte(&slice[..self.first_offset], b'\n'));
        let source = String::from_utf8_lossy(self.name).into();
        InputFault {
            source,
            line: (lines.filter(|_| !self.is_converted)).map(|lines| skipped as u64 + lines + 1),
            record,
            cause,
        }
    }

    /// Confirms that the bytes before `end` were the file's own when they were read.
    pub(super) fn verify(&self, end: u64) -> Result<(), InputFault> {
        let verified = self
            .slice
            .map_or(Ok(()), |slice| slice.verify(end as usize));
        verified.map_err(|cause| self.failure(None, None, cause))
    }
}

/// A record's name for a message. It is copied first, since mapped bytes must not become a `&str`.
pub(super) fn shown(name: &[u8]) -> String {
    let copy = name.to_vec();
    String::from_utf8_lossy(&copy).into_owned()
}
