//! Searches FASTA and FASTQ on all cores, even within one chromosome.
//!
//! A chunk's coordinates depend on how many letters came before it, and its first hits on what they
//! were. Counting first would read the input twice, and leaving it to the consumer would format all
//! output on one thread. So each worker strips its chunk, takes a small *carry* from the worker of the
//! chunk before, hands on its own, and only then searches: just the hand-over is serial.

pub mod approximate;
pub mod records;
mod searched;
#[cfg(test)]
mod tests;
mod worker;

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{fmt, io};

use crossbeam::channel::{Receiver, Sender, bounded};
pub use searched::{Found, Searched};
use worker::{Carry, Worker};

use super::pipeline::{self, Next, Wait};
use crate::input::sequence::{Chunk, Cut, Cutter};
use crate::input::{Content, Slice};
use crate::kernel::count::count_byte;
use crate::kernel::sequence::squeeze::Squeezer;
use crate::plan::sequence::Motifs;

/// A chunk and its letters share L2.
const CHUNK_SIZE: usize = 256 << 10;
/// Chunks shrink so that their hits, formatted and waiting for their turn, take a few megabytes.
const HITS_PER_CHUNK: f64 = 32_768.0;
/// Mapped pages are given back in steps of this size, which the workers then share the cost of.
const RELEASE_STEP: usize = 8 << 20;

/// An input to be searched.
pub struct Source<'r> {
    /// For messages, and for a record without a header.
    pub name: Vec<u8>,
    pub content: Content<'r>,
    /// Only the records whose first byte is in here are searched. Ignored for a stream.
    pub range: Range<usize>,
}

/// Why a source was not searched to its end.
#[derive(Debug)]
pub struct Failure {
    pub source: String,
    /// Counted from 1.
    pub line: Option<usize>,
    /// Such as `record chr1`.
    pub record: Option<String>,
    pub cause: io::Error,
}

impl Failure {
    /// The source and the place in it.
    pub fn place(&self) -> impl fmt::Display {
        let line = self.line.map(|line| format!("line {line}"));
        let within = Vec::from_iter(self.record.clone().into_iter().chain(line)).join(", ");
        if within.is_empty() {
            self.source.clone()
        } else {
            format!("{}: {within}", self.source)
        }
    }
}

/// What workers know of a source.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    /// The source's index.
    pub side: usize,
    pub name: &'a [u8],
    slice: Option<&'a Slice>,
    /// Where the first chunk starts.
    first_offset: usize,
}

impl Origin<'_> {
    /// `lines` counts the line feeds between the first chunk's start and the place.
    fn failure(&self, lines: Option<usize>, record: Option<String>, cause: io::Error) -> Failure {
        let skipped = self
            .slice
            .map_or(0, |slice| count_byte(&slice[..self.first_offset], b'\n'));
        let source = String::from_utf8_lossy(self.name).into();
        Failure {
            source,
            line: lines.map(|lines| skipped + lines + 1),
            record,
            cause,
        }
    }

    /// Gives back the mapped pages that lie well behind `chunk`, if it starts a new step.
    fn release(&self, chunk: Range<usize>) {
        let [from, to] = [chunk.start, chunk.end]
            .map(|place| (place / RELEASE_STEP).saturating_sub(1) * RELEASE_STEP);
        if let Some(slice) = self.slice.filter(|_| from < to) {
            slice.release(from..to);
        }
    }

    /// Confirms that the bytes before `end` were the file's own when they were read.
    fn verify(&self, end: usize) -> Result<(), Failure> {
        let verified = self.slice.map_or(Ok(()), |slice| slice.verify(end));
        verified.map_err(|cause| self.failure(None, None, cause))
    }
}

struct Job<'a> {
    origin: Origin<'a>,
    chunk: Chunk<'a>,
    carry_in: Receiver<Carry>,
    carry_out: Sender<Carry>,
}

/// Makes the jobs of one source.
struct Feed<'a, 'r> {
    origin: Origin<'a>,
    cutter: Cutter<'a, 'r>,
    /// What the next job will take its carry from.
    carry: Receiver<Carry>,
    chunks: usize,
    ended: bool,
}

impl<'a, 'r> Feed<'a, 'r> {
    fn new(side: usize, source: &'a mut Source<'r>, chunk_size: usize) -> Self {
        let (cutter, slice) = match &mut source.content {
            Content::Slice(slice) => (
                Cutter::of_slice(slice, source.range.clone(), chunk_size),
                Some(&*slice),
            ),
            Content::Stream(stream) => (Cutter::of_stream(stream, chunk_size), None),
        };
        let (first, carry) = bounded(1);
        let _ = first.send(Carry::default());
        let origin = Origin {
            side,
            name: &source.name,
            slice,
            first_offset: cutter.offset(),
        };
        Feed {
            origin,
            cutter,
            carry,
            chunks: 0,
            ended: false,
        }
    }

    fn next(&mut self, wait: Wait) -> Next<Job<'a>> {
        match self.cutter.next(wait == Wait::Yes) {
            Cut::WouldBlock => Next::WouldBlock,
            Cut::End => Next::End,
            Cut::Chunk(chunk) => {
                (self.chunks, self.ended) = (self.chunks + 1, chunk.end.is_some());
                let (carry_out, next) = bounded(1);
                let carry_in = std::mem::replace(&mut self.carry, next);
                Next::Job(Job {
                    origin: self.origin,
                    chunk,
                    carry_in,
                    carry_out,
                })
            }
        }
    }
}

/// Is told the length of each chunk, and whether it counts bytes of a mapped file. It says
/// whether the search is to go on.
pub type Progress<'p> = &'p (dyn Fn(u64, bool) -> bool + Sync);

/// Motifs, and how to spread their search over threads.
pub struct Search<'m> {
    motifs: &'m Motifs,
    squeezer: Squeezer,
    chunk_size: usize,
    progress: Progress<'m>,
}

impl<'m> Search<'m> {
    pub fn new(motifs: &'m Motifs, progress: Progress<'m>) -> Self {
        let options = motifs.options();
        let squeezer = Squeezer::new(options.simd, |byte| options.alphabet.has(byte));
        let for_hits =
            ((HITS_PER_CHUNK / motifs.density()) as usize).clamp(CHUNK_SIZE / 32, CHUNK_SIZE);
        let chunk_size = for_hits.max(8 * motifs.context());
        Search {
            motifs,
            squeezer,
            chunk_size,
            progress,
        }
    }

    /// Passes each chunk of `sources`, once searched, to `collect` on its worker's thread, and the
    /// results to `consume`, in order for each source. Several sources keep about the same pace in
    /// records. What comes before a fault is consumed too.
    pub fn run<'a, R: Send, B: Send>(
        &self,
        sources: &'a mut [Source<'_>],
        threads: usize,
        collect: impl Fn(Searched<'_, 'a>) -> R + Sync,
        mut consume: impl FnMut(R) -> ControlFlow<B> + Send,
    ) -> Result<ControlFlow<B>, Failure> {
        let records = Vec::from_iter(sources.iter().map(|_| AtomicUsize::new(0)));
        let mut feeds = Vec::from_iter(
            (sources.iter_mut().enumerate())
                .map(|(side, source)| Feed::new(side, source, self.chunk_size)),
        );
        let source = |wait| {
            let running = feeds.iter_mut().filter(|feed| !feed.ended);
            let behind =
                running.min_by_key(|feed| (records[feed.origin.side].load(Relaxed), feed.chunks));
            behind.map_or(Next::End, |feed| feed.next(wait))
        };
        let work = |worker: &mut Worker, job: Job<'a>| {
            let (origin, start) = (job.origin, job.chunk.offset);
            let end = start + job.chunk.bytes.len();
            if !(self.progress)((end - start) as u64, origin.slice.is_some()) {
                return Some((
                    None,
                    Some(origin.failure(None, None, io::ErrorKind::Interrupted.into())),
                ));
            }
            let (searched, failure) = worker.search(job)?;
            records[origin.side].fetch_add(searched.whole_records, Relaxed);
            let result = collect(searched);
            origin.release(start..end);
            Some(match origin.verify(end) {
                Ok(()) => (Some(result), failure),
                Err(failure) => (None, Some(failure)),
            })
        };
        // A worker gives nothing only after an earlier chunk has failed, which ends the run first.
        let in_order = |outcome: Option<(Option<R>, Option<Failure>)>| {
            let (result, failure) = outcome.unwrap_or_default();
            result
                .map_or(ControlFlow::Continue(()), &mut consume)
                .map_break(Ok)?;
            failure.map_or(ControlFlow::Continue(()), |failure| {
                ControlFlow::Break(Err(failure))
            })
        };
        match pipeline::run(threads, source, || Worker::new(self), work, in_order) {
            ControlFlow::Continue(()) => Ok(ControlFlow::Continue(())),
            ControlFlow::Break(stop) => stop.map(ControlFlow::Break),
        }
    }
}
