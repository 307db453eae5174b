//! Applies the conditions of `--where`, each of which is about a key of the line or a group of the patterns.
//!
//! Those about keys decide on a line. Those about groups decide on a match, and a line is selected if one of
//! its matches meets them all.

use std::sync::Arc;

use super::candidates::Candidates;
use super::cursor::{Line, Lines, without_terminator};
use super::fields::FieldFinder;
use super::patterns::LinePatterns;
use super::undecided::UndecidedLine;
use crate::fields::{
    FieldCondition, GaveUp, PathSet, Paths, Reference, RuleTexts, Value, read_values,
};
use crate::matcher::{FoundGroups, Match};

pub struct FieldConditions {
    /// In the order of `paths`.
    pub on_keys: Vec<FieldCondition>,
    pub paths: Paths,
    /// Matches every line without a backslash that meets `on_keys`.
    pub prefilter: Option<Arc<dyn LinePatterns>>,
    pub on_groups: Vec<(Reference, FieldCondition)>,
    /// Set if there are conditions on groups.
    pub texts: Option<RuleTexts>,
}

/// One thread's side of [`FieldConditions`].
pub(super) struct FieldFilter {
    conditions: Arc<FieldConditions>,
    candidates: Candidates,
    values: Vec<Value>,
    decoded: Vec<u8>,
    /// Set if there are conditions on groups.
    pub groups: Option<FieldFinder>,
    /// The lines on which a condition's regex has given up.
    pub undecided: Vec<UndecidedLine>,
}

impl FieldFilter {
    pub fn new(conditions: Arc<FieldConditions>, patterns: &dyn LinePatterns) -> Self {
        Self {
            candidates: Candidates::new(conditions.prefilter.as_ref()),
            values: Vec::new(),
            decoded: Vec::new(),
            groups: (patterns.field_finder()).filter(|_| !conditions.on_groups.is_empty()),
            undecided: Vec::new(),
            conditions,
        }
    }

    /// Replaces `ends` with those of the lines that could meet the conditions on keys. Returns false
    /// instead if every line must be tested.
    pub fn find_candidates(&mut self, lines: &Lines<'_>, ends: &mut Vec<usize>) -> bool {
        self.candidates.find(lines, ends)
    }

    /// Keeps the `selected` lines that meet the conditions on keys, and appends the offsets of those that
    /// cannot be parsed.
    pub fn test_keys(
        &mut self,
        lines: &Lines<'_>,
        selected: &mut Vec<usize>,
        unparsed: &mut Vec<u64>,
    ) {
        let conditions = &*self.conditions;
        if conditions.on_keys.is_empty() {
            return;
        }
        lines.retain(selected, |line| {
            let content = without_terminator(line.bytes, line.terminator);
            if read_values(content, &conditions.paths, &mut self.values).is_err() {
                unparsed.extend(
                    self.candidates
                        .is_candidate(line.bytes)
                        .then_some(line.offset),
                );
            }
            (conditions.on_keys.iter().enumerate()).all(|(index, condition)| {
                let (path, mut any_passes): (PathSet, _) = (1 << index, None);
                for value in self.values.iter().filter(|it| it.paths & path != 0) {
                    let text = value.text(content, &mut self.decoded);
                    any_passes = test(condition, text, line, &mut self.undecided);
                    if any_passes != Some(false) {
                        break;
                    }
                }
                any_passes.is_some_and(|it| condition.holds(it))
            })
        });
    }

    /// Whether the groups of `found`, a match in `subject`, meet their conditions. `line` holds `subject`.
    /// They are sought unless they are `known`.
    pub fn admits(
        &mut self,
        line: &Line<'_>,
        subject: &Line<'_>,
        found: Match,
        known: Option<FoundGroups<'_>>,
    ) -> bool {
        let Some((finder, texts)) = self.groups.as_mut().zip(self.conditions.texts.as_ref()) else {
            return true;
        };
        let groups = known.unwrap_or_else(|| finder.find(subject, found));
        self.conditions.on_groups.iter().all(|(name, condition)| {
            self.decoded.clear();
            (texts.append(name, found.pattern, groups, &mut self.decoded))
                .then(|| test(condition, &self.decoded, line, &mut self.undecided))
                .flatten()
                .is_some_and(|passes| condition.holds(passes))
        })
    }
}

/// Whether a field of `line` passes, unless that cannot be told.
#[inline]
fn test(
    condition: &FieldCondition,
    text: &[u8],
    line: &Line<'_>,
    undecided: &mut Vec<UndecidedLine>,
) -> Option<bool> {
    let note = |_: &GaveUp| {
        undecided.push(UndecidedLine {
            offset: line.offset,
            number: line.number,
            rule: condition.text.clone(),
        })
    };
    condition.passes(text).inspect_err(note).ok()
}
