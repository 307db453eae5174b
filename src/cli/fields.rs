//! `--key` and `--where`: from the flags and the compiled patterns to the parts of a query.

use std::ffi::OsString;
use std::sync::Arc;

use super::messages::{Failure, escaped};
use crate::fields::{FieldCondition, Paths, RulePart, RuleTexts};
use crate::matcher::{Matcher, MatcherBuilder, Placeholder, Syntax};
use crate::scan::lines::{FieldConditions, Keys, LinePatterns};

/// To compile more patterns a second time would take longer than most searches save by it.
const MOST_PREFILTERED_KEYWORDS: usize = 20_000;
const MOST_PREFILTERED_REGEXES: usize = 2_000;

pub struct FieldOptions {
    pub keys: Vec<OsString>,
    pub conditions: Vec<FieldCondition>,
}

impl FieldOptions {
    /// `exact` has the query's own patterns, compiled for values, unless they are of another kind.
    pub fn keys(
        &self,
        exact: Option<&Matcher>,
        terminator: u8,
    ) -> Result<Option<Arc<Keys>>, Failure> {
        if self.keys.is_empty() {
            return Ok(None);
        }
        Ok(Some(Arc::new(Keys {
            paths: paths("--key", self.keys.iter().map(|key| key.as_encoded_bytes()))?,
            prefilter: exact.and_then(|matcher| for_raw_lines(matcher, terminator)),
        })))
    }

    /// A condition is about a group if one of the `exact` patterns has a group of its name. Where one rule counts
    /// for each line, it may also be about a column or the rule's name.
    pub fn into_conditions(
        self,
        exact: Option<&Matcher>,
        reads_columns: bool,
        terminator: u8,
        invert: bool,
    ) -> Result<Option<Arc<FieldConditions>>, Failure> {
        if self.conditions.is_empty() {
            return Ok(None);
        }
        let (mut on_keys, mut on_groups) = (Vec::new(), Vec::new());
        let texts = exact.map(|matcher| RuleTexts::new(matcher.clone(), None));
        for condition in self.conditions {
            let name = &condition.name;
            let in_rules = |texts: &RuleTexts| {
                let mut reference = texts.reference(name);
                (reference.otherwise).take_if(|it| {
                    !reads_columns || *it == RulePart::Name && !texts.matcher.has_names()
                });
                let is_known =
                    reference.otherwise.is_some() || has_group(&texts.matcher, &reference.group);
                (is_known && !reference.is_hashed && reference.case.is_none()).then_some(reference)
            };
            match texts.as_ref().and_then(in_rules) {
                Some(_) if invert => {
                    return Err(Failure::new(format_args!(
                        "--where '{}' cannot be used with --invert-match: {name} is part of a match, and the \
                         selected lines have no match",
                        escaped(&condition.text)
                    )));
                }
                Some(reference) => on_groups.push((reference, condition)),
                None => on_keys.push(condition),
            }
        }
        let required = on_keys.iter().filter_map(FieldCondition::required_text);
        Ok(Some(Arc::new(FieldConditions {
            paths: paths("--where", on_keys.iter().map(|it| it.name.as_bytes()))?,
            prefilter: (required.max_by_key(|text| text.len()))
                .and_then(|text| keyword(text, terminator)),
            on_keys,
            on_groups,
            texts,
        })))
    }
}

fn paths<'t>(flag: &str, texts: impl Iterator<Item = &'t [u8]>) -> Result<Paths, Failure> {
    let most = Paths::MOST;
    Paths::new(texts)
        .ok_or_else(|| Failure::new(format_args!("{flag} can name at most {most} keys")))
}

fn has_group(matcher: &Matcher, group: &Placeholder) -> bool {
    let patterns = matcher.patterns();
    let mut with_groups = (0..matcher.pattern_count()).filter(|&it| patterns.may_have_groups(it));
    *group == Placeholder::Number(0) || with_groups.any(|it| group.is_among(&patterns.groups(it)))
}

/// Patterns that match a line wherever `matcher` matches a value that stands in it as it is.
///
/// `-w` stays, since no word character touches a value. `None` if there are many patterns, or one needs a line break.
fn for_raw_lines(matcher: &Matcher, terminator: u8) -> Option<Arc<dyn LinePatterns>> {
    let (patterns, count) = (matcher.patterns(), matcher.pattern_count());
    let most = match patterns.options.syntax {
        Syntax::Keywords => MOST_PREFILTERED_KEYWORDS,
        _ => MOST_PREFILTERED_REGEXES,
    };
    let rebuilt = (count <= most).then(|| {
        matcher.rebuilt(|options| {
            (options.drops_assertions, options.whole_line) = (true, false);
            (options.null_data, options.crlf) = (terminator == 0, false);
        })
    });
    Some(Arc::new(rebuilt?.ok()?))
}

fn keyword(text: &[u8], terminator: u8) -> Option<Arc<dyn LinePatterns>> {
    let mut builder = MatcherBuilder::new();
    builder
        .syntax(Syntax::Keywords)
        .crlf(false)
        .null_data(terminator == 0);
    Some(Arc::new(builder.build([text]).ok()?))
}
