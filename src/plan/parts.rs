//! The plan of a pattern set: the parts that it is searched as, and the engine for each.
//!
//! A [`Plan`] is immutable and shared by all threads. Its parts are hashed keywords, those with wildcards, rule sets, groups of patterns
//! that share a DFA, patterns that need backtracking, and a plan of its own for the branches of large alternations.
//! Each pattern is in one part. [`Plan::engine`] gives a thread one engine, with its own scratch, for them all.

use std::sync::{Arc, OnceLock};

use super::branches;
use super::combination::CombinedEngine;
use super::keywords::{keyword, split_off_keywords};
use super::partition::{OverApproximations, Partition, SetKind, cost_as_rules, divide};
use super::renumbered::Renumbered;
use crate::engine::Engine;
use crate::engine::backtrack::{BacktrackEngine, BacktrackRule, SharedCode};
use crate::engine::dfa::{DfaEngine, DfaGroup, Fallback, ShortPlan};
use crate::engine::keywords::{KeywordEngine, KeywordSet};
use crate::engine::patterns::{BadPattern, PatternSet};
use crate::engine::prefilter::ShortPrefilter;
use crate::engine::rules::{RuleSet, RulesEngine};
use crate::engine::wildcards::{WildcardEngine, WildcardSet};

/// What all threads share of a search. Each pattern is in one part.
pub struct Plan {
    pub patterns: Arc<PatternSet>,
    pub keywords: Option<Arc<KeywordSet>>,
    pub wildcards: Option<Arc<WildcardSet>>,
    pub rule_sets: Vec<Arc<RuleSet>>,
    pub dfas: Vec<DfaPart>,
    pub backtracked: Option<Arc<BacktrackPart>>,
    /// For the branches of the patterns that were taken apart.
    pub branches: Option<Box<Plan>>,
    /// The size of the HIRs that were parsed for it.
    positions: u64,
    /// What each DFA may take of a thread's memory.
    pub cache_bytes: usize,
}

pub struct DfaPart {
    pub group: Arc<DfaGroup>,
    /// Nothing for a pattern that only a DFA can run.
    pub fallback: Option<Arc<dyn Fallback>>,
}

/// The patterns that need backtracking, and the plan for their over-approximations.
pub struct BacktrackPart {
    pub rules: Vec<BacktrackRule>,
    codes: Vec<SharedCode>,
    pub supersets: Plan,
}

impl BacktrackPart {
    fn plan(patterns: Arc<PatternSet>, rules: &[BacktrackRule]) -> Plan {
        let (members, tuning) = (
            Vec::from_iter(rules.iter().map(|rule| rule.pattern)),
            &patterns.tuning,
        );
        let is_large =
            patterns.texts.len() >= tuning.indexed_rules && members.len() >= tuning.fewest_indexed;
        let kind = if is_large {
            SetKind::LargeSet
        } else {
            SetKind::SmallSet
        };
        let partition = partition_of_hirs(&patterns, &members, kind);
        Plan::from_parts(patterns, None, partition)
    }

    fn engine(&self) -> BacktrackEngine {
        let patterns = self.supersets.patterns.clone();
        BacktrackEngine::new(&self.rules, &self.codes, patterns, self.supersets.engine())
    }
}

/// For the HIRs of some patterns, be they exact or not.
fn partition_of_hirs(patterns: &PatternSet, members: &[u32], kind: SetKind) -> Partition {
    let divide = || divide(patterns, members, kind, OverApproximations::Taken);
    // Every pattern parsed when the matcher was built; only a forged file could hold another.
    patterns
        .with_stack_for(members.iter().copied(), divide)
        .unwrap_or_default()
}

impl Plan {
    pub fn new(patterns: Arc<PatternSet>) -> Result<Plan, BadPattern> {
        let (keywords, wildcards, others) = split_off_keywords(&patterns);
        // Short keywords that were kept out of the hashed set are best off in a trie.
        let is_regex = |&&pattern: &&u32| keyword(&patterns, pattern as usize).is_none();
        let kind = match others.iter().filter(is_regex).count() >= patterns.tuning.indexed_rules {
            true => SetKind::LargeSet,
            false => SetKind::SmallSet,
        };
        let partition = patterns.with_stack_for(others.iter().copied(), || {
            divide(&patterns, &others, kind, OverApproximations::SetAside)
        })?;
        Ok(Plan {
            wildcards: wildcards.map(Arc::new),
            ..Plan::from_parts(patterns, keywords, partition)
        })
    }

    pub fn from_parts(
        patterns: Arc<PatternSet>,
        keywords: Option<KeywordSet>,
        partition: Partition,
    ) -> Plan {
        let memory = patterns.tuning.total_cache_bytes;
        Plan::within(memory, patterns, keywords, partition)
    }

    /// The DFAs share so much `memory` on each thread, and each leaves its share to those that replace it.
    fn within(
        memory: usize,
        patterns: Arc<PatternSet>,
        keywords: Option<KeywordSet>,
        partition: Partition,
    ) -> Plan {
        let share = memory / (partition.groups.len() + partition.unsuitable.len()).max(1);
        let regrouping = |group: DfaGroup| {
            let group = Arc::new(group);
            let fallback = Regrouping {
                group: group.clone(),
                patterns: patterns.clone(),
                memory: share,
                cost: OnceLock::new(),
                plan: OnceLock::new(),
            };
            DfaPart {
                group,
                fallback: Some(Arc::new(fallback)),
            }
        };
        let alone = |group| DfaPart {
            group: Arc::new(group),
            fallback: None,
        };
        let groups = partition.groups.into_iter().map(regrouping);
        let dfas = Vec::from_iter(groups.chain(partition.unsuitable.into_iter().map(alone)));
        let backtracked = Some(partition.backtracked)
            .filter(|rules| !rules.is_empty())
            .map(|rules| {
                Arc::new(BacktrackPart {
                    supersets: BacktrackPart::plan(patterns.clone(), &rules),
                    codes: Vec::from_iter(rules.iter().map(|_| SharedCode::default())),
                    rules,
                })
            });
        let whole = Some(partition.branching).filter(|whole| !whole.is_empty());
        let branches = whole.map(|whole| {
            let members = Vec::from_iter(whole.iter().map(|&(pattern, _)| pattern));
            let derived = patterns.with_stack_for(members, || branches::derive(&patterns, whole));
            Box::new(Plan::new(Arc::new(derived)).expect("every branch has parsed"))
        });
        Plan {
            branches,
            positions: partition.positions,
            backtracked,
            keywords: keywords.map(Arc::new),
            wildcards: None,
            rule_sets: partition.rule_sets.into_iter().map(Arc::new).collect(),
            cache_bytes: patterns.tuning.cache_within(share),
            dfas,
            patterns,
        }
    }

    /// One thread's engine for all the parts.
    pub fn engine(&self) -> Box<dyn Engine> {
        let (patterns, mut engines) = (|| self.patterns.clone(), Vec::<Box<dyn Engine>>::new());
        for DfaPart { group, fallback } in &self.dfas {
            let engine = DfaEngine::new(
                group.clone(),
                patterns(),
                self.cache_bytes,
                fallback.clone(),
            );
            engines.push(Box::new(engine));
        }
        for set in &self.rule_sets {
            engines.push(Box::new(RulesEngine::new(set.clone(), patterns())));
        }
        if let Some(set) = &self.keywords {
            engines.push(Box::new(KeywordEngine::new(set.clone(), patterns())));
        }
        if let Some(set) = &self.wildcards {
            engines.push(Box::new(WildcardEngine::new(set.clone(), patterns())));
        }
        if let Some(plan) = &self.branches {
            engines.push(Box::new(Renumbered {
                engine: plan.engine(),
                branches: plan.patterns.clone(),
            }));
        }
        if let Some(part) = &self.backtracked {
            engines.push(Box::new(part.engine()));
        }
        match engines.len() {
            1 => engines.remove(0),
            _ => Box::new(CombinedEngine::new(
                engines,
                self.patterns.options.prefers_longest(),
            )),
        }
    }

    /// The first pattern whose over-approximation is at least so inexact.
    #[cfg(feature = "cli")]
    pub fn first_backtracked(&self, least: crate::syntax::Inexactness) -> Option<BacktrackRule> {
        let mut rules = self.backtracked.iter().flat_map(|part| &part.rules);
        rules
            .find(|rule| rule.over_approximation.inexactness >= least)
            .copied()
    }

    /// Whether no pattern looks at more than a character or two past its match.
    pub fn looks_ahead_briefly(&self) -> bool {
        let mut rules = self.backtracked.iter().flat_map(|part| &part.rules);
        rules.all(|rule| rule.is_exact_in_a_line(&self.patterns))
    }

    /// This plan and those within it.
    fn all(&self) -> impl Iterator<Item = &Plan> {
        let supersets = self.backtracked.iter().map(|part| &part.supersets);
        std::iter::once(self)
            .chain(self.branches.as_deref())
            .chain(supersets)
    }

    /// The hashed keywords, if they are all that is searched for.
    pub fn only_keywords(&self) -> Option<Arc<KeywordSet>> {
        self.keywords
            .clone()
            .filter(|set| set.len() == self.patterns.texts.len())
    }

    /// How many patterns can end at one byte. Few keywords can, however many there are.
    pub fn regex_count(&self) -> usize {
        let rule_sets = self.all().flat_map(|plan| &plan.rule_sets);
        self.patterns_in_dfas() + rule_sets.map(|set| set.len()).sum::<usize>()
    }

    pub fn patterns_in_dfas(&self) -> usize {
        let dfas = self.all().flat_map(|plan| &plan.dfas);
        dfas.map(|part| part.group.patterns.len()).sum()
    }

    /// About what all threads share once everything is compiled, in bytes.
    pub fn shared_bytes(&self) -> usize {
        /// A position is a node of an HIR, and a state or two in an NFA for each direction.
        const POSITION_BYTES: usize = 96;
        let own = |plan: &Plan| {
            let indexes = plan
                .rule_sets
                .iter()
                .map(|set| set.most_index_bytes())
                .sum::<usize>();
            plan.patterns.texts.bytes().len()
                + indexes
                + plan.keywords.as_deref().map_or(0, KeywordSet::table_bytes)
                + plan.wildcards.as_deref().map_or(0, WildcardSet::bytes)
        };
        (self.positions as usize)
            .saturating_mul(POSITION_BYTES)
            .saturating_add(self.all().map(own).sum())
    }

    /// Whether a pattern is a keyword in a set that has enough of them to hash.
    #[inline]
    pub fn is_among_keywords(&self, pattern: usize) -> bool {
        self.keywords.is_some() && keyword(&self.patterns, pattern).is_some()
    }

    /// The way to search short texts without the engines, if all patterns share one DFA.
    pub fn short_plan(&self) -> Option<ShortPlan> {
        let is_all = |part: &&DfaPart| part.group.patterns.len() == self.patterns.texts.len();
        let group = self.dfas.first().filter(is_all)?.group.clone();
        Some(ShortPlan::new(
            group,
            self.patterns.clone(),
            self.cache_bytes / 2,
        ))
    }

    /// A prefilter for short texts like those of the sample, if every pattern is in a DFA.
    pub fn short_prefilter(&self, sample: &[Vec<u8>]) -> Option<ShortPrefilter> {
        let patterns = &self.patterns;
        let groups = Vec::from_iter(
            self.all()
                .flat_map(|plan| plan.dfas.iter().map(|part| (&part.group, &plan.patterns))),
        );
        // A required literal cannot spell a CRLF that counts as one symbol.
        let reads_crlf =
            patterns.options.span_lines && groups.iter().any(|(group, _)| group.reading.crlf);
        if reads_crlf
            || self.wildcards.is_some()
            || self
                .all()
                .any(|plan| plan.keywords.is_some() || !plan.rule_sets.is_empty())
        {
            return None;
        }
        let hirs = groups
            .iter()
            .flat_map(|(group, patterns)| group.hirs(patterns).iter());
        let hirs = Vec::from_iter(hirs.map(|(_, hir)| hir));
        let prefilter = || ShortPrefilter::new(&hirs, sample, &patterns.tuning);
        patterns.with_stack_for(0..patterns.texts.len() as u32, prefilter)
    }
}

/// The plan for a DFA's patterns once its cache has given up.
struct Regrouping {
    group: Arc<DfaGroup>,
    patterns: Arc<PatternSet>,
    memory: usize,
    cost: OnceLock<usize>,
    plan: OnceLock<Plan>,
}

impl Fallback for Regrouping {
    fn cost(&self) -> usize {
        let hirs = self.group.hirs(&self.patterns);
        let estimate = || cost_as_rules(hirs, self.group.reading, &self.patterns);
        *self.cost.get_or_init(|| hirs.with_stack(estimate))
    }

    fn engine(&self) -> Box<dyn Engine> {
        let (patterns, members) = (&self.patterns, &self.group.patterns);
        let plan = self.plan.get_or_init(|| {
            let partition = partition_of_hirs(patterns, members, SetKind::Regrouping);
            Plan::within(self.memory, patterns.clone(), None, partition)
        });
        plan.engine()
    }
}
