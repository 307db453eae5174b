//! Runs the engines for a plan's parts as one engine, and merges their answers.
//!
//! Each engine is asked in turn. For spans, each one's next match is kept until the search has passed its start, so
//! no engine searches any text twice.

use std::ops::Range;

use crate::automata::byte_dfa::Hit;
use crate::automata::nfa::PatternId;
use crate::engine::give_up::GiveUp;
use crate::engine::usage::Usage;
use crate::engine::{Ends, Engine, Match, Which};

pub struct CombinedEngine {
    engines: Vec<Box<dyn Engine>>,
    /// Each engine's next match in the present text, once it has been asked.
    upcoming: Vec<Option<Option<Match>>>,
    /// The order in which the engines are asked whether anything matches.
    order: Vec<usize>,
    prefers_longest: bool,
    /// Scratch for merging the selected lines.
    earlier_lines: Vec<usize>,
    later_lines: Vec<usize>,
}

impl CombinedEngine {
    pub fn new(engines: Vec<Box<dyn Engine>>, prefers_longest: bool) -> CombinedEngine {
        CombinedEngine {
            upcoming: vec![None; engines.len()],
            order: (0..engines.len()).collect(),
            engines,
            prefers_longest,
            earlier_lines: Vec::new(),
            later_lines: Vec::new(),
        }
    }
}

/// Appends the numbers of two ascending lists in order, each once.
fn append_union(one: &[usize], other: &[usize], union: &mut Vec<usize>) {
    let (mut in_one, mut in_other) = (0, 0);
    while let (Some(&left), Some(&right)) = (one.get(in_one), other.get(in_other)) {
        union.push(left.min(right));
        in_one += usize::from(left <= right);
        in_other += usize::from(right <= left);
    }
    union.extend_from_slice(&one[in_one..]);
    union.extend_from_slice(&other[in_other..]);
}

impl Engine for CombinedEngine {
    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        let first = line_ends.len();
        for engine in &mut self.engines {
            let middle = line_ends.len();
            engine.select_lines(text, line_ends);
            if first < middle && middle < line_ends.len() {
                self.earlier_lines.clear();
                self.earlier_lines
                    .extend_from_slice(&line_ends[first..middle]);
                self.later_lines.clear();
                self.later_lines.extend_from_slice(&line_ends[middle..]);
                line_ends.truncate(first);
                append_union(&self.earlier_lines, &self.later_lines, line_ends);
            }
        }
    }

    fn match_lines(&mut self, text: &[u8], hits: &mut Vec<Hit>) {
        for engine in &mut self.engines {
            engine.match_lines(text, hits);
        }
    }

    fn begin_spans(&mut self, text: &[u8]) {
        self.upcoming.fill(None);
        for engine in &mut self.engines {
            engine.begin_spans(text);
        }
    }

    fn find_from(&mut self, text: &[u8], at: usize) -> Option<Match> {
        let engines = self.engines.iter_mut().zip(&mut self.upcoming);
        let matches = engines.filter_map(|(engine, upcoming)| match *upcoming {
            Some(known) if known.is_none_or(|found| found.start >= at) => known,
            _ => *upcoming.insert(engine.find_from(text, at)),
        });
        matches.min_by_key(|found| found.rank(self.prefers_longest))
    }

    fn find_anchored(&mut self, text: &[u8], at: usize) -> Option<Match> {
        let matches = self
            .engines
            .iter_mut()
            .filter_map(|engine| engine.find_anchored(text, at));
        matches.min_by_key(|found| found.rank(self.prefers_longest))
    }

    fn prepare(&mut self) {
        self.engines.iter_mut().for_each(|engine| engine.prepare());
    }

    fn find_overlapping(&mut self, line: &[u8], block: Range<usize>, found: &mut Vec<Match>) {
        for engine in &mut self.engines {
            engine.find_overlapping(line, block.clone(), found);
        }
    }

    fn find_short_ends(&mut self, text: &[u8], ends: Ends, hits: &mut Vec<Hit>) -> bool {
        self.engines
            .iter_mut()
            .all(|engine| engine.find_short_ends(text, ends, hits))
    }

    fn match_short(&mut self, text: &[u8], which: Which, patterns: &mut Vec<PatternId>) {
        let known = patterns.len();
        for place in 0..self.engines.len() {
            self.engines[self.order[place]].match_short(text, which, patterns);
            if which == Which::Any && patterns.len() > known {
                // The next text is likely to match in the same way.
                return self.order.swap(place, place.saturating_sub(1));
            }
        }
    }

    fn take_give_ups(&mut self, give_ups: &mut Vec<GiveUp>) {
        self.engines
            .iter_mut()
            .for_each(|engine| engine.take_give_ups(give_ups));
    }

    fn describe(&self, usage: &mut Usage) {
        self.engines
            .iter()
            .for_each(|engine| engine.describe(usage));
    }
}
