//! Makes frames of whole records or blocks out of chunks that are cut at any line end.
//!
//! A record, or a block of lines that matches join, is a *passage*, and a frame is a chunk's worth of whole
//! passages. A worker finishes the passage that the chunk before left unfinished, and hands its own last one on.

use std::borrow::Cow;
use std::io;
use std::ops::ControlFlow;

use super::blocks::{self, Window, moved_back};
use super::cutter::{BlockCuts, FrameCuts, FrameLabel, LEAD_IN, lead_in_len};
use super::line_bounds::LineBounds;
use super::long_matches::{LongMatchWatch, SearchedWindow, WindowCheck};
use super::open_passage::OpenPassage;
use super::records;
use crate::kernel::count::count_byte;
use crate::matcher::{Match, Matcher};
use crate::scan::chunker::{Chunk, Chunker, Text};
use crate::scan::driver::Link;
use crate::scan::lines::chunks::LARGEST_READ;
use crate::scan::lines::cursor::Lines;
use crate::scan::lines::cutter::LineCuts;
use crate::scan::lines::passages::{LongMatch, Passages};
use crate::scan::lines::scan::{Event, Frame, FramedInput, LineScan, Steps};

/// How lines are joined.
pub enum Framing {
    /// Into records, each from a line that this matches.
    Records(Matcher),
    /// Into the blocks that matches span.
    Blocks(Box<Blocks>),
}

pub struct Blocks {
    matcher: Matcher,
    bounds: LineBounds,
    check: WindowCheck,
}

type FrameChunk<'a> = Chunk<'a, FrameLabel>;

/// What a chunk turns out to hold, once the passage that was open before it is known. Offsets count
/// from the start of that passage.
#[derive(Default)]
struct Division {
    /// With the chunk's matches added.
    open: OpenPassage,
    /// Where the passage starts that stays open, or else where the chunk ends.
    closed_len: usize,
    /// The start and the end of each line that starts a record.
    first_lines: Vec<(usize, usize)>,
    /// For blocks: the chunk's own matches, and where the first could start, in the chunk's window.
    matches: Vec<Match>,
    first_start: usize,
    has_given_up: bool,
}

impl Framing {
    /// The default limit on a match's length, in bytes.
    pub const LONGEST_MATCH: usize = 1 << 20;

    /// Blocks of the matches of `matcher`. One of more than `longest_match` bytes, at least 1, is an error.
    pub fn blocks(matcher: &Matcher, bounds: LineBounds, longest_match: usize) -> Self {
        Self::Blocks(Box::new(Blocks {
            matcher: matcher.clone(),
            bounds,
            check: WindowCheck::new(matcher, longest_match),
        }))
    }

    /// `minds_length` says whether the output depends on where a match ends.
    pub fn long_match_watch(&self, minds_length: bool) -> Option<LongMatchWatch<'_>> {
        match self {
            Self::Records(_) => None,
            Self::Blocks(blocks) => Some(LongMatchWatch::new(&blocks.check, minds_length)),
        }
    }

    /// As [`LineScan::run`], but the lines come with passages. A line too long to hold is an error.
    pub async fn run<S, R: Send, B: Send>(
        &self,
        scan: &LineScan,
        text: Text<'_>,
        base: u64,
        mut steps: Steps<
            '_,
            impl Fn() -> S + Sync,
            impl Fn(&mut S, &Lines<'_>) -> R + Sync,
            impl FnMut(Event<'_, R>) -> ControlFlow<B> + Send,
        >,
    ) -> io::Result<ControlFlow<B>> {
        let (whole, cutting) = (text.whole(), &scan.cutting);
        let largest_chunk = whole.map_or(LARGEST_READ, |_| usize::MAX);
        let policy = match self {
            Self::Records(_) => FrameCuts::Records {
                lines: LineCuts::new(cutting, largest_chunk),
                is_open: false,
            },
            Self::Blocks(it) => {
                let longest = it.check.longest_match;
                FrameCuts::Blocks(BlockCuts::new(cutting, largest_chunk, it.bounds, longest))
            }
        };
        let input = FramedInput::new(&text, base, cutting.terminator);
        let mut chunker = Chunker::new(text, policy, Some(&scan.buffers));
        let frame = |chunk, link| self.frame(chunk, link, scan, whole, base);
        (input.run(
            |wait| chunker.next(wait),
            OpenPassage::default(),
            frame,
            &mut steps,
        ))
        .await
    }

    /// `whole` is all of the input, if that is at hand, and `base` the offset of its first byte.
    fn frame<'a>(
        &self,
        chunk: FrameChunk<'a>,
        link: Link<OpenPassage>,
        scan: &LineScan,
        whole: Option<&'a [u8]>,
        base: u64,
    ) -> io::Result<Frame<'a>> {
        let (label, terminator) = (chunk.label, scan.cutting.terminator);
        let count_lines = |text| match scan.numbered {
            true => count_byte(text, terminator) as u64,
            false => 0,
        };
        let line_count = count_lines(chunk.text());
        let (mut division, lead_in_len) = match self {
            Self::Records(start) => (divide_records(&chunk, &link, start)?, 0),
            Self::Blocks(it) => (
                it.divide(&chunk, &link)?,
                lead_in_len(&it.bounds, it.check.longest_match),
            ),
        };
        let (mut open, len) = (std::mem::take(&mut division.open), division.closed_len);
        let (carried, lines_before) = (open.bytes.len(), open.lines_before);
        let closed = open.close(len, &chunk, lead_in_len);
        open.lines_before += line_count;
        let (open_len, longest) = (open.bytes.len(), scan.cutting.longest_line);
        link.send(open);

        let (offset, own_lead_in) = (chunk.offset - carried as u64, chunk.lead_in().len());
        let start = match carried {
            0 => own_lead_in,
            _ => closed.lead_in.len(),
        };
        let wider = match whole {
            Some(whole) => {
                let seen_to = chunk.end() as usize + label.look_ahead;
                Some(Cow::Borrowed(&whole[offset as usize - start..seen_to]))
            }
            None if closed.bytes.is_empty() => None,
            None => {
                let own = &chunk.with_margins(label.look_ahead)[own_lead_in..];
                Some([&closed.lead_in, &closed.bytes, own].concat().into())
            }
        };
        let long_match = match self {
            Self::Records(_) => Ok(None),
            Self::Blocks(blocks) => blocks.long_match(&chunk, &division, base),
        };
        let mut frame = Frame {
            look_ahead: label.look_ahead,
            wider,
            within: start..start + len,
            offset,
            number: (scan.numbered).then(|| lines_before + 1 - count_lines(&closed.bytes)),
            early_nul: label.early_nul,
            ..Frame::of(chunk)
        };
        let (text, offset) = (&frame.window()[frame.within.clone()], base + offset);
        let mut passages = match self {
            Self::Records(_) => records::join(text, &division.first_lines, terminator),
            Self::Blocks(_) => blocks::join(text, closed.matches, terminator),
        };
        let too_long = passages.list.iter().find(|it| it.end - it.start > longest);
        let is_stuck = label.has_long_line || open_len > longest.saturating_add(1);
        let too_long = too_long.map(|it| it.start).or(is_stuck.then_some(len));
        let (len, failure) = match (too_long, long_match) {
            (_, Err((at, words))) if too_long.is_none_or(|it| at < offset + it as u64) => {
                let undecided = len.min((at - offset) as usize);
                (
                    start_of_passage(text, &passages, undecided, terminator),
                    Some(words),
                )
            }
            (Some(start), _) => (start, Some(self.too_long(offset + start as u64, longest))),
            (None, long_match) => {
                passages.long_match = long_match.unwrap_or_default();
                let words = || {
                    format!(
                        "a pattern gave up on the text after byte {offset}, and the search ends there; \
                         raise --backtrack-limit"
                    )
                };
                (len, division.has_given_up.then(words))
            }
        };
        (passages.list).truncate(passages.list.partition_point(|it| it.start < len));
        (frame.within.end, frame.passages) = (start + len, Some(passages));
        frame.failure = failure.map(io::Error::other);
        Ok(frame)
    }

    fn too_long(&self, offset: u64, longest: usize) -> String {
        let (what, advice) = match self {
            Self::Records(_) => ("record", "check --record-start, or "),
            Self::Blocks(_) => ("block of lines", ""),
        };
        format!(
            "the {what} at byte {offset} is longer than {longest} bytes, and the search ends there; \
             {advice}raise --max-line-bytes"
        )
    }
}

/// Where the passage or line starts that holds `at`.
fn start_of_passage(text: &[u8], passages: &Passages, at: usize, terminator: u8) -> usize {
    let line = || memchr::memrchr(terminator, &text[..at]).map_or(0, |end| end + 1);
    passages.holding(at).map_or_else(line, |it| it.start)
}

fn divide_records(
    chunk: &FrameChunk<'_>,
    link: &Link<OpenPassage>,
    start: &Matcher,
) -> io::Result<Division> {
    let (text, mut searcher) = (chunk.text(), start.searcher());
    let mut first_lines = records::first_lines(&mut searcher, text, start.terminator());
    let open = link.receive()?;
    let carried = open.bytes.len();
    (first_lines.iter_mut()).for_each(|line| *line = (line.0 + carried, line.1 + carried));
    let closed_len = match (chunk.label.has_long_line, chunk.label.closes) {
        (true, _) => 0,
        (_, true) => carried + text.len(),
        _ => first_lines.last().map_or(0, |&(start, _)| start),
    };
    first_lines.truncate(first_lines.partition_point(|&(start, _)| start < closed_len));
    Ok(Division {
        open,
        closed_len,
        first_lines,
        has_given_up: !searcher.take_give_ups().is_empty(),
        ..Division::default()
    })
}

impl Blocks {
    fn divide(&self, chunk: &FrameChunk<'_>, link: &Link<OpenPassage>) -> io::Result<Division> {
        let (text, label, lead_in) = (chunk.text(), chunk.label, chunk.lead_in().len());
        let (window_offset, terminator) =
            (chunk.offset - lead_in as u64, self.matcher.terminator());
        // An empty match at the very end belongs to a last line that has no terminator.
        let is_unterminated = label.closes && text.last().is_some_and(|&last| last != terminator);
        let mut window = Window {
            searcher: self.matcher.searcher(),
            bytes: chunk.with_margins(label.look_ahead),
            own: lead_in..lead_in + text.len() + usize::from(is_unterminated),
            first: match window_offset == 0 && self.bounds.looks_back {
                true => 0,
                false => lead_in.min(LEAD_IN),
            },
        };
        let mut matches = window.guess();
        let mut open = link.receive()?;
        let resume = open.resume.and_then(|end| end.checked_sub(window_offset));
        let resume = resume
            .map(|at| at as usize)
            .filter(|&at| at >= window.first);
        if let Some(resume) = resume {
            window.correct(&mut matches, resume);
        }
        open.resume = (matches.last().map(|last| window_offset + last.end as u64)).or(open.resume);
        let carried = open.bytes.len();
        (open.matches).extend((matches.iter()).map(|&it| moved_back(it, lead_in).moved(carried)));
        Ok(Division {
            closed_len: blocks::open_block(&open.matches, carried, text, terminator),
            open,
            first_lines: Vec::new(),
            matches,
            first_start: resume.unwrap_or(0).max(lead_in),
            has_given_up: !window.searcher.take_give_ups().is_empty(),
        })
    }

    /// What the consumer has to know about a match in `chunk` that may be over the limit. Fails with an
    /// offset and a message if no result from there on can be trusted.
    fn long_match(
        &self,
        chunk: &FrameChunk<'_>,
        division: &Division,
        base: u64,
    ) -> Result<Option<LongMatch>, (u64, String)> {
        let (label, lead_in) = (chunk.label, chunk.lead_in().len());
        let in_input = |at: usize| base + chunk.offset + at as u64 - lead_in as u64;
        let window = SearchedWindow {
            bytes: chunk.with_margins(label.look_ahead),
            own: division.first_start..lead_in + chunk.text().len(),
            matches: &division.matches,
            is_clipped: self.bounds.looks_back && chunk.offset > lead_in as u64,
            is_open: label.may_be_short,
        };
        let is_long = |it: &&Match| !label.sees_all && it.range().len() > self.check.longest_match;
        let found = division.matches.iter().find(is_long);
        match (self.check.open_attempt(&window), found) {
            (Some(open), _) if !open.can_be_followed => {
                let (offset, consequence) = (in_input(open.start), ", and the search ends there");
                Err((offset, self.check.undecided(offset, consequence)))
            }
            (_, Some(found)) => Ok(Some(LongMatch::Found(in_input(found.start)))),
            (open, None) => Ok(open.map(|open| LongMatch::Open {
                starts: in_input(open.start)..in_input(window.own.end),
                seen_to: in_input(window.bytes.len()),
            })),
        }
    }
}
