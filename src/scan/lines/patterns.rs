//! What the line search asks of compiled patterns, so that exact and approximate matching share
//! all of its flags. The calls are dynamic, but there is one for each chunk or printed line.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::fields::FieldFinder;
use crate::engine::give_up::GiveUp;
use crate::engine::haystack::line_ending_at;
use crate::kernel::count::list_with;
use crate::kernel::cpu::Simd;
use crate::matcher::{Match, Matcher, Searcher, SeparateMatches, Stream, VisitGroups};
use crate::syntax::Inexactness;

/// Compiled patterns, shared by all threads.
pub trait LinePatterns: Send + Sync {
    /// The state that one thread searches with.
    fn searcher(&self) -> Box<dyn LineSearcher>;

    /// For deciding a line too long to hold. Without one, such a line is an error.
    fn stream(&self) -> Option<Stream>;

    /// Whether a pattern may give up on a line.
    fn has_budget(&self) -> bool {
        false
    }

    fn pattern_count(&self) -> usize;

    /// The pattern's name, or else its text.
    fn pattern_name(&self, pattern: usize) -> &[u8];

    /// Whether input in a legacy encoding could hide a match.
    fn has_non_ascii_pattern(&self) -> bool;

    /// One thread's means of finding the groups of matches, if the patterns can have any.
    fn field_finder(&self) -> Option<FieldFinder> {
        None
    }

    /// Set if a match may span lines.
    fn spanning(&self) -> Option<Spanning> {
        None
    }

    /// The engine and its size, in words.
    fn describe(&self) -> String;
}

/// What the search of passages must know about patterns whose matches may span lines.
pub struct Spanning {
    /// The same patterns compiled for single lines, unless one of them needs a line break.
    pub by_line: Option<Arc<dyn LinePatterns>>,
    /// Whether a CR belongs to the line end after it.
    pub crlf: bool,
}

impl Spanning {
    pub(super) fn of(
        matcher: &Matcher,
        wrap: fn(Matcher) -> Arc<dyn LinePatterns>,
    ) -> Option<Self> {
        matcher.spans_lines().then(|| Self {
            by_line: (matcher.rebuilt(|options| options.span_lines = false).ok()).map(wrap),
            crlf: matcher.options().reads_crlf(),
        })
    }
}

/// Appends the end of every line.
pub(super) fn all_line_ends(text: &[u8], terminator: u8, line_ends: &mut Vec<usize>) {
    list_with(Simd::detect(), text, terminator, line_ends);
    let is_unterminated = text.last().is_some_and(|&last| last != terminator);
    line_ends.extend(is_unterminated.then_some(text.len()));
}

/// Takes matches until it breaks.
pub type Visit<'a> = &'a mut dyn FnMut(Match) -> ControlFlow<()>;

/// One thread's side of [`LinePatterns`]. The methods mean what those of [`Searcher`] do.
pub trait LineSearcher: Send {
    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>);

    /// `text` is one line or many.
    fn for_each_match(&mut self, text: &[u8], visit: Visit<'_>);

    /// Only regexes and exact keywords are asked this.
    fn for_each_match_of(&mut self, _rule: usize, _text: &[u8], _: VisitGroups<'_>) {
        unreachable!("--first-rule is refused with other patterns");
    }

    fn for_each_overlapping(&mut self, line: &[u8], visit: Visit<'_>);

    fn matching_patterns(&mut self, line: &[u8], ids: &mut Vec<usize>);

    /// Visits a pattern for each match that it has by itself in `text`. Returns how many lines have any.
    fn for_each_occurrence(
        &mut self,
        text: &[u8],
        terminator: u8,
        visit: &mut dyn FnMut(usize),
    ) -> usize {
        let (mut line_ends, mut separate) = (Vec::new(), SeparateMatches::default());
        self.select_lines(text, &mut line_ends);
        for &end in &line_ends {
            let line = line_ending_at(text, end, terminator);
            self.for_each_overlapping(&text[line.clone()], &mut |found| {
                separate
                    .admits(found.moved(line.start))
                    .then(|| visit(found.pattern));
                ControlFlow::Continue(())
            });
        }
        line_ends.len()
    }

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

    fn field_finder(&self) -> Option<FieldFinder> {
        Some(FieldFinder::new(self))
    }

    fn spanning(&self) -> Option<Spanning> {
        Spanning::of(self, |by_line| Arc::new(by_line))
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
        // A DFA would read every byte, which takes five times as long.
        match self.terminator_if_all_match() {
            Some(terminator) => all_line_ends(text, terminator, line_ends),
            None => self.select_lines(text, line_ends),
        }
    }

    fn for_each_match(&mut self, text: &[u8], visit: Visit<'_>) {
        self.for_each_match(text, visit);
    }

    fn for_each_match_of(&mut self, rule: usize, text: &[u8], visit: VisitGroups<'_>) {
        self.for_each_match_of(&[rule], text, visit);
    }

    fn for_each_occurrence(&mut self, text: &[u8], _: u8, visit: &mut dyn FnMut(usize)) -> usize {
        self.for_each_occurrence(text, visit)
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
