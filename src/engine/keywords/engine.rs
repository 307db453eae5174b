//! Answers the questions of [`Engine`] for a keyword set, on one thread: matching lines, leftmost matches and
//! overlapping matches. All are read off the occurrences that [`KeywordScan`] finds in the order of their starts.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::scan::KeywordScan;
use super::set::KeywordSet;
use crate::automata::byte_dfa::Hit;
use crate::automata::nfa::PatternId;
use crate::engine::haystack::line_end;
use crate::engine::interface::{Ends, Engine, Match, Which};
use crate::engine::line_hits::LineHits;
use crate::engine::patterns::PatternSet;
use crate::engine::usage::Usage;

pub struct KeywordEngine {
    set: Arc<KeywordSet>,
    patterns: Arc<PatternSet>,
    scan: KeywordScan,
    /// The next place where overlapping matches start, which the scan still holds.
    next_start: Option<usize>,
    time: Duration,
}

impl KeywordEngine {
    pub fn new(set: Arc<KeywordSet>, patterns: Arc<PatternSet>) -> KeywordEngine {
        KeywordEngine {
            scan: KeywordScan::new(patterns.tuning.simd),
            next_start: None,
            time: Duration::ZERO,
            set,
            patterns,
        }
    }

    /// The keywords at the place that the scan has stopped at.
    fn matches_at(&self, start: usize) -> impl Iterator<Item = Match> {
        self.scan.found.iter().map(move |occurrence| Match {
            start,
            end: occurrence.end,
            pattern: occurrence.id as usize,
        })
    }
}

impl Engine for KeywordEngine {
    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        let (mut stopwatch, mut at) = (self.patterns.stopwatch(), 0);
        self.scan.begin();
        while let Some(start) = self.scan.next(&self.set, text, at) {
            let end = line_end(text, start, self.patterns.options.terminator());
            line_ends.push(end);
            at = end + 1;
        }
        stopwatch.lap(&mut self.time);
    }

    fn match_lines(&mut self, text: &[u8], hits: &mut Vec<Hit>) {
        let (mut stopwatch, terminator) = (
            self.patterns.stopwatch(),
            self.patterns.options.terminator(),
        );
        let between_dedups = self.set.tuning.hits_between_dedups;
        let mut line: Option<LineHits> = None;
        self.scan.for_each(&self.set, text, |start, occurrence| {
            line.take_if(|line| start > line.end);
            let next = || LineHits::new(hits, line_end(text, start, terminator), between_dedups);
            line.get_or_insert_with(next).push(hits, occurrence.id);
        });
        stopwatch.lap(&mut self.time);
    }

    fn begin_spans(&mut self, _text: &[u8]) {
        self.scan.begin();
    }

    fn find_from(&mut self, text: &[u8], at: usize) -> Option<Match> {
        let mut stopwatch = self.patterns.stopwatch();
        let start = self.scan.next(&self.set, text, at);
        stopwatch.lap(&mut self.time);
        let longest = self.patterns.options.prefers_longest();
        self.matches_at(start?)
            .min_by_key(|found| found.rank(longest))
    }

    fn find_anchored(&mut self, text: &[u8], at: usize) -> Option<Match> {
        self.scan.begin();
        let near = &text[..text.len().min(at + self.set.max_match_len())];
        self.find_from(near, at).filter(|found| found.start == at)
    }

    fn find_overlapping(&mut self, line: &[u8], block: Range<usize>, found: &mut Vec<Match>) {
        let mut stopwatch = self.patterns.stopwatch();
        if block.start == 0 {
            self.scan.begin();
            self.next_start = self.scan.next(&self.set, line, 0);
        }
        while let Some(start) = self.next_start.filter(|&start| start < block.end) {
            found.extend(self.matches_at(start));
            self.next_start = self.scan.next(&self.set, line, start + 1);
        }
        stopwatch.lap(&mut self.time);
    }

    fn find_short_ends(&mut self, text: &[u8], _: Ends, hits: &mut Vec<Hit>) -> bool {
        (self.scan).visit_all(&self.set, text, 0, |found| {
            hits.push(Hit {
                end: found.end as u64,
                pattern: found.pattern as PatternId,
            })
        });
        true
    }

    fn match_short(&mut self, text: &[u8], _: Which, patterns: &mut Vec<PatternId>) {
        let mut stopwatch = self.patterns.stopwatch();
        (self.scan).visit_all(&self.set, text, 0, |found| {
            patterns.push(found.pattern as PatternId)
        });
        stopwatch.lap(&mut self.time);
    }

    fn describe(&self, usage: &mut Usage) {
        self.set.describe(self.time, usage);
    }
}
