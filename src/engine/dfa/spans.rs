//! Finds the starts and ends of a group's matches with DFAs.
//!
//! The next place where a match could start is found cheaply, from the prefilter and the bytes that a match can start
//! with, and the anchored DFA makes an attempt from there. Where most attempts succeed or fail at once, that is one
//! pass over the text. After a long failure, `skipper` tries to rule out the next starts together. Where failed attempts
//! still waste too many steps, a reverse DFA reads the stretch ahead once and marks exactly the places where matches
//! start. Dense matches are found many at a time by `chain`.
//!
//! All the matches of a text take linear time together. With a cache budget, the search fails once bit streams would
//! have been faster.

use std::ops::Range;
use std::sync::Arc;

use memchr::memmem;

use super::anchored::{Anchored, Attempt};
use super::cache_budget::{CacheBudget, CacheGaveUp};
use super::chain::MatchQueue;
use super::group::DfaGroup;
use super::skipper::Skipper;
use super::span_dfa::SpanDfa;
use crate::automata::alphabet::Alphabet;
use crate::automata::lazy::LazyDfa;
use crate::automata::nfa::Direction;
use crate::automata::subset::Goal;
use crate::engine::bounds::{ByteBounds, first_bytes};
use crate::engine::cost;
use crate::engine::interface::{FoundAhead, Match};
use crate::engine::patterns::PatternSet;
use crate::engine::prefilter::Prefilter;
use crate::engine::tuning::spans::SpanTuning;
use crate::engine::usage::Usage;
use crate::kernel::bitstream::next_set_bit;
use crate::syntax::{ByteSet, CharKind};

pub struct SpanFinder {
    group: Arc<DfaGroup>,
    patterns: Arc<PatternSet>,
    cache_budget: Option<CacheBudget>,
    alphabet: Arc<Alphabet>,
    forward: Anchored,
    backward: Option<Box<LazyDfa>>,
    skipper: Skipper,
    cache_bytes: usize,
    prefilter: Prefilter,
    bounds: ByteBounds,
    /// The bytes that a match can start with.
    first: [bool; 256],
    nullable: bool,
    /// The fewest bytes in a match, and whether each starts at the text's start.
    shortest: usize,
    is_anchored: bool,
    /// If each match ends at the text's end: the automaton that finds where the leftmost starts.
    from_end: Option<Box<Anchored>>,
    /// No match starts before this in the present text.
    earliest: usize,
    /// Nor does one start from this on.
    exhausted: usize,
    /// The only string that matches, if there is just one pattern and it has just one.
    literal: Option<(memmem::Finder<'static>, usize)>,
    /// The places from which a match could hold the prefilter's latest candidate.
    candidate_starts: Range<usize>,
    /// Where the search for the text's first match began, once that has been found.
    first_start: Option<usize>,
    /// Where the prefilter's literals are the matches, a stretch after those in the queue in which none starts.
    passed: Range<usize>,
    /// Whether the last match started right where the search for it did.
    was_adjacent: bool,
    pub queue: MatchQueue,
    /// The places for which `starts` has a bit each.
    marked: Range<usize>,
    starts: Vec<u64>,
    /// The steps of failed attempts, beyond those that are free.
    wasted: usize,
    /// How many times the usual steps may be wasted, since reverse scans have cost more.
    waste_factor: usize,
    failed_attempts: usize,
    tuning: SpanTuning,
}

/// A caller may want only a few matches, so no more is searched ahead than has been searched.
fn read_ahead_limit(first_start: usize, at: usize) -> usize {
    at.saturating_add(at - first_start)
}

impl SpanFinder {
    pub fn new(
        group: &Arc<DfaGroup>,
        patterns: &Arc<PatternSet>,
        cache_bytes: usize,
        cache_budget: Option<CacheBudget>,
    ) -> SpanFinder {
        let (hirs, nfa) = (
            group.hirs(patterns),
            group.nfa(patterns, Direction::Forward),
        );
        let alphabet = nfa.alphabet().clone();
        let (mut first, nullable) = hirs.with_stack(|| {
            let each = || hirs.iter().map(|(_, hir)| hir);
            (
                each().map(first_bytes).fold(ByteSet::EMPTY, ByteSet::union),
                each().any(|hir| hir.is_nullable()),
            )
        });
        let (tuning, mut bounds) = (&patterns.tuning, group.bounds(patterns));
        let [is_anchored, ends_anchored] = group.anchors(patterns, |kind| kind == CharKind::Edge);
        let from_end = (ends_anchored && !is_anchored).then(|| {
            let nfa = group.nfa(patterns, Direction::Backward);
            Box::new(Anchored::new(
                nfa,
                Goal::Anchored,
                false,
                cache_bytes,
                tuning,
            ))
        });
        if alphabet.reads_crlf() && bounds.bytes.contains(b'\n') {
            bounds = bounds.then(ByteBounds {
                bytes: ByteSet::single(b'\r'),
                ..bounds
            });
            first.insert(b'\r');
        }
        let goal = if patterns.options.prefers_longest() {
            Goal::Anchored
        } else {
            Goal::AnchoredFirst
        };
        SpanFinder {
            group: group.clone(),
            patterns: patterns.clone(),
            cache_budget,
            forward: Anchored::new(nfa, goal, bounds.max_len == usize::MAX, cache_bytes, tuning),
            backward: None,
            skipper: Skipper::new(tuning.spans),
            cache_bytes,
            prefilter: Prefilter::new(
                hirs.clone(),
                &alphabet,
                patterns.options.span_lines,
                &patterns.tuning,
            ),
            alphabet,
            bounds,
            first: std::array::from_fn(|byte| first.contains(byte as u8)),
            nullable,
            shortest: group.shortest_match(patterns),
            is_anchored,
            from_end,
            earliest: 0,
            exhausted: usize::MAX,
            literal: (group.only_literal(patterns))
                .map(|bytes| (memmem::Finder::new(&bytes).into_owned(), hirs[0].0 as usize)),
            candidate_starts: 0..0,
            first_start: None,
            passed: 0..0,
            was_adjacent: false,
            queue: MatchQueue::new(tuning.spans),
            marked: 0..0,
            starts: Vec::new(),
            wasted: 0,
            waste_factor: 1,
            failed_attempts: 0,
            tuning: tuning.spans,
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

    /// Credits the budget with bytes that were skipped, since their lines have no match.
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
        self.forward.work_limit = u64::MAX;
        let is_possible = start <= text.len() && self.alphabet.boundary_from(text, start) == start;
        let (end, pattern) = is_possible.then(|| self.forward.end_from(text, start).best)??;
        Some(Match {
            start,
            end,
            pattern: pattern as usize,
        })
    }

    /// Whether a prefilter would find candidates for the starts in `text`. Patterns that match the empty string have
    /// none.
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
            std::mem::take(&mut self.failed_attempts) * cost::FAILED_ATTEMPT,
            cost::UNFILTERED_START_BYTE,
        );
        self.prefilter.begin(text);
        self.forward.begin();
        self.skipper.begin();
        self.queue.begin();
        (self.first_start, self.passed, self.exhausted) = (None, 0..0, usize::MAX);
        (self.candidate_starts, self.marked, self.wasted) = (0..0, 0..0, 0);
    }

    /// The leftmost match from `at` on. Within a text, `at` must never go down.
    #[inline(never)]
    pub fn find_from(&mut self, text: &[u8], at: usize) -> Result<Option<Match>, CacheGaveUp> {
        self.find_before(text, at, usize::MAX)
    }

    /// As `find_from`, and puts the next matches in `later`.
    pub fn find_with_later(
        &mut self,
        text: &[u8],
        at: usize,
        later: &mut FoundAhead,
    ) -> Result<Option<Match>, CacheGaveUp> {
        let (first_start, mut outcome) = (self.first_start, Ok(()));
        let Some(first) = self.find_from(text, at)? else {
            return Ok(None);
        };
        self.first_start.get_or_insert(at);
        if let Some(first_start) = first_start.filter(|_| self.queue.ahead.is_empty()) {
            let limit = read_ahead_limit(first_start, first.end);
            later.fill(
                first,
                self.tuning.chain_matches,
                #[inline(always)]
                |at| {
                    // It is quicker to hand over all that a chain has found.
                    self.queue.ahead.is_empty().then_some(())?;
                    self.find_before(text, at, limit).unwrap_or_else(|gave_up| {
                        outcome = Err(gave_up);
                        None
                    })
                },
            );
        } else {
            self.queue.ahead.move_to(later);
        }
        outcome.map(|()| Some(first))
    }

    /// As `find_from`, but it need not find a match that starts from `limit` on.
    #[inline(always)]
    fn find_before(
        &mut self,
        text: &[u8],
        mut at: usize,
        limit: usize,
    ) -> Result<Option<Match>, CacheGaveUp> {
        at = at.max(self.earliest);
        if at >= limit.min(self.exhausted)
            || text
                .len()
                .checked_sub(at)
                .is_none_or(|left| left < self.shortest)
        {
            return Ok(None);
        }
        if let Some(found) = self.queue.ahead.take(at) {
            return Ok(Some(found));
        }
        if let [pattern] = self.group.patterns[..]
            && let Some(finder) = self
                .prefilter
                .finder_mut()
                .filter(|finder| finder.finds_matches)
            && (self.literal.is_none() || text.len() - at >= self.tuning.memmem_below)
        {
            at = if self.passed.contains(&at) {
                self.passed.end
            } else {
                at
            };
            let Some(candidate) = finder.next_before(text, at, limit) else {
                return Ok(self.none_from(text, at, limit));
            };
            if !candidate.escape {
                let (start, end, pattern) =
                    (candidate.at, candidate.at + candidate.len, pattern as usize);
                if let Some(first) = self.first_start.filter(|_| self.queue.ahead.is_empty()) {
                    let slots = self.queue.ahead.room(self.tuning.chain_matches);
                    let (count, reached) = finder.find_matches(
                        text,
                        end..read_ahead_limit(first, end),
                        pattern,
                        slots,
                    );
                    self.passed = slots[..count].last().map_or(end, |last| last.end)..reached;
                    self.queue.ahead.hold(count, end);
                }
                self.first_start.get_or_insert(at);
                return Ok(Some(Match {
                    start,
                    end,
                    pattern,
                }));
            }
        } else if let Some((literal, pattern)) = &self.literal {
            let end = text.len().min(limit.saturating_add(literal.needle().len()));
            return Ok(literal.find(&text[at..end]).map(|distance| Match {
                start: at + distance,
                end: at + distance + literal.needle().len(),
                pattern: *pattern,
            }));
        }
        if self.queue.is_worth_filling()
            && !self.nullable
            && !self.is_anchored
            && self.from_end.is_none()
        {
            self.fill_queue(text, at)?;
            if let Some(found) = self.queue.ahead.take(at) {
                return Ok(Some(found));
            }
        }
        let search_start = at;
        loop {
            let Some(start) = self
                .next_start(text, at, limit)
                .filter(|&start| start < limit)
            else {
                return Ok(self.none_from(text, at, limit));
            };
            if self.skipper.is_worth_trying(start)
                && let Some(next) = self.skip_failures(text, at, start)?
            {
                at = next;
                continue;
            }
            let work = self.limit_work();
            let Attempt {
                best: outcome,
                reached,
                skipped,
            } = self.forward.end_from(text, start);
            let passed = outcome.map_or(start + 1, |(end, _)| end).saturating_sub(at);
            let candidate = self.prefilter.finder().map_or(0, |_| cost::CANDIDATE);
            let steps = reached - start - skipped;
            let cycles = candidate + cost::FAILED_ATTEMPT + steps * cost::ANCHORED_STEP;
            self.settle_budget(work, outcome.is_some().into(), passed, cycles)?;
            self.was_adjacent = outcome.is_some() && start == search_start;
            if let Some((end, pattern)) = outcome {
                self.queue.count(1, end - search_start);
                return Ok(Some(Match {
                    start,
                    end,
                    pattern: pattern as usize,
                }));
            }
            self.wasted = (self.wasted + reached - start)
                .saturating_sub(self.tuning.free_steps * (start + 1 - at));
            self.failed_attempts += 1;
            self.skipper.note_failure(steps);
            at = start + 1;
            if self.wasted / self.waste_factor >= self.tuning.wasted_steps
                && at <= text.len()
                && !self.is_anchored
            {
                self.mark_starts(text, at)?;
            }
        }
    }

    /// Where to go on, if the skipper rules out `start`, which is the first possible one from `at` on.
    #[inline(never)]
    fn skip_failures(
        &mut self,
        text: &[u8],
        at: usize,
        start: usize,
    ) -> Result<Option<usize>, CacheGaveUp> {
        // Unless matches start with the prefilter's literals, threads would start all over the text that it can skip.
        let has_prefix = (self.prefilter.finder()).is_some_and(|it| it.required().lead.is_empty());
        if !has_prefix || start < self.marked.end {
            return Ok(None);
        }
        let (next, cycles) = self.skipper.skip(text, start, || {
            let nfa = self.group.nfa(&self.patterns, Direction::Forward);
            let tuning = &self.patterns.tuning;
            SpanDfa::new(nfa, Goal::AnchoredFirst, false, self.cache_bytes, tuning)
        });
        let next = Some(next).filter(|&next| next > start);
        self.failed_attempts += usize::from(next.is_some());
        let passed = next.map_or(0, |next| next - at);
        self.settle_budget(self.forward.dfa.work(), 0, passed, cycles)?;
        Ok(next)
    }

    /// Notes that a search from `at` has found nothing. Unless its `limit` has stopped it, none will.
    #[inline]
    fn none_from(&mut self, text: &[u8], at: usize, limit: usize) -> Option<Match> {
        if limit > text.len() {
            self.skip(text.len().saturating_sub(at));
            self.exhausted = at;
        }
        None
    }

    #[inline(never)]
    fn fill_queue(&mut self, text: &[u8], at: usize) -> Result<(), CacheGaveUp> {
        let (at, work) = (self.alphabet.boundary_from(text, at), self.limit_work());
        let filling = self.queue.fill(&mut self.forward, text, at);
        self.settle_budget(work, filling.matches, filling.bytes, filling.cycles)
    }

    /// Lets attempts build only the states that the budget can pay for. Returns the work on states so far.
    #[inline]
    fn limit_work(&mut self) -> u64 {
        let work = self.forward.dfa.work();
        if let Some(budget) = &self.cache_budget {
            self.forward.work_limit = work + budget.left() / cost::WORK_UNIT;
        }
        work
    }

    /// Pays for the states built since `work` and for `cycles` of steps, which found `matches` in `bytes`.
    #[inline]
    fn settle_budget(
        &mut self,
        work: u64,
        matches: usize,
        bytes: usize,
        cycles: usize,
    ) -> Result<(), CacheGaveUp> {
        let Some(budget) = &mut self.cache_budget else {
            return Ok(());
        };
        // This comes first, so that an attempt that was cut off always fails the search.
        budget.spend((self.forward.dfa.work() - work) * cost::WORK_UNIT)?;
        budget.earn_on(bytes);
        budget.earn((matches * cost::TRACED_MATCH) as u64);
        budget.spend(cycles as u64)
    }

    #[inline(always)]
    fn next_start(&mut self, text: &[u8], mut at: usize, limit: usize) -> Option<usize> {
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
            return first_in(at..text.len().min(limit))
                .map(|start| self.alphabet.boundary_from(text, start));
        };
        if self.was_adjacent
            && first_in(at..at + 1).is_some()
            && self.alphabet.boundary_from(text, at) == at
        {
            return Some(at);
        }
        loop {
            if at >= self.candidate_starts.end {
                let candidate = finder.next_likely(text, at, limit)?;
                self.candidate_starts =
                    finder.required().lead.back_from(text, candidate.at, at)..candidate.at + 1;
            }
            match first_in(at.max(self.candidate_starts.start)..self.candidate_starts.end) {
                Some(start) => return Some(start),
                None => at = self.candidate_starts.end,
            }
        }
    }

    /// Marks the starts in a stretch that begins at `from`, unless the reverse DFA needs so many new
    /// states that failing forwards is cheaper. Then twice as many steps must be wasted before the next scan.
    #[cold]
    fn mark_starts(&mut self, text: &[u8], from: usize) -> Result<(), CacheGaveUp> {
        // No match crosses a byte that none can hold. If matches are bounded, a stretch as long as
        // the bound keeps the passes, which must overlap by it, linear.
        let stretch_end =
            from.saturating_add(self.bounds.max_len.max(self.tuning.shortest_reverse_scan));
        let limit = text
            .len()
            .min(stretch_end.saturating_add(self.bounds.max_len));
        // A cluster of failures does not pay for a scan of all the rest.
        let affordable = self
            .tuning
            .least_affordable_scan
            .max(self.wasted.saturating_mul(8));
        let within = limit.min(from.saturating_add(affordable));
        let barrier = text[from..within]
            .iter()
            .position(|&byte| !self.bounds.bytes.contains(byte));
        if barrier.is_none() && within < limit {
            self.waste_factor = self.waste_factor.saturating_mul(2);
            return Ok(());
        }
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
        let work_limit = dfa.work() + self.tuning.reverse_work + (wasted + (end - from) / 4) as u64;
        while at >= from {
            if dfa.work() > work_limit {
                (self.marked, self.waste_factor) = (0..0, self.waste_factor.saturating_mul(2));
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
        self.waste_factor = self.waste_factor.div_ceil(2);
        Ok(())
    }
}
