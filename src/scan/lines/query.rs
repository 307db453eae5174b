//! What makes a line selected: the patterns, what they see of the line, and the further conditions.

use std::sync::Arc;

use super::field_filter::FieldConditions;
use super::patterns::LinePatterns;
use super::values::Keys;

/// What makes a line selected, apart from its time.
pub struct Query {
    pub patterns: Arc<dyn LinePatterns>,
    pub terminator: u8,
    /// Whether the lines that `patterns` does not match take the place of those that it does.
    pub invert: bool,
    pub policy: MatchPolicy,
    pub conditions: Vec<Condition>,
    /// If set, `patterns` and `conditions` see the values of these in place of the line.
    pub keys: Option<Arc<Keys>>,
    pub on_fields: Option<Arc<FieldConditions>>,
}

/// Which of the matches in a line count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatchPolicy {
    /// Those of all rules that do not overlap, from left to right.
    Leftmost,
    /// Those of the first rule that matches the line, as if it were the only one.
    FirstRule,
    /// Only the first of those.
    FirstRuleOnce,
}

/// Patterns that a selected line must match, or must not.
pub struct Condition {
    pub patterns: Arc<dyn LinePatterns>,
    pub must_match: bool,
}

impl Query {
    /// The query's own patterns, then those of each condition.
    pub fn all_patterns(&self) -> impl Iterator<Item = &Arc<dyn LinePatterns>> {
        std::iter::once(&self.patterns).chain(self.conditions.iter().map(|it| &it.patterns))
    }

    /// The name of one of the query's own patterns, for a message.
    pub fn name_of(&self, pattern: usize) -> String {
        String::from_utf8_lossy(self.patterns.pattern_name(pattern)).into()
    }

    pub fn reads_fields(&self) -> bool {
        self.keys.is_some() || self.on_fields.is_some()
    }

    /// Whether the selected lines are just those that the patterns match.
    pub fn is_plain(&self) -> bool {
        !self.invert && self.conditions.is_empty() && !self.reads_fields()
    }

    /// Whether a line too long to hold can be decided.
    pub fn can_stream(&self) -> bool {
        !self.reads_fields() && self.all_patterns().all(|it| it.stream().is_some())
    }

    /// Whether a message may have to name a line: one that a pattern gives up on, or that cannot be parsed.
    pub fn may_name_lines(&self) -> bool {
        self.reads_fields() || self.all_patterns().any(|it| it.has_budget())
    }
}
