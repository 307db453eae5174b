//! Where one group's matches start and end.
//!
//! The next place where a match could start is found cheaply, from the prefilter and the bytes that a
//! match starts with, and the anchored automaton tries it. That is one pass where guesses are good.
//! Where failed tries waste too many steps, the reverse automaton runs once over the stretch ahead
//! and marks exactly the places where matches start.

use std::ops::Range;
use std::sync::Arc;

use memchr::memmem;

use super::anchored::Anchored;
use super::cache_budget::{CacheBudget, CacheGaveUp};
use super::group::DfaGroup;
use super::match_queue::MatchQueue;
use crate::automata::alphabet::Alphabet;
use crate::automata::lazy::LazyDfa;
use crate::automata::nfa::Direction;
use crate::automata::subset::Goal;
use crate::engine::bounds::{ByteBounds, first_bytes};
use crate::engine::cost;
use crate::engine::interface::Match;
use crate::engine::patterns::PatternSet;
use crate::engine::prefilter::Prefilter;
use crate::engine::usage::Usage;
use crate::kernel::bitstream::next_set_bit;
use crate::syntax::{ByteSet, CharKind, End};

/// The work that a reverse pass may always spend on new states.
const FIRST_WORK: u64 = 2_000;
/// In less text than this, `memmem` finds a literal sooner than the probes have marked a batch.
const WORTH_PROBING: usize = 1024;

pub struct Spans {
    group: Arc<DfaGroup>,
    patterns: Arc<PatternSet>,
    cache_budget: Option<CacheBudget>,
    alphabet: Arc<Alphabet>,
    forward: Anchored,
    backward: Option<Box<LazyDfa>>,
    cache_bytes: usize,
    prefilter: Prefilter,
    reach: ByteBounds,
    first: [bool; 256],
    nullable: bool,
    /// The fewest bytes in a match, and whether each starts at the text's start.
    shortest: usize,
    is_anchored: bool,
    /// If each match ends at the text's end: the automaton that finds where the leftmost starts.
    from_end: Option<Box<Anchored>>,
    /// No match starts before this in the present text.
    earliest: usize,
    /// The only string that matches, if there is just one pattern and it has just one.
    literal: Option<(memmem::Finder<'static>, usize)>,
    /// The places from which a match could hold the prefilter's latest candidate.
    proposed: Range<usize>,
    /// That candidate, if it is sure to be a match of the only pattern.
    certain: Option<Match>,
    /// Whether the last match started right where the search for it did.
    was_adjacent: bool,
    pub queue: MatchQueue,
    /// The places for which `starts` has a bit each.
    marked: Range<usize>,
    starts: Vec<u64>,
    wasted: usize,
    /// How many times over the usual waste is put up with, since the reverse automaton did worse.
    patience: usize,
    failed_tries: usize,
}

impl Spans {
    pub fn new(
        group: &Arc<DfaGroup>,
        patterns: &Arc<PatternSet>,
        cache_bytes: usize,
        cache_budget: Option<CacheBudget>,
    ) -> Spans {
        let (hirs, nfa) = (
            group.hirs(patterns),
            group.nfa(patterns, Direction::Forward),
        );
        let alphabet = nfa.alphabet().clone();
        let (mut reach, mut first, nullable) = hirs.with_stack(|| {
            let each = || hirs.iter().map(|(_, hir)| hir);
            (
                each()
                    .map(ByteBounds::of)
                    .fold(ByteBounds::default(), ByteBounds::or),
                each().map(first_bytes).fold(ByteSet::EMPTY, ByteSet::union),
                each().any(|hir| hir.is_nullable()),
            )
        });
        let (shortest, [is_anchored, ends_anchored], literal) = hirs.with_stack(|| {
            let each = || hirs.iter().map(|(_, hir)| hir);
            let shortest = each().map(|hir| hir.shortest_match()).min();
            let literal = match &hirs[..] {
                [(pattern, hir)] if !(alphabet.reads_crlf() && patterns.options.span_lines) => {
                    hir.literal().map(|bytes| (bytes, *pattern as usize))
                }
                _ => None,
            };
            (
                shortest.and_then(|len| len.try_into().ok()),
                [End::Front, End::Back].map(|end| {
                    each().all(|hir| hir.is_anchored(end, |kind| kind == CharKind::Edge))
                }),
                literal,
            )
        });
        let simd = patterns.tuning.simd;
        let from_end = (ends_anchored && !is_anchored).then(|| {
            let nfa = group.nfa(patterns, Direction::Backward);
            Box::new(Anchored::new(nfa, Goal::Anchored, false, cache_bytes, simd))
        });
        if alphabet.reads_crlf() && reach.bytes.contains(b'\n') {
            reach = reach.then(ByteBounds {
                bytes: ByteSet::single(b'\r'),
                ..reach
            });
            first.insert(b'\r');
        }
        let goal = if patterns.options.prefers_longest() {
            Goal::Anchored
        } else {
            Goal::AnchoredFirst
        };
        Spans {
            group: group.clone(),
            patterns: patterns.clone(),
            cache_budget,
            forward: Anchored::new(nfa, goal, reach.max_len == usize::MAX, cache_bytes, simd),
            backward: None,
            cache_bytes,
            prefilter: Prefilter::new(
                hirs.clone(),
                &alphabet,
                patterns.options.span_lines,
                &patterns.tuning,
            ),
            alphabet,
            reach,
            first: std::array::from_fn(|byte| first.contains(byte as u8)),
            nullable,
            shortest: shortest.unwrap_or(usize::MAX),
            is_anchored,
            from_end,
            earliest: 0,
            literal: literal
                .map(|(bytes, pattern)| (memmem::Finder::new(&bytes).into_owned(), pattern)),
            proposed: 0..0,
            certain: None,
            was_adjacent: false,
            queue: MatchQueue::default(),
            marked: 0..0,
            starts: Vec::new(),
            wasted: 0,
            patience: 1,
            failed_tries: 0,
        }
    }

    /// Returns the size of the NFA.
    pub fn describe(&self, usage: &mut Usage) -> usize {
        usage.note_engine("lazy DFA for starts and ends");
        if let Some(finder) = self.prefilter.finder() {
            usage.note_prefilter(finder.name());
        }
        self.group
            .nfa(&self.patterns, Direction::Forward)
            .states()
            .len()
    }

    /// Takes note of bytes that were passed over, since their lines have no match.
    #[inline]
    pub fn skip(&mut self, bytes: usize) {
        self.cache_budget
            .iter_mut()
            .for_each(|it| it.earn_on(bytes));
    }

    /// The winning match from `start`, in a text that `is_new` or is the same as last time.
    pub fn match_from(&mut self, text: &[u8], start: usize, is_new: bool) -> Option<Match> {
        if is_new {
            self.forward.begin();
        }
        self.forward.limit_work(u64::MAX);
        let is_possible = start <= text.len() && self.alphabet.boundary_from(text, start) == start;
        let (end, pattern) = is_possible.then(|| self.forward.end_from(text, start).0)??;
        Some(Match {
            start,
            end,
            pattern: pattern as usize,
        })
    }

    /// Whether a prefilter would propose the starts in `text`. Patterns that match the empty string have none.
    pub fn has_prefilter_for(&mut self, text: &[u8]) -> bool {
        self.prefilter.begin(text).is_some()
    }

    /// Must be called before each new text.
    #[inline]
    pub fn begin(&mut self, text: &[u8]) {
        if let Some(from_end) = &mut self.from_end {
            self.earliest = from_end.start_from_end(text).unwrap_or(usize::MAX);
        }
        self.prefilter.account(
            text.len(),
            std::mem::take(&mut self.failed_tries) * cost::FAILED_TRY,
            cost::UNFILTERED_START_BYTE,
        );
        self.prefilter.begin(text);
        self.forward.begin();
        self.queue.begin();
        self.certain = None;
        (self.proposed, self.marked, self.wasted) = (0..0, 0..0, 0);
    }

    /// The leftmost match from `at` on. Within a text, `at` must never go down.
    #[inline]
    pub fn find_from(&mut self, text: &[u8], mut at: usize) -> Result<Option<Match>, CacheGaveUp> {
        at = at.max(self.earliest);
        if text
            .len()
            .checked_sub(at)
            .is_none_or(|left| left < self.shortest)
        {
            return Ok(None);
        }
        if let Some((literal, pattern)) = &self.literal {
            let start = match self.prefilter.finder_mut().filter(|finder| {
                text.len() - at >= WORTH_PROBING && finder.match_len == Some(literal.needle().len())
            }) {
                Some(finder) => finder.next(text, at).map(|candidate| candidate.at),
                None => literal.find(&text[at..]).map(|distance| at + distance),
            };
            return Ok(start.map(|start| Match {
                start,
                end: start + literal.needle().len(),
                pattern: *pattern,
            }));
        }
        if let Some(len) = self
            .queue
            .window()
            .filter(|_| !self.nullable && !self.is_anchored && self.from_end.is_none())
        {
            self.look_ahead(text, at, len)?;
        }
        if let Some(found) = self.queue.take(at) {
            return Ok(Some(found));
        }
        let search_start = at;
        loop {
            let Some(start) = self.next_start(text, at) else {
                self.skip(text.len().saturating_sub(at));
                return Ok(None);
            };
            if let Some(found) = self.certain.filter(|found| found.start == start) {
                return Ok(Some(found));
            }
            let work = self.forward.work();
            if let Some(cache_budget) = &self.cache_budget {
                self.forward
                    .limit_work(work + cache_budget.left() / cost::WORK_UNIT);
            }
            let (outcome, reached) = self.forward.end_from(text, start);
            if let Some(cache_budget) = &mut self.cache_budget {
                let passed = outcome.map_or(start + 1, |(end, _)| end);
                let steps = cost::FAILED_TRY
                    + (reached - start - self.forward.skipped) * cost::ANCHORED_STEP;
                let for_states = (self.forward.work() - work) * cost::WORK_UNIT;
                // A run that was cut off has no outcome to trust.
                cache_budget.spend(for_states)?;
                cache_budget.earn_on(passed.saturating_sub(at));
                cache_budget.earn(outcome.map_or(0, |_| cost::TRACED_MATCH as u64));
                cache_budget.spend(steps as u64)?;
            }
            self.was_adjacent = outcome.is_some() && start == search_start;
            if let Some((end, pattern)) = outcome {
                self.queue.watch(1, end - search_start);
                return Ok(Some(Match {
                    start,
                    end,
                    pattern: pattern as usize,
                }));
            }
            // A few steps for each byte passed are cheaper than a second automaton.
            self.wasted = (self.wasted + reached - start).saturating_sub(3 * (start + 1 - at));
            self.failed_tries += 1;
            at = start + 1;
            if self.wasted / self.patience >= self.patterns.tuning.wasted_steps
                && at <= text.len()
                && !self.is_anchored
            {
                self.mark_starts(text, at)?;
            }
        }
    }

    /// Queues matches in the `len` bytes from `at` on.
    #[inline(never)]
    fn look_ahead(&mut self, text: &[u8], at: usize, len: usize) -> Result<(), CacheGaveUp> {
        let (at, work) = (self.alphabet.boundary_from(text, at), self.forward.work());
        let (mut cycles, mut earned, mut passed) = (0, 0, 0);
        self.queue.fill(at, |found| {
            let count;
            (count, cycles) = self.forward.find_ahead(text, at, len, found);
            (earned, passed) = (
                count * cost::TRACED_MATCH,
                found[..count].last().map_or(0, |last| last.end - at),
            );
            count
        });
        let Some(cache_budget) = &mut self.cache_budget else {
            return Ok(());
        };
        cache_budget.earn_on(passed);
        cache_budget.earn(earned as u64);
        cache_budget.spend(cycles as u64 + (self.forward.work() - work) * cost::WORK_UNIT)
    }

    #[inline]
    fn next_start(&mut self, text: &[u8], mut at: usize) -> Option<usize> {
        if self.is_anchored || self.from_end.is_some() && at == self.earliest {
            return (at == self.earliest).then_some(at);
        }
        if at < self.marked.end {
            if let Some(offset) = next_set_bit(&self.starts, at.saturating_sub(self.marked.start)) {
                return Some(self.marked.start + offset);
            }
            at = self.marked.end;
        }
        if self.nullable {
            return Some(self.alphabet.boundary_from(text, at))
                .filter(|&start| start <= text.len());
        }
        let first = &self.first;
        let first_in = |range: Range<usize>| {
            text.get(range.clone())?
                .iter()
                .position(|&byte| first[usize::from(byte)])
                .map(|found| range.start + found)
        };
        let Some(finder) = self.prefilter.finder_mut() else {
            return first_in(at..text.len()).map(|start| self.alphabet.boundary_from(text, start));
        };
        if self.was_adjacent
            && first_in(at..at + 1).is_some()
            && self.alphabet.boundary_from(text, at) == at
        {
            return Some(at);
        }
        loop {
            if at >= self.proposed.end {
                let candidate = match finder.match_len {
                    Some(_) => finder.next(text, at)?,
                    None => finder.next_likely(text, at)?,
                };
                if let [pattern] = self.group.patterns[..]
                    && !candidate.escape
                    && let Some(len) = finder.match_len
                {
                    let (start, pattern) = (candidate.at, pattern as usize);
                    self.certain = Some(Match {
                        start,
                        end: start + len,
                        pattern,
                    });
                    self.proposed = start..start + 1;
                    return Some(start);
                }
                self.proposed =
                    finder.required().lead.back_from(text, candidate.at, at)..candidate.at + 1;
            }
            match first_in(at.max(self.proposed.start)..self.proposed.end) {
                Some(start) => return Some(start),
                None => at = self.proposed.end,
            }
        }
    }

    /// Marks the starts in a stretch that begins at `from`, unless the reverse automaton needs so many
    /// new states that failing forwards is cheaper. Then it gets twice the cache budget next time.
    #[cold]
    fn mark_starts(&mut self, text: &[u8], from: usize) -> Result<(), CacheGaveUp> {
        // No match crosses a byte that none can hold. If matches are bounded, a stretch as long as
        // the bound keeps the passes, which must overlap by it, linear.
        let stretch_end = from.saturating_add(self.reach.max_len.max(256));
        let limit = text
            .len()
            .min(stretch_end.saturating_add(self.reach.max_len));
        let barrier = text[from..limit]
            .iter()
            .position(|&byte| !self.reach.bytes.contains(byte));
        let end = barrier.map_or(limit, |barrier| from + barrier);
        if let Some(cache_budget) = &mut self.cache_budget {
            cache_budget.spend(((end - from) * cost::ANCHORED_STEP) as u64)?;
        }
        self.marked = from..stretch_end.min(end) + 1;
        self.starts.clear();
        self.starts.resize(self.marked.len().div_ceil(64), 0);
        let wasted = std::mem::take(&mut self.wasted);

        let nfa = self.group.nfa(&self.patterns, Direction::Backward);
        let dfa = self
            .backward
            .get_or_insert_with(|| Box::new(LazyDfa::new(nfa.clone(), Goal::AnyEnd)));
        let alphabet = nfa.alphabet();
        let mut at = alphabet.boundary_from(text, end);
        let mut state = dfa.start(alphabet.sides(alphabet.symbol_after(text, at).0).front);
        let work_limit = dfa.work() + FIRST_WORK + (wasted + (end - from) / 4) as u64;
        while at >= from {
            if dfa.work() > work_limit {
                (self.marked, self.patience) = (0..0, self.patience.saturating_mul(2));
                return Ok(());
            }
            let (symbol, len) = alphabet.symbol_before(text, at);
            state = dfa.next_within(state, symbol, self.cache_bytes);
            if dfa.info(state).matched.is_some() && at < self.marked.end {
                self.starts[(at - from) / 64] |= 1 << ((at - from) % 64);
            }
            let Some(before) = at.checked_sub(len.max(1)) else {
                break;
            };
            at = before;
        }
        self.patience = self.patience.div_ceil(2);
        Ok(())
    }
}
