//! Fills chunk buffers from a stream: large ones from a fast writer, at once from a slow one.

use std::io;

use memchr::memchr;

use super::chunks::{HEAD_LEN, Storage};
use super::cutter::{Cutter, Kind};
use crate::input::{Stream, is_stop};
use crate::pool::Pool;
use crate::scan::pipeline::{Next, Wait};

/// A read of less than this, after a wait, has most likely emptied the pipe.
const TRICKLE: usize = 1 << 10;

/// Input that is read piece by piece.
pub trait Feed: Send {
    /// Like [`io::Read::read`], but `None` where it would have to wait and may not.
    fn feed(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<Option<usize>>;
}

impl Feed for Stream<'_> {
    fn feed(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<Option<usize>> {
        match wait {
            Wait::No => self.try_read(buffer),
            Wait::Yes => io::Read::read(self, buffer).map(Some),
        }
    }
}

pub(super) struct Reading<'a> {
    feed: &'a mut dyn Feed,
    buffers: &'a Pool<Vec<u8>>,
    /// Its first `filled` bytes are read and not yet cut.
    buffer: Vec<u8>,
    filled: usize,
    /// How much of the input's head has been read.
    head_len: usize,
    pub early_nul: Option<u64>,
    ended: bool,
    /// A stop can come in mid-line, and half a line could match where the whole does not.
    stopped: bool,
    failure: Option<io::Error>,
}

type Piece<'a> = (Storage<'a>, usize, Kind);

impl<'a> Reading<'a> {
    pub fn new(feed: &'a mut dyn Feed, buffers: &'a Pool<Vec<u8>>) -> Self {
        Self {
            feed,
            buffers,
            buffer: Vec::new(),
            filled: 0,
            head_len: 0,
            early_nul: None,
            ended: false,
            stopped: false,
            failure: None,
        }
    }

    /// Reads a chunk's worth if that takes no waiting, and never waits while it has a whole line.
    pub fn next(&mut self, cutter: &mut Cutter, wait: Wait) -> Next<io::Result<Piece<'a>>> {
        let step = cutter.chunk_len.max(HEAD_LEN);
        let mut wanted = if self.head_len < HEAD_LEN {
            step
        } else {
            cutter.chunk_len
        };
        let mut is_trickle = false;
        loop {
            while !is_trickle && self.filled < wanted && self.read(wanted, Wait::No) {}
            let is_all = self.ended && !self.stopped;
            if let Some((len, kind)) = cutter.cut(&self.buffer[..self.filled], is_all) {
                return Next::Job(Ok((self.split_off(len), len, kind)));
            }
            if self.ended {
                return (self.failure.take()).map_or(Next::End, |error| Next::Job(Err(error)));
            }
            if self.filled >= wanted {
                wanted = self.filled + step;
            } else if wait == Wait::No {
                return Next::WouldBlock;
            } else {
                self.read(wanted, Wait::Yes);
                // Asking for more would only delay a line from a live writer.
                is_trickle = self.filled < TRICKLE;
            }
        }
    }

    /// Reads once, up to a total of `wanted` bytes, and says whether any came.
    fn read(&mut self, wanted: usize, wait: Wait) -> bool {
        if self.ended {
            return false;
        }
        if self.buffer.is_empty() {
            self.buffer = self.spare_buffer(wanted);
        } else if self.buffer.len() < wanted {
            self.buffer.resize(wanted, 0);
        }
        match self.feed.feed(&mut self.buffer[self.filled..wanted], wait) {
            Ok(Some(len @ 1..)) => {
                let head = &self.buffer[self.filled..][..len.min(HEAD_LEN - self.head_len)];
                let nul = memchr(0, head).map(|at| (self.head_len + at) as u64);
                self.early_nul = self.early_nul.or(nul);
                self.head_len += head.len();
                self.filled += len;
                return true;
            }
            Ok(None) => {}
            Ok(Some(_)) => self.ended = true,
            Err(error) => {
                (self.ended, self.stopped) = (true, is_stop(&error));
                self.failure = Some(error);
            }
        }
        false
    }

    /// Gives away the buffer with its first `len` bytes, and carries the rest over to another.
    fn split_off(&mut self, len: usize) -> Storage<'a> {
        let full = std::mem::take(&mut self.buffer);
        let rest = &full[len..self.filled];
        self.filled = rest.len();
        if !rest.is_empty() {
            self.buffer = self.spare_buffer(rest.len());
            self.buffer[..rest.len()].copy_from_slice(rest);
        }
        Storage::Buffer(full, self.buffers)
    }

    /// Fresh zeroed memory costs nothing until it is touched, which suits small input.
    fn spare_buffer(&self, len: usize) -> Vec<u8> {
        let buffer = self.buffers.take();
        if buffer.len() >= len {
            buffer
        } else {
            vec![0; len]
        }
    }
}

impl Drop for Reading<'_> {
    fn drop(&mut self) {
        if !self.buffer.is_empty() {
            drop(Storage::Buffer(
                std::mem::take(&mut self.buffer),
                self.buffers,
            ));
        }
    }
}
