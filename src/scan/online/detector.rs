//! Runs an online search on several threads, by speculation.
//!
//! A worker scans its chunk from a state that it guesses from the bytes just before. The consumer has the
//! *true stream*, which has the state of all input so far. It adopts the worker's matches and end state if
//! the guess equals its own state, and otherwise scans the chunk itself.

use std::io;
use std::ops::ControlFlow::{self, Break, Continue};

use super::chunks::{HELD_OUTPUT, OnlineChunk, OnlineCuts, Pace};
use super::counts::count;
use crate::detect::{Event, Progress, Reports};
use crate::input::{Input, Slice, Stop, is_stop};
use crate::matcher::{Matcher, Position, Stream};
use crate::plan::Sequel;
use crate::runtime::pool::Pool;
use crate::scan::chunker::{Chunker, Text};
use crate::scan::driver::{Job, drive};
use crate::scan::pipeline::{Next, Wait};

/// The true stream hands on its encoded matches in pieces of about this size.
const OUTPUT_PIECE: usize = 64 << 10;

/// How inputs are searched.
#[derive(Clone)]
pub struct Detector<'m> {
    pub matcher: &'m Matcher,
    /// Decides which matches count. That depends on those before, so no chunk is then guessed.
    pub reports: Option<&'m Reports>,
    /// 0 means one for each core.
    pub threads: usize,
    /// The search of an input ends after this many matches.
    pub limit: u64,
    /// Whether matches are only counted, and without a limit. The output is then that of [`encode_count`](super::counts::encode_count),
    /// which `encode` must write too.
    pub only_counts: bool,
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
pub struct Detection<E> {
    pub matches: u64,
    pub bytes: u64,
    pub end: Ending<E>,
}

/// Why a search ended.
#[derive(Debug)]
pub enum Ending<E> {
    /// The input or the limit was reached.
    Complete,
    /// The [`Stop`] was raised.
    Stopped,
    /// Reading failed. The matches before that place were emitted.
    Unreadable(io::Error),
    /// `emit` failed.
    Refused(E),
}

/// Appends a match to some output. It is given by its pattern, its start if that is found, and its end.
pub trait Encode: Fn(&mut Vec<u8>, usize, Option<u64>, u64) + Sync {}
impl<F: Fn(&mut Vec<u8>, usize, Option<u64>, u64) + Sync> Encode for F {}

/// What a worker found from a guessed state.
struct Guess<P: Position> {
    start: Stream<P>,
    end: Stream<P>,
    matches: u64,
    output: Vec<u8>,
}

impl Detector<'_> {
    /// Has `encode` write each match into a buffer, on any thread, and passes the buffers to `emit`
    /// in order: whole matches only, and before the input is waited for again. It pauses while a
    /// followed file has nothing more.
    pub async fn search<P: Position + Send + Sync, E: Send>(
        &self,
        input: &mut Input<'_>,
        encode: impl Encode,
        emit: impl FnMut(&[u8]) -> Result<(), E> + Send,
    ) -> Detection<E> {
        let skipped = input.origin.bom_len as u64;
        let encode = |output: &mut Vec<u8>, pattern, start: Option<u64>, end| {
            encode(
                output,
                pattern,
                start.map(|start| start + skipped),
                end + skipped,
            )
        };
        let pace = Pace::new(self.chunk_len);
        let (buffers, outputs) = (Pool::default(), Pool::default());
        let stream = self.stream_from::<P>(0);
        let warm_up = stream.warm_up_len();
        let text = Text::of(&mut input.content);
        let slice = text.file();
        let policy = OnlineCuts {
            pace: &pace,
            warm_up,
        };
        let mut chunker = Chunker::new(text, policy, Some(&buffers));
        let mut true_stream = TrueStream {
            stream,
            reports: self.reports.map(|it| (it, Progress::default())),
            only_counts: self.only_counts,
            slice,
            encode: &encode,
            output: Emitter {
                emit,
                pending: Vec::new(),
                pending_matches: 0,
                matches: 0,
                limit: self.limit,
            },
        };
        if self.limit == 0 {
            return true_stream.outcome(Ending::Complete);
        }
        let (mut count, mut first_offset, mut is_stopped) = (0, 0, false);
        let source = |wait| {
            is_stopped = self.stop.is_some_and(Stop::is_raised);
            let next = if is_stopped {
                Next::End
            } else {
                chunker.next(wait)
            };
            if let Next::Idle = next {
                first_offset = chunker.offset();
            }
            next.map(|chunk| {
                let chunk = chunk?;
                // After a wait nothing is under way, so the true state is at hand.
                let is_ahead = self.threads != 1
                    && self.reports.is_none()
                    && wait == Wait::No
                    && chunk.offset > first_offset + warm_up as u64;
                let is_guessed = is_ahead && pace.favours_guess(count);
                count += 1;
                Ok(Job {
                    file: slice,
                    end: chunk.end(),
                    chunk: (chunk, is_guessed),
                })
            })
        };
        let work = |(): &mut (), (chunk, is_guessed): (_, bool)| {
            let guess = is_guessed
                .then(|| self.guess(&chunk, outputs.spare().unwrap_or_default(), encode, &pace));
            Ok((chunk, guess.flatten()))
        };
        let consume = |(chunk, guess): (OnlineChunk<'_>, Option<Guess<P>>)| {
            match &guess {
                Some(guess) if pace.judge(true_stream.stream.agrees_with(&guess.start)) => {
                    true_stream.adopt(guess, &chunk)?
                }
                _ => true_stream.scan(chunk.text())?,
            }
            guess
                .into_iter()
                .for_each(|it| outputs.give_back(it.output));
            (self.progress)(chunk.text().len() as u64);
            Continue(())
        };
        let flow = match drive(self.threads, source, || (), work, consume).await {
            Ok(Continue(())) if is_stopped => Break(Ending::Stopped),
            Ok(flow) => flow,
            Err(error) if is_stop(&error) => Break(Ending::Stopped),
            Err(error) => Break(Ending::Unreadable(error)),
        };
        let end = match flow {
            Continue(()) => true_stream
                .finish()
                .break_value()
                .unwrap_or(Ending::Complete),
            Break(cut @ (Ending::Stopped | Ending::Unreadable(_))) => match true_stream.abandon() {
                Break(Ending::Refused(error)) => Ending::Refused(error),
                _ => cut,
            },
            Break(end) => end,
        };
        true_stream.outcome(end)
    }

    fn stream_from<P: Position>(&self, offset: u64) -> Stream<P> {
        Stream::open(self.matcher, offset)
            .expect("the caller has seen that the patterns can be streamed")
    }

    /// `None` if the chunk has more matches than a worker may hold.
    fn guess<P: Position>(
        &self,
        chunk: &OnlineChunk<'_>,
        mut output: Vec<u8>,
        encode: impl Encode,
        pace: &Pace,
    ) -> Option<Guess<P>> {
        let lead_in = chunk.lead_in();
        let mut stream = self.stream_from::<P>(chunk.offset - lead_in.len() as u64);
        stream.count(lead_in, |_, _| {});
        let start = stream.clone();
        let mut matches = 0;
        output.clear();
        match self.only_counts {
            true => matches = count(&mut stream, chunk.text(), &mut output),
            false => stream.feed(chunk.text(), |pattern, position| {
                matches += 1;
                if output.len() < HELD_OUTPUT {
                    let (start, end) = position.start_and_end();
                    encode(&mut output, pattern, start, end);
                }
            }),
        }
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
struct TrueStream<'s, P: Position, N, M> {
    stream: Stream<P>,
    reports: Option<(&'s Reports, Progress)>,
    only_counts: bool,
    slice: Option<&'s Slice>,
    encode: N,
    output: Emitter<M>,
}

impl<E, P: Position, N: Encode, M: FnMut(&[u8]) -> Result<(), E>> TrueStream<'_, P, N, M> {
    /// Takes over the matches and the end state of a guess that was right.
    fn adopt(&mut self, guess: &Guess<P>, chunk: &OnlineChunk<'_>) -> ControlFlow<Ending<E>> {
        if guess.matches > self.output.limit - self.output.matches {
            return self.scan(chunk.text());
        }
        self.stream.clone_from(&guess.end);
        verify(self.slice, self.stream.offset())?;
        self.output.publish(&guess.output, guess.matches)
    }

    fn scan(&mut self, text: &[u8]) -> ControlFlow<Ending<E>> {
        let end = self.stream.offset() + text.len() as u64;
        if self.only_counts {
            self.output.pending_matches += count(&mut self.stream, text, &mut self.output.pending);
            return self.walk(end, Sequel::More, |_, _| {});
        }
        self.walk(end, Sequel::More, |stream, found| stream.feed(text, found))
    }

    fn finish(&mut self) -> ControlFlow<Ending<E>> {
        self.walk(self.stream.offset(), Sequel::End, |stream, found| {
            stream.clone().finish(found)
        })
    }

    /// Where the input is cut off, no assertion is settled: `$` would match half a line.
    fn abandon(&mut self) -> ControlFlow<Ending<E>> {
        self.walk(self.stream.offset(), Sequel::CutOff, |stream, found| {
            stream.clone().abandon(found)
        })
    }

    /// Publishes what `advance` reports on its way to `offset`.
    fn walk(
        &mut self,
        offset: u64,
        sequel: Sequel,
        advance: impl FnOnce(&mut Stream<P>, &mut dyn FnMut(usize, P)),
    ) -> ControlFlow<Ending<E>> {
        let Self {
            stream,
            reports,
            slice,
            encode,
            output,
            ..
        } = self;
        let mut flow = Continue(());
        let flush = |output: &mut Emitter<M>| {
            verify(*slice, offset)?;
            output.publish_pending()
        };
        let mut publish = |pattern, start, end| {
            if flow.is_continue() {
                encode(&mut output.pending, pattern, start, end);
                output.pending_matches += 1;
                let is_last = output.matches + output.pending_matches == output.limit;
                if is_last || output.pending.len() >= OUTPUT_PIECE {
                    flow = flush(output);
                }
            }
        };
        if let Some((reports, progress)) = reports {
            let report = &mut |event: Event| {
                publish(event.id() as usize, event.start().or(Some(0)), event.end());
                Continue(())
            };
            advance(stream, &mut |pattern, position| {
                let (start, end) = position.start_and_end();
                _ = reports.add(progress, pattern, start.unwrap_or(0)..end, report);
            });
            _ = match sequel {
                Sequel::End => reports.finish(progress, offset, report),
                Sequel::More if stream.first_open_end() <= progress.end => Continue(()),
                _ => reports.flush(progress, report),
            };
        } else {
            advance(stream, &mut |pattern, position| {
                let (start, end) = position.start_and_end();
                publish(pattern, start, end);
            });
        }
        flow?;
        flush(output)
    }

    fn outcome(self, end: Ending<E>) -> Detection<E> {
        Detection {
            matches: self.output.matches,
            bytes: self.stream.offset(),
            end,
        }
    }
}

/// Breaks if a mapped file has lost some of its first `len` bytes.
fn verify<E>(slice: Option<&Slice>, len: u64) -> ControlFlow<Ending<E>> {
    match slice.map(|slice| slice.verify(len as usize)) {
        Some(Err(error)) => Break(Ending::Unreadable(error)),
        _ => Continue(()),
    }
}

/// Counts the matches on their way to `emit`.
struct Emitter<M> {
    emit: M,
    pending: Vec<u8>,
    pending_matches: u64,
    matches: u64,
    limit: u64,
}

impl<E, M: FnMut(&[u8]) -> Result<(), E>> Emitter<M> {
    fn publish(&mut self, encoded: &[u8], matches: u64) -> ControlFlow<Ending<E>> {
        self.matches += matches;
        if !encoded.is_empty()
            && let Err(error) = (self.emit)(encoded)
        {
            return Break(Ending::Refused(error));
        }
        if self.matches == self.limit {
            Break(Ending::Complete)
        } else {
            Continue(())
        }
    }

    fn publish_pending(&mut self) -> ControlFlow<Ending<E>> {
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
