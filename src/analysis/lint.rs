//! Finds rules that are useless or costly in a line search.
//!
//! A thousand rules make a million pairs, too many to compare. But a rule that shadows another must
//! match that one's example line, so one search of each example with the whole set leaves only a few
//! pairs to decide exactly.

use std::sync::Arc;

use super::union::exactly;
use crate::analysis::algebra::{Coverage, Pair, Undecided};
use crate::automata::lazy::{Budget, LazyDfa};
use crate::automata::nfa::{Direction, Nfa};
use crate::automata::subset::Goal;
use crate::engine::patterns::{PatternList, PatternSet};
use crate::matcher::{Error, Matcher, Searcher};
use crate::plan::explodes;
use crate::syntax::{Hir, Options, Parsed, parse_over_approximated};

/// For one question about one or two rules: some tens of milliseconds.
const BUDGET: Budget = Budget {
    bytes: 16 << 20,
    work: 4_000_000,
};
/// A DFA that fits this, a few thousand states, does no harm.
const HARMLESS: Budget = Budget {
    bytes: 1 << 20,
    work: u64::MAX,
};
/// After this many, a rule's other shadows are not looked for.
const MOST_SHADOWS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    MatchesNoLine,
    MatchesEveryLine,
    /// It selects the same lines as this earlier rule.
    Duplicate(usize),
    /// This rule selects all of its lines, and more.
    Shadowed(usize),
    Explodes,
    /// Whether this other rule shadows it is not known; with none, whether it matches no or every line.
    Undecided(Option<usize>, Undecided),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Finding {
    pub rule: usize,
    pub problem: Problem,
    /// A shortest line that the rule selects.
    pub example: Option<Vec<u8>>,
}

/// A rule that selects some lines and not others.
struct LintedRule {
    number: usize,
    parsed: Parsed,
    example: Vec<u8>,
}

/// The findings, by rule. The matcher may span lines, so that a rule which needs a line break is a
/// finding rather than an error; the rules are judged within lines all the same.
pub fn lint(matcher: &Matcher) -> Result<Vec<Finding>, Error> {
    let patterns = matcher.patterns();
    let options = Options {
        span_lines: false,
        ..patterns.options.clone()
    };
    let subject = Coverage::Line(options.terminator());
    let (mut findings, mut rules, mut list) = (Vec::new(), Vec::new(), PatternList::default());
    for (number, text) in patterns.texts.iter().enumerate() {
        let mut report = |problem, example| {
            findings.push(Finding {
                rule: number,
                problem,
                example,
            })
        };
        let overrides = patterns.overrides_of(number);
        let parsed =
            match parse_over_approximated(text, &overrides.applied_to(&options)).map(exactly) {
                Ok(Ok(parsed)) => parsed,
                Ok(Err(why)) => {
                    report(Problem::Undecided(None, why), None);
                    continue;
                }
                Err(_) => {
                    report(Problem::MatchesNoLine, None);
                    continue;
                }
            };
        match examine(&parsed, subject) {
            Ok((None, _)) => report(Problem::MatchesNoLine, None),
            Ok((example, false)) => report(Problem::MatchesEveryLine, example),
            Ok((Some(example), true)) => {
                if blows_up(&parsed, options.terminator()) {
                    report(Problem::Explodes, Some(example.clone()));
                }
                list.push(None, text, overrides);
                rules.push(LintedRule {
                    number,
                    parsed,
                    example,
                });
            }
            Err(why) => report(Problem::Undecided(None, why), None),
        }
    }
    let together = Matcher::compile(PatternSet::new(list, options, patterns.tuning.clone()))?;
    Pairs {
        rules: &rules,
        searcher: together.searcher(),
        subject,
        findings: &mut findings,
    }
    .check();
    findings.sort_by_key(|finding| finding.rule);
    Ok(findings)
}

/// A line that the rule selects, and whether there is one that it does not.
fn examine(rule: &Parsed, subject: Coverage) -> Result<(Option<Vec<u8>>, bool), Undecided> {
    let [nothing, anything] = [Hir::Alternate(Vec::new()), Hir::EMPTY].map(|hir| Parsed {
        hir,
        reading: rule.reading,
    });
    let example = Pair::new(rule, &nothing, subject)?.witness(false, BUDGET)?;
    let misses_a_line = example.as_ref().is_none_or(|example| !example.is_empty())
        || Pair::new(&anything, rule, subject)?
            .witness(false, BUDGET)?
            .is_some();
    Ok((example, misses_a_line))
}

fn blows_up(rule: &Parsed, terminator: u8) -> bool {
    let hir = rule.hir.trimmed();
    explodes(&hir, rule.reading, terminator) && {
        let nfa = Nfa::new(&[(0, hir)], rule.reading, terminator, Direction::Forward);
        LazyDfa::new(Arc::new(nfa), Goal::Lines)
            .complete(HARMLESS)
            .is_none()
    }
}

struct Pairs<'a> {
    rules: &'a [LintedRule],
    searcher: Searcher,
    subject: Coverage,
    findings: &'a mut Vec<Finding>,
}

impl Pairs<'_> {
    fn check(&mut self) {
        // Duplicates are found first and then left out, or n of them would make n² findings.
        let mut is_duplicate = vec![false; self.rules.len()];
        for rule in 0..self.rules.len() {
            let mut suspects = self.selecting(&self.rules[rule].example);
            suspects.retain(|&other| other < rule && !is_duplicate[other]);
            // Equal languages have shortest lines of one length.
            let length = |rule: usize| {
                String::from_utf8_lossy(&self.rules[rule].example)
                    .chars()
                    .count()
            };
            let reading = |rule: usize| self.rules[rule].parsed.reading;
            suspects
                .retain(|&other| length(other) == length(rule) || reading(other) != reading(rule));
            let same = |&other: &usize| {
                self.escape(rule, other) == Ok(None) && self.escape(other, rule) == Ok(None)
            };
            if let Some(original) = suspects.into_iter().find(same) {
                is_duplicate[rule] = true;
                self.report(rule, Problem::Duplicate(self.rules[original].number));
            }
        }
        for rule in (0..self.rules.len()).filter(|&rule| !is_duplicate[rule]) {
            let mut suspects = self.selecting(&self.rules[rule].example);
            suspects.retain(|&other| other != rule && !is_duplicate[other]);
            suspects.reverse();
            let mut reported = 0;
            while let Some(other) = suspects.pop().filter(|_| reported < MOST_SHADOWS) {
                let number = self.rules[other].number;
                let problem = match self.escape(rule, other) {
                    Ok(None) => Problem::Shadowed(number),
                    Err(why) => Problem::Undecided(Some(number), why),
                    Ok(Some(line)) => {
                        let still_suspect = self.selecting(&line);
                        suspects.retain(|other| still_suspect.binary_search(other).is_ok());
                        continue;
                    }
                };
                self.report(rule, problem);
                reported += 1;
            }
        }
    }

    /// The rules that select a line, whether or not a terminator follows it.
    fn selecting(&mut self, line: &[u8]) -> Vec<usize> {
        let (mut rules, mut more) = (Vec::new(), Vec::new());
        rules.extend_from_slice(self.searcher.matching_patterns(line));
        if line.ends_with(b"\r") {
            more.extend_from_slice(self.searcher.matching_patterns(&[line, b"\n"].concat()));
            rules.append(&mut more);
            rules.sort_unstable();
            rules.dedup();
        }
        rules
    }

    /// A line that `rule` selects and `other` does not.
    fn escape(&self, rule: usize, other: usize) -> Result<Option<Vec<u8>>, Undecided> {
        let (rule, other) = (&self.rules[rule].parsed, &self.rules[other].parsed);
        if rule.reading == other.reading && rule.hir.trimmed() == other.hir.trimmed() {
            return Ok(None);
        }
        Pair::new(rule, other, self.subject)?.witness(false, BUDGET)
    }

    fn report(&mut self, rule: usize, problem: Problem) {
        let LintedRule {
            number, example, ..
        } = &self.rules[rule];
        self.findings.push(Finding {
            rule: *number,
            problem,
            example: Some(example.clone()),
        });
    }
}
