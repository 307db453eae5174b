//! The record that every output format gets of a match: its rule, its span in the line, and its fields.
//!
//! A format never sees the patterns. It asks [`Matches`] for the records of a line, which applies the
//! match policy, and gives none where the line's matches are not to be shown. Fields take a second search
//! of the match, so they are found only when a format asks for them.

use std::ops::{ControlFlow, Range};

use crate::matcher::{FoundGroups, Match};
use crate::scan::lines::cursor::Line;
use crate::scan::lines::fields::FieldFinder;
use crate::scan::lines::patterns::LinePatterns;
use crate::scan::lines::select::Selector;

/// One of the patterns.
#[derive(Clone, Copy)]
pub struct Rule<'r> {
    pub index: usize,
    patterns: &'r dyn LinePatterns,
}

impl<'r> Rule<'r> {
    /// Its name, or else its text.
    pub fn name(self) -> &'r [u8] {
        self.patterns.pattern_name(self.index)
    }
}

/// One match.
pub struct MatchRecord<'r> {
    pub rule: Rule<'r>,
    /// In the line's bytes.
    pub span: Range<usize>,
    line: &'r Line<'r>,
    finder: &'r mut Option<FieldFinder>,
}

impl MatchRecord<'_> {
    /// The groups of its pattern. Approximate keywords have none.
    #[inline]
    pub fn fields(&mut self) -> Option<FoundGroups<'_>> {
        let found = self.as_match();
        Some(self.finder.as_mut()?.find(self.line, found))
    }

    pub fn as_match(&self) -> Match {
        Match {
            start: self.span.start,
            end: self.span.end,
            pattern: self.rule.index,
        }
    }
}

/// Makes the records of one thread's matches.
pub(super) struct Recorder<'p> {
    pub patterns: &'p dyn LinePatterns,
    pub finder: &'p mut Option<FieldFinder>,
}

impl Recorder<'_> {
    #[inline]
    pub fn record<'r>(&'r mut self, line: &'r Line<'r>, found: Match) -> MatchRecord<'r> {
        MatchRecord {
            rule: Rule {
                index: found.pattern,
                patterns: self.patterns,
            },
            span: found.range(),
            line,
            finder: self.finder,
        }
    }
}

/// The matches of the line that a sink is given, and of its parts.
pub struct Matches<'m> {
    pub(super) selector: &'m mut Selector,
    pub(super) recorder: Recorder<'m>,
    pub(super) rule_indexes: &'m mut Vec<usize>,
    pub(super) overlapping: bool,
    /// If not, the line is treated as having none.
    pub are_shown: bool,
}

impl Matches<'_> {
    /// Visits the record of each match in `line`, empty ones too, until `visit` breaks.
    #[inline]
    pub fn for_each(
        &mut self,
        line: &Line<'_>,
        mut visit: impl FnMut(MatchRecord<'_>) -> ControlFlow<()>,
    ) {
        if self.are_shown {
            let visit = |found| visit(self.recorder.record(line, found));
            self.selector.for_each_match(line, self.overlapping, visit);
        }
    }

    /// All rules that match `line`, even where another's match covers theirs, in their order.
    pub fn rules(&mut self, line: &Line<'_>) -> impl Iterator<Item = Rule<'_>> {
        self.selector.matching_patterns(line, self.rule_indexes);
        let patterns = self.recorder.patterns;
        (self.rule_indexes.iter()).map(move |&index| Rule { index, patterns })
    }
}
