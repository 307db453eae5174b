//! Cuts input into chunks at any byte, and decides which are worth a guess.

use std::io::{self, Read};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{End, HELD_OUTPUT};
use crate::input::{self, is_stop};
use crate::pool::Pool;
use crate::scan::pipeline::{Next, Wait};

/// Some input, after the bytes from which its first state is guessed.
pub(super) struct Chunk<'s> {
    storage: Storage<'s>,
    /// The text is `storage[start..end]`, and the lead-in all before it.
    start: usize,
    end: usize,
    offset: u64,
    is_guessed: bool,
}

enum Storage<'s> {
    Borrowed(&'s [u8]),
    Owned(Vec<u8>),
}

impl Chunk<'_> {
    fn bytes(&self) -> &[u8] {
        match &self.storage {
            Storage::Borrowed(bytes) => bytes,
            Storage::Owned(bytes) => bytes,
        }
    }

    pub fn text(&self) -> &[u8] {
        &self.bytes()[self.start..self.end]
    }

    /// Where the text starts in the input.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The bytes just before the text, or `None` if it is left to the true stream.
    pub fn lead_in(&self) -> Option<&[u8]> {
        self.is_guessed.then(|| &self.bytes()[..self.start])
    }

    pub fn recycle(self, buffers: &Pool<Vec<u8>>) {
        if let Storage::Owned(buffer) = self.storage {
            buffers.give_back(buffer);
        }
    }
}

/// What the workers have learned about this input. It steers speed only, never results.
pub(super) struct Pace {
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
        let len = fitting.clamp(self.longest as u64 / 16 + 1, self.longest as u64);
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

    /// A pattern such as `(?s)begin.*end` never forgets. Guessing then only burns cores, so it is
    /// merely tried now and again.
    fn favours_guess(&self, chunk_number: u64) -> bool {
        self.misses.load(Relaxed) < 8 || chunk_number.is_multiple_of(16)
    }
}

pub(super) struct Chunks<'s, 'r> {
    source: Source<'s, 'r>,
    warm_up: usize,
    offset: u64,
    count: u64,
    failed: bool,
}

enum Source<'s, 'r> {
    Slice(&'s [u8]),
    Stream {
        stream: &'s mut input::Stream<'r>,
        buffers: &'s Pool<Vec<u8>>,
        /// The last bytes read, as the next lead-in.
        recent: Vec<u8>,
    },
}

impl<'s, 'r> Chunks<'s, 'r> {
    pub fn of_slice(text: &'s [u8], warm_up: usize) -> Self {
        Self::new(Source::Slice(text), warm_up)
    }

    pub fn of_stream(
        stream: &'s mut input::Stream<'r>,
        buffers: &'s Pool<Vec<u8>>,
        warm_up: usize,
    ) -> Self {
        let recent = Vec::new();
        Self::new(
            Source::Stream {
                stream,
                buffers,
                recent,
            },
            warm_up,
        )
    }

    fn new(source: Source<'s, 'r>, warm_up: usize) -> Self {
        Self {
            source,
            warm_up,
            offset: 0,
            count: 0,
            failed: false,
        }
    }

    /// The answer once the search is to stop.
    pub fn stop<E>(&mut self) -> Next<Result<Chunk<'s>, End<E>>> {
        self.fail(End::Stopped)
    }

    fn fail<E>(&mut self, end: End<E>) -> Next<Result<Chunk<'s>, End<E>>> {
        if std::mem::replace(&mut self.failed, true) {
            Next::End
        } else {
            Next::Job(Err(end))
        }
    }

    pub fn next<E>(
        &mut self,
        wait: Wait,
        pace: &Pace,
        is_parallel: bool,
    ) -> Next<Result<Chunk<'s>, End<E>>> {
        let mut chunk = match self.read(wait, pace.chunk_len.load(Relaxed)) {
            Ok(Some(chunk)) if chunk.text().is_empty() => return Next::End,
            Ok(Some(chunk)) => chunk,
            Ok(None) => return Next::WouldBlock,
            Err(error) if is_stop(&error) => return self.stop(),
            Err(error) => return self.fail(End::Unreadable(error)),
        };
        // After a wait nothing is under way, so the true state is at hand.
        let is_ahead = is_parallel && wait == Wait::No && self.offset > self.warm_up as u64;
        chunk.is_guessed = is_ahead && pace.favours_guess(self.count);
        self.offset += chunk.text().len() as u64;
        self.count += 1;
        Next::Job(Ok(chunk))
    }

    /// `None` if that would block; an empty chunk at the end.
    fn read(&mut self, wait: Wait, len: usize) -> io::Result<Option<Chunk<'s>>> {
        let (storage, start, len) = match &mut self.source {
            Source::Slice(text) => {
                let offset = self.offset as usize;
                let start = offset.min(self.warm_up);
                (
                    Storage::Borrowed(&text[offset - start..]),
                    start,
                    len.min(text.len() - offset),
                )
            }
            Source::Stream {
                stream,
                buffers,
                recent,
            } => {
                let (mut buffer, start) = (buffers.take(), recent.len());
                buffer.resize(buffer.len().max(start + len), 0);
                let room = &mut buffer[start..start + len];
                let read = match wait {
                    Wait::No => stream.try_read(room)?,
                    Wait::Yes => Some(stream.read(room)?),
                };
                let Some(len) = read else {
                    buffers.give_back(buffer);
                    return Ok(None);
                };
                buffer[..start].copy_from_slice(recent);
                recent.clear();
                recent.extend(&buffer[(start + len).saturating_sub(self.warm_up)..start + len]);
                (Storage::Owned(buffer), start, len)
            }
        };
        Ok(Some(Chunk {
            storage,
            start,
            end: start + len,
            offset: self.offset,
            is_guessed: false,
        }))
    }
}
