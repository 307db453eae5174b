//! Spreads the chunks of a FASTA or FASTQ input, or of two files of mates, over the workers.
//!
//! Chunks are sized so that their hits take little memory, and two inputs are read at the same pace in records.

use std::io;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::carry::Carry;
use super::input::{InputFault, InputInfo, SequenceInput};
use super::sample::InputSample;
use super::searched::Searched;
use super::worker::{ChunkJob, Worker};
use crate::kernel::sequence::squeeze::Squeezer;
use crate::scan::driver::{Job, Relay, drive};
use crate::scan::pause::run_to_end;
use crate::scan::pipeline::{Next, Wait};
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
    relay: Relay<Carry>,
    chunks: usize,
    ended: bool,
}

impl<'a> JobSource<'a> {
    fn new(side: usize, source: &'a mut SequenceInput<'_>, scan: &SequenceScan) -> Self {
        let is_converted = source.is_converted();
        let text = source.records.text();
        let slice = text.file();
        let cutter = SequenceChunks::new(text, source.range.clone(), scan.chunk_size);
        let cutter = if scan.is_by_lines {
            cutter.by_lines()
        } else {
            cutter
        };
        let origin = InputInfo {
            side,
            name: &source.name,
            slice,
            first_offset: cutter.offset(),
            is_converted,
        };
        JobSource {
            origin,
            cutter,
            relay: Relay::new(Carry::default()),
            chunks: 0,
            ended: false,
        }
    }

    fn next(&mut self, wait: Wait) -> Next<io::Result<Job<'a, ChunkJob<'a>>>> {
        self.cutter.next(wait).map(|chunk| {
            (self.chunks, self.ended) = (self.chunks + 1, chunk.end.is_some());
            let (origin, link) = (self.origin, self.relay.next_link());
            Ok(Job {
                file: origin.slice,
                end: chunk.offset + chunk.bytes.len() as u64,
                chunk: ChunkJob {
                    origin,
                    chunk,
                    link,
                },
            })
        })
    }
}

/// Is told the length of each chunk, and whether it counts bytes of a mapped file. It says
/// whether the search is to go on.
pub type Proceed<'p> = &'p (dyn Fn(u64, bool) -> bool + Sync);

/// Motifs, and how to spread their search over threads.
pub struct SequenceScan<'m> {
    pub(super) motifs: &'m Motifs,
    squeezer: Squeezer,
    pub(super) chunk_size: usize,
    /// Whether each line of bare letters is a record.
    pub is_by_lines: bool,
    /// For each of two sources, whether the motifs are sought in its letters.
    pub searched_sides: [bool; 2],
    progress: Proceed<'m>,
    pub(super) sample: Mutex<InputSample>,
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
            searched_sides: [true; 2],
            progress,
            sample: Mutex::default(),
        }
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
                let stopped = origin.failure(None, None, io::ErrorKind::Interrupted.into());
                return Ok((None, Some(stopped)));
            }
            let (searched, failure) = worker.search(job, self.searched_sides[origin.side])?;
            records[origin.side].fetch_add(searched.whole_records, Relaxed);
            let result = collect(searched);
            Ok(match origin.verify(end) {
                Ok(()) => (Some(result), failure),
                Err(failure) => (None, Some(failure)),
            })
        };
        let in_order = |(result, failure): (Option<R>, Option<InputFault>)| {
            let flow = result.map_or(ControlFlow::Continue(()), &mut consume);
            flow.map_break(Ok)?;
            (failure.map(Err)).map_or(ControlFlow::Continue(()), ControlFlow::Break)
        };
        let new_worker = || Worker::new(self.motifs, &self.squeezer, &self.sample, self.chunk_size);
        match run_to_end(drive(threads, source, new_worker, work, in_order)) {
            Ok(ControlFlow::Break(stop)) => stop.map(ControlFlow::Break),
            // A worker fails only after an earlier chunk has had a fault, which ends the run first.
            Ok(ControlFlow::Continue(())) | Err(_) => Ok(ControlFlow::Continue(())),
        }
    }
}
