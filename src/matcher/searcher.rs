//! One thread's means of searching with a matcher.

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use super::error::Error;
use super::groups::GroupFinder;
use super::order::{FEW_HITS, HitOrder};
use super::overlapping::Overlapping;
use crate::automata::table::Hit;
use crate::engine::filter::ShortFilter;
use crate::engine::give_up::GiveUp;
use crate::engine::haystack::{is_one_line, line_end, line_ending_at};
use crate::engine::table::block_len;
use crate::engine::usage::Usage;
use crate::engine::{Engine, Match};
use crate::plan::Plan;
use crate::pool::Pool;

/// What the clones of a matcher share.
pub struct Compiled {
    pub plan: Plan,
    /// The scratch of searchers that have finished, warm for the next.
    idle: Pool<Box<Workspace>>,
    /// Once enough short texts have been searched to choose it by.
    short_filter: OnceLock<Option<ShortFilter>>,
}

impl Compiled {
    pub fn new(plan: Plan) -> Compiled {
        Compiled {
            plan,
            idle: Pool::default(),
            short_filter: OnceLock::new(),
        }
    }

    /// Whether `text` plainly has no match. That takes no searcher.
    #[inline]
    pub fn rules_out(&self, text: &[u8]) -> bool {
        text.len() <= ShortFilter::LONGEST_TEXT
            && matches!(self.short_filter.get(), Some(Some(filter)) if filter.rules_out(text))
    }

    /// What the searchers that have finished ran on.
    pub fn usage(&self) -> Usage {
        let mut all = Usage::default();
        self.idle.for_each(|scratch| {
            let mut usage = Usage::default();
            scratch.engine.describe(&mut usage);
            all.merge(usage);
        });
        all
    }
}

pub struct Workspace {
    pub engine: Box<dyn Engine>,
    pub hits: Vec<Hit>,
    pub order: HitOrder,
    /// How much text has lately brought [`FEW_HITS`].
    pub bytes_for_few_hits: usize,
    pub groups: GroupFinder,
    overlapping: Overlapping,
    line_ends: Vec<usize>,
    patterns: Vec<usize>,
    /// Short texts to choose a filter by.
    sample: Vec<Vec<u8>>,
}

/// The rules by which one match follows another.
#[derive(Clone, Copy)]
pub struct Succession {
    pub next_start: usize,
    last_end: Option<usize>,
}

impl Succession {
    pub fn from(start: usize) -> Succession {
        Succession {
            next_start: start,
            last_end: None,
        }
    }

    /// Moves past a match, and returns whether it counts. An empty one right after another does not.
    #[inline]
    pub fn admits(&mut self, start: usize, end: usize) -> bool {
        self.next_start = end + usize::from(start == end);
        self.last_end.replace(end) != Some(end)
    }
}

/// Holds a thread's tables and caches, and hands them back to the matcher when dropped.
pub struct Searcher {
    compiled: Arc<Compiled>,
    scratch: Option<Box<Workspace>>,
}

impl Drop for Searcher {
    #[inline]
    fn drop(&mut self) {
        if self.compiled.plan.loose.is_some() {
            self.take_give_ups();
        }
        // After a panic, a cache may be half updated.
        if let Some(scratch) = self.scratch.take().filter(|_| !std::thread::panicking()) {
            self.compiled.idle.give_back(scratch);
        }
    }
}

impl Searcher {
    #[inline]
    pub(super) fn new(compiled: Arc<Compiled>) -> Searcher {
        let scratch = compiled.idle.take_or(|| {
            Box::new(Workspace {
                engine: compiled.plan.engine(),
                hits: Vec::new(),
                order: HitOrder::default(),
                bytes_for_few_hits: usize::MAX,
                groups: GroupFinder::new(compiled.plan.patterns.clone()),
                overlapping: Overlapping::default(),
                line_ends: Vec::new(),
                patterns: Vec::new(),
                sample: Vec::new(),
            })
        });
        Searcher {
            compiled,
            scratch: Some(scratch),
        }
    }

    #[inline]
    pub(super) fn scratch(&mut self) -> &mut Workspace {
        self.scratch.as_mut().expect("taken only on drop")
    }

    #[inline]
    pub(super) fn terminator(&self) -> u8 {
        self.compiled.plan.patterns.options.terminator()
    }

    #[inline]
    pub(super) fn spans_lines(&self) -> bool {
        self.compiled.plan.patterns.options.span_lines
    }

    #[inline]
    pub(super) fn compiled(&self) -> &Compiled {
        &self.compiled
    }

    /// Takes note of a text that a caller of the library has brought.
    #[inline]
    pub(super) fn learn_from(&mut self, text: &[u8]) {
        if text.len() <= ShortFilter::LONGEST_TEXT && self.compiled.short_filter.get().is_none() {
            self.add_to_sample(text);
        }
    }

    #[cold]
    fn add_to_sample(&mut self, text: &[u8]) {
        /// Searching so many takes about as long as choosing a filter.
        const SAMPLE_TEXTS: usize = 256;
        let sample = &mut self.scratch().sample;
        sample.push(text.to_vec());
        if sample.len() == SAMPLE_TEXTS {
            let sample = std::mem::take(sample);
            self.compiled
                .short_filter
                .get_or_init(|| self.compiled.plan.short_filter(&sample));
        }
    }

    /// The lines on which patterns have run out of their budget since the last call.
    pub fn take_give_ups(&mut self) -> Vec<GiveUp> {
        let mut give_ups = Vec::new();
        self.scratch().engine.take_give_ups(&mut give_ups);
        give_ups
    }

    pub fn check(&mut self) -> Result<(), Error> {
        let first = self.take_give_ups().first().copied();
        first.map_or(Ok(()), |it| Err(Error::gave_up(it.pattern as usize)))
    }

    /// Appends, in order, the offset of each matching line's terminator, or the length of `text` for
    /// a last line without one. The matcher must not span lines.
    pub fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        debug_assert!(!self.spans_lines());
        if !text.is_empty() {
            self.scratch().engine.select_lines(text, line_ends);
        }
    }

    /// Whether any of `lines` matches. No bytes are an empty line.
    pub fn is_match(&mut self, lines: &[u8]) -> bool {
        let terminator = [self.terminator()];
        let Workspace {
            engine, line_ends, ..
        } = self.scratch();
        line_ends.clear();
        engine.select_lines(
            if lines.is_empty() { &terminator } else { lines },
            line_ends,
        );
        !line_ends.is_empty()
    }

    /// Visits each matching line, by its end as `select_lines` gives it, with the patterns that match it
    /// in ascending order.
    pub fn for_each_matching_line(&mut self, text: &[u8], mut visit: impl FnMut(usize, &[usize])) {
        /// Lines are seldom shorter, so blocks of lines can be so much longer than those of a stream.
        const SHORT_LINE: usize = 64;
        let longest = SHORT_LINE * block_len(self.compiled.plan.regex_count());
        let (count, terminator) = (self.compiled.plan.patterns.texts.len(), self.terminator());
        let Workspace {
            engine,
            hits,
            order,
            patterns,
            bytes_for_few_hits,
            ..
        } = self.scratch();
        let mut start = 0;
        while start < text.len() {
            let len = (*bytes_for_few_hits).clamp(longest / SHORT_LINE / 4, longest);
            let end = text
                .len()
                .min(line_end(text, text.len().min(start + len), terminator) + 1);
            hits.clear();
            engine.match_lines(&text[start..end], hits);
            order.sort(hits, count);
            for of_line in hits.chunk_by(|one, other| one.end == other.end) {
                patterns.clear();
                patterns.extend(of_line.iter().map(|hit| hit.pattern as usize));
                visit(start + of_line[0].end as usize, patterns);
            }
            if end - start >= len {
                *bytes_for_few_hits = (end - start).saturating_mul(FEW_HITS) / (hits.len() + 1);
            }
            start = end;
        }
    }

    /// Replaces `ids` with the patterns that match `line`, in ascending order.
    pub fn matching_patterns(&mut self, line: &[u8], ids: &mut Vec<usize>) {
        let terminator = [self.terminator()];
        ids.clear();
        self.for_each_matching_line(
            if line.is_empty() { &terminator } else { line },
            |_, patterns| ids.extend_from_slice(patterns),
        );
    }

    /// Visits the matches that do not overlap, in one line or many.
    #[inline]
    pub fn for_each_match(&mut self, text: &[u8], visit: impl FnMut(Match) -> ControlFlow<()>) {
        self.for_each_match_from(text, 0, visit);
    }

    /// The same for the matches that start from `start` on. Assertions see the text before it.
    #[inline]
    pub fn for_each_match_from(
        &mut self,
        text: &[u8],
        start: usize,
        mut visit: impl FnMut(Match) -> ControlFlow<()>,
    ) {
        let (engine, mut succession) = (&mut self.scratch().engine, Succession::from(start));
        engine.begin_spans(text);
        while let Some(found) = engine.find_from(text, succession.next_start) {
            if succession.admits(found.start, found.end) && visit(found).is_break() {
                break;
            }
        }
    }

    /// Visits the winning match from each start, though they overlap.
    #[cfg(feature = "cli")]
    pub fn for_each_start(&mut self, text: &[u8], mut visit: impl FnMut(Match) -> ControlFlow<()>) {
        let (engine, mut at) = (&mut self.scratch().engine, 0);
        engine.begin_spans(text);
        while at < text.len()
            && let Some(found) = engine.find_from(text, at)
            && visit(found).is_continue()
        {
            at = found.start + 1;
        }
    }

    /// Visits every pattern and end, with its leftmost start, by end and then by pattern.
    pub fn for_each_overlapping(
        &mut self,
        text: &[u8],
        mut visit: impl FnMut(Match) -> ControlFlow<()>,
    ) {
        let (terminator, mut line_ends) = (self.terminator(), Vec::new());
        let is_one_piece = self.spans_lines() || is_one_line(text, terminator);
        if !is_one_piece {
            self.select_lines(text, &mut line_ends);
        }
        let lines = line_ends
            .iter()
            .map(|&end| line_ending_at(text, end, terminator));
        _ = lines
            .chain(is_one_piece.then_some(0..text.len()))
            .try_for_each(|line| {
                self.begin_overlapping();
                std::iter::from_fn(|| self.next_overlapping(&text[line.clone()]))
                    .try_for_each(|found| visit(found.moved(line.start)))
            });
    }

    pub(super) fn begin_overlapping(&mut self) {
        let regexes = self.compiled.plan.regex_count();
        self.scratch().overlapping.begin(regexes);
    }

    /// The next match in one line, which must be the same since `begin_overlapping`.
    #[inline]
    pub(super) fn next_overlapping(&mut self, line: &[u8]) -> Option<Match> {
        let scratch = self.scratch();
        scratch.overlapping.next(&mut *scratch.engine, line)
    }
}
