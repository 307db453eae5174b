//! Frames one chunk: closes the passage that the chunk before left open, and leaves its own last open.

use std::io;
use std::ops::Range;
use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, Sender};

use super::blocks::{self, Window, moved_back};
use super::cutter::{FrameLabel, LEAD_IN, lead_in_len};
use super::line_reach::LineReach;
use super::open_passage::OpenPassage;
use super::records;
use crate::kernel::count::count_byte;
use crate::matcher::Matcher;
use crate::scan::chunker::Chunk;
use crate::scan::lines::passages::Passages;
use crate::scan::lines::scan::LineScan;

/// How lines are joined.
pub enum Framing {
    /// Into records, each from a line that this matches.
    Records(Matcher),
    /// Into the blocks that the matches of `matcher` span.
    Blocks {
        matcher: Matcher,
        reach: LineReach,
        /// A longer match may be missed or cut short. At least 1.
        longest_match: usize,
    },
}

impl Framing {
    /// The default for the longest match.
    pub const LONGEST_MATCH: usize = 1 << 20;
}

pub(super) struct FrameJob<'a> {
    pub chunk: Chunk<'a, FrameLabel>,
    pub before: Receiver<OpenPassage>,
    pub after: Sender<OpenPassage>,
}

/// Whole passages and lines. They may start before `chunk`, and end before it does.
pub(super) struct PassageFrame<'a> {
    pub chunk: Chunk<'a, FrameLabel>,
    /// The window, if the text starts before a chunk of a stream.
    joined: Vec<u8>,
    /// Of the text, in the input and in the window.
    pub offset: u64,
    pub within: Range<usize>,
    pub number: Option<u64>,
    pub passages: Passages,
    /// What ends the search after this text.
    pub failure: Option<io::Error>,
}

impl PassageFrame<'_> {
    /// The text with its margins. `whole` is all of the input, if that is at hand.
    pub fn window<'t>(&'t self, whole: Option<&'t [u8]>) -> &'t [u8] {
        match whole {
            Some(whole) => &whole[self.offset as usize - self.within.start..self.seen_to()],
            None if self.joined.is_empty() => self.chunk.with_margins(self.chunk.label.look_ahead),
            None => &self.joined,
        }
    }

    /// Where in the input the window ends.
    pub fn seen_to(&self) -> usize {
        self.chunk.offset as usize + self.chunk.text().len() + self.chunk.label.look_ahead
    }
}

/// What a chunk turns out to hold, once the passage that was open before it is known. Offsets count
/// from the start of that passage.
struct Division {
    /// With the chunk's matches added.
    open: OpenPassage,
    /// Where the passage starts that stays open, or else where the chunk ends.
    closed_len: usize,
    /// The start and the end of each line that starts a record.
    first_lines: Vec<(usize, usize)>,
    /// Where in the input a match starts that may be cut short.
    overlong_match: Option<u64>,
    has_given_up: bool,
}

impl<'a> FrameJob<'a> {
    /// `base` is the offset of the input's first byte, for messages.
    pub fn frame(
        self,
        framing: &Framing,
        scan: &LineScan,
        whole: Option<&[u8]>,
        base: u64,
    ) -> io::Result<PassageFrame<'a>> {
        let (chunk, terminator) = (&self.chunk, scan.cutting.terminator);
        let count_lines = |text| {
            if scan.numbered {
                count_byte(text, terminator) as u64
            } else {
                0
            }
        };
        let line_count = count_lines(chunk.text());
        let (division, lead_in_len, longest_match) = match *framing {
            Framing::Records(ref start) => (self.divide_records(start)?, 0, usize::MAX),
            Framing::Blocks {
                ref matcher,
                reach,
                longest_match,
            } => (
                self.divide_blocks(matcher, reach.looks_back, longest_match)?,
                lead_in_len(&reach, longest_match),
                longest_match,
            ),
        };
        let (mut open, len) = (division.open, division.closed_len);
        let (carried, lines_before) = (open.bytes.len(), open.lines_before);
        let closed = open.close(len, chunk, lead_in_len);
        open.lines_before += line_count;
        let (open_len, longest) = (open.bytes.len(), scan.cutting.longest_line);
        // Nobody takes it after the last chunk.
        let _ = self.after.send(open);

        let number = lines_before + 1 - count_lines(&closed.bytes);
        let start = if carried == 0 {
            chunk.lead_in()
        } else {
            &closed.lead_in
        }
        .len();
        let joined = match whole.is_none() && !closed.bytes.is_empty() {
            true => {
                let own = &chunk.with_margins(chunk.label.look_ahead)[chunk.lead_in().len()..];
                [&closed.lead_in, &closed.bytes, own].concat()
            }
            false => Vec::new(),
        };
        let mut frame = PassageFrame {
            joined,
            offset: chunk.offset - carried as u64,
            within: start..start + len,
            number: scan.numbered.then_some(number),
            passages: Passages::default(),
            failure: None,
            chunk: self.chunk,
        };
        let text = &frame.window(whole)[frame.within.clone()];
        let mut passages = match framing {
            Framing::Records(_) => records::join(text, &division.first_lines, terminator),
            Framing::Blocks { .. } => blocks::join(text, closed.matches, terminator),
        };
        passages.overlong_match = division.overlong_match.map(|at| (base + at, longest_match));

        let too_long = (passages.list.iter()).position(|it| it.end - it.start > longest);
        if let Some(index) = too_long {
            frame.within.end = start + passages.list[index].start;
            passages.list.truncate(index);
        }
        let offset = base + frame.offset;
        if too_long.is_some()
            || frame.chunk.label.has_long_line
            || open_len > longest.saturating_add(1)
        {
            frame.failure = Some(framing.too_long(offset + frame.within.len() as u64, longest));
        } else if division.has_given_up {
            frame.failure = Some(io::Error::other(format!(
                "a pattern gave up on the text after byte {offset}, and the search ends there; raise --backtrack-limit"
            )));
        }
        frame.passages = passages;
        Ok(frame)
    }

    fn receive(&self) -> io::Result<OpenPassage> {
        /// The chunk before was begun earlier, so it is due within the time that one takes at full
        /// speed. To sleep and be woken costs about as much.
        const BUSY_WAIT: Duration = Duration::from_micros(100);
        if self.before.is_empty() {
            let started = Instant::now();
            while self.before.is_empty() && started.elapsed() < BUSY_WAIT {
                std::thread::yield_now();
            }
        }
        self.before.recv().map_err(io::Error::other)
    }

    fn divide_records(&self, start: &Matcher) -> io::Result<Division> {
        let (text, label, mut searcher) = (self.chunk.text(), self.chunk.label, start.searcher());
        let mut first_lines = records::first_lines(&mut searcher, text, start.terminator());
        let open = self.receive()?;
        let carried = open.bytes.len();
        (first_lines.iter_mut()).for_each(|line| *line = (line.0 + carried, line.1 + carried));
        let closed_len = match label {
            FrameLabel {
                has_long_line: true,
                ..
            } => 0,
            FrameLabel { closes: true, .. } => carried + text.len(),
            _ => first_lines.last().map_or(0, |&(start, _)| start),
        };
        first_lines.truncate(first_lines.partition_point(|&(start, _)| start < closed_len));
        Ok(Division {
            open,
            closed_len,
            first_lines,
            overlong_match: None,
            has_given_up: !searcher.take_give_ups().is_empty(),
        })
    }

    fn divide_blocks(
        &self,
        matcher: &Matcher,
        looks_back: bool,
        longest_match: usize,
    ) -> io::Result<Division> {
        let (chunk, terminator) = (&self.chunk, matcher.terminator());
        let (text, label, lead_in) = (chunk.text(), chunk.label, chunk.lead_in().len());
        let window_offset = chunk.offset - lead_in as u64;
        // An empty match at the very end belongs to a last line that has no terminator.
        let is_unterminated = label.closes && text.last().is_some_and(|&last| last != terminator);
        let mut window = Window {
            searcher: matcher.searcher(),
            bytes: chunk.with_margins(label.look_ahead),
            own: lead_in..lead_in + text.len() + usize::from(is_unterminated),
            first: if window_offset == 0 && looks_back {
                0
            } else {
                lead_in.min(LEAD_IN)
            },
        };
        let mut matches = window.guess();
        let mut open = self.receive()?;
        let resume = open.resume.and_then(|end| end.checked_sub(window_offset));
        if let Some(resume) = resume
            .map(|at| at as usize)
            .filter(|&at| at >= window.first)
        {
            window.correct(&mut matches, resume);
        }
        let overlong =
            (matches.iter()).find(|it| !label.sees_all && it.range().len() > longest_match);
        open.resume = (matches.last().map(|last| window_offset + last.end as u64)).or(open.resume);
        let carried = open.bytes.len();
        (open.matches).extend(
            matches
                .iter()
                .map(|&it| moved_back(it, lead_in).moved(carried)),
        );
        Ok(Division {
            closed_len: blocks::open_block(&open.matches, carried, text, terminator),
            open,
            first_lines: Vec::new(),
            overlong_match: overlong.map(|found| window_offset + found.start as u64),
            has_given_up: !window.searcher.take_give_ups().is_empty(),
        })
    }
}

impl Framing {
    fn too_long(&self, offset: u64, longest: usize) -> io::Error {
        let (what, advice) = match self {
            Self::Records(_) => ("record", "check --record-start, or "),
            Self::Blocks { .. } => ("block of lines", ""),
        };
        io::Error::other(format!(
            "the {what} at byte {offset} is longer than {longest} bytes, and the search ends there; \
             {advice}raise --max-line-bytes"
        ))
    }
}
