//! Shares the chunks of one input, or of two, among the workers.

use std::io;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use crossbeam::channel::{Receiver, bounded};

use super::carry::Carry;
use super::input::{InputFault, InputInfo, SequenceInput};
use super::sample::InputSample;
use super::searched::Searched;
use super::worker::{ChunkJob, Worker};
use crate::kernel::sequence::squeeze::Squeezer;
use crate::scan::chunker::Text;
use crate::scan::pipeline::{self, Next, Wait};
use crate::sequence::format::SequenceChunks;
use crate::sequence::motifs::Motifs;

/// A chunk and its letters share L2.
const CHUNK_SIZE: usize = 256 << 10;
/// Below this, handing a chunk over costs more than searching it.
const SMALLEST_CHUNK: usize = 8 << 10;
/// The letters around a cut are searched twice, so a chunk holds several times as many.
const CONTEXTS_PER_CHUNK: usize = 8;
/// With a still longer context, the carry grows instead.
const LARGEST_CHUNK: usize = 16 << 20;
/// Chunks shrink so that their hits, formatted and waiting for their turn, take a few megabytes.
const HITS_PER_CHUNK: f64 = 32_768.0;

/// Makes the jobs of one source.
struct JobSource<'a> {
    origin: InputInfo<'a>,
    cutter: SequenceChunks<'a>,
    /// What the next job will take its carry from.
    carry: Receiver<Carry>,
    chunks: usize,
    ended: bool,
}

impl<'a> JobSource<'a> {
    fn new(side: usize, source: &'a mut SequenceInput<'_>, scan: &SequenceScan) -> Self {
        let text = Text::of(&mut source.content);
        let slice = text.file();
        let cutter = SequenceChunks::new(text, source.range.clone(), scan.chunk_size);
        let cutter = if scan.is_by_lines {
            cutter.by_lines()
        } else {
            cutter
        };
        let (first, carry) = bounded(1);
        let _ = first.send(Carry::default());
        let origin = InputInfo {
            side,
            name: &source.name,
            slice,
            first_offset: cutter.offset(),
        };
        JobSource {
            origin,
            cutter,
            carry,
            chunks: 0,
            ended: false,
        }
    }

    fn next(&mut self, wait: Wait) -> Next<ChunkJob<'a>> {
        self.cutter.next(wait).map(|chunk| {
            (self.chunks, self.ended) = (self.chunks + 1, chunk.end.is_some());
            let (carry_out, next) = bounded(1);
            ChunkJob {
                origin: self.origin,
                chunk,
                carry_in: std::mem::replace(&mut self.carry, next),
                carry_out,
            }
        })
    }
}

/// Is told the length of each chunk, and whether it counts bytes of a mapped file. It says
/// whether the search is to go on.
pub type Proceed<'p> = &'p (dyn Fn(u64, bool) -> bool + Sync);

/// Motifs, and how to spread their search over threads.
pub struct SequenceScan<'m> {
    motifs: &'m Motifs,
    squeezer: Squeezer,
    pub(super) chunk_size: usize,
    /// Whether each line of bare letters is a record.
    pub is_by_lines: bool,
    progress: Proceed<'m>,
    sample: Mutex<InputSample>,
}

impl<'m> SequenceScan<'m> {
    pub fn new(motifs: &'m Motifs, progress: Proceed<'m>) -> Self {
        let squeezer = motifs.options().squeezer();
        let for_hits =
            ((HITS_PER_CHUNK / motifs.density()) as usize).clamp(SMALLEST_CHUNK, CHUNK_SIZE);
        let chunk_size = for_hits
            .max(motifs.context().saturating_mul(CONTEXTS_PER_CHUNK))
            .min(LARGEST_CHUNK);
        SequenceScan {
            motifs,
            squeezer,
            chunk_size,
            is_by_lines: false,
            progress,
            sample: Mutex::default(),
        }
    }

    /// What the start of the input looked like.
    pub fn into_sample(self) -> InputSample {
        self.sample
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Passes each chunk of `sources`, once searched, to `collect` on its worker's thread, and the
    /// results to `consume`, in order for each source. Several sources keep about the same pace in
    /// records. What comes before a fault is consumed too.
    pub fn run<'a, R: Send, B: Send>(
        &self,
        sources: &'a mut [SequenceInput<'_>],
        threads: usize,
        collect: impl Fn(Searched<'_, 'a>) -> R + Sync,
        mut consume: impl FnMut(R) -> ControlFlow<B> + Send,
    ) -> Result<ControlFlow<B>, InputFault> {
        let records = Vec::from_iter(sources.iter().map(|_| AtomicUsize::new(0)));
        let mut feeds = Vec::from_iter(
            (sources.iter_mut().enumerate())
                .map(|(side, source)| JobSource::new(side, source, self)),
        );
        let source = |wait| {
            let running = feeds.iter_mut().filter(|feed| !feed.ended);
            let behind =
                running.min_by_key(|feed| (records[feed.origin.side].load(Relaxed), feed.chunks));
            behind.map_or(Next::End, |feed| feed.next(wait))
        };
        let work = |worker: &mut Worker, job: ChunkJob<'a>| {
            let (origin, start) = (job.origin, job.chunk.offset);
            let end = start + job.chunk.bytes.len() as u64;
            if !(self.progress)(end - start, origin.slice.is_some()) {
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
        let in_order = |outcome: Option<(Option<R>, Option<InputFault>)>| {
            let (result, failure) = outcome.unwrap_or_default();
            result
                .map_or(ControlFlow::Continue(()), &mut consume)
                .map_break(Ok)?;
            failure.map_or(ControlFlow::Continue(()), |failure| {
                ControlFlow::Break(Err(failure))
            })
        };
        match pipeline::run(
            threads,
            source,
            || Worker::new(self.motifs, &self.squeezer, &self.sample, self.chunk_size),
            work,
            in_order,
        ) {
            ControlFlow::Continue(()) => Ok(ControlFlow::Continue(())),
            ControlFlow::Break(stop) => stop.map(ControlFlow::Break),
        }
    }
}
