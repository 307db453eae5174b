//! Divides a pattern set among the engines.
//!
//! Many plain strings go to the hashed keyword set. Many rules with a required literal are triggered
//! by it. The rest scan all text, in as few automata as possible: apart only if they read text
//! differently, if the group grows too large, or if one would explode and take the others with it.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use crate::automata::lazy::LazyDfa;
use crate::automata::nfa::{Direction, Nfa, PatternId};
use crate::automata::subset::Goal;
use crate::engine::keywords::{Bounds, Entry, Folding, KeywordSet};
use crate::engine::patterns::PatternSet;
use crate::engine::reach::Reach;
use crate::engine::table::group::{Group, Trees};
use crate::matcher::error::Error;
use crate::plan::triggers::{self, Rule, letter_of};
use crate::syntax::{CharKind, Parsed, Reading, Tree, as_keyword};

pub struct Division {
    /// Its ids are patterns.
    pub keywords: Option<KeywordSet>,
    /// Those that scan all text come first.
    pub groups: Vec<Group>,
    /// Its ids are groups.
    pub triggers: Option<KeywordSet>,
    pub patterns_in_groups: usize,
    regrouped: OnceLock<Vec<Group>>,
}

impl Division {
    pub fn new(source: &PatternSet) -> Result<Division, Error> {
        let (keywords, others) = split_off_keywords(source);
        let may_trigger =
            others.len() >= source.tuning.triggered_rules && !source.options.span_lines;
        let (mut rules, mut scanning) = (Vec::new(), Vec::new());
        for pattern in others {
            let parsed = source.parse(pattern)?;
            // Short keywords that were kept out of the hashed set are better off in a trie.
            let is_rule = may_trigger && keyword(source, pattern as usize).is_none();
            match is_rule
                .then(|| Rule::new(pattern, &parsed.tree, parsed.reading))
                .flatten()
            {
                Some(rule) => rules.push(rule),
                None => scanning.push((pattern, parsed)),
            }
        }
        let mut groups = scanning_groups(scanning, source);
        let triggers = (!rules.is_empty()).then(|| triggers::assign(&rules, &mut groups));
        Ok(Division::from_parts(keywords, groups, triggers))
    }

    pub fn from_parts(
        keywords: Option<KeywordSet>,
        groups: Vec<Group>,
        triggers: Option<KeywordSet>,
    ) -> Division {
        let patterns_in_groups = groups.iter().map(|group| group.patterns.len()).sum();
        Division {
            keywords,
            groups,
            triggers,
            patterns_in_groups,
            regrouped: OnceLock::new(),
        }
    }

    pub fn scanning(&self) -> &[Group] {
        &self.groups[..self.groups.partition_point(|group| !group.triggered)]
    }

    /// Every group that a stream runs. It keeps no lines to go back over, so nothing is triggered.
    pub fn streaming(&self, source: &PatternSet) -> impl Iterator<Item = &Group> {
        let regrouped = self.regrouped.get_or_init(|| {
            let triggered = &self.groups[self.scanning().len()..];
            let mut patterns: Vec<PatternId> = triggered
                .iter()
                .flat_map(|group| group.patterns.iter().copied())
                .collect();
            patterns.sort_unstable();
            let parse = |pattern| Some((pattern, source.parse(pattern).ok()?));
            scanning_groups(patterns.into_iter().filter_map(parse).collect(), source)
        });
        self.scanning().iter().chain(regrouped)
    }
}

#[inline]
fn keyword(source: &PatternSet, pattern: usize) -> Option<Cow<'_, [u8]>> {
    as_keyword(source.patterns.get(pattern), source.options.syntax)
        .filter(|keyword| !keyword.is_empty())
}

/// Returns the hashed keywords, if there are enough, and all other patterns.
fn split_off_keywords(source: &PatternSet) -> (Option<KeywordSet>, Vec<PatternId>) {
    /// Keywords this short sieve badly, and this few of them make a table that stays in cache.
    const SHORT: usize = 4;
    const SMALL_TRIE: usize = 16_000;
    let (patterns, options) = (&source.patterns, &source.options);
    let has_line_end = |bytes: &[u8]| memchr::memchr2(b'\r', options.terminator(), bytes).is_some();
    let any_has_line_end = has_line_end(patterns.bytes());
    let (folding, bounds) = (Folding::of(options), Bounds::of(options));
    let can_be_hashed =
        |keyword: &[u8]| !(any_has_line_end && has_line_end(keyword)) && folding.suits(keyword);

    let (mut entries, mut others) = (Vec::with_capacity(patterns.len()), Vec::new());
    let (mut shortest, mut total, mut escaped) = (usize::MAX, 0, false);
    for pattern in 0..patterns.len() {
        match keyword(source, pattern).filter(|keyword| can_be_hashed(keyword)) {
            Some(keyword) => {
                (shortest, total) = (shortest.min(keyword.len()), total + keyword.len());
                escaped |= matches!(keyword, Cow::Owned(_));
                entries.push(Entry::new(patterns.range(pattern), pattern as PatternId));
            }
            None => others.push(pattern as PatternId),
        }
    }
    let least = source.tuning.hashed_keywords;
    let suits_a_trie = shortest <= SHORT && total <= SMALL_TRIE && !options.whole_line && least > 1;
    if entries.len() < least || suits_a_trie {
        return (None, (0..patterns.len() as PatternId).collect());
    }

    let set = if !escaped && folding.leaves_alone(patterns.bytes()) {
        KeywordSet::new(patterns.bytes().clone(), entries, folding, bounds)
    } else {
        let keywords = entries
            .iter()
            .filter_map(|entry| Some((entry.id, keyword(source, entry.id as usize)?)));
        KeywordSet::from_keywords(keywords, total, folding, bounds)
    };
    (Some(set), others)
}

fn scanning_groups(patterns: Vec<(PatternId, Parsed)>, source: &PatternSet) -> Vec<Group> {
    let alone = patterns.len() == 1;
    let mut groups = Vec::new();
    let mut open: BTreeMap<Reading, (Trees, u64)> = BTreeMap::new();
    for (pattern, Parsed { tree, reading }) in patterns {
        if alone || explodes(&tree, reading, source.options.terminator()) {
            groups.push(Group::with_trees(vec![(pattern, tree)], reading));
            continue;
        }
        let (trees, size) = open.entry(reading).or_default();
        // The DFA needs a state for each combination of such rules that a line has begun.
        *size += tree.expanded_size().max(if lingers(&tree) {
            source.tuning.group_size / 32
        } else {
            0
        });
        trees.push((pattern, tree));
        if *size >= source.tuning.group_size {
            groups.extend(
                open.remove(&reading)
                    .map(|(trees, _)| Group::with_trees(trees, reading)),
            );
        }
    }
    groups.extend(
        open.into_iter()
            .map(|(reading, (trees, _))| Group::with_trees(trees, reading)),
    );
    groups
}

/// Whether a few letters start a match that then stays open to the end of the line, as in `ab.*c`.
fn lingers(tree: &Tree) -> bool {
    let is_open_ended = |item: &Tree| match item {
        Tree::Repeat(repeat) => repeat.max.is_none() && Reach::of(&repeat.body).bytes.len() > 128,
        _ => false,
    };
    let items = tree.items();
    items[..items.len().saturating_sub(1)]
        .iter()
        .take(5)
        .skip(1)
        .any(is_open_ended)
}

/// Whether ordinary text is likely to drive a pattern's DFA through very many states.
///
/// Counting its states was rejected: `AKIA[A-Z]{16}` has thousands, which only text full of `AKIA`
/// reaches. Instead the DFA takes a random walk that avoids going idle, and explodes if most steps
/// find a new state.
pub fn explodes(tree: &Tree, reading: Reading, terminator: u8) -> bool {
    const STEPS: usize = 240;
    if wide_positions(tree) < 10 {
        return false;
    }
    let nfa = Arc::new(Nfa::new(
        &[(0, tree.clone())],
        reading,
        terminator,
        Direction::Forward,
    ));
    let symbols = u64::from(nfa.alphabet().end());
    let mut dfa = LazyDfa::new(nfa, Goal::AnyEnd);
    let (mut state, mut seed) = (dfa.start(CharKind::Edge), 1_u64);
    let mut visited = Vec::with_capacity(STEPS);
    for _ in 0..STEPS {
        for _ in 0..4 {
            seed = seed.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
            let next = dfa.next(state, ((seed >> 33) % symbols) as u32);
            if !dfa.info(next).idle {
                state = next;
                break;
            }
        }
        visited.push(state);
    }
    visited.sort_unstable();
    visited.dedup();
    visited.len() > STEPS * 2 / 3
}

/// How many positions accept more than one letter.
fn wide_positions(tree: &Tree) -> u64 {
    match tree {
        Tree::Class(class) => letter_of(class).is_none().into(),
        Tree::Repeat(repeat) => wide_positions(&repeat.body)
            .saturating_mul(repeat.max.unwrap_or(repeat.min).max(1).into()),
        _ => tree
            .children()
            .iter()
            .map(wide_positions)
            .fold(0, u64::saturating_add),
    }
}
