//! Finds the starts and ends of a rule set's matches with bit streams.
//!
//! The text is taken a block at a time. Each rule's program runs backwards over the windows that hold its literals,
//! which marks every start of a match, and records the markers after each step: its *trace*. A heap picks the leftmost
//! start of all rules, and only that rule's trace is followed forwards to the end of the match. A rule that bit streams
//! cannot finish is searched with its own DFA, and the better match wins. All the matches of a text take linear time
//! together.

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};
use std::ops::Range;

use super::scratch::{RuleRun, RuleScratch, RuleVisitor};
use super::set::{RuleId, Target};
use crate::engine::bitstream::{Evaluator, OverBudget, Trace, Window};
use crate::engine::haystack::{Haystack, content};
use crate::engine::interface::{Engine, FoundAhead, Match};
use crate::kernel::bitstream::last_bit;

/// However long a block is, it may have so many bit streams.
const MOST_STREAMS: usize = 16;

/// A rule's starts in one window.
struct Starts {
    rule: RuleId,
    window: Window,
    /// The position of the next one.
    position: usize,
    evaluation: KeptMarkers,
}

/// What is kept of one backward evaluation.
#[derive(Clone, Copy)]
struct KeptMarkers {
    /// Where its markers lie among the streams. Its trace follows them.
    markers: usize,
    words: usize,
    batch_len: usize,
    /// The program's place among those of its bundle, and which bundle that is.
    program: usize,
    is_unindexed: bool,
    only_ascii: bool,
    is_traced: bool,
}

#[derive(Default)]
pub struct SpanSearch {
    /// The part of the text that has been evaluated, and the offset from which its starts are not all known.
    block: Range<usize>,
    known_to: usize,
    next_len: usize,
    has_matched: bool,
    starts: Vec<Starts>,
    streams: Vec<u64>,
    /// The offset of the next start of each of `starts`, with its rule and index.
    upcoming: BinaryHeap<Reverse<(usize, RuleId, usize)>>,
    /// Scratch for the entries of `upcoming` that have the same start.
    tied: Vec<Reverse<(usize, RuleId, usize)>>,
    /// The starts on the present batch that an earlier rule has.
    taken: Vec<u64>,
    /// The rules whose DFAs search this text, with their next match once that is known.
    on_dfas: Vec<(RuleId, Option<Option<Match>>)>,
    /// The rules whose DFAs have been told of this text, to find where a match ends.
    anchored: Vec<RuleId>,
}

impl SpanSearch {
    pub fn begin(&mut self, first_block: usize) {
        (self.known_to, self.next_len, self.has_matched) = (0, first_block, false);
        self.upcoming.clear();
        self.on_dfas.clear();
        self.anchored.clear();
    }

    pub fn find_from(
        &mut self,
        scratch: &mut RuleScratch,
        text: &[u8],
        at: usize,
    ) -> Option<Match> {
        let options = &scratch.patterns.options;
        let (longest, bytes) = (
            options.prefers_longest(),
            content(text, scratch.set.reading, options),
        );
        let whole = Haystack::unexamined(bytes, scratch.set.reading, options.terminator());
        let mut from = at;
        while from <= bytes.len() {
            if from >= self.known_to {
                self.evaluate_block(scratch, &whole, text, from);
            }
            let found = self.next_in_block(scratch, &whole, from);
            let of_dfas = self.on_dfas.iter_mut().filter_map(|(rule, next)| {
                if next.is_none_or(|next| next.is_some_and(|next| next.start < at)) {
                    *next = Some(scratch.dfa(*rule).find_from(text, at));
                }
                next.flatten()
            });
            let best = of_dfas.chain(found).min_by_key(|found| found.rank(longest));
            if best.is_some_and(|best| best.start < self.known_to) {
                return best;
            }
            from = self.known_to;
        }
        None
    }

    /// Puts the matches after `first` in `later`, as far as they are marked already. The first of a text may be the
    /// only one that is wanted.
    pub fn find_later(
        &mut self,
        scratch: &mut RuleScratch,
        text: &[u8],
        first: Match,
        later: &mut FoundAhead,
    ) {
        if std::mem::replace(&mut self.has_matched, true) && self.on_dfas.is_empty() {
            let (options, most) = (
                &scratch.patterns.options,
                scratch.patterns.tuning.spans.chain_matches,
            );
            let bytes = content(text, scratch.set.reading, options);
            let whole = Haystack::unexamined(bytes, scratch.set.reading, options.terminator());
            later.fill(
                first,
                most,
                #[inline(always)]
                |at| {
                    (at < self.known_to).then_some(())?;
                    self.next_in_block(scratch, &whole, at)
                },
            );
        }
    }

    /// Marks the starts in a block from `from` on.
    fn evaluate_block(
        &mut self,
        scratch: &mut RuleScratch,
        whole: &Haystack,
        text: &[u8],
        from: usize,
    ) {
        let mut last_start = whole.bytes.len().min(from + self.next_len);
        let tuning = scratch.patterns.tuning.spans;
        self.next_len = tuning.longest_block.min(4 * self.next_len);
        let end = loop {
            let ends =
                (scratch.set.widest_whole.iter()).map(|bounds| bounds.end_from(whole, last_start));
            let end = ends.max().unwrap_or(last_start);
            // What lies beyond the last start is evaluated again with the next block.
            if end == whole.bytes.len() || end - last_start <= last_start - from {
                break end;
            }
            last_start = end;
        };
        self.known_to = 1 + if end == whole.bytes.len() {
            end
        } else {
            last_start
        };
        self.block = whole.whole_symbols(from..end);
        let block = whole.part(self.block.clone());
        self.starts.clear();
        self.streams.clear();
        self.upcoming.clear();
        scratch.begin();
        let longest = scratch.patterns.options.prefers_longest();
        let mut marking = Marking {
            search: self,
            is_unindexed: true,
            program: 0,
            wants_traces: !longest,
            most_words: tuning.most_words,
        };
        scratch.run_unindexed(&block, 0..block.bytes.len(), Target::Starts, &mut marking);
        scratch.find_candidates(&block, |outline| &outline.whole);
        marking.is_unindexed = false;
        scratch.run_candidates(&block, Target::Starts, &mut marking);
        let affordable =
            block.bytes.len().saturating_mul(tuning.usual_words) / (self.streams.len() + 1);
        self.next_len = self.next_len.min(affordable.max(tuning.shortest_block));
        for index in 0..scratch.left_to_dfas.len() {
            let rule = scratch.left_to_dfas[index];
            if self.on_dfas.iter().all(|&(other, _)| other != rule) {
                scratch.dfa(rule).begin_spans(text);
                self.on_dfas.push((rule, None));
            }
        }
    }

    /// The winning match of those that start from `at` on, and before `known_to`.
    #[inline(always)]
    fn next_in_block(
        &mut self,
        scratch: &mut RuleScratch,
        whole: &Haystack,
        at: usize,
    ) -> Option<Match> {
        let at = at.saturating_sub(self.block.start);
        let first = self.next_from(scratch, at)?;
        let start = self.block.start + first.0;
        if start >= self.known_to {
            return None;
        }
        let mut best = self.complete(scratch, whole, first.2, start);
        if scratch.patterns.options.prefers_longest() {
            self.tied.extend(self.upcoming.pop());
            while let Some((_, _, index)) =
                self.next_from(scratch, at).filter(|next| next.0 == first.0)
            {
                let found = self.complete(scratch, whole, index, start);
                best = std::cmp::min_by_key(best, found, |found| found.rank(true));
                self.tied.extend(self.upcoming.pop());
            }
            self.upcoming.extend(self.tied.drain(..));
        }
        Some(best)
    }

    /// Moves on all that lie before `at` in the block, and returns the first.
    #[inline(always)]
    fn next_from(&mut self, scratch: &RuleScratch, at: usize) -> Option<(usize, RuleId, usize)> {
        loop {
            let mut first = self.upcoming.peek_mut()?;
            let Reverse((offset, _, index)) = &mut *first;
            if *offset >= at {
                return Some(first.0);
            }
            let (starts, batch) = (&mut self.starts[*index], &scratch.evaluator.batch);
            let next = (at <= starts.window.end)
                .then(|| batch.position_from(&starts.window, starts.position, at))
                .and_then(|from| {
                    starts
                        .evaluation
                        .start_from(&self.streams, &starts.window, from)
                });
            match next {
                Some(position) => {
                    (starts.position, *offset) =
                        (position, batch.offset_of(&starts.window, position));
                }
                None => drop(PeekMut::pop(first)),
            }
        }
    }

    /// The match from the next of some `starts`, which is at `start` in the text.
    #[inline(always)]
    fn complete(
        &mut self,
        scratch: &mut RuleScratch,
        whole: &Haystack,
        index: usize,
        start: usize,
    ) -> Match {
        let Starts {
            rule,
            window,
            position,
            evaluation,
        } = self.starts[index];
        let (set, mut stopwatch) = (&scratch.set, scratch.stopwatch());
        let pattern = set.outline(rule).pattern as usize;
        let bundle = match evaluation.is_unindexed {
            true => set.unindexed(),
            false => set.alone(rule),
        };
        let programs = set.program(
            bundle,
            &scratch.patterns,
            Target::Starts,
            evaluation.only_ascii,
        );
        let end = match programs.filter(|_| evaluation.is_traced) {
            Some(programs) => {
                let trace = Trace {
                    slots: &self.streams[evaluation.markers + evaluation.words..],
                    words: evaluation.words,
                };
                let steps = &programs.each[evaluation.program].steps;
                let end =
                    evaluation.batch_len - trace.follow(steps, evaluation.batch_len - position);
                stopwatch.lap(&mut scratch.states[rule as usize].time);
                self.block.start + scratch.evaluator.batch.offset_of(&window, end)
            }
            None => self.untraced_end(scratch, whole, rule, start),
        };
        Match {
            start,
            end,
            pattern,
        }
    }

    fn untraced_end(
        &mut self,
        scratch: &mut RuleScratch,
        whole: &Haystack,
        rule: RuleId,
        start: usize,
    ) -> usize {
        if scratch.patterns.options.prefers_longest() {
            let limit = whole
                .bytes
                .len()
                .min(start + scratch.patterns.tuning.spans.longest_look_ahead);
            let near = Haystack {
                bytes: &whole.bytes[..limit],
                ..*whole
            };
            let reach = scratch.set.outline(rule).whole.end_from(&near, start);
            let mut farthest = FarthestEnd(start);
            if (reach < limit || limit == whole.bytes.len())
                && scratch.run_one(rule, whole, start..reach, &mut farthest)
            {
                return farthest.0;
            }
        }
        let is_new_text = !self.anchored.contains(&rule);
        self.anchored.extend(is_new_text.then_some(rule));
        // Only text that has changed meanwhile can lack the match.
        (scratch
            .dfa(rule)
            .match_from(whole.bytes, start, is_new_text))
        .map_or(start, |it| it.end)
    }
}

impl KeptMarkers {
    /// The first position of a window, from `from` on, where a match starts.
    #[inline]
    fn start_from(&self, streams: &[u64], window: &Window, from: usize) -> Option<usize> {
        let (lowest, highest) = (self.batch_len - window.last, self.batch_len - from);
        last_bit::<true>(&streams[self.markers..], lowest, highest).map(|bit| self.batch_len - bit)
    }
}

struct Marking<'a> {
    search: &'a mut SpanSearch,
    is_unindexed: bool,
    /// The place, among those of the bundle, of the program that runs next.
    program: usize,
    wants_traces: bool,
    most_words: usize,
}

impl RuleVisitor for Marking<'_> {
    fn begin_batch(&mut self, evaluator: &Evaluator, _rules: usize) {
        self.program = 0;
        self.search.taken.clear();
        self.search.taken.resize(evaluator.batch.words(), 0);
    }

    fn run_rule(&mut self, run: RuleRun) -> Result<(), OverBudget> {
        let (search, evaluator) = (&mut *self.search, run.evaluator);
        let (markers, words) = (search.streams.len(), evaluator.batch.words());
        let slots = run.program.slots.filter(|_| self.wants_traces);
        let evaluation = KeptMarkers {
            markers,
            words,
            batch_len: evaluator.batch.len(),
            program: self.program,
            is_unindexed: self.is_unindexed,
            only_ascii: run.programs.transcription.is_none(),
            is_traced: slots.is_some(),
        };
        self.program += 1;
        let needed = markers + (1 + slots.unwrap_or(0)) * words;
        if needed > self.most_words.max(MOST_STREAMS * words) {
            return Err(OverBudget);
        }
        search.streams.resize(needed, 0);
        let (kept, trace) = search.streams[markers..].split_at_mut(words);
        let (outcome, known) = (
            evaluator.evaluate(run.programs, run.program, None, trace),
            search.starts.len(),
        );
        if outcome == Ok(true) {
            if self.wants_traces {
                // The first rule wins, so the others need not be asked about its starts.
                evaluator.keep_unseen(&mut search.taken);
            }
            kept.copy_from_slice(&evaluator.markers);
            for &window in evaluator.batch.windows() {
                if let Some(position) =
                    evaluation.start_from(&search.streams, &window, window.first)
                {
                    let offset = evaluator.batch.offset_of(&window, position);
                    (search.upcoming).push(Reverse((offset, run.rule, search.starts.len())));
                    search.starts.push(Starts {
                        rule: run.rule,
                        window,
                        position,
                        evaluation,
                    });
                }
            }
        }
        if search.starts.len() == known {
            search.streams.truncate(markers);
        }
        outcome.map(drop)
    }
}

/// The end of the longest match from the start of a window.
struct FarthestEnd(usize);

impl RuleVisitor for FarthestEnd {
    fn run_rule(&mut self, run: RuleRun) -> Result<(), OverBudget> {
        let evaluator = run.evaluator;
        let window = evaluator.batch.windows()[0];
        if evaluator.evaluate(run.programs, run.program, Some(window.first), &mut [])?
            && let Some(last) = last_bit::<true>(&evaluator.markers, window.first, window.last)
        {
            self.0 = evaluator.batch.offset_of(&window, last);
        }
        evaluator.batch.forget_last_offsets();
        Ok(())
    }
}
