//! Checks rules, and compiles their patterns.

use rustc_hash::{FxHashMap, FxHashSet};

use super::rule::{Kind, Rule};
use crate::engine::patterns::{PatternList, PatternSet};
use crate::engine::tuning::Tuning;
use crate::matcher::{Error, Matcher};
use crate::syntax::{Combination, Hir, Options, Switch, Syntax};

/// The patterns of some rules, which are given with their indexes.
pub fn pattern_set(rules: &[(usize, &Rule)]) -> Result<PatternSet, Error> {
    let ignores_case = |rule: &Rule| rule.overrides.get(Switch::IgnoreCase) == Some(true);
    // Keywords are hashed only if they treat case as the set does.
    let ignore_case = 2 * rules.iter().filter(|(_, rule)| ignores_case(rule)).count() > rules.len();
    let mut list = PatternList::default();
    for (_, rule) in rules {
        let mut overrides = rule.overrides.without(Switch::IgnoreCase);
        if ignores_case(rule) != ignore_case {
            overrides = overrides.with(Switch::IgnoreCase, !ignore_case);
        }
        list.push(None, &rule.pattern().0, overrides);
        if list.is_over_limit() {
            return Err(Error::too_large());
        }
    }
    let options = Options {
        syntax: Syntax::Hyperscan,
        unicode: false,
        properties: Some(false),
        ignore_case,
        ..Options::without_lines()
    };
    Ok(PatternSet::new(list, options, Tuning::for_input(None)))
}

/// Makes an error about a pattern of the set one about its rule.
pub fn blame(error: Error, rules: &[(usize, &Rule)]) -> Error {
    match error.pattern().map(|pattern| rules[pattern]) {
        Some((index, rule)) => error.about(index, &rule.text, rule.pattern().1),
        None => error,
    }
}

pub fn matcher(rules: &[(usize, &Rule)]) -> Result<Matcher, Error> {
    Matcher::compile(pattern_set(rules)?).map_err(|error| blame(error, rules))
}

/// Refuses the first rule that matches at every place, unless it allows for that.
pub fn check_empty(matcher: &Matcher, rules: &[(usize, &Rule)]) -> Result<(), Error> {
    fn is_vacuous(hir: &Hir) -> bool {
        match hir {
            Hir::Repeat(repeat) => repeat.min == 0 || is_vacuous(&repeat.body),
            Hir::Concat(items) => items.iter().all(is_vacuous),
            Hir::Alternate(branches) => branches.iter().any(is_vacuous),
            _ => false,
        }
    }
    if rules.iter().all(|(_, rule)| rule.allows_empty) {
        return Ok(());
    }
    let (patterns, matching) = (matcher.patterns(), matcher.matching_patterns(b""));
    let is_refused = |&pattern: &usize| {
        let is_vacuous = || {
            let parsed = patterns.parse_over_approximated(pattern as u32);
            parsed.is_ok_and(|(it, inexact)| {
                !inexact.is_some_and(|it| it.is_superset()) && is_vacuous(&it.hir)
            })
        };
        !rules[pattern].1.allows_empty && patterns.with_stack_for([pattern as u32], is_vacuous)
    };
    let cause = "the pattern matches the empty string, and so everywhere; that needs the flag that allows it";
    (matching.into_iter().find(is_refused))
        .map_or(Ok(()), |it| Err(Error::refused(rules[it].0, cause.into())))
}

/// Checks what rules say of their reports, and parses those that are combinations.
pub fn combinations(rules: &[Rule]) -> Result<Vec<Combination>, Error> {
    let (mut once, mut patterns) = (FxHashMap::default(), FxHashSet::default());
    for (
        index,
        Rule {
            reporting, kind, ..
        },
    ) in rules.iter().enumerate()
    {
        patterns.extend((*kind != Kind::Combination).then_some(reporting.id));
        let cause = match () {
            () if let Some(cause) = reporting.contradiction() => cause,
            () if *once.entry(reporting.id).or_insert(reporting.is_once) != reporting.is_once => {
                "rules with one id must agree on whether it is reported only once"
            }
            () => continue,
        };
        return Err(Error::refused(index, cause.into()));
    }
    let parse = |(index, rule): (usize, &Rule)| {
        let combination =
            Combination::parse(&rule.text).map_err(|it| Error::in_text(index, &rule.text, it))?;
        let unknown = combination.operands().find(|id| !patterns.contains(id));
        match unknown {
            Some(id) => Err(Error::refused(
                index,
                format!("no rule with a pattern has the id {id}"),
            )),
            None => Ok(combination),
        }
    };
    let combined = rules
        .iter()
        .enumerate()
        .filter(|(_, rule)| rule.kind == Kind::Combination);
    combined.map(parse).collect()
}
