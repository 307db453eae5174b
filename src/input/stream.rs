//! Input that is read piece by piece.
//!
//! A stream is a stack of [`Layer`]s: a descriptor, perhaps a decompressor, perhaps a transcoder.
//! Each layer can be asked not to wait, so "would this block?" has an exact answer even when the
//! pipe holds half a compressed block.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::time::Instant;

/// Whether a read may wait for its input's writer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wait {
    Yes,
    No,
    Until(Instant),
}

/// Fills a buffer with bytes that were passed over.
pub(super) type DeferredRead = Box<dyn FnOnce(&mut [u8]) -> io::Result<()> + Send>;

/// One layer of a stream.
pub(super) trait Layer: Send {
    /// Like [`Read::read`] on a buffer that is not empty, but never `Interrupted`, and
    /// `WouldBlock` where it would have to wait and may not.
    fn read(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize>;

    /// Passes over the next `len` bytes, if they are there and any thread can read them later, as in a regular file.
    fn defer(&mut self, _len: usize) -> Option<DeferredRead> {
        None
    }

    /// What this layer and those below it have met so far.
    fn flaws(&self) -> Flaws {
        Flaws::default()
    }
}

/// Signs of damage that do not end a stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flaws {
    /// Bytes that are invalid in the input's encoding are replaced by U+FFFD. This is the offset of
    /// the first replacement in the decoded text.
    pub first_malformed: Option<u64>,
    /// A bgzip file ended without the empty block that marks its end.
    pub lacks_end_marker: bool,
    /// The stream ended in a zip archive that was noticed too late for its members to be read.
    pub ends_in_zip: bool,
}

#[derive(Debug, thiserror::Error)]
#[error("there is nothing to read for now")]
struct Idle;

pub(super) fn idle() -> io::Error {
    io::Error::new(ErrorKind::WouldBlock, Idle)
}

/// Whether a read failed only because its stream leaves the waiting to the caller, as a followed
/// file does. It can be read again later.
pub fn is_idle(error: &io::Error) -> bool {
    error.get_ref().is_some_and(|inner| inner.is::<Idle>())
}

/// A reader that cannot be asked whether it is ready.
pub(super) struct ReaderLayer<R> {
    reader: R,
    may_block: bool,
}

impl<R> ReaderLayer<R> {
    /// For memory.
    pub fn always_ready(reader: R) -> Self {
        let may_block = false;
        Self { reader, may_block }
    }

    /// For a caller's reader, where any read may block.
    pub fn unknown(reader: R) -> Self {
        let may_block = true;
        Self { reader, may_block }
    }
}

impl<R: Read + Send> Layer for ReaderLayer<R> {
    fn read(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize> {
        if self.may_block && wait == Wait::No {
            return Err(ErrorKind::WouldBlock.into());
        }
        loop {
            match self.reader.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }
}

/// Text that is read piece by piece. After its end or an error, reads return 0.
pub struct InputStream<'r> {
    source: Box<dyn Layer + 'r>,
    /// `ahead[start..end]` was read from the source and not yet handed out.
    ahead: Vec<u8>,
    start: usize,
    end: usize,
    /// Comes after the bytes read ahead.
    failure: Option<io::Error>,
    ended: bool,
    /// Whether the last read ahead failed by [`is_idle`].
    was_idle: bool,
}

/// The least that is read ahead at a time: a page.
const LOOK_AHEAD: usize = 4096;
/// The most: enough to make the system call's cost vanish, and little enough to stay in cache.
const REFILL: usize = 128 << 10;

impl<'r> InputStream<'r> {
    pub(super) fn new(source: impl Layer + 'r) -> Self {
        Self {
            source: Box::new(source),
            ahead: Vec::new(),
            start: 0,
            end: 0,
            failure: None,
            ended: false,
            was_idle: false,
        }
    }

    /// Reads what is there without waiting for a writer: `None` if nothing is, `Some(0)` at the
    /// end. A caller's own reader cannot be asked, and counts as never ready.
    pub fn try_read(&mut self, buffer: &mut [u8]) -> io::Result<Option<usize>> {
        match self.read_with(buffer, Wait::No) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
            result => result.map(Some),
        }
    }

    /// Like [`Read::read`], but `None` if nothing has come by `deadline`.
    pub fn read_by(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<Option<usize>> {
        match self.read_with(buffer, Wait::Until(deadline)) {
            Err(error) if error.kind() == ErrorKind::WouldBlock && !is_idle(&error) => Ok(None),
            result => result.map(Some),
        }
    }

    /// The next bytes, without consuming them: at least `len`, unless the stream ends or fails
    /// first. Waits for them.
    pub fn peek(&mut self, len: usize) -> &[u8] {
        self.fill(len, Wait::Yes)
    }

    /// Like [`InputStream::peek`], but it may give fewer bytes rather than wait.
    pub(super) fn fill(&mut self, len: usize, wait: Wait) -> &[u8] {
        while self.ahead().len() < len
            && self.read_ahead(self.ahead().len().clamp(LOOK_AHEAD, REFILL), wait)
        {}
        self.ahead()
    }

    /// Whether a read would have to wait for a writer.
    #[cfg(feature = "cli")]
    pub fn would_block(&mut self) -> bool {
        self.fill(1, Wait::No).is_empty() && !self.ended
    }

    /// The signs of damage that were met so far.
    pub fn flaws(&self) -> Flaws {
        self.source.flaws()
    }

    pub(super) fn ahead(&self) -> &[u8] {
        &self.ahead[self.start..self.end]
    }

    pub(super) fn consume(&mut self, len: usize) {
        debug_assert!(len <= self.ahead().len());
        self.start += len;
    }

    /// Consumes `len` bytes ahead without copying them: they are swapped into `buffer`, at the place that is returned.
    pub(super) fn take_ahead(&mut self, len: usize, buffer: &mut Vec<u8>) -> Range<usize> {
        let (taken, rest) = (self.start..self.start + len, &self.ahead()[len..]);
        buffer.resize(buffer.len().max(rest.len()), 0);
        buffer[..rest.len()].copy_from_slice(rest);
        (self.start, self.end) = (0, rest.len());
        std::mem::swap(&mut self.ahead, buffer);
        taken
    }

    /// See [`Layer::defer`]. The bytes are those after all that have been read ahead.
    pub(super) fn defer(&mut self, len: usize) -> Option<DeferredRead> {
        (!self.ended).then(|| self.source.defer(len))?
    }

    /// Drops what has been read ahead, and ends the stream with an error.
    pub(super) fn fail(&mut self, error: io::Error) {
        (self.start, self.failure, self.ended) = (self.end, Some(error), true);
    }

    /// Makes `bytes` the next to be read.
    pub(super) fn put_back(&mut self, mut bytes: Vec<u8>) {
        if !bytes.is_empty() {
            bytes.extend_from_slice(self.ahead());
            (self.start, self.end, self.ahead) = (0, bytes.len(), bytes);
        }
    }

    /// Reads up to `len` more bytes ahead, and says whether any came. An error is kept for later.
    pub(super) fn read_ahead(&mut self, len: usize, wait: Wait) -> bool {
        if self.ended {
            return false;
        }
        if self.start > 0 {
            self.ahead.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        if self.ahead.len() < self.end + len {
            self.ahead.resize(self.end + len, 0);
        }
        self.was_idle = false;
        match self.source.read(&mut self.ahead[self.end..][..len], wait) {
            Ok(0) => self.ended = true,
            Ok(read) => {
                self.end += read;
                return true;
            }
            Err(error) if is_idle(&error) => self.was_idle = true,
            Err(error) if error.kind() == ErrorKind::WouldBlock && wait != Wait::Yes => {}
            Err(error) => (self.failure, self.ended) = (Some(error), true),
        }
        false
    }

    /// For a decoder that has used all it can of the bytes ahead: reads more. `Ok(false)` is the
    /// end of input.
    pub(super) fn refill(&mut self, wait: Wait) -> io::Result<bool> {
        // Small files need not pay for clearing a large buffer.
        let len = (self.ahead.len() * 4).clamp(LOOK_AHEAD, REFILL);
        if self.read_ahead(len, wait) {
            Ok(true)
        } else if self.ended {
            self.failure.take().map_or(Ok(false), Err)
        } else if self.was_idle {
            Err(idle())
        } else {
            Err(ErrorKind::WouldBlock.into())
        }
    }

    pub(super) fn read_with(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize> {
        if buffer.is_empty() || !self.ahead().is_empty() {
            let len = self.ahead().read(buffer)?;
            self.consume(len);
            return Ok(len);
        }
        if self.ended {
            return self.failure.take().map_or(Ok(0), Err);
        }
        let result = self.source.read(buffer, wait);
        self.ended = match &result {
            Ok(len) => *len == 0,
            Err(error) => error.kind() != ErrorKind::WouldBlock,
        };
        result
    }
}

impl Read for InputStream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_with(buffer, Wait::Yes)
    }
}
