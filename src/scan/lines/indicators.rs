//! The entries of threat lists as the patterns of a line search.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::patterns::{LinePatterns, LineSearcher, Visit};
use crate::fields::indicators::Indicators;
use crate::matcher::{Match, Stream};

/// It needs no scratch, so it is its own searcher.
#[derive(Clone)]
pub struct IndicatorPatterns {
    pub indicators: Arc<Indicators>,
    pub terminator: u8,
}

impl LinePatterns for IndicatorPatterns {
    fn searcher(&self) -> Box<dyn LineSearcher> {
        Box::new(self.clone())
    }

    fn stream(&self) -> Option<Stream> {
        None
    }

    fn pattern_count(&self) -> usize {
        self.indicators.count()
    }

    fn pattern_name(&self, pattern: usize) -> &[u8] {
        self.indicators.name(pattern)
    }

    fn has_non_ascii_pattern(&self) -> bool {
        false
    }

    fn describe(&self) -> String {
        self.indicators.describe()
    }
}

impl IndicatorPatterns {
    fn search(&self, text: &[u8], every_entry: bool, visit: Visit<'_>) {
        let visit = &mut |Range { start, end }, pattern| {
            visit(Match {
                start,
                end,
                pattern,
            })
        };
        self.indicators.for_each_match(text, every_entry, visit);
    }
}

impl LineSearcher for IndicatorPatterns {
    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        (self.indicators).select_lines(text, self.terminator, line_ends);
    }

    fn for_each_match(&mut self, text: &[u8], visit: Visit<'_>) {
        self.search(text, false, visit);
    }

    fn for_each_overlapping(&mut self, line: &[u8], visit: Visit<'_>) {
        self.search(line, true, visit);
    }

    fn matching_patterns(&mut self, line: &[u8], ids: &mut Vec<usize>) {
        ids.clear();
        self.search(line, true, &mut |found| {
            ids.push(found.pattern);
            ControlFlow::Continue(())
        });
        ids.sort_unstable();
        ids.dedup();
    }
}
