//! Required literals, by which thousands of rules are made to cost about as much as keywords.
//!
//! One automaton for all rules would be too large to cache. Instead each rule names a few literals,
//! one of which is in each of its matches, and runs only on the lines where one occurs.

use rustc_hash::FxHashMap;

use crate::automata::nfa::PatternId;
use crate::engine::keywords::{Bounds, Folding, KeywordSet};
use crate::engine::table::group::Group;
use crate::syntax::fold::fold_char;
use crate::syntax::{Class, Reading, Tree};

/// Shorter literals occur in too many lines.
const SHORTEST: usize = 4;
/// Longer literals are no rarer.
const LONG_ENOUGH: usize = 12;
/// Rules share an automaton in groups of this size, or up to the larger if they share a literal.
const GROUP: usize = 16;
const LARGEST_GROUP: usize = 256;

/// One of these strings is in every match.
type Literals = Vec<String>;

pub struct Rule {
    pub pattern: PatternId,
    pub reading: Reading,
    choices: Vec<Literals>,
    ignores_case: bool,
}

impl Rule {
    /// Returns nothing if the tree requires no literal that is long enough.
    pub fn new(pattern: PatternId, tree: &Tree, reading: Reading) -> Option<Rule> {
        let mut ignores_case = false;
        let choices = required(tree, &mut ignores_case);
        (!choices.is_empty()).then_some(Rule {
            pattern,
            reading,
            choices,
            ignores_case,
        })
    }
}

/// The letter that a class stands for, if it is one letter in one or more cases.
pub fn letter_of(class: &Class) -> Option<char> {
    let first = char::from_u32(class.units().next()?)?;
    let is_same_letter =
        |unit| char::from_u32(unit).is_some_and(|other| fold_char(other) == fold_char(first));
    (class.len() == 1 || class.len() <= 4 && class.units().all(is_same_letter)).then_some(first)
}

fn required(tree: &Tree, ignores_case: &mut bool) -> Vec<Literals> {
    let mut choices = Vec::new();
    let mut run = String::new();
    for item in tree.items().iter().chain([&Tree::Alternate(Vec::new())]) {
        match item {
            Tree::Look(_) => continue,
            Tree::Class(class) => {
                if let Some(letter) =
                    letter_of(class).filter(|&letter| !matches!(letter, '\r' | '\n'))
                {
                    *ignores_case |= class.len() > 1;
                    run.push(letter);
                    continue;
                }
            }
            Tree::Repeat(repeat) if repeat.min > 0 => {
                choices.extend(required(&repeat.body, ignores_case))
            }
            Tree::Alternate(branches) if !branches.is_empty() => {
                let best = |branch| {
                    required(branch, ignores_case)
                        .into_iter()
                        .max_by_key(strength)
                };
                let each: Option<Vec<Literals>> = branches.iter().map(best).collect();
                choices.extend(each.map(|each| each.concat()));
            }
            _ => {}
        }
        let literal = std::mem::take(&mut run);
        choices.extend((literal.len() >= SHORTEST).then(|| vec![literal]));
    }
    choices
}

fn strength(literals: &Literals) -> usize {
    literals
        .iter()
        .map(String::len)
        .min()
        .unwrap_or(0)
        .min(LONG_ENOUGH)
}

/// Appends groups for the rules, and returns the set whose keywords have those groups as their ids.
pub fn assign(rules: &[Rule], groups: &mut Vec<Group>) -> KeywordSet {
    // A literal that many rules share is likely boilerplate, and common in the text too.
    let mut uses: FxHashMap<&Literals, usize> = FxHashMap::default();
    rules
        .iter()
        .flat_map(|rule| &rule.choices)
        .for_each(|literals| *uses.entry(literals).or_default() += 1);
    let merit =
        |literals: &&Literals| strength(literals) as i64 - 2 * i64::from(uses[literals].ilog2());
    let mut chosen: Vec<(Reading, &Literals, PatternId)> = rules
        .iter()
        .filter_map(|rule| {
            Some((
                rule.reading,
                rule.choices.iter().max_by_key(merit)?,
                rule.pattern,
            ))
        })
        .collect();
    chosen.sort_unstable();

    let mut keywords = Vec::new();
    let mut rest = &chosen[..];
    while let Some(&(reading, ..)) = rest.first() {
        let belongs = |&index: &usize| {
            rest[index].0 == reading && (index < GROUP || rest[index].1 == rest[index - 1].1)
        };
        let (members, others) = rest.split_at(
            (0..rest.len().min(LARGEST_GROUP))
                .take_while(belongs)
                .count(),
        );
        let id = groups.len() as u32;
        keywords.extend(
            members
                .iter()
                .flat_map(|(_, literals, _)| literals.iter().map(|literal| (id, literal))),
        );
        groups.push(Group::new(
            members.iter().map(|&(.., pattern)| pattern).collect(),
            reading,
            true,
        ));
        rest = others;
    }
    keywords.dedup();
    let folding = if rules.iter().any(|rule| rule.ignores_case) {
        Folding::Unicode
    } else {
        Folding::None
    };
    KeywordSet::from_keywords(keywords.into_iter(), 0, folding, Bounds::Any)
}
