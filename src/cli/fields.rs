//! `--key` and `--where`: from the flags and the compiled patterns to the parts of a query.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::sync::Arc;

use super::messages::{Failure, escaped};
use crate::fields::{FieldCondition, Paths};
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
            paths: paths("--key", self.keys.iter().map(|key| key.as_bytes()))?,
            prefilter: exact.and_then(|matcher| for_raw_lines(matcher, terminator)),
        })))
    }

    /// A condition is about a group if one of the `exact` patterns has a group of its name.
    pub fn into_conditions(
        self,
        exact: Option<&Matcher>,
        terminator: u8,
        invert: bool,
    ) -> Result<Option<Arc<FieldConditions>>, Failure> {
        if self.conditions.is_empty() {
            return Ok(None);
        }
        let (mut on_keys, mut on_groups) = (Vec::new(), Vec::new());
        for condition in self.conditions {
            let name = &condition.name;
            let group = (name.parse())
                .map_or_else(|_| Placeholder::Name(name.clone()), Placeholder::Number);
            match exact.is_some_and(|matcher| has_group(matcher, &group)) {
                true if invert => {
                    return Err(Failure::new(format_args!(
                        "--where '{}' cannot be used with --invert-match: {name} is a group, and the \
                         selected lines have no match",
                        escaped(&condition.text)
                    )));
                }
                true => on_groups.push((group, condition)),
                false => on_keys.push(condition),
            }
        }
        let required = on_keys.iter().filter_map(FieldCondition::required_text);
        Ok(Some(Arc::new(FieldConditions {
            paths: paths("--where", on_keys.iter().map(|it| it.name.as_bytes()))?,
            prefilter: (required.max_by_key(|text| text.len()))
                .and_then(|text| keyword(text, terminator)),
            on_keys,
            on_groups,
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
