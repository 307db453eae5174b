//! The library's iterators over matches.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use super::error::Error;
use super::overlapping::FewMatches;
use super::searcher::{Compiled, Searcher, Succession, ThreadScratch};
use crate::engine::haystack::{line_end, line_ending_at};
use crate::engine::{Engine, FoundAhead, Match, Which};

/// A text in batches of whole lines, which grow so that stopping early is cheap. A text whose matches
/// span lines is one batch.
struct Batches<'t> {
    text: &'t [u8],
    /// Nothing before the first.
    current: Option<Range<usize>>,
    /// The first holds this offset.
    start: usize,
}

impl<'t> Batches<'t> {
    #[inline]
    fn new(text: &'t [u8], start: usize) -> Batches<'t> {
        Batches {
            text,
            current: None,
            start,
        }
    }

    /// An empty text has one batch, and nothing lies after the last terminator of any other.
    #[inline]
    fn next(&mut self, searcher: &Searcher) -> Option<Range<usize>> {
        let (len, terminator) = (self.text.len(), searcher.terminator());
        let last = match self.current.clone() {
            Some(last) if last.end == len => return None,
            Some(last) => last,
            None if searcher.spans_lines() => return Some(self.current.insert(0..len).clone()),
            None if self.start == 0 => 0..0,
            None => {
                let start = Some(line_ending_at(self.text, self.start, terminator).start)
                    .filter(|&start| start < len)?;
                start..start
            }
        };
        let tuning = &searcher.tuning().calls;
        let wanted = last.end + (2 * last.len()).clamp(tuning.first_batch, tuning.largest_batch);
        let end = if wanted >= len {
            len
        } else {
            line_end(self.text, wanted, terminator) + 1
        };
        Some(self.current.insert(last.end..end.min(len)).clone())
    }
}

#[inline(always)]
pub fn has_match(searcher: &mut Searcher, text: &[u8]) -> bool {
    if searcher.compiled().is_set && searcher.is_short(text) {
        return !searcher.match_short(text, Which::Any).is_empty();
    }
    (searcher.search_short(text, |short| short.is_match(text)))
        .unwrap_or_else(|| engine_has_match(searcher, text))
}

fn engine_has_match(searcher: &mut Searcher, text: &[u8]) -> bool {
    if searcher.spans_lines() {
        return MatchCursor::new(text, 0).next(searcher).is_some();
    }
    let mut batches = Batches::new(text, 0);
    while let Some(batch) = batches.next(searcher) {
        if searcher.is_match(&text[batch]) {
            return true;
        }
    }
    false
}

/// The winning match from `at` on, from `later` if it is there.
#[inline]
pub fn next_match(
    engine: &mut dyn Engine,
    text: &[u8],
    at: usize,
    later: &mut FoundAhead,
    looks_ahead: &mut bool,
) -> Option<Match> {
    if let Some(found) = later.take(at) {
        return Some(found);
    }
    // Python's search after an empty match can end inside one that was found ahead.
    if later.is_past(at) {
        *looks_ahead = false;
        later.clear();
        engine.begin_spans(text);
    }
    match looks_ahead {
        true => engine.find_with_later(text, at, later),
        false => engine.find_from(text, at),
    }
}

/// How far a search for the matches in a text has got.
pub struct MatchCursor<'t> {
    batches: Batches<'t>,
    /// The start of the current batch, if the engine has that.
    origin: Option<usize>,
    /// Whether the engine may find matches before they are asked for.
    looks_ahead: bool,
    pub succession: Succession,
    /// Whether the search for short texts is still to be asked first.
    is_short: bool,
    /// Whether its next answer is in the workspace already.
    is_ahead: bool,
}

impl<'t> MatchCursor<'t> {
    #[inline]
    pub fn new(text: &'t [u8], start: usize) -> MatchCursor<'t> {
        assert!(
            start <= text.len(),
            "the search starts at {start}, past the text's end"
        );
        MatchCursor {
            batches: Batches::new(text, start),
            origin: None,
            looks_ahead: true,
            succession: Succession::from(start),
            is_short: true,
            is_ahead: false,
        }
    }

    #[inline]
    pub fn text(&self) -> &'t [u8] {
        self.batches.text
    }

    /// As `next`, where no other match is wanted.
    #[inline(always)]
    pub fn first(mut self, searcher: &mut Searcher) -> Option<Match> {
        match self.find_short(searcher) {
            Some(found) => Some(found?.0),
            None => self.next_by_engine(searcher),
        }
    }

    /// Looks for the first match of a short text now, unless a search for groups would find it sooner.
    /// Returns false if there is none.
    #[inline(always)]
    pub fn look_ahead(&mut self, searcher: &mut Searcher) -> bool {
        let is_wanted = !searcher.scratch().groups.expects_adjacent_match();
        let outcome = is_wanted.then(|| self.find_short(searcher)).flatten();
        (searcher.scratch().ahead, self.is_ahead) = (outcome.flatten(), outcome.is_some());
        self.is_short = outcome.is_some() || !is_wanted;
        !matches!(outcome, Some(None))
    }

    #[inline(always)]
    fn find_short(&self, searcher: &mut Searcher) -> Option<Option<(Match, usize)>> {
        let (text, at) = (self.batches.text, self.succession.next_start);
        searcher.search_short(
            text,
            #[inline(always)]
            |short| short.find(text, at),
        )
    }

    /// It must be given the same searcher each time.
    #[inline(always)]
    pub fn next(&mut self, searcher: &mut Searcher) -> Option<Match> {
        while let Some(origin) = self.origin
            && let Some(found) = searcher
                .scratch()
                .later
                .take(self.succession.next_start.saturating_sub(origin))
        {
            let found = found.moved(origin);
            if self.succession.admits(found.start, found.end) {
                return Some(found);
            }
        }
        self.search(searcher)
    }

    #[inline(never)]
    fn search(&mut self, searcher: &mut Searcher) -> Option<Match> {
        while self.is_short {
            let ahead = std::mem::take(&mut self.is_ahead).then(|| searcher.scratch().ahead);
            let Some(found) = ahead.or_else(|| self.find_short(searcher)) else {
                self.is_short = false;
                break;
            };
            let (found, overshoot) = found?;
            self.is_short = overshoot <= searcher.tuning().calls.most_overshoot;
            if self.succession.admits(found.start, found.end) {
                return Some(found);
            }
        }
        self.next_by_engine(searcher)
    }

    #[inline]
    fn next_by_engine(&mut self, searcher: &mut Searcher) -> Option<Match> {
        let text = self.batches.text;
        loop {
            if let Some(batch) = self
                .batches
                .current
                .clone()
                .filter(|_| self.origin.is_some())
                && let at = self.succession.next_start.saturating_sub(batch.start)
                && let ThreadScratch { engine, later, .. } = searcher.scratch()
                && let Some(found) = next_match(
                    &mut **engine,
                    &text[batch.clone()],
                    at,
                    later,
                    &mut self.looks_ahead,
                )
            {
                let found = found.moved(batch.start);
                if self.succession.admits(found.start, found.end) {
                    return Some(found);
                }
            } else {
                let batch = self.batches.next(searcher);
                self.origin = batch.as_ref().map(|batch| batch.start);
                searcher.scratch().later.clear();
                searcher.scratch().engine.begin_spans(&text[batch?]);
            }
        }
    }
}

/// The iterator of [`Matcher::find_iter`](crate::Matcher::find_iter).
pub struct Matches<'t> {
    /// Nothing if the text has been ruled out.
    pub(super) searcher: Option<Searcher>,
    pub(super) cursor: MatchCursor<'t>,
}

impl Matches<'_> {
    /// Whether the matches so far are complete. Only a pattern with back-references or recursion can
    /// leave some out.
    ///
    /// ```
    /// let matcher = fyke::MatcherBuilder::new().backtrack_limit(1_000).build([r"^(a+)+\1(?!a|-b)"])?;
    /// let text = "a".repeat(40) + "-b";
    /// let mut matches = matcher.find_iter(text.as_bytes());
    /// assert!(matches.next().is_none() && matches.check().is_err());
    /// # Ok::<(), fyke::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a pattern has run out of its [budget](crate::MatcherBuilder::backtrack_limit) since the last call.
    pub fn check(&mut self) -> Result<(), Error> {
        self.searcher.as_mut().map_or(Ok(()), Searcher::check)
    }
}

impl Iterator for Matches<'_> {
    type Item = Match;

    #[inline(always)]
    fn next(&mut self) -> Option<Match> {
        self.cursor.next(self.searcher.as_mut()?)
    }
}

impl FusedIterator for Matches<'_> {}

impl fmt::Debug for Matches<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Matches").finish_non_exhaustive()
    }
}

/// How far a search for the overlapping matches in a text has got.
pub struct OverlappingCursor<'t> {
    batches: Batches<'t>,
    /// The line whose matches are being handed out.
    line: Option<Range<usize>>,
}

impl<'t> OverlappingCursor<'t> {
    #[inline]
    pub fn new(text: &'t [u8]) -> OverlappingCursor<'t> {
        OverlappingCursor {
            batches: Batches::new(text, 0),
            line: None,
        }
    }

    fn next_line(&mut self, searcher: &mut Searcher) -> Option<Range<usize>> {
        let text = self.batches.text;
        if self.batches.current.is_none() {
            searcher.scratch().pending_lines.clear();
        }
        loop {
            if let Some(end) = searcher.scratch().pending_lines.pop() {
                return Some(line_ending_at(text, end, searcher.terminator()));
            }
            let batch = self.batches.next(searcher)?;
            if searcher.spans_lines() || text.is_empty() {
                return Some(batch);
            }
            let mut ends = std::mem::take(&mut searcher.scratch().pending_lines);
            searcher.select_lines(&text[batch.clone()], &mut ends);
            ends.iter_mut().for_each(|end| *end += batch.start);
            ends.reverse();
            searcher.scratch().pending_lines = ends;
        }
    }

    /// It must be given the same searcher each time.
    pub fn next(&mut self, searcher: &mut Searcher) -> Option<Match> {
        let text = self.batches.text;
        loop {
            if let Some(line) = self.line.clone()
                && let Some(found) = searcher.next_overlapping(&text[line.clone()])
            {
                return Some(found.moved(line.start));
            }
            self.line = self.next_line(searcher);
            self.line.as_ref()?;
            searcher.begin_overlapping();
        }
    }
}

/// The iterator of [`Matcher::find_overlapping_iter`](crate::Matcher::find_overlapping_iter).
pub struct OverlappingMatches<'t> {
    /// Nothing if all matches are in `few`.
    searcher: Option<Searcher>,
    cursor: OverlappingCursor<'t>,
    few: FewMatches,
}

impl<'t> OverlappingMatches<'t> {
    #[inline]
    pub(super) fn new(
        compiled: &Compiled,
        text: &'t [u8],
        searcher: impl FnOnce() -> Searcher,
    ) -> OverlappingMatches<'t> {
        let mut few = FewMatches::default();
        let has_all = compiled
            .only_keywords()
            .is_some_and(|set| few.find(set, compiled.plan.patterns.tuning.simd, text));
        OverlappingMatches {
            searcher: (!has_all).then(searcher),
            cursor: OverlappingCursor::new(text),
            few,
        }
    }

    /// As [`Matches::check`].
    ///
    /// # Errors
    ///
    /// If a pattern has run out of its budget since the last call.
    pub fn check(&mut self) -> Result<(), Error> {
        self.searcher.as_mut().map_or(Ok(()), Searcher::check)
    }
}

impl Iterator for OverlappingMatches<'_> {
    type Item = Match;

    #[inline]
    fn next(&mut self) -> Option<Match> {
        match &mut self.searcher {
            Some(searcher) => self.cursor.next(searcher),
            None => self.few.pop(),
        }
    }
}

impl FusedIterator for OverlappingMatches<'_> {}

impl fmt::Debug for OverlappingMatches<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("OverlappingMatches")
            .finish_non_exhaustive()
    }
}
