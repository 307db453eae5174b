//! Runs a query over the frames of an input, and hands the results over in order.

use std::io;
use std::ops::ControlFlow;

use crossbeam::channel::bounded;

use super::cutter::{BlockCuts, FrameCuts};
use super::frame::{FrameJob, Framing, PassageFrame};
use super::open_passage::OpenPassage;
use crate::input::Slice;
use crate::scan::chunker::{Chunker, Text};
use crate::scan::lines::chunks::LARGEST_READ;
use crate::scan::lines::cursor::Lines;
use crate::scan::lines::cutter::LineCuts;
use crate::scan::lines::scan::{Event, LineScan};
use crate::scan::lines::select::Selector;
use crate::scan::pause::pause;
use crate::scan::pipeline;

/// As [`LineScan::run`], for a scan that expects passages. A line too long to hold is an error.
pub async fn run<R: Send, B: Send>(
    framing: &Framing,
    scan: &LineScan,
    text: Text<'_>,
    base: u64,
    threads: usize,
    work: impl Fn(&mut Selector, &Lines<'_>) -> R + Sync,
    mut consume: impl FnMut(Event<'_, R>) -> ControlFlow<B> + Send,
) -> io::Result<ControlFlow<B>> {
    let (whole, file, cutting) = (text.whole(), text.file(), &scan.cutting);
    let largest_chunk = whole.map_or(LARGEST_READ, |_| usize::MAX);
    let policy = match *framing {
        Framing::Records(_) => FrameCuts::Records {
            lines: LineCuts::new(cutting, largest_chunk),
            is_open: false,
        },
        Framing::Blocks {
            reach,
            longest_match,
            ..
        } => FrameCuts::Blocks(BlockCuts::new(cutting, largest_chunk, reach, longest_match)),
    };
    let mut chunker = Chunker::new(text, policy, Some(&scan.buffers));
    let view = FrameView {
        whole,
        file,
        base,
        terminator: cutting.terminator,
    };
    let (first, mut last) = bounded(1);
    let _ = first.send(OpenPassage::default());
    loop {
        let source = |wait| {
            chunker.next(wait).map(|chunk| {
                let (chunk, (after, next)) = (chunk?, bounded(1));
                let before = std::mem::replace(&mut last, next);
                io::Result::Ok(FrameJob {
                    chunk,
                    before,
                    after,
                })
            })
        };
        let flow = pipeline::run(
            threads,
            source,
            || scan.selector(),
            |selector, job| {
                file.inspect(|file| file.release_finished());
                let frame = job?.frame(framing, scan, whole, base)?;
                let result = work(selector, &view.lines(&frame));
                Ok((frame, result))
            },
            |done: io::Result<(PassageFrame<'_>, R)>| {
                let flow = done.and_then(|(frame, result)| {
                    let flow = consume(Event::Lines(view.lines(&frame), result));
                    file.inspect(|file| file.finish_before(frame.offset as usize));
                    frame
                        .failure
                        .filter(|_| flow.is_continue())
                        .map_or(Ok(flow), Err)
                });
                match flow {
                    Ok(ControlFlow::Continue(())) => ControlFlow::Continue(()),
                    last => ControlFlow::Break(last),
                }
            },
        );
        match flow {
            ControlFlow::Break(last) => return last,
            ControlFlow::Continue(()) if chunker.is_idle() => pause().await,
            ControlFlow::Continue(()) => return Ok(ControlFlow::Continue(())),
        }
    }
}

/// What it takes to see a frame as lines of its input.
struct FrameView<'a> {
    whole: Option<&'a [u8]>,
    file: Option<&'a Slice>,
    base: u64,
    terminator: u8,
}

impl<'a> FrameView<'a> {
    fn lines(&self, frame: &'a PassageFrame<'_>) -> Lines<'a> {
        let (window, label) = (frame.window(self.whole), frame.chunk.label);
        let window_offset = self.base + frame.offset - frame.within.start as u64;
        Lines {
            text: &window[frame.within.clone()],
            window: frame
                .passages
                .matches
                .is_some()
                .then_some((window, window_offset)),
            terminator: self.terminator,
            offset: self.base + frame.offset,
            number: frame.number,
            early_nul: label.early_nul.map(|at| self.base + at),
            passages: Some(&frame.passages),
            file: self.file.map(|file| (file, frame.seen_to())),
        }
    }
}
