//! Answers the questions of [`Engine`] for keywords with wildcards, by trying one start after another.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::trie::WildcardSet;
use crate::automata::byte_dfa::Hit;
use crate::automata::nfa::PatternId;
use crate::engine::haystack::{Haystack, line_end};
use crate::engine::interface::{Ends, Engine, Match, Which};
use crate::engine::line_hits::LineHits;
use crate::engine::patterns::PatternSet;
use crate::engine::usage::{Account, Usage};

pub struct WildcardEngine {
    set: Arc<WildcardSet>,
    patterns: Arc<PatternSet>,
    /// The matches from one start.
    found: Vec<Match>,
    time: Duration,
}

impl WildcardEngine {
    pub fn new(set: Arc<WildcardSet>, patterns: Arc<PatternSet>) -> WildcardEngine {
        WildcardEngine {
            set,
            patterns,
            found: Vec::new(),
            time: Duration::ZERO,
        }
    }

    /// The matches from the first of `starts` that has any.
    fn next(&mut self, text: &[u8], starts: Range<usize>) -> Option<&[Match]> {
        let (set, mut stopwatch) = (&*self.set, self.patterns.stopwatch());
        let haystack = Haystack::unexamined(text, set.reading, self.patterns.options.terminator());
        self.found.clear();
        let first = starts.start.min(text.len());
        for (start, &byte) in (first..starts.end).zip(&text[first..]) {
            if set.first[usize::from(byte)] {
                set.for_each_at(&haystack, start, &mut |end, pattern| {
                    let pattern = pattern as usize;
                    self.found.push(Match {
                        start,
                        end,
                        pattern,
                    })
                });
                if !self.found.is_empty() {
                    break;
                }
            }
        }
        stopwatch.lap(&mut self.time);
        Some(&self.found[..]).filter(|found| !found.is_empty())
    }

    fn for_each(&mut self, text: &[u8], mut starts: Range<usize>, mut visit: impl FnMut(Match)) {
        while let Some(found) = self.next(text, starts.clone()) {
            starts.start = found[0].start + 1;
            found.iter().copied().for_each(&mut visit);
        }
    }

    fn best(&mut self, text: &[u8], starts: Range<usize>) -> Option<Match> {
        let longest = self.patterns.options.prefers_longest();
        (self.next(text, starts)?.iter().copied()).min_by_key(|found| found.rank(longest))
    }
}

impl Engine for WildcardEngine {
    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        let (terminator, mut at) = (self.patterns.options.terminator(), 0);
        while let Some(found) = self.next(text, at..text.len()) {
            at = line_end(text, found[0].end, terminator) + 1;
            line_ends.push(at - 1);
        }
    }

    fn match_lines(&mut self, text: &[u8], hits: &mut Vec<Hit>) {
        let (terminator, mut at) = (self.patterns.options.terminator(), 0);
        let between_dedups = self.patterns.tuning.literals.hits_between_dedups;
        while let Some(&[first, ..]) = self.next(text, at..text.len()) {
            let end = line_end(text, first.end, terminator);
            let mut line = LineHits::new(hits, end, between_dedups);
            self.for_each(text, first.start..end, |found| {
                line.push(hits, found.pattern as PatternId)
            });
            at = end + 1;
        }
    }

    fn begin_spans(&mut self, _text: &[u8]) {}

    fn find_from(&mut self, text: &[u8], at: usize) -> Option<Match> {
        self.best(text, at..text.len())
    }

    fn find_anchored(&mut self, text: &[u8], at: usize) -> Option<Match> {
        self.best(text, at..at + 1)
    }

    fn find_overlapping(&mut self, line: &[u8], block: Range<usize>, found: &mut Vec<Match>) {
        self.for_each(line, block, |it| found.push(it));
    }

    fn find_short_ends(&mut self, text: &[u8], _: Ends, hits: &mut Vec<Hit>) -> bool {
        self.for_each(text, 0..text.len(), |found| {
            hits.push(Hit {
                end: found.end as u64,
                pattern: found.pattern as PatternId,
            })
        });
        true
    }

    fn match_short(&mut self, text: &[u8], _: Which, patterns: &mut Vec<PatternId>) {
        self.for_each(text, 0..text.len(), |found| {
            patterns.push(found.pattern as PatternId)
        });
    }

    fn describe(&self, usage: &mut Usage) {
        usage.note_engine("trie with wildcards");
        usage.table_rows += self.set.node_count();
        usage.table_bytes += self.set.bytes();
        usage.charge(|| Account::Keywords(self.set.patterns.len()), self.time);
    }
}
