//! The online detector: text arrives in pieces, and each match is reported as it completes.
//!
//! Every group keeps only its automaton's state. The groups' reports are merged, and one is held
//! back only while another group might still report something that comes before it.

use std::fmt;

use crate::automata::subset::Goal;
use crate::automata::table::{Hit, WalkState};
use crate::engine::keywords::{Bounds, KeywordScan, KeywordSet};
use crate::engine::table::walker::block_len;
use crate::matcher::api::Matcher;
use crate::plan::searcher::{Engines, Searcher};
use crate::syntax::utf8::{self, Decoded};

/// A search of text that arrives in pieces, made by [`Matcher::stream`].
///
/// It reports every pattern and every place where that pattern ends, in order of end and then of
/// pattern, and the same however the text is cut. A match is reported by the call that brings its
/// last byte. Only if it ends in an assertion such as `\b`, or an earlier pattern that does may end
/// at the same place, does it wait for the next character.
///
/// Any number of streams can share a matcher, and the tables belong to the matcher. A stream takes
/// about 100 bytes, and 24 more for each automaton, of which most pattern sets have one. Where that
/// automaton is built lazily, the stream also holds on to four bytes for each match in progress;
/// with a large keyword set, to as much text as the longest keyword can match.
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
    /// One for each group, once anything has been fed.
    states: Vec<WalkState>,
    /// The latest text, as far back as a keyword that is not yet reported can start.
    tail: Vec<u8>,
    held: Vec<Hit>,
    last_byte: Option<u8>,
}

impl Stream {
    pub(crate) fn new(matcher: Matcher, offset: u64) -> Stream {
        Stream {
            matcher,
            offset,
            states: Vec::new(),
            tail: Vec::new(),
            held: Vec::new(),
            last_byte: None,
        }
    }

    /// How many bytes have been fed.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Searches the next piece of text. `report` gets each match's pattern, and the offset just past
    /// its end from the start of the stream.
    pub fn feed(&mut self, bytes: &[u8], mut report: impl FnMut(usize, u64)) {
        let mut searcher = self.matcher.searcher();
        for block in bytes.chunks(block_len(self.matcher.0.division.patterns_in_groups)) {
            let ready = self.advance(&mut searcher, block, false);
            ready
                .iter()
                .for_each(|hit| report(hit.pattern as usize, hit.end));
        }
    }

    /// Ends the text, and reports the matches that were waiting to see what follows.
    pub fn finish(mut self, mut report: impl FnMut(usize, u64)) {
        let mut searcher = self.matcher.searcher();
        let ready = self.advance(&mut searcher, &[], true);
        ready
            .iter()
            .for_each(|hit| report(hit.pattern as usize, hit.end));
    }

    /// Stops where the text was cut off. Reports the matches that were only waiting for their turn.
    pub(crate) fn abandon(self, mut report: impl FnMut(usize, u64)) {
        let in_a_line = |hit: &&Hit| hit.end < self.offset || !self.is_between_lines();
        self.held
            .iter()
            .filter(in_a_line)
            .for_each(|hit| report(hit.pattern as usize, hit.end));
    }

    /// Where each line is searched by itself, none starts after a terminator until more text comes.
    fn is_between_lines(&self) -> bool {
        !self.matcher.spans_lines() && self.last_byte == Some(self.matcher.terminator())
    }

    /// Whether the two will report the same from here on.
    pub(crate) fn agrees_with(&self, other: &Stream) -> bool {
        let state = |stream: &Stream| (stream.offset, stream.last_byte);
        state(self) == state(other)
            && (&self.states, &self.tail, &self.held) == (&other.states, &other.tail, &other.held)
    }

    /// Returns the matches that can be reported now.
    fn advance<'s>(&mut self, searcher: &'s mut Searcher, block: &[u8], is_end: bool) -> &'s [Hit] {
        let (compiled, caches) = searcher.parts();
        let division = &compiled.division;
        let (hits, end) = (&mut caches.hits, self.offset + block.len() as u64);
        hits.clear();
        hits.append(&mut self.held);

        // Nothing at or past this may be reported yet.
        let mut frontier = Hit {
            end: u64::MAX,
            pattern: 0,
        };
        let scanning = division.scanning().len();
        caches.stream_engines.resize_with(
            division.streaming(&compiled.source).count() - scanning,
            Engines::default,
        );
        let engines = caches.engines[..scanning]
            .iter_mut()
            .chain(&mut caches.stream_engines);
        for (index, (group, engines)) in division
            .streaming(&compiled.source)
            .zip(engines)
            .enumerate()
        {
            let walker = engines.walker(group, compiled, Goal::Ends);
            match self.states.get(index) {
                Some(walk_state) => walker.resume(walk_state),
                None => walker.start(self.offset, hits),
            }
            walker.feed(block, self.offset, false, hits);
            if is_end {
                walker.finish(end, hits);
                continue;
            }
            let walk_state = walker.walk_state();
            let decoded_to = end - walk_state.pending.len() as u64;
            frontier = frontier.min(match walker.undecided() {
                Some(pattern) => Hit {
                    end: decoded_to,
                    pattern,
                },
                None => Hit {
                    end: decoded_to + 1,
                    pattern: 0,
                },
            });
            match self.states.get_mut(index) {
                Some(slot) => *slot = walk_state,
                None => self.states.push(walk_state),
            }
        }
        if let Some(keywords) = &division.keywords {
            let settled_to =
                self.find_keywords(keywords, &mut caches.keywords, block, is_end, hits);
            frontier = frontier.min(Hit {
                end: settled_to + 1,
                pattern: 0,
            });
        }
        if !hits.is_sorted() {
            hits.sort();
        }

        self.offset = end;
        self.last_byte = block.last().copied().or(self.last_byte);
        if self.is_between_lines() {
            frontier = frontier.min(Hit { end, pattern: 0 });
        }
        let ready = hits.partition_point(|hit| *hit < frontier);
        self.held.extend_from_slice(&hits[ready..]);
        &hits[..ready]
    }

    /// Appends the keywords whose ends are newly settled, and returns up to where ends are.
    fn find_keywords(
        &mut self,
        set: &KeywordSet,
        scan: &mut KeywordScan,
        block: &[u8],
        is_end: bool,
        hits: &mut Vec<Hit>,
    ) -> u64 {
        let mut text = std::mem::take(&mut self.tail);
        let (base, was_settled) = (self.offset - text.len() as u64, settled(&text, set.bounds));
        text.extend_from_slice(block);
        let is_settled = if is_end {
            text.len()
        } else {
            settled(&text, set.bounds)
        };
        scan.for_each(set, &text, |_, found| {
            if found.end > was_settled && found.end <= is_settled {
                hits.push(Hit {
                    end: base + found.end as u64,
                    pattern: found.id,
                });
            }
        });
        // Room for an unfinished character after a keyword, and for a whole one before it.
        self.tail = text[text.len().saturating_sub(set.reach() + 8)..].to_vec();
        base + is_settled as u64
    }
}

/// The highest end at which a keyword can be judged without more text.
fn settled(text: &[u8], bounds: Bounds) -> usize {
    let is_unfinished = |at: &usize| match bounds {
        Bounds::Any => false,
        Bounds::Word { unicode } => {
            *at == text.len() || unicode && utf8::decode(&text[*at..]) == Decoded::Incomplete
        }
        Bounds::Line { crlf, .. } => *at == text.len() || crlf && text[*at..] == *b"\r",
    };
    (text.len().saturating_sub(3)..=text.len())
        .find(is_unfinished)
        .map_or(text.len(), |at| at.saturating_sub(1))
}

impl Matcher {
    /// A stream that takes up a text at `offset` without knowing what came before. After
    /// [`warm_up_len`](Self::warm_up_len) bytes it most likely `agrees_with` the true one.
    pub(crate) fn stream_from(&self, offset: u64) -> Stream {
        Stream::new(self.clone(), offset)
    }

    pub(crate) fn warm_up_len(&self) -> usize {
        1024 + self
            .0
            .division
            .keywords
            .as_ref()
            .map_or(0, KeywordSet::reach)
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Stream")
            .field("offset", &self.offset)
            .finish_non_exhaustive()
    }
}
