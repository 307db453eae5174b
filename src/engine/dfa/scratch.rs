//! One thread's scratch for one group of patterns: its DFA caches, and the searches that use them.
//!
//! Each is made when it is first needed. Selecting lines and finding ends read the text with a `Walker`; starts and
//! ends together come from a `SpanFinder`. If the group has a fallback, a search fails once its cache budget is used
//! up, and the caller drops what it has appended. Without one, no search fails.

use std::ops::Range;
use std::sync::Arc;

use super::anchored::Anchored;
use super::cache_budget::{CacheBudget, CacheGaveUp, Fallback};
use super::group::DfaGroup;
use super::spans::SpanFinder;
use super::walker::Walker;
use crate::automata::byte_dfa::Hit;
use crate::automata::nfa::{Direction, PatternId};
use crate::automata::subset::Goal;
use crate::engine::cost;
use crate::engine::haystack::{content, is_one_line, line_ending_at};
use crate::engine::interface::{FoundAhead, Match, Which};
use crate::engine::patterns::PatternSet;
use crate::engine::usage::Usage;

/// Where the matches of the present text are looked for.
enum Scope {
    Whole,
    /// In the lines that match, once those are known.
    Unselected,
    /// In this one, and then in those from this index on.
    Line(Range<usize>, usize),
}

pub struct DfaScratch {
    pub group: Arc<DfaGroup>,
    pub patterns: Arc<PatternSet>,
    cache_bytes: usize,
    pub fallback: Option<Arc<dyn Fallback>>,
    /// For lines and for ends.
    walkers: [Option<Box<Walker>>; 2],
    spans: Option<Box<SpanFinder>>,
    /// For the starts of overlapping matches.
    starts: Option<Box<Anchored>>,
    /// For walking the selected lines a second time, to tell the patterns apart.
    second_walks: Option<CacheBudget>,
    hits: Vec<Hit>,
    selected: Vec<usize>,
    scope: Scope,
}

impl DfaScratch {
    pub fn new(
        group: Arc<DfaGroup>,
        patterns: Arc<PatternSet>,
        cache_bytes: usize,
        fallback: Option<Arc<dyn Fallback>>,
    ) -> DfaScratch {
        DfaScratch {
            group,
            patterns,
            cache_bytes,
            fallback,
            walkers: [None, None],
            spans: None,
            starts: None,
            second_walks: None,
            hits: Vec::new(),
            selected: Vec::new(),
            scope: Scope::Whole,
        }
    }

    /// The budget of a search that takes `cycles_a_byte` beside what it pays for. Nothing without a fallback.
    fn cache_budget(&self, cycles_a_byte: isize) -> Option<CacheBudget> {
        let as_rules = self.fallback.as_ref()?.cost();
        // Many patterns give way to two smaller DFAs, which cost far less than all their bit streams.
        let saving = as_rules
            .min(cost::SMALLER_DFAS.max(as_rules / cost::RULES_OVER_DFAS))
            .saturating_add_signed(-1024 * cycles_a_byte);
        Some(CacheBudget::new(
            saving.max(cost::LEAST_SAVING),
            &self.patterns.tuning,
        ))
    }

    #[cold]
    fn new_walker(&self, goal: Goal) -> Box<Walker> {
        let shared = self.group.shared_dfa(&self.patterns, goal).clone();
        // A DFA that was built whole has no more states to pay for.
        let cache_budget = (shared.full.is_none())
            .then(|| self.cache_budget(cost::LANES_BYTE as isize))
            .flatten();
        Box::new(Walker::new(
            shared,
            &self.patterns,
            self.cache_bytes,
            cache_budget,
        ))
    }

    #[inline]
    pub fn walker(&mut self, goal: Goal) -> (&mut Walker, &mut Vec<Hit>) {
        let index = usize::from(goal != Goal::Lines);
        if self.walkers[index].is_none() {
            self.walkers[index] = Some(self.new_walker(goal));
        }
        (
            self.walkers[index].as_mut().expect("made above"),
            &mut self.hits,
        )
    }

    #[inline]
    fn spans(&mut self) -> &mut SpanFinder {
        if self.spans.is_none() {
            let cache_budget = self.cache_budget(-(cost::TRACED_BYTE as isize));
            let spans = SpanFinder::new(
                &self.group,
                &self.patterns,
                self.cache_bytes / 2,
                cache_budget,
            );
            self.spans = Some(Box::new(spans));
        }
        self.spans.as_mut().expect("made above")
    }

    #[inline]
    pub fn content<'t>(&self, lines: &'t [u8]) -> &'t [u8] {
        content(lines, self.group.reading, &self.patterns.options)
    }

    #[inline]
    pub fn select_lines(
        &mut self,
        text: &[u8],
        line_ends: &mut Vec<usize>,
    ) -> Result<(), CacheGaveUp> {
        let is_unterminated = !text.ends_with(&[self.patterns.options.terminator()]);
        let (walker, hits) = self.walker(Goal::Lines);
        walker.walk(text, is_unterminated, hits, |hits| {
            line_ends.extend(hits.iter().map(|hit| hit.end as usize));
        })
    }

    fn select_own(&mut self, text: &[u8]) -> Result<(), CacheGaveUp> {
        let mut selected = std::mem::take(&mut self.selected);
        selected.clear();
        let outcome = self.select_lines(text, &mut selected);
        self.selected = selected;
        outcome
    }

    pub fn match_lines(&mut self, text: &[u8], hits: &mut Vec<Hit>) -> Result<(), CacheGaveUp> {
        let terminator = self.patterns.options.terminator();
        let hit = |end: usize, pattern| Hit {
            end: end as u64,
            pattern,
        };
        if let [pattern] = self.group.patterns[..] {
            self.select_own(text)?;
            hits.extend(self.selected.iter().map(|&end| hit(end, pattern)));
            return Ok(());
        }
        if is_one_line(text, terminator) {
            self.selected.clear();
            self.selected
                .push(text.len() - usize::from(text.ends_with(&[terminator])));
        } else {
            self.select_own(text)?;
        }
        if self.second_walks.is_none() {
            self.second_walks = self.cache_budget(0);
        }
        self.second_walks
            .iter_mut()
            .for_each(|it| it.earn_on(text.len()));
        for index in 0..self.selected.len() {
            let (end, known) = (self.selected[index], hits.len());
            let line = self.content(&text[line_ending_at(text, end, terminator)]);
            let (walker, scratch) = self.walker(Goal::Ends);
            walker.report_once(true);
            let outcome = walker.walk(line, true, scratch, |found| {
                hits.extend(found.iter().map(|found| hit(end, found.pattern)));
                // A simulation reports each end, and a long line may have millions.
                if hits.len() - known > line.len().isqrt().max(1024) {
                    hits[known..].sort_unstable();
                    let mut last = None;
                    let is_repeat = |hit: &mut Hit| last.replace(*hit) == Some(*hit);
                    hits.extract_if(known.., is_repeat).for_each(drop);
                }
            });
            walker.report_once(false);
            outcome?;
            if let Some(cache_budget) = &mut self.second_walks {
                let cycles =
                    line.len() * cost::SINGLE_LANE_BYTE + (hits.len() - known) * cost::REPORT;
                cache_budget.spend(cycles as u64)?;
            }
        }
        Ok(())
    }

    #[inline]
    pub fn begin_spans(&mut self, text: &[u8]) {
        let (options, content) = (&self.patterns.options, self.content(text));
        let is_whole = options.span_lines
            || is_one_line(text, options.terminator())
            || text.len() >= self.patterns.tuning.spans.lines_first_below
                && self.spans().has_prefilter_for(text);
        self.scope = if is_whole {
            self.spans().begin(content);
            Scope::Whole
        } else {
            Scope::Unselected
        };
    }

    /// What `find_from` would return, if that has been found already.
    #[inline]
    pub fn take_queued(&mut self, at: usize) -> Option<Match> {
        let spans = self
            .spans
            .as_mut()
            .filter(|_| matches!(self.scope, Scope::Whole))?;
        spans.queue.ahead.take(at)
    }

    #[inline]
    pub fn find_with_later(
        &mut self,
        text: &[u8],
        at: usize,
        later: &mut FoundAhead,
    ) -> Result<Option<Match>, CacheGaveUp> {
        if !matches!(self.scope, Scope::Whole) {
            return self.find_from(text, at);
        }
        let content = self.content(text);
        self.spans().find_with_later(content, at, later)
    }

    #[inline]
    pub fn find_from(&mut self, text: &[u8], at: usize) -> Result<Option<Match>, CacheGaveUp> {
        loop {
            let (line, next) = match &self.scope {
                Scope::Whole => {
                    let content = self.content(text);
                    return self.spans().find_from(content, at);
                }
                Scope::Unselected => {
                    self.select_own(text)?;
                    (0..0, 0)
                }
                Scope::Line(line, next) => {
                    let (line, next) = (line.clone(), *next);
                    if at <= line.end {
                        let from = at.saturating_sub(line.start);
                        if let Some(found) = self.spans().find_from(&text[line.clone()], from)? {
                            return Ok(Some(found.moved(line.start)));
                        }
                    }
                    (line, next)
                }
            };
            let next = next
                + self.selected[next..]
                    .iter()
                    .take_while(|&&end| end < at)
                    .count();
            let Some(&end) = self.selected.get(next) else {
                self.scope = Scope::Line(line, next);
                return Ok(None);
            };
            let whole_line = line_ending_at(text, end, self.patterns.options.terminator());
            let (start, content) = (whole_line.start, self.content(&text[whole_line]));
            self.spans().skip(start.saturating_sub(line.end));
            self.spans().begin(content);
            self.scope = Scope::Line(start..start + content.len(), next + 1);
        }
    }

    /// The winning match from `start`. `content` must be the same from one `is_new` text to the next.
    pub fn match_from(&mut self, content: &[u8], start: usize, is_new: bool) -> Option<Match> {
        self.spans().match_from(content, start, is_new)
    }

    pub fn find_overlapping(
        &mut self,
        line: &[u8],
        block: Range<usize>,
        found: &mut Vec<Match>,
    ) -> Result<(), CacheGaveUp> {
        let (text, is_last) = (self.content(line), block.end == line.len());
        let (walker, hits) = self.walker(Goal::Ends);
        hits.clear();
        if block.start == 0 {
            walker.start(0, hits);
        }
        let bytes = &text[block.start.min(text.len())..block.end.min(text.len())];
        walker.feed(bytes, block.start as u64, is_last, hits)?;
        if is_last {
            walker.finish(text.len() as u64, hits);
        }
        if block.start == 0 {
            self.starts.iter_mut().for_each(|starts| starts.begin());
        }
        for hit in &self.hits {
            let starts = self.starts.get_or_insert_with(|| {
                let unbounded = self.group.bounds(&self.patterns).max_len == usize::MAX;
                let nfa = self.group.nfa(&self.patterns, Direction::Backward);
                Box::new(Anchored::new(
                    nfa,
                    Goal::Anchored,
                    unbounded,
                    self.cache_bytes,
                    &self.patterns.tuning,
                ))
            });
            let (end, pattern) = (hit.end as usize, hit.pattern as usize);
            // Only text that has changed meanwhile can lack the start.
            let start = starts.start_from(text, end, hit.pattern);
            found.extend(start.map(|start| Match {
                start,
                end,
                pattern,
            }));
        }
        Ok(())
    }

    pub fn match_short(
        &mut self,
        text: &[u8],
        which: Which,
        patterns: &mut Vec<PatternId>,
    ) -> Result<(), CacheGaveUp> {
        let is_one_enough = which == Which::Any || self.group.patterns.len() == 1;
        let text = self.content(text);
        let (walker, hits) = self.walker(Goal::Ends);
        hits.clear();
        walker.walk_short(text, is_one_enough, hits)?;
        patterns.extend(hits.iter().map(|hit| hit.pattern));
        Ok(())
    }

    /// Appends every end of a match in a short text.
    #[inline]
    pub fn find_short_ends(
        &mut self,
        text: &[u8],
        found: &mut Vec<Hit>,
    ) -> Result<(), CacheGaveUp> {
        let text = self.content(text);
        let (walker, hits) = self.walker(Goal::Ends);
        hits.clear();
        walker.start(0, hits);
        walker.feed(text, 0, true, hits)?;
        walker.finish(text.len() as u64, hits);
        found.extend_from_slice(hits);
        Ok(())
    }

    /// Frees the states that were built in vain. It must not be called between two `find_overlapping`
    /// or `find_from` of one text that the DFA is to go on with.
    pub fn clear_walkers(&mut self) {
        self.walkers
            .iter_mut()
            .flatten()
            .for_each(|walker| walker.free_if_spent());
    }

    pub fn has_simulated(&self) -> bool {
        self.walkers[0]
            .as_ref()
            .is_some_and(|walker| walker.has_simulated())
    }

    pub fn describe(&self, usage: &mut Usage) {
        let mut nfa_states = 0;
        for walker in self.walkers.iter().flatten() {
            walker.describe(usage);
            nfa_states = nfa_states.max(walker.shared().nfa.states().len());
        }
        let for_spans = self.spans.as_ref().map_or(0, |spans| spans.describe(usage));
        usage.nfa_states += nfa_states.max(for_spans);
    }
}
