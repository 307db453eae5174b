//! Approximate keywords as the patterns of a line search.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::patterns::{LinePatterns, LineSearcher};
use crate::engine::approximate::search::{
    ApproximateKeywords, ApproximateMatch, ApproximateScratch,
};
use crate::matcher::{Match, Stream};

/// Compiled keywords, and what output calls them.
pub struct NamedKeywords {
    pub keywords: Arc<ApproximateKeywords>,
    pub names: Vec<Vec<u8>>,
    pub has_non_ascii_pattern: bool,
}

struct ApproximateSearcher(Arc<ApproximateKeywords>, ApproximateScratch);

impl LinePatterns for NamedKeywords {
    fn searcher(&self) -> Box<dyn LineSearcher> {
        Box::new(ApproximateSearcher(
            self.keywords.clone(),
            ApproximateScratch::default(),
        ))
    }

    fn stream(&self) -> Option<Stream> {
        None
    }

    fn pattern_count(&self) -> usize {
        self.names.len()
    }

    fn pattern_name(&self, pattern: usize) -> &[u8] {
        &self.names[pattern]
    }

    fn has_non_ascii_pattern(&self) -> bool {
        self.has_non_ascii_pattern
    }

    fn describe(&self) -> String {
        self.keywords.to_string()
    }
}

fn as_match(found: &ApproximateMatch) -> Match {
    Match {
        start: found.bytes.start,
        end: found.bytes.end,
        pattern: found.pattern,
    }
}

impl LineSearcher for ApproximateSearcher {
    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        self.0.select_lines(&mut self.1, text, line_ends);
    }

    fn for_each_match(&mut self, text: &[u8], visit: &mut dyn FnMut(Match) -> ControlFlow<()>) {
        self.0
            .for_each_match(&mut self.1, text, |found| visit(as_match(found)));
    }

    fn for_each_overlapping(
        &mut self,
        line: &[u8],
        visit: &mut dyn FnMut(Match) -> ControlFlow<()>,
    ) {
        let mut all = self.0.occurrences(&mut self.1, line);
        all.sort_by_key(|found| (found.bytes.end, found.pattern));
        all.dedup_by_key(|found| (found.bytes.end, found.pattern));
        let _ = all.iter().map(as_match).try_for_each(visit);
    }

    fn matching_patterns(&mut self, line: &[u8], ids: &mut Vec<usize>) {
        ids.clear();
        ids.extend(
            self.0
                .occurrences(&mut self.1, line)
                .iter()
                .map(|found| found.pattern),
        );
        ids.sort_unstable();
        ids.dedup();
    }
}
