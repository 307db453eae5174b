//! Finds rules that are useless or costly in a line search.
//!
//! A thousand rules make a million pairs, too many to compare. But a rule that shadows another must
//! match that one's example line, so one search of each example with the whole set leaves only a few
//! pairs to decide exactly.
//!
//! One such decision can take exponential time, so all of them draw on one budget, which grows by a fixed
//! share with each rule. It counts bytes and steps rather than time, so the findings are the same in each run.

use std::rc::Rc;
use std::sync::Arc;

use super::union::parse_exactly;
use crate::analysis::algebra::{Coverage, Pair, Undecided};
use crate::automata::lazy::{Budget, LazyDfa};
use crate::automata::nfa::{Direction, Nfa};
use crate::automata::subset::Goal;
use crate::engine::patterns::{PatternList, PatternSet};
use crate::engine::tuning::plan::PlanTuning;
use crate::matcher::{Error, Matcher, Searcher};
use crate::plan::explosion::explodes;
use crate::syntax::{Hir, Options, Parsed};

/// The most for one question about one or two rules, in bytes of states: about a tenth of a second.
const QUESTION_BUDGET: usize = 16 << 20;
/// What the run starts with, and what each rule adds.
const FIRST_BUDGET: usize = 12 * QUESTION_BUDGET;
const RULE_BUDGET: usize = 1 << 20;
/// What a step of the search and the set-up of a question count as.
const STEP_BYTES: usize = 4;
const SET_UP_BYTES: usize = 8 << 10;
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

/// The run's budget did not last for a question.
pub struct OutOfBudget;

/// A line that one rule selects and another does not, if there is one.
type Witness = Result<Option<Vec<u8>>, Undecided>;
/// For a rule that selects some lines and not others, a shortest one. Otherwise what is wrong with it.
type Example = Result<Vec<u8>, (Problem, Option<Vec<u8>>)>;

/// Checks the rules of one matcher. What it learns of a rule is kept for the checks of the others.
pub struct Linter {
    terminator: u8,
    parsed: Vec<Option<Rc<Parsed>>>,
    examples: Vec<Option<Example>>,
    /// For each rule, once it is known, the earlier rule that it duplicates, if any.
    originals: Vec<Option<Option<usize>>>,
    /// Searches with the rules that have an automaton, whose numbers are the `members`.
    searcher: Searcher,
    members: Vec<usize>,
    budget: usize,
}

impl Linter {
    /// The matcher may span lines, so that a rule which needs a line break is a finding rather than an
    /// error; the rules are judged within lines all the same.
    pub fn new(matcher: &Matcher) -> Result<Linter, Error> {
        let patterns = matcher.patterns();
        let options = Options {
            span_lines: false,
            ..patterns.options.clone()
        };
        let (mut parsed, mut examples, mut members) = (Vec::new(), Vec::new(), Vec::new());
        let mut list = PatternList::default();
        for (number, text) in patterns.texts.iter().enumerate() {
            let overrides = patterns.overrides_of(number);
            let rule = match parse_exactly(text, &overrides.applied_to(&options)) {
                Ok(rule) => rule.map_err(|why| Problem::Undecided(None, why)),
                Err(_) => Err(Problem::MatchesNoLine),
            };
            if rule.is_ok() {
                list.push(None, text, overrides);
                members.push(number);
            }
            examples.push(rule.as_ref().err().map(|&problem| Err((problem, None))));
            parsed.push(rule.ok().map(Rc::new));
        }
        let terminator = options.terminator();
        let together = Matcher::compile(PatternSet::new(list, options, patterns.tuning.clone()))?;
        Ok(Linter {
            terminator,
            originals: vec![None; parsed.len()],
            parsed,
            examples,
            searcher: together.searcher(),
            members,
            budget: FIRST_BUDGET,
        })
    }

    /// Adds the findings about `rule`. After an error, there may be more than those.
    pub fn check(&mut self, rule: usize, findings: &mut Vec<Finding>) -> Result<(), OutOfBudget> {
        self.budget = self.budget.saturating_add(RULE_BUDGET);
        let mut report = |problem, example| {
            findings.push(Finding {
                rule,
                problem,
                example,
            })
        };
        let example = match self.example(rule)? {
            Ok(example) => example,
            Err((problem, example)) => {
                report(problem, example);
                return Ok(());
            }
        };
        let mut report = |problem| report(problem, Some(example.clone()));
        if blows_up(&self.parsed(rule), self.terminator) {
            report(Problem::Explodes);
        }
        if let Some(original) = self.original(rule, &example)? {
            report(Problem::Duplicate(original));
            return Ok(());
        }
        let (mut suspects, mut reported) = (self.selecting(&example), 0);
        suspects.reverse();
        while let Some(other) = suspects.pop().filter(|_| reported < MOST_SHADOWS) {
            // Duplicates are left out, or n of them would make n² findings.
            match self.example(other)? {
                Ok(example) if other != rule && self.original(other, &example)?.is_none() => {}
                _ => continue,
            }
            report(match self.escape(rule, other)? {
                Ok(None) => Problem::Shadowed(other),
                Err(why) => Problem::Undecided(Some(other), why),
                Ok(Some(line)) => {
                    let still_suspect = self.selecting(&line);
                    suspects.retain(|other| still_suspect.binary_search(other).is_ok());
                    continue;
                }
            });
            reported += 1;
        }
        Ok(())
    }

    fn parsed(&self, member: usize) -> Rc<Parsed> {
        self.parsed[member].clone().expect("members have parsed")
    }

    fn example(&mut self, rule: usize) -> Result<Example, OutOfBudget> {
        if let Some(known) = &self.examples[rule] {
            return Ok(known.clone());
        }
        let parsed = self.parsed(rule);
        let [nothing, anything] = [Hir::Alternate(Vec::new()), Hir::EMPTY].map(|hir| Parsed {
            hir,
            reading: parsed.reading,
        });
        let example = match self.witness(&parsed, &nothing)? {
            Ok(None) => Err((Problem::MatchesNoLine, None)),
            Ok(Some(line)) if !line.is_empty() => Ok(line),
            Ok(Some(line)) => match self.witness(&anything, &parsed)? {
                Ok(Some(_)) => Ok(line),
                Ok(None) => Err((Problem::MatchesEveryLine, Some(line))),
                Err(why) => Err((Problem::Undecided(None, why), None)),
            },
            Err(why) => Err((Problem::Undecided(None, why), None)),
        };
        Ok(self.examples[rule].insert(example).clone())
    }

    /// The first rule that selects the same lines as `rule`, if it is an earlier one.
    fn original(&mut self, rule: usize, example: &[u8]) -> Result<Option<usize>, OutOfBudget> {
        if let Some(known) = self.originals[rule] {
            return Ok(known);
        }
        let length = |line: &[u8]| String::from_utf8_lossy(line).chars().count();
        let mut original = None;
        for other in self
            .selecting(example)
            .into_iter()
            .take_while(|&it| it < rule)
        {
            let reads_alike = self.parsed(other).reading == self.parsed(rule).reading;
            // Equal languages have shortest lines of one length.
            let may_be_equal = |line: Vec<u8>| !reads_alike || length(&line) == length(example);
            if self.originals[other].flatten().is_none()
                && self.example(other)?.is_ok_and(may_be_equal)
                && self.escape(rule, other)? == Ok(None)
                && self.escape(other, rule)? == Ok(None)
            {
                original = Some(other);
                break;
            }
        }
        Ok(*self.originals[rule].insert(original))
    }

    /// The rules that select a line, whether or not a terminator follows it, in ascending order.
    fn selecting(&mut self, line: &[u8]) -> Vec<usize> {
        let mut rules = self.searcher.matching_patterns(line).to_vec();
        if line.ends_with(b"\r") {
            rules.extend_from_slice(self.searcher.matching_patterns(&[line, b"\n"].concat()));
            rules.sort_unstable();
            rules.dedup();
        }
        rules.into_iter().map(|index| self.members[index]).collect()
    }

    /// A line that `rule` selects and `other` does not.
    fn escape(&mut self, rule: usize, other: usize) -> Result<Witness, OutOfBudget> {
        let (rule, other) = (self.parsed(rule), self.parsed(other));
        if rule.reading == other.reading && rule.hir.trimmed() == other.hir.trimmed() {
            return Ok(Ok(None));
        }
        self.witness(&rule, &other)
    }

    fn witness(&mut self, first: &Parsed, second: &Parsed) -> Result<Witness, OutOfBudget> {
        self.budget = self.budget.checked_sub(SET_UP_BYTES).ok_or(OutOfBudget)?;
        let bytes = self.budget.min(QUESTION_BUDGET);
        let work = (bytes / STEP_BYTES) as u64;
        let found =
            Pair::new(first, second, Coverage::Line(self.terminator)).and_then(|mut pair| {
                let found = pair.witness(false, Budget { bytes, work });
                let spent = pair.spent.bytes.max(pair.spent.work as usize * STEP_BYTES);
                self.budget = self.budget.saturating_sub(spent);
                found
            });
        match found {
            Err(Undecided::OverBudget) if bytes < QUESTION_BUDGET => Err(OutOfBudget),
            _ => Ok(found),
        }
    }
}

fn blows_up(rule: &Parsed, terminator: u8) -> bool {
    let hir = rule.hir.trimmed();
    explodes(&hir, rule.reading, terminator, &PlanTuning::default()) && {
        let nfa = Nfa::new(&[(0, hir)], rule.reading, terminator, Direction::Forward);
        LazyDfa::new(Arc::new(nfa), Goal::Lines)
            .complete(HARMLESS)
            .is_none()
    }
}
