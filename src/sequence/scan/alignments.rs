//! Feeds BAM and SAM to the chunker as FASTQ.

use std::io::{self, Read};

use crate::input::Content;
use crate::scan::chunker::Feed;
use crate::scan::pipeline::Wait;
use crate::sequence::format::alignments::{AlignmentFormat, AsFastq};

/// The first lines of SAM show what it is within this many bytes.
const HEAD: usize = 64 << 10;

/// The format of `content`, if it is BAM or SAM.
pub fn format_of(content: &mut Content<'_>) -> Option<AlignmentFormat> {
    match content {
        Content::Slice(slice) => AlignmentFormat::detect(&slice[..slice.len().min(HEAD)]),
        Content::Stream(stream) => {
            // A live pipe is not asked for more than its first record needs.
            let is_enough = |head: &[u8]| {
                let lines = memchr::memchr_iter(b'\n', head).take(2).count();
                head.len() >= HEAD
                    || head.starts_with(b">")
                    || lines > usize::from(head.starts_with(b"@"))
            };
            let mut known = 0;
            while let head = stream.peek(known + 1)
                && head.len() > known
                && !is_enough(head)
            {
                known = head.len();
            }
            AlignmentFormat::detect(stream.peek(0))
        }
    }
}

/// The reads of BAM or SAM.
pub struct AlignmentFeed<'r>(AsFastq<ContentReader<'r>>);

impl<'r> AlignmentFeed<'r> {
    pub fn new(content: Content<'r>, format: AlignmentFormat) -> Self {
        Self(AsFastq::new(ContentReader { content, place: 0 }, format))
    }

    pub fn content(&self) -> &Content<'r> {
        &self.0.input().content
    }
}

impl Feed for AlignmentFeed<'_> {
    /// Once a record has begun to arrive, its rest is waited for.
    fn feed(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<Option<usize>> {
        if wait == Wait::No
            && let Some(Content::Stream(stream)) = self.0.drained_input().map(|it| &mut it.content)
            && stream.would_block()
        {
            return Ok(None);
        }
        self.0.read(buffer).map(Some)
    }
}

struct ContentReader<'r> {
    content: Content<'r>,
    /// How much of a slice has been read.
    place: usize,
}

impl Read for ContentReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.content {
            Content::Stream(stream) => stream.read(buffer),
            Content::Slice(slice) => {
                let length = (&slice[self.place..]).read(buffer)?;
                self.place += length;
                slice.verify(self.place)?;
                slice.finish_before(self.place);
                slice.release_finished();
                Ok(length)
            }
        }
    }
}
