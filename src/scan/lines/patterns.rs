//! What the line search asks of compiled patterns, so that exact and approximate matching share
//! all of its flags. The calls are dynamic, but there is one for each chunk or printed line.

use std::ops::ControlFlow;

use crate::engine::give_up::GiveUp;
use crate::engine::haystack::line_ending_at;
use crate::matcher::{Match, Matcher, Searcher, Stream};
use crate::syntax::Inexactness;

/// Compiled patterns, shared by all threads.
pub trait LinePatterns: Send + Sync {
    /// The state that one thread searches with.
    fn searcher(&self) -> Box<dyn LineSearcher>;

    /// For deciding a line too long to hold. Without one, such a line is an error.
    fn stream(&self) -> Option<Stream>;

    fn can_stream(&self) -> bool {
        self.stream().is_some()
    }

    /// Whether a pattern may give up on a line.
    fn has_budget(&self) -> bool {
        false
    }

    fn pattern_count(&self) -> usize;

    /// The pattern's name, or else its text.
    fn pattern_name(&self, pattern: usize) -> &[u8];

    /// Whether input in a legacy encoding could hide a match.
    fn has_non_ascii_pattern(&self) -> bool;

    /// The patterns as a matcher, if they are matched exactly.
    fn as_matcher(&self) -> Option<&Matcher> {
        None
    }

    /// The engine and its size, in words.
    fn describe(&self) -> String;
}

/// Takes matches until it breaks.
pub type Visit<'a> = &'a mut dyn FnMut(Match) -> ControlFlow<()>;

/// One thread's side of [`LinePatterns`]. The methods mean what those of [`Searcher`] do.
pub trait LineSearcher: Send {
    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>);

    /// `text` is one line or many.
    fn for_each_match(&mut self, text: &[u8], visit: Visit<'_>);

    fn for_each_overlapping(&mut self, line: &[u8], visit: Visit<'_>);

    fn matching_patterns(&mut self, line: &[u8], ids: &mut Vec<usize>);

    fn take_give_ups(&mut self) -> Vec<GiveUp> {
        Vec::new()
    }

    fn for_each_matching_line(
        &mut self,
        text: &[u8],
        terminator: u8,
        visit: &mut dyn FnMut(usize, &[usize]),
    ) {
        let (mut line_ends, mut ids) = (Vec::new(), Vec::new());
        self.select_lines(text, &mut line_ends);
        for end in line_ends {
            self.matching_patterns(&text[line_ending_at(text, end, terminator)], &mut ids);
            visit(end, &ids);
        }
    }
}

impl LinePatterns for Matcher {
    fn searcher(&self) -> Box<dyn LineSearcher> {
        Box::new(self.searcher())
    }

    fn stream(&self) -> Option<Stream> {
        self.try_stream().ok()
    }

    fn has_budget(&self) -> bool {
        self.plan()
            .first_backtracked(Inexactness::Budgeted)
            .is_some()
    }

    fn pattern_count(&self) -> usize {
        self.pattern_count()
    }

    fn pattern_name(&self, pattern: usize) -> &[u8] {
        self.pattern_name(pattern)
    }

    fn has_non_ascii_pattern(&self) -> bool {
        self.has_non_ascii_pattern()
    }

    fn as_matcher(&self) -> Option<&Matcher> {
        Some(self)
    }

    fn describe(&self) -> String {
        self.summary().to_string()
    }
}

impl LineSearcher for Searcher {
    fn take_give_ups(&mut self) -> Vec<GiveUp> {
        self.take_give_ups()
    }

    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        self.select_lines(text, line_ends);
    }

    fn for_each_match(&mut self, text: &[u8], visit: Visit<'_>) {
        self.for_each_match(text, visit);
    }

    fn for_each_overlapping(&mut self, line: &[u8], visit: Visit<'_>) {
        self.for_each_overlapping(line, visit);
    }

    fn matching_patterns(&mut self, line: &[u8], ids: &mut Vec<usize>) {
        ids.clear();
        ids.extend_from_slice(self.matching_patterns(line));
    }

    fn for_each_matching_line(
        &mut self,
        text: &[u8],
        _: u8,
        visit: &mut dyn FnMut(usize, &[usize]),
    ) {
        self.for_each_matching_line(text, visit);
    }
}
