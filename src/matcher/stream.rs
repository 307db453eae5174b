//! The online detector: text arrives in pieces, and each match is reported as it completes.
//!
//! The engines' reports are merged, and one is held back only while another engine might still report
//! something that comes before it.

use std::fmt;
use std::ops::ControlFlow;

use super::api::Matcher;
use super::error::Error;
use super::order::FEW_HITS;
use super::searcher::{Searcher, Workspace};
use crate::automata::nfa::PatternId;
use crate::automata::table::Hit;
use crate::engine::Piece;
use crate::engine::progress::{Handover, Progress};
use crate::engine::table::block_len;
use crate::syntax::{Looseness, Switch};

/// With less, searching the history again would take most of the time.
const SHORTEST_BLOCK: usize = 2 << 10;
/// A block in which every rule could end at every byte is given up once it has this many.
const MOST_HITS: usize = 1 << 20;

/// A search of text that arrives in pieces, made by [`Matcher::stream`](crate::Matcher::stream).
///
/// It reports every pattern and every place where that pattern ends, in order of end and then of
/// pattern, and the same however the text is cut. A match is reported by the call that brings its
/// last byte. Only if it ends in an assertion such as `\b`, or an earlier pattern that does may end
/// at the same place, does it wait for the next character.
///
/// Any number of streams can share a matcher, and the tables belong to the matcher. A stream takes
/// about 100 bytes, and 24 more for each automaton, of which most pattern sets have one. Where that
/// automaton is built lazily, the stream also holds on to four bytes for each match in progress;
/// with a large keyword set, to as much text as the longest keyword can match; and with many regexes,
/// or some that no table can hold, to a few kilobytes of the latest text.
///
/// ```
/// let matcher = fyke::MatcherBuilder::new().span_lines(true).build(["web", "ebay"])?;
/// let mut stream = matcher.stream();
/// let mut found = Vec::new();
/// stream.feed(b"we", |pattern, end| found.push((pattern, end)));
/// stream.feed(b"bay", |pattern, end| found.push((pattern, end)));
/// stream.finish(|pattern, end| found.push((pattern, end)));
/// assert_eq!(found, [(0, 3), (1, 5)]);
/// # Ok::<(), fyke::Error>(())
/// ```
#[derive(Clone)]
pub struct Stream {
    matcher: Matcher,
    offset: u64,
    /// Nothing until anything has been fed.
    progress: Option<Progress>,
    held: Vec<Hit>,
    last_byte: Option<u8>,
    /// The patterns that report only once and have done so, in ascending order.
    spent: Vec<PatternId>,
    is_stopped: bool,
}

impl Matcher {
    /// Starts a search of text that arrives in pieces.
    ///
    /// # Panics
    ///
    /// Where [`try_stream`](Self::try_stream) fails.
    pub fn stream(&self) -> Stream {
        self.try_stream().unwrap_or_else(|error| panic!("{error}"))
    }

    /// As [`stream`](Self::stream), for patterns that come from elsewhere.
    ///
    /// ```
    /// assert!(fyke::Matcher::new(r"(?<!\d)\d{4}(?!\d)")?.try_stream().is_ok());
    /// assert!(fyke::Matcher::new(r"(\w+) \1")?.try_stream().is_err());
    /// # Ok::<(), fyke::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a pattern needs text that a stream does not keep: for back-references, recursion, conditionals,
    /// most atomic groups, or look-around of more than one character.
    pub fn try_stream(&self) -> Result<Stream, Error> {
        match self.plan().first_loose(Looseness::Superset) {
            Some(rule) => Err(Error::cannot_stream(rule)),
            None => Ok(self.stream_from(0)),
        }
    }

    /// A stream that takes up a text at `offset` without knowing what came before. After
    /// [`warm_up_len`](Self::warm_up_len) bytes it most likely `agrees_with` the true one.
    pub(crate) fn stream_from(&self, offset: u64) -> Stream {
        Stream::new(self.clone(), offset)
    }
}

impl Stream {
    fn new(matcher: Matcher, offset: u64) -> Stream {
        Stream {
            matcher,
            offset,
            progress: None,
            held: Vec::new(),
            last_byte: None,
            spent: Vec::new(),
            is_stopped: false,
        }
    }

    /// How many bytes have been fed.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Searches the next piece of text. `report` gets each match's pattern, and the offset just past
    /// its end from the start of the stream.
    pub fn feed(&mut self, bytes: &[u8], mut report: impl FnMut(usize, u64)) {
        _ = self.feed_until(bytes, |pattern, end| {
            report(pattern, end);
            ControlFlow::Continue(())
        });
    }

    /// As [`feed`](Self::feed), until `report` breaks. The stream has then stopped: it ignores all text and
    /// breaks at once, until it is [`reset`](Self::reset).
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let mut stream = fyke::Matcher::new("a")?.stream();
    /// let mut ends = Vec::new();
    /// let mut first_only = |_, end| {
    ///     ends.push(end);
    ///     ControlFlow::Break(())
    /// };
    /// assert!(stream.feed_until(b"banana", &mut first_only).is_break());
    /// assert!(stream.feed_until(b"a", &mut first_only).is_break());
    /// stream.reset();
    /// assert!(stream.feed_until(b"apple", &mut first_only).is_break());
    /// assert_eq!(ends, [2, 1]);
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn feed_until(
        &mut self,
        bytes: &[u8],
        report: impl FnMut(usize, u64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.is_stopped = self.is_stopped || self.feed_blocks(bytes, report).is_break();
        if self.is_stopped {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    /// Starts again at offset zero. Matches that were waiting to see what follows are not reported; to have
    /// them, [`finish`](Self::finish) a clone first.
    pub fn reset(&mut self) {
        *self = Stream::new(self.matcher.clone(), 0);
    }

    fn feed_blocks(
        &mut self,
        bytes: &[u8],
        mut report: impl FnMut(usize, u64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut searcher = self.matcher.searcher();
        let mut rest = bytes;
        while !rest.is_empty() {
            let plan = self.matcher.plan();
            let (safe, longest) = (
                block_len(plan.regex_count()),
                block_len(plan.patterns_in_tables()),
            );
            let wanted =
                (searcher.scratch().bytes_for_few_hits).clamp(safe.min(SHORTEST_BLOCK), longest);
            // Blocks of equal length, since a short last one would leave a longer history than a guess has.
            let len = match rest.len() {
                len if len <= wanted => len,
                len => len.div_ceil(len.div_ceil(wanted)),
            };
            let before = (len > safe).then(|| self.clone());
            let most_hits = if len > safe { MOST_HITS } else { usize::MAX };
            let ready = self.advance(&mut searcher, &rest[..len], false, most_hits);
            match (ready, before) {
                (None, Some(before)) => *self = before,
                (ready, _) => {
                    (ready.into_iter().flatten())
                        .try_for_each(|hit| report(hit.pattern as usize, hit.end))?;
                    rest = &rest[len..];
                }
            }
            let scratch = searcher.scratch();
            scratch.bytes_for_few_hits = len.saturating_mul(FEW_HITS) / (scratch.hits.len() + 1);
        }
        ControlFlow::Continue(())
    }

    /// Ends the text, and reports the matches that were waiting to see what follows.
    pub fn finish(mut self, mut report: impl FnMut(usize, u64)) {
        if self.is_stopped {
            return;
        }
        let mut searcher = self.matcher.searcher();
        let ready = self.advance(&mut searcher, &[], true, usize::MAX);
        ready
            .into_iter()
            .flatten()
            .for_each(|hit| report(hit.pattern as usize, hit.end));
    }

    /// Stops where the text was cut off. Reports the matches that were only waiting for their turn.
    pub(crate) fn abandon(mut self, mut report: impl FnMut(usize, u64)) {
        for hit in std::mem::take(&mut self.held) {
            if (hit.end < self.offset || !self.is_between_lines()) && self.spend(hit.pattern) {
                report(hit.pattern as usize, hit.end);
            }
        }
    }

    /// Where each line is searched by itself, none starts after a terminator until more text comes.
    fn is_between_lines(&self) -> bool {
        let options = &self.matcher.plan().patterns.options;
        !options.span_lines && self.last_byte == Some(options.terminator())
    }

    /// Whether the two will report the same from here on.
    pub(crate) fn agrees_with(&self, other: &Stream) -> bool {
        let state = |stream: &Stream| (stream.offset, stream.last_byte);
        state(self) == state(other)
            && self.spent == other.spent
            && (&self.progress, &self.held) == (&other.progress, &other.held)
    }

    /// Returns the matches that can be reported now. With more than `most_hits` it returns nothing,
    /// and the stream means nothing.
    fn advance<'s>(
        &mut self,
        searcher: &'s mut Searcher,
        block: &[u8],
        is_end: bool,
        most_hits: usize,
    ) -> Option<&'s [Hit]> {
        let Workspace {
            engine,
            hits,
            order,
            ..
        } = searcher.scratch();
        let piece = Piece {
            bytes: block,
            offset: self.offset,
            is_last: is_end,
            most_hits,
        };
        hits.clear();
        hits.append(&mut self.held);
        let progress = (self.progress).get_or_insert_with(|| engine.start_stream(&Handover::START));
        // Nothing at or past this may be reported yet.
        let mut frontier = engine.feed(progress, piece, hits);
        if hits.len() > most_hits {
            return None;
        }
        order.sort(hits, self.matcher.plan().patterns.texts.len());

        let end = piece.end();
        self.offset = end;
        self.last_byte = block.last().copied().or(self.last_byte);
        if self.is_between_lines() {
            frontier = frontier.min(Hit { end, pattern: 0 });
        }
        let ready = hits.partition_point(|hit| *hit < frontier);
        self.held.extend_from_slice(&hits[ready..]);
        if self.matcher.plan().patterns.overrides.is_empty() {
            return Some(&hits[..ready]);
        }
        let mut kept = 0;
        for index in 0..ready {
            hits[kept] = hits[index];
            kept += usize::from(self.spend(hits[index].pattern));
        }
        Some(&hits[..kept])
    }

    /// Whether a match of `pattern` is to be reported.
    fn spend(&mut self, pattern: PatternId) -> bool {
        let overrides = self.matcher.plan().patterns.overrides_of(pattern as usize);
        overrides.get(Switch::ReportsOnce) != Some(true)
            || (self.spent.binary_search(&pattern)).is_err_and(|place| {
                self.spent.insert(place, pattern);
                true
            })
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Stream")
            .field("offset", &self.offset)
            .finish_non_exhaustive()
    }
}
