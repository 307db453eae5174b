//! Turns the chunks of an input into frames of whole lines, has workers search them, and hands the
//! results over in order.
//!
//! Plain lines are framed here: a frame is its chunk, and the carry between workers is the line number.
//! `framing` makes frames of records and blocks, and runs them through the same [`FramedInput::run`].

use std::borrow::Cow;
use std::io;
use std::ops::{ControlFlow, Range};

use super::chunks::{LineChunk, LineChunks, is_miscut};
use super::cursor::Lines;
use super::cutter::{Cutting, LinePart};
use super::passages::Passages;
use crate::input::Slice;
use crate::kernel::count::count_byte;
use crate::runtime::pool::Pool;
use crate::scan::chunker::{Chunk, Text};
use crate::scan::driver::{Job, Link, Relay, drive};
use crate::scan::pipeline::{Next, Wait};

/// What the consumer of a scan is handed, in input order.
pub enum Event<'a, R> {
    /// Lines, and what a worker made of them.
    Lines(Lines<'a>, R),
    /// Part of a line that is too long to hold, and whether it is the last.
    Fragment(Lines<'a>, bool),
}

pub type LastTime<'s> = &'s (dyn Fn(&Lines<'_>) -> Option<i64> + Sync);

/// The three steps of a search, and the most threads that it may use.
pub struct Steps<'s, N, W, C> {
    pub threads: usize,
    /// If lines are to know the time of those before them: finds the last time in a chunk.
    pub last_time: Option<LastTime<'s>>,
    /// Makes one thread's scratch.
    pub new_scratch: N,
    /// Searches lines, on any thread.
    pub work: W,
    /// Takes the results, on one thread at a time.
    pub consume: C,
}

/// How inputs are divided into lines. It serves any number of them, also at once.
pub struct LineScan {
    pub cutting: Cutting,
    /// Whether lines are counted.
    pub numbered: bool,
    pub(super) buffers: Pool<Vec<u8>>,
}

/// A chunk that was cut on trust and holds a NUL. The scan starts again from it.
#[derive(Debug, thiserror::Error)]
#[error("the chunk at byte {offset} must be cut again")]
struct Miscut {
    offset: u64,
    number: u64,
}

impl LineScan {
    pub fn new(cutting: Cutting, numbered: bool) -> Self {
        Self {
            cutting,
            numbered,
            buffers: Pool::default(),
        }
    }

    /// Scans `text`, whose first byte is at offset `base`, until the consumer breaks. It pauses while
    /// a followed file has nothing more.
    pub async fn run<S, R: Send, B: Send>(
        &self,
        text: Text<'_>,
        base: u64,
        mut steps: Steps<
            '_,
            impl Fn() -> S + Sync,
            impl Fn(&mut S, &Lines<'_>) -> R + Sync,
            impl FnMut(Event<'_, R>) -> ControlFlow<B> + Send,
        >,
    ) -> io::Result<ControlFlow<B>> {
        let (whole, terminator) = (text.whole(), self.cutting.terminator);
        let input = FramedInput::new(&text, base, terminator);
        let mut chunks = LineChunks::new(text, base, &self.cutting, &self.buffers);
        let mut first_number = 1;
        loop {
            let frame = |chunk, link| self.frame(chunk, link, whole);
            let ended =
                (input.run(|wait| chunks.next(wait), first_number, frame, &mut steps)).await;
            match (ended.map_err(io::Error::downcast::<Miscut>), whole) {
                (Ok(flow), _) => return Ok(flow),
                (Err(Ok(miscut)), Some(whole)) => {
                    chunks.cut_again(whole, miscut.offset, &self.cutting);
                    first_number = miscut.number;
                }
                (Err(error), _) => return Err(error.map_or_else(|it| it, io::Error::other)),
            }
        }
    }

    fn frame<'a>(
        &'a self,
        mut chunk: LineChunk<'a>,
        link: Link<u64>,
        whole: Option<&[u8]>,
    ) -> io::Result<Frame<'a>> {
        let (label, offset, terminator) = (chunk.label, chunk.offset, self.cutting.terminator);
        if label.splits_at_nuls {
            chunk.replace_nuls(terminator, &self.buffers);
        }
        let (mut number, mut terminators) = (0, None);
        if self.numbered {
            let is_last = whole.is_some_and(|whole| chunk.end() == whole.len() as u64);
            terminators = (!is_last).then(|| count_byte(chunk.text(), terminator));
            number = link.receive()?;
            link.send(number + terminators.unwrap_or(0) as u64);
        }
        if whole.is_some_and(|whole| is_miscut(&chunk, whole)) {
            return Err(io::Error::other(Miscut { offset, number }));
        }
        Ok(Frame {
            part: label.part,
            number: self.numbered.then_some(number),
            terminators,
            early_nul: label.early_nul,
            ..Frame::of(chunk)
        })
    }
}

/// Whole lines or passages, or a fragment of a line, inside the *window* of text that a worker can see.
pub(super) struct Frame<'a> {
    pub chunk: Chunk<'a, ()>,
    /// How many bytes after the chunk belong to the window.
    pub look_ahead: usize,
    /// The window, if it starts earlier than the chunk's own lead-in.
    pub wider: Option<Cow<'a, [u8]>>,
    /// Where the frame's text lies in the window, and where it starts in the input.
    pub within: Range<usize>,
    pub offset: u64,
    pub part: LinePart,
    pub number: Option<u64>,
    pub terminators: Option<usize>,
    pub early_nul: Option<u64>,
    pub passages: Option<Passages>,
    /// As [`Lines::time_before`] and [`Lines::last_time`].
    pub times: [Option<i64>; 2],
    /// What ends the search after this frame.
    pub failure: Option<io::Error>,
}

impl<'a> Frame<'a> {
    /// A frame of just the chunk's lines.
    pub fn of<L>(chunk: Chunk<'a, L>) -> Self {
        let start = chunk.lead_in().len();
        Self {
            look_ahead: 0,
            wider: None,
            within: start..start + chunk.text().len(),
            offset: chunk.offset,
            part: LinePart::Whole,
            number: None,
            terminators: None,
            early_nul: None,
            passages: None,
            times: [None; 2],
            failure: None,
            chunk: chunk.without_label(),
        }
    }

    pub fn window(&self) -> &[u8] {
        let own = || self.chunk.with_margins(self.look_ahead);
        self.wider.as_deref().unwrap_or_else(own)
    }
}

/// What it takes to see a frame as lines of its input.
pub(super) struct FramedInput<'f> {
    file: Option<&'f Slice>,
    /// The offset of the text's first byte.
    base: u64,
    terminator: u8,
}

impl<'f> FramedInput<'f> {
    pub fn new(text: &Text<'f>, base: u64, terminator: u8) -> Self {
        Self {
            file: text.file(),
            base,
            terminator,
        }
    }

    /// Has the workers `frame` each chunk and search it. The first chunk receives `first_carry`.
    pub async fn run<'a, L, T: Send, S, R: Send, B: Send>(
        &self,
        mut chunks: impl FnMut(Wait) -> Next<io::Result<Chunk<'a, L>>> + Send,
        first_carry: T,
        frame: impl Fn(Chunk<'a, L>, Link<T>) -> io::Result<Frame<'a>> + Sync,
        steps: &mut Steps<
            '_,
            impl Fn() -> S + Sync,
            impl Fn(&mut S, &Lines<'_>) -> R + Sync,
            impl FnMut(Event<'_, R>) -> ControlFlow<B> + Send,
        >,
    ) -> io::Result<ControlFlow<B>> {
        let (mut relay, work, consume) = (Relay::new(first_carry), &steps.work, &mut steps.consume);
        let mut time_relay = steps
            .last_time
            .map(|last_time| (last_time, Relay::new(None)));
        let source = |wait| {
            chunks(wait).map(|chunk| {
                chunk.map(|chunk| Job {
                    file: self.file,
                    end: chunk.end(),
                    chunk: (
                        chunk,
                        relay.next_link(),
                        (time_relay.as_mut())
                            .map(|(last_time, relay)| (*last_time, relay.next_link())),
                    ),
                })
            })
        };
        let search =
            |scratch: &mut S, (chunk, link, time_link): (_, _, Option<(LastTime<'_>, Link<_>)>)| {
                let mut frame = frame(chunk, link)?;
                if let Some((last_time, link)) = time_link {
                    let (own, before) = (last_time(&self.lines(&frame)), link.receive()?);
                    frame.times = [before, own];
                    link.send(own.or(before));
                }
                let is_whole = frame.part == LinePart::Whole;
                let result = is_whole.then(|| work(scratch, &self.lines(&frame)));
                Ok((frame, result))
            };
        let hand_over = |(frame, result): (Frame<'a>, Option<R>)| {
            let event = match result {
                Some(result) => Event::Lines(self.lines(&frame), result),
                None => Event::Fragment(self.lines(&frame), frame.part == LinePart::LastFragment),
            };
            consume(event).map_break(Ok)?;
            (frame.failure.map(Err)).map_or(ControlFlow::Continue(()), ControlFlow::Break)
        };
        match drive(steps.threads, source, &steps.new_scratch, search, hand_over).await? {
            ControlFlow::Break(last) => last.map(ControlFlow::Break),
            ControlFlow::Continue(()) => Ok(ControlFlow::Continue(())),
        }
    }

    fn lines<'s>(&'s self, frame: &'s Frame<'_>) -> Lines<'s> {
        let (window, offset) = (frame.window(), self.base + frame.offset);
        let passages = frame.passages.as_ref();
        let are_blocks = passages.is_some_and(|it| it.matches.is_some());
        let seen_to = frame.chunk.end() as usize + frame.look_ahead;
        Lines {
            text: &window[frame.within.clone()],
            terminator: self.terminator,
            offset,
            number: frame.number,
            terminators: frame.terminators,
            early_nul: frame.early_nul.map(|at| self.base + at),
            time_before: frame.times[0],
            last_time: frame.times[1],
            passages,
            window: are_blocks.then(|| (window, offset - frame.within.start as u64)),
            file: self.file.map(|file| (file, seen_to)),
        }
    }
}
