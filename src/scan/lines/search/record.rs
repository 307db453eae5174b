//! The record that every output format gets of a match: its rule, its span in the line, and its fields.
//!
//! A format never sees the patterns. It asks [`Matches`] for the records of a line, which applies the
//! match policy, and gives none where the line's matches are not to be shown. Fields take a second search
//! of the match, so they are found only when a format asks for them.

use std::ops::{ControlFlow, Range};

use crate::matcher::{FoundGroups, Match};
use crate::scan::lines::cursor::Line;
use crate::scan::lines::field_select::Selector;
use crate::scan::lines::fields::FieldFinder;
use crate::scan::lines::patterns::LinePatterns;
use crate::scan::lines::values::ValueMatch;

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
    /// Under `--key`, the match in its decoded value.
    pub value: Option<&'r ValueMatch<'r>>,
    /// If they were found with the match.
    groups: Option<FoundGroups<'r>>,
    line: &'r Line<'r>,
    finder: &'r mut Option<FieldFinder>,
}

impl<'r> MatchRecord<'r> {
    /// The text that the patterns saw, which is the line or a decoded value, and the match in that.
    #[inline]
    pub fn as_seen(&self) -> (&'r Line<'r>, Match) {
        (self.value).map_or((self.line, self.as_match()), |it| (&it.decoded, it.found))
    }

    /// What was matched, decoded.
    #[inline]
    pub fn text(&self) -> &'r [u8] {
        let (subject, found) = self.as_seen();
        &subject.bytes[found.range()]
    }

    /// The groups of its pattern. Approximate keywords have none.
    #[inline]
    pub fn fields(&mut self) -> Option<FoundGroups<'_>> {
        let (subject, found) = self.as_seen();
        (self.groups).or_else(|| Some(self.finder.as_mut()?.find(subject, found)))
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
            value: None,
            groups: None,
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
    /// Whether lines come with their matches, as the parts of a line do whose records were already asked for.
    pub are_settled: bool,
}

impl Matches<'_> {
    /// Visits the record of each match in `line`, empty ones too, until `visit` breaks.
    #[inline]
    pub fn for_each(
        &mut self,
        line: &Line<'_>,
        mut visit: impl FnMut(MatchRecord<'_>) -> ControlFlow<()>,
    ) {
        if self.are_shown && self.selector.has_own_matches() && !self.are_settled {
            self.for_each_with_fields(line, &mut visit);
        } else if self.are_shown {
            let visit = |found| visit(self.recorder.record(line, found));
            (self.selector.lines).for_each_match(line, self.overlapping, visit);
        }
    }

    #[inline(never)]
    fn for_each_with_fields(
        &mut self,
        line: &Line<'_>,
        visit: &mut dyn FnMut(MatchRecord<'_>) -> ControlFlow<()>,
    ) {
        (self.selector).for_each_match(line, self.overlapping, &mut |found, value, groups| {
            let record = self.recorder.record(line, found);
            visit(MatchRecord {
                value,
                groups,
                ..record
            })
        });
    }

    /// Whether the patterns saw the values of `--key` in place of the line.
    #[inline]
    pub fn are_in_values(&self) -> bool {
        self.selector.reads_values()
    }

    /// The rules that match `line` and count, even where another's match covers theirs, in their order.
    pub fn rules(&mut self, line: &Line<'_>) -> impl Iterator<Item = Rule<'_>> {
        self.selector.matching_patterns(line, self.rule_indexes);
        let patterns = self.recorder.patterns;
        (self.rule_indexes.iter()).map(move |&index| Rule { index, patterns })
    }
}
