//! Cuts input into chunks for the workers. A [`CutPolicy`] says where.
//!
//! A slice is cut in place. A stream is read into buffers: full ones from a fast writer, and
//! whatever has come from a slow one. Nothing downstream can tell the two apart.

#[cfg(feature = "sequence")]
mod owned;

use std::io;
use std::ops::Range;
use std::time::{Duration, Instant};

use super::buffer::Buffer;
pub use super::buffer::LARGE_CHUNK;
use super::pipeline::{Next, Wait};
use crate::input::{Content, InputStream, Slice, is_idle, is_stop};
use crate::runtime::pool::Pool;

/// A read of less than this, after a wait, has most likely emptied the pipe.
const TRICKLE: usize = 1 << 10;

/// Decides where chunks end.
pub trait CutPolicy {
    /// What the policy says about each chunk.
    type Label;

    /// How many bytes of a stream to gather before a cut, if they come without waiting.
    fn read_len(&self) -> usize;

    /// How many more to gather when `held` bytes hold no chunk.
    fn growth(&self, held: usize) -> usize {
        held.max(1)
    }

    /// How many of the bytes before a chunk are to come with it.
    fn lead_in_len(&self) -> usize {
        0
    }

    /// How long a stream may be silent, with `held` bytes uncut, before an empty chunk with this
    /// label is due.
    fn patience(&self, _held: usize) -> Option<(Duration, Self::Label)> {
        None
    }

    /// Told that the chunk of [`CutPolicy::patience`] was handed out.
    fn note_silence(&mut self) {}

    /// The length and label of the chunk at the start of `bytes`, if they hold one.
    fn cut(&mut self, bytes: &[u8], beyond: Beyond) -> Option<(usize, Self::Label)>;
}

/// What follows the bytes that a policy is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Beyond {
    /// More may come.
    More,
    /// The input ends, perhaps with an error.
    End,
    /// The input goes on, but the search was told to stop.
    Stop,
}

/// What is to be cut.
pub enum Text<'a> {
    /// Bytes that cannot change.
    Memory(&'a [u8]),
    /// A file that may be mapped.
    File(&'a Slice),
    /// Anything else.
    Fed(&'a mut dyn Feed),
}

impl<'a> Text<'a> {
    pub fn of(content: &'a mut Content<'_>) -> Self {
        match content {
            Content::Slice(slice) => Self::File(slice),
            Content::Stream(stream) => Self::Fed(stream),
        }
    }

    /// All of the text, unless it has yet to be read.
    pub fn whole(&self) -> Option<&'a [u8]> {
        match *self {
            Self::Memory(bytes) => Some(bytes),
            Self::File(slice) => Some(slice),
            Self::Fed(_) => None,
        }
    }

    pub fn file(&self) -> Option<&'a Slice> {
        match *self {
            Self::File(slice) => Some(slice),
            Self::Memory(_) | Self::Fed(_) => None,
        }
    }
}

/// Input that is read piece by piece.
pub trait Feed: Send {
    /// Like [`io::Read::read`], but `None` where it would have to wait and may not.
    fn feed(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<Option<usize>>;

    /// Waits, but gives `None` at `deadline` if it can keep one.
    fn feed_by(&mut self, buffer: &mut [u8], _deadline: Instant) -> io::Result<Option<usize>> {
        self.feed(buffer, Wait::Yes)
    }
}

impl Feed for InputStream<'_> {
    fn feed(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<Option<usize>> {
        match wait {
            Wait::No => self.try_read(buffer),
            Wait::Yes => io::Read::read(self, buffer).map(Some),
        }
    }

    fn feed_by(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<Option<usize>> {
        self.read_by(buffer, deadline)
    }
}

/// A piece of the input.
pub struct Chunk<'a, L> {
    bytes: ChunkBytes<'a>,
    /// The text's place in `bytes`.
    within: Range<usize>,
    /// Of the text's first byte, in the input.
    pub offset: u64,
    pub label: L,
}

enum ChunkBytes<'a> {
    Borrowed(&'a [u8]),
    Read(Buffer<'a>),
}

impl<'a, L> Chunk<'a, L> {
    pub fn text(&self) -> &[u8] {
        &self.bytes()[self.within.clone()]
    }

    /// Where in the input the text ends.
    pub fn end(&self) -> u64 {
        self.offset + self.within.len() as u64
    }

    pub fn without_label(self) -> Chunk<'a, ()> {
        Chunk {
            bytes: self.bytes,
            within: self.within,
            offset: self.offset,
            label: (),
        }
    }

    /// The bytes just before the text; see [`CutPolicy::lead_in_len`].
    pub fn lead_in(&self) -> &[u8] {
        &self.bytes()[..self.within.start]
    }

    /// The lead-in, the text, and the next `look_ahead` of the bytes that the policy was shown.
    pub fn with_margins(&self, look_ahead: usize) -> &[u8] {
        &self.bytes()[..self.within.end + look_ahead]
    }

    /// Keeps only `part` of the text.
    pub fn narrow(&mut self, part: Range<usize>) {
        self.offset += part.start as u64;
        self.within = self.within.start + part.start..self.within.start + part.end;
    }

    /// Replaces each NUL in the text with `byte`, in a copy from `pool` if the text is borrowed.
    pub fn replace_nuls(&mut self, byte: u8, pool: &'a Pool<Vec<u8>>) {
        if let ChunkBytes::Borrowed(borrowed) = self.bytes {
            let (bytes, pool, len) = (Vec::new(), Some(pool), self.within.end);
            let mut copy = Buffer { bytes, pool };
            copy.grow_to(len);
            copy.bytes[..len].copy_from_slice(&borrowed[..len]);
            self.bytes = ChunkBytes::Read(copy);
        }
        if let ChunkBytes::Read(buffer) = &mut self.bytes {
            for old in &mut buffer.bytes[self.within.clone()] {
                *old = if *old == 0 { byte } else { *old };
            }
        }
    }

    fn bytes(&self) -> &[u8] {
        match &self.bytes {
            ChunkBytes::Borrowed(bytes) => bytes,
            ChunkBytes::Read(buffer) => &buffer.bytes,
        }
    }
}

/// Hands out the chunks of one input.
pub struct Chunker<'a, P> {
    pub policy: P,
    supply: Supply<'a>,
    offset: u64,
}

enum Supply<'a> {
    Whole(&'a [u8]),
    Fed(ReadAhead<'a>),
}

impl<'a, P: CutPolicy> Chunker<'a, P> {
    /// Reads a stream into buffers from `pool`, or else into new ones.
    pub fn new<'t: 'a>(text: Text<'t>, policy: P, pool: Option<&'a Pool<Vec<u8>>>) -> Self {
        let supply = match text {
            Text::Memory(bytes) => Supply::Whole(bytes),
            Text::File(slice) => Supply::Whole(slice),
            Text::Fed(feed) => Supply::Fed(ReadAhead::new(feed, pool)),
        };
        Self {
            policy,
            supply,
            offset: 0,
        }
    }

    /// Cuts only `text[start..]`. Offsets still count from the start of `text`.
    pub fn from_offset(text: &'a [u8], start: usize, policy: P) -> Self {
        Self {
            policy,
            supply: Supply::Whole(text),
            offset: start as u64,
        }
    }

    /// Where the next chunk starts.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The next chunk. An error comes after all that was read before it, and ends the input.
    pub fn next(&mut self, wait: Wait) -> Next<io::Result<Chunk<'a, P::Label>>> {
        let (bytes, within, label) = match &mut self.supply {
            Supply::Whole(bytes) => {
                let offset = self.offset as usize;
                let Some((len, label)) = self.policy.cut(&bytes[offset..], Beyond::End) else {
                    return Next::End;
                };
                let start = offset.min(self.policy.lead_in_len());
                let bytes = ChunkBytes::Borrowed(&bytes[offset - start..]);
                (bytes, start..start + len, label)
            }
            Supply::Fed(ahead) => {
                let Some((len, label)) = ahead.read_to_cut(&mut self.policy, wait) else {
                    return match ahead.failure.take() {
                        Some(error) => Next::Job(Err(error)),
                        None if ahead.is_idle => Next::Idle,
                        None if ahead.beyond == Beyond::More => Next::WouldBlock,
                        None => Next::End,
                    };
                };
                let (buffer, within) = ahead.split_off(len, self.policy.lead_in_len());
                (ChunkBytes::Read(buffer), within, label)
            }
        };
        let offset = self.offset;
        self.offset += within.len() as u64;
        Next::Job(Ok(Chunk {
            bytes,
            within,
            offset,
            label,
        }))
    }
}

/// What has been read of a stream and not yet handed out.
struct ReadAhead<'a> {
    feed: &'a mut dyn Feed,
    buffer: Buffer<'a>,
    /// The bytes of `buffer` that are not yet cut. Those before them are the next lead-in.
    uncut: Range<usize>,
    beyond: Beyond,
    /// Whether the last read that was allowed to wait left the waiting to us.
    is_idle: bool,
    /// Since when a policy has been waiting in vain.
    silent_since: Option<Instant>,
    failure: Option<io::Error>,
}

impl<'a> ReadAhead<'a> {
    fn new(feed: &'a mut dyn Feed, pool: Option<&'a Pool<Vec<u8>>>) -> Self {
        let bytes = Vec::new();
        Self {
            feed,
            buffer: Buffer { bytes, pool },
            uncut: 0..0,
            beyond: Beyond::More,
            is_idle: false,
            silent_since: None,
            failure: None,
        }
    }

    /// Reads a chunk's worth if that takes no waiting, and never waits while it holds a chunk.
    fn read_to_cut<P: CutPolicy>(
        &mut self,
        policy: &mut P,
        wait: Wait,
    ) -> Option<(usize, P::Label)> {
        let (mut wanted, mut is_trickle) = (policy.read_len(), false);
        self.is_idle = false;
        loop {
            while !is_trickle
                && self.uncut.len() < wanted
                && self.read(wanted, |feed, room| feed.feed(room, Wait::No))
            {}
            let cut = policy.cut(&self.buffer.bytes[self.uncut.clone()], self.beyond);
            if cut.is_some() || self.beyond != Beyond::More {
                return cut;
            }
            let held = self.uncut.len();
            if held >= wanted {
                wanted = held + policy.growth(held);
            } else if wait == Wait::No || self.is_idle {
                return None;
            } else {
                if let Some((patience, label)) = policy.patience(held) {
                    let deadline = *self.silent_since.get_or_insert_with(Instant::now) + patience;
                    let has_grown = self.read(wanted, |feed, room| feed.feed_by(room, deadline));
                    if !has_grown && !self.is_idle && self.beyond == Beyond::More {
                        policy.note_silence();
                        return Some((0, label));
                    }
                } else {
                    self.read(wanted, |feed, room| feed.feed(room, Wait::Yes));
                }
                // Asking for more would only delay a line from a live writer.
                is_trickle = self.is_idle || self.uncut.len() < TRICKLE;
            }
        }
    }

    /// Reads once, up to a total of `wanted` uncut bytes, and says whether any came.
    fn read(
        &mut self,
        wanted: usize,
        read: impl FnOnce(&mut dyn Feed, &mut [u8]) -> io::Result<Option<usize>>,
    ) -> bool {
        if self.beyond != Beyond::More {
            return false;
        }
        let room = self.uncut.end..self.uncut.start + wanted;
        self.buffer.grow_to(room.end);
        match read(self.feed, &mut self.buffer.bytes[room]) {
            Ok(Some(len @ 1..)) => {
                self.uncut.end += len;
                self.silent_since = None;
                return true;
            }
            Ok(None) => {}
            Ok(Some(_)) => self.beyond = Beyond::End,
            Err(error) if is_idle(&error) => self.is_idle = true,
            Err(error) => {
                self.beyond = if is_stop(&error) {
                    Beyond::Stop
                } else {
                    Beyond::End
                };
                self.failure = Some(error);
            }
        }
        false
    }

    /// Gives away the buffer with the next `len` bytes, and carries the rest over to another.
    fn split_off(&mut self, len: usize, lead_in_len: usize) -> (Buffer<'a>, Range<usize>) {
        let (bytes, pool) = (Vec::new(), self.buffer.pool);
        let full = std::mem::replace(&mut self.buffer, Buffer { bytes, pool });
        let within = self.uncut.start..self.uncut.start + len;
        let lead_in_len = lead_in_len.min(within.end);
        let carried = &full.bytes[within.end - lead_in_len..self.uncut.end];
        self.buffer.grow_to(carried.len());
        self.buffer.bytes[..carried.len()].copy_from_slice(carried);
        self.uncut = lead_in_len..carried.len();
        (full, within)
    }
}
