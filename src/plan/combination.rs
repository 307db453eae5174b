//! Several engines as one.

use std::ops::Range;

use crate::automata::byte_dfa::Hit;
use crate::automata::nfa::PatternId;
use crate::engine::give_up::GiveUp;
use crate::engine::usage::Usage;
use crate::engine::{Engine, Match, Which};

pub struct CombinedEngine {
    engines: Vec<Box<dyn Engine>>,
    /// Each engine's next match in the present text, once it has been asked.
    upcoming: Vec<Option<Option<Match>>>,
    /// In which the engines are asked whether anything matches.
    order: Vec<usize>,
    prefers_longest: bool,
}

impl CombinedEngine {
    pub fn new(engines: Vec<Box<dyn Engine>>, prefers_longest: bool) -> CombinedEngine {
        CombinedEngine {
            upcoming: vec![None; engines.len()],
            order: (0..engines.len()).collect(),
            engines,
            prefers_longest,
        }
    }
}

impl Engine for CombinedEngine {
    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        let first = line_ends.len();
        for engine in &mut self.engines {
            engine.select_lines(text, line_ends);
        }
        if !line_ends[first..].is_sorted_by(|one, other| one < other) {
            let mut merged = line_ends.split_off(first);
            merged.sort();
            merged.dedup();
            line_ends.append(&mut merged);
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
