//! What stands in for a masked match.

use crate::fields::{RuleTemplate, RuleTexts};
use crate::matcher::{Captures, Placeholder, Replacer};

/// For a rule with neither a name nor a replacement.
pub const STARS: &[u8] = b"***";

pub enum MaskText {
    Literal(Vec<u8>),
    Template(RuleTemplate),
    /// The rule's cell in this column, or else its name in brackets.
    ByRule(RuleTexts, Option<usize>),
}

impl MaskText {
    /// Each rule's own replacement.
    pub fn by_rule(texts: RuleTexts) -> Self {
        match texts.matcher.patterns().annotations.column("replacement") {
            None if !texts.matcher.has_names() => Self::Literal(STARS.into()),
            column => Self::ByRule(texts, column),
        }
    }

    /// Whether it may show a group other than the whole match. To find those takes a second search.
    pub fn needs_groups(&self) -> bool {
        match self {
            Self::Literal(_) | Self::ByRule(_, None) => false,
            Self::Template(template) => {
                (template.parts.iter()).any(|it| it.1.group != Placeholder::Number(0))
            }
            Self::ByRule(texts, Some(column)) => {
                (0..texts.matcher.pattern_count()).any(|it| texts.cell(*column, it).contains(&b'$'))
            }
        }
    }
}

impl Replacer for &MaskText {
    fn replace_append(&mut self, captures: &Captures<'_>, out: &mut Vec<u8>) {
        let (rule, groups) = (captures.pattern(), captures.found());
        match *self {
            MaskText::Literal(text) => out.extend_from_slice(text),
            MaskText::Template(template) => template.expand(rule, groups, out),
            &MaskText::ByRule(ref texts, Some(column)) if !texts.cell(column, rule).is_empty() => {
                texts.append_cell(column, rule, groups, out);
            }
            MaskText::ByRule(texts, _) => match texts.matcher.patterns().rule_name(rule) {
                Some(name) => [b"[", name, b"]"]
                    .iter()
                    .for_each(|it| out.extend_from_slice(it)),
                None => out.extend_from_slice(STARS),
            },
        }
    }

    fn no_expansion(&self) -> Option<&[u8]> {
        match self {
            MaskText::Literal(text) => Some(text),
            _ => None,
        }
    }
}
