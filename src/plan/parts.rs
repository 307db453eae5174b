//! The parts that a pattern set is searched as, and the engines for them.

use std::sync::{Arc, OnceLock};

use super::combination::Combination;
use super::division::{Division, Occasion, cost_as_rules, divide};
use super::keywords::{keyword, split_off_keywords};
use crate::engine::Engine;
use crate::engine::keywords::{KeywordEngine, KeywordSet};
use crate::engine::patterns::{BadPattern, PatternSet};
use crate::engine::rules::{RuleSet, RulesEngine};
use crate::engine::table::{Group, Successor, TableEngine};

/// What all threads share of a search. Each pattern is in one part.
pub struct Plan {
    pub patterns: Arc<PatternSet>,
    pub keywords: Option<Arc<KeywordSet>>,
    pub rule_sets: Vec<Arc<RuleSet>>,
    pub tables: Vec<TablePart>,
    /// What each table may take of a thread's memory.
    cache_bytes: usize,
}

pub struct TablePart {
    pub group: Arc<Group>,
    /// Nothing for a pattern that only a table can run.
    pub successor: Option<Arc<dyn Successor>>,
}

impl Plan {
    pub fn new(patterns: Arc<PatternSet>) -> Result<Plan, BadPattern> {
        let (keywords, others) = split_off_keywords(&patterns);
        // Short keywords that were kept out of the hashed set are best off in a trie.
        let is_regex = |&&pattern: &&u32| keyword(&patterns, pattern as usize).is_none();
        let occasion = match others.iter().filter(is_regex).count() >= patterns.tuning.indexed_rules
        {
            true => Occasion::LargeSet,
            false => Occasion::SmallSet,
        };
        let division = patterns.with_stack_for(others.iter().copied(), || {
            divide(&patterns, &others, occasion)
        })?;
        Ok(Plan::from_parts(patterns, keywords, division))
    }

    pub fn from_parts(
        patterns: Arc<PatternSet>,
        keywords: Option<KeywordSet>,
        division: Division,
    ) -> Plan {
        let regrouping = |group: Group| {
            let group = Arc::new(group);
            let successor = Regrouping {
                group: group.clone(),
                patterns: patterns.clone(),
                cost: OnceLock::new(),
                plan: OnceLock::new(),
            };
            TablePart {
                group,
                successor: Some(Arc::new(successor)),
            }
        };
        let alone = |group| TablePart {
            group: Arc::new(group),
            successor: None,
        };
        let groups = division.groups.into_iter().map(regrouping);
        let tables = Vec::from_iter(groups.chain(division.unsuitable.into_iter().map(alone)));
        Plan {
            keywords: keywords.map(Arc::new),
            rule_sets: division.rule_sets.into_iter().map(Arc::new).collect(),
            cache_bytes: patterns.tuning.cache_share(tables.len()),
            tables,
            patterns,
        }
    }

    /// One thread's engine for all the parts.
    pub fn engine(&self) -> Box<dyn Engine> {
        let (patterns, mut engines) = (|| self.patterns.clone(), Vec::<Box<dyn Engine>>::new());
        for TablePart { group, successor } in &self.tables {
            let engine = TableEngine::new(
                group.clone(),
                patterns(),
                self.cache_bytes,
                successor.clone(),
            );
            engines.push(Box::new(engine));
        }
        for set in &self.rule_sets {
            engines.push(Box::new(RulesEngine::new(set.clone(), patterns())));
        }
        if let Some(set) = &self.keywords {
            engines.push(Box::new(KeywordEngine::new(set.clone(), patterns())));
        }
        match engines.len() {
            1 => engines.remove(0),
            _ => Box::new(Combination::new(
                engines,
                self.patterns.options.prefers_longest(),
            )),
        }
    }

    /// How many patterns can end at one byte. Few keywords can, however many there are.
    pub fn regex_count(&self) -> usize {
        self.patterns_in_tables() + self.rule_sets.iter().map(|set| set.len()).sum::<usize>()
    }

    pub fn patterns_in_tables(&self) -> usize {
        self.tables
            .iter()
            .map(|table| table.group.patterns.len())
            .sum()
    }

    /// After so many bytes, a stream most likely no longer depends on what came before them.
    pub fn warm_up_len(&self) -> usize {
        /// Most tables forget within a line or two.
        const FOR_TABLES: usize = 1024;
        // Any table may give way to a rule set.
        let for_rules = usize::from(self.regex_count() > 0) * self.patterns.tuning.history_bytes;
        FOR_TABLES + for_rules + self.keywords.as_deref().map_or(0, KeywordSet::reach)
    }
}

/// The plan for a table's patterns once it has thrashed.
struct Regrouping {
    group: Arc<Group>,
    patterns: Arc<PatternSet>,
    cost: OnceLock<usize>,
    plan: OnceLock<Plan>,
}

impl Successor for Regrouping {
    fn cost(&self) -> usize {
        let trees = self.group.trees(&self.patterns);
        let estimate = || cost_as_rules(trees, self.group.reading, &self.patterns);
        *self.cost.get_or_init(|| trees.with_stack(estimate))
    }

    fn engine(&self) -> Box<dyn Engine> {
        let (patterns, members) = (&self.patterns, &self.group.patterns);
        let plan = self.plan.get_or_init(|| {
            let divide = || divide(patterns, members, Occasion::Regrouping);
            // Every pattern parsed when the matcher was built; only a forged file could hold another.
            let division = patterns
                .with_stack_for(members.iter().copied(), divide)
                .unwrap_or_default();
            let mut plan = Plan::from_parts(patterns.clone(), None, division);
            // The tables get memory in proportion to their share of the patterns.
            let share = (patterns.texts.len() / members.len().max(1)).max(1) * plan.tables.len();
            plan.cache_bytes = patterns.tuning.cache_share(share);
            plan
        });
        plan.engine()
    }
}
