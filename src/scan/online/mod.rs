//! The online detector over one input: every (pattern, end) pair, on all cores.
//!
//! There are no line ends to cut at, so a worker guesses the state at the start of its chunk by
//! running over the bytes just before it. Most automata forget what came earlier, and the guess is
//! right. The one true stream checks that in input order, and scans the chunk itself where the guess
//! was wrong or is of no use. Either way the output is that of one walk, byte by byte.

mod chunks;
#[cfg(test)]
mod tests;

use std::io;
use std::ops::ControlFlow::{self, Break, Continue};

use super::pipeline;
use crate::input::{Content, Input, Slice, Stop};
use crate::matcher::{Matcher, Stream};
use crate::pool::Pool;
use chunks::{Chunk, Chunks, Pace};

/// Encoded matches that a worker may hold. A chunk with more is left to the true stream, which
/// hands them on as it goes, so memory stays constant even if every pattern matches at every byte.
const HELD_OUTPUT: usize = 2 << 20;
/// The true stream hands on its encoded matches in pieces of about this size.
const OUTPUT_PIECE: usize = 64 << 10;

/// How inputs are searched.
#[derive(Clone)]
pub struct Detector<'m> {
    pub matcher: &'m Matcher,
    /// 0 means one for each core.
    pub threads: usize,
    /// The search of an input ends after this many matches.
    pub limit: u64,
    /// Ends a search when raised.
    pub stop: Option<&'m Stop>,
    /// Told the length of each chunk once it is searched.
    pub progress: &'m (dyn Fn(u64) + Sync),
    /// The most bytes in a chunk; [`CHUNK_LEN`] outside tests.
    pub chunk_len: usize,
}

/// Fits the L2 cache, and lets a writer refill a pipe while the last read is scanned.
pub const CHUNK_LEN: usize = 256 << 10;

/// How the search of one input went.
pub struct Outcome<E> {
    pub matches: u64,
    pub bytes: u64,
    pub end: End<E>,
}

/// Why a search ended.
#[derive(Debug)]
pub enum End<E> {
    /// The input or the limit was reached.
    Complete,
    /// The [`Stop`] was raised.
    Stopped,
    /// Reading failed. The matches before that place were emitted.
    Unreadable(io::Error),
    /// `emit` failed.
    Refused(E),
}

/// Appends a match, given by its pattern and end, to some output.
pub trait Encode: Fn(&mut Vec<u8>, usize, u64) + Sync {}
impl<F: Fn(&mut Vec<u8>, usize, u64) + Sync> Encode for F {}

/// What a worker found from a guessed state.
struct Guess {
    start: Stream,
    end: Stream,
    matches: u64,
    output: Vec<u8>,
}

impl Detector<'_> {
    /// Has `encode` write each match into a buffer, on any thread, and passes the buffers to `emit`
    /// in order: whole matches only, and before the input is waited for again.
    pub fn search<E: Send>(
        &self,
        input: &mut Input<'_>,
        encode: impl Encode,
        emit: impl FnMut(&[u8]) -> Result<(), E> + Send,
    ) -> Outcome<E> {
        let skipped = input.origin.bom_len as u64;
        let encode = |output: &mut Vec<u8>, pattern, end| encode(output, pattern, end + skipped);
        let pace = Pace::new(self.chunk_len);
        let (buffers, outputs) = (Pool::default(), Pool::default());
        let warm_up = self.matcher.warm_up_len();
        let (slice, mut chunks) = match &mut input.content {
            Content::Slice(slice) => (Some(&*slice), Chunks::of_slice(slice, warm_up)),
            Content::Stream(stream) => (None, Chunks::of_stream(stream, &buffers, warm_up)),
        };
        let mut truth = Truth {
            stream: self.matcher.stream(),
            slice,
            encode: &encode,
            output: Output {
                emit,
                pending: Vec::new(),
                pending_matches: 0,
                matches: 0,
                limit: self.limit,
            },
        };
        if self.limit == 0 {
            return truth.outcome(End::Complete);
        }
        let flow = pipeline::run(
            self.threads,
            |wait| match self.stop {
                Some(stop) if stop.is_raised() => chunks.stop(),
                _ => chunks.next(wait, &pace, self.threads != 1),
            },
            || (),
            |(), chunk: Result<Chunk<'_>, End<E>>| {
                let chunk = chunk?;
                let guess = self.guess(&chunk, outputs.take(), encode, &pace);
                Ok((chunk, guess))
            },
            |result| {
                let (chunk, guess) = result.map_or_else(Break, Continue)?;
                match &guess {
                    Some(guess) if pace.judge(truth.stream.agrees_with(&guess.start)) => {
                        truth.adopt(guess, &chunk)?
                    }
                    _ => truth.scan(chunk.text())?,
                }
                guess
                    .into_iter()
                    .for_each(|guess| outputs.give_back(guess.output));
                slice.inspect(|slice| slice.release_before(truth.stream.offset() as usize));
                (self.progress)(chunk.text().len() as u64);
                chunk.recycle(&buffers);
                Continue(())
            },
        );
        let end = match flow {
            Continue(()) => truth.finish().break_value().unwrap_or(End::Complete),
            Break(cut @ (End::Stopped | End::Unreadable(_))) => match truth.abandon() {
                Break(End::Refused(error)) => End::Refused(error),
                _ => cut,
            },
            Break(end) => end,
        };
        truth.outcome(end)
    }

    fn guess(
        &self,
        chunk: &Chunk<'_>,
        mut output: Vec<u8>,
        encode: impl Encode,
        pace: &Pace,
    ) -> Option<Guess> {
        let lead_in = chunk.lead_in()?;
        let mut stream = self
            .matcher
            .stream_from(chunk.offset() - lead_in.len() as u64);
        stream.feed(lead_in, |_, _| {});
        let start = stream.clone();
        let mut matches = 0;
        output.clear();
        stream.feed(chunk.text(), |pattern, end| {
            matches += 1;
            if output.len() < HELD_OUTPUT {
                encode(&mut output, pattern, end);
            }
        });
        pace.note_output(chunk.text().len(), output.len());
        (output.len() < HELD_OUTPUT).then_some(Guess {
            start,
            end: stream,
            matches,
            output,
        })
    }
}

/// The one stream that has seen, or been shown to agree with, all of the input so far.
struct Truth<'s, N, M> {
    stream: Stream,
    slice: Option<&'s Slice>,
    encode: N,
    output: Output<M>,
}

impl<E, N: Encode, M: FnMut(&[u8]) -> Result<(), E>> Truth<'_, N, M> {
    fn adopt(&mut self, guess: &Guess, chunk: &Chunk<'_>) -> ControlFlow<End<E>> {
        if guess.matches > self.output.limit - self.output.matches {
            return self.scan(chunk.text());
        }
        self.stream.clone_from(&guess.end);
        verify(self.slice, self.stream.offset())?;
        self.output.publish(&guess.output, guess.matches)
    }

    fn scan(&mut self, text: &[u8]) -> ControlFlow<End<E>> {
        let end = self.stream.offset() + text.len() as u64;
        self.walk(end, |stream, found| stream.feed(text, found))
    }

    fn finish(&mut self) -> ControlFlow<End<E>> {
        self.walk(self.stream.offset(), |stream, found| {
            stream.clone().finish(found)
        })
    }

    /// Where the input is cut off, no assertion is settled: `$` would match half a line.
    fn abandon(&mut self) -> ControlFlow<End<E>> {
        self.walk(self.stream.offset(), |stream, found| {
            stream.clone().abandon(found)
        })
    }

    /// Publishes what `advance` reports on its way to `offset`.
    fn walk(
        &mut self,
        offset: u64,
        advance: impl FnOnce(&mut Stream, &mut dyn FnMut(usize, u64)),
    ) -> ControlFlow<End<E>> {
        let Self {
            stream,
            slice,
            encode,
            output,
        } = self;
        let mut flow = Continue(());
        let flush = |output: &mut Output<M>| {
            verify(*slice, offset)?;
            output.publish_pending()
        };
        advance(stream, &mut |pattern, end| {
            if flow.is_continue() {
                encode(&mut output.pending, pattern, end);
                output.pending_matches += 1;
                let is_last = output.matches + output.pending_matches == output.limit;
                if is_last || output.pending.len() >= OUTPUT_PIECE {
                    flow = flush(output);
                }
            }
        });
        flow?;
        flush(output)
    }

    fn outcome(self, end: End<E>) -> Outcome<E> {
        Outcome {
            matches: self.output.matches,
            bytes: self.stream.offset(),
            end,
        }
    }
}

/// Breaks if a mapped file has lost some of its first `len` bytes.
fn verify<E>(slice: Option<&Slice>, len: u64) -> ControlFlow<End<E>> {
    match slice.map(|slice| slice.verify(len as usize)) {
        Some(Err(error)) => Break(End::Unreadable(error)),
        _ => Continue(()),
    }
}

/// Counts the matches on their way to `emit`.
struct Output<M> {
    emit: M,
    pending: Vec<u8>,
    pending_matches: u64,
    matches: u64,
    limit: u64,
}

impl<E, M: FnMut(&[u8]) -> Result<(), E>> Output<M> {
    fn publish(&mut self, encoded: &[u8], matches: u64) -> ControlFlow<End<E>> {
        self.matches += matches;
        if !encoded.is_empty()
            && let Err(error) = (self.emit)(encoded)
        {
            return Break(End::Refused(error));
        }
        if self.matches == self.limit {
            Break(End::Complete)
        } else {
            Continue(())
        }
    }

    fn publish_pending(&mut self) -> ControlFlow<End<E>> {
        let (mut pending, matches) = (
            std::mem::take(&mut self.pending),
            std::mem::take(&mut self.pending_matches),
        );
        let flow = self.publish(&pending, matches);
        pending.clear();
        self.pending = pending;
        flow
    }
}
