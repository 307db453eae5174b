//! The plan for one kind of stream: the *parts* that its patterns are divided into, each with one engine.
//!
//! It follows the plan for whole texts, but patterns with look-around, and all regexes if starts are wanted, run as
//! bit-parallel NFAs. Each part adds to the bounds on a stream's state, so its size is known before any text is fed.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use crate::automata::alphabet::SymbolEncoding;
use crate::automata::nfa::PatternId;
use crate::automata::subset::Goal;
use crate::engine::backtrack::BacktrackRule;
use crate::engine::dfa::{DfaGroup, DfaStream, Fallback, SharedDfa, StreamFallback, block_len};
use crate::engine::keywords::{Bounds, KeywordSet, KeywordStream};
use crate::engine::patterns::PatternSet;
use crate::engine::rules::{RuleStream, StreamRules};
use crate::engine::stream::PartStream;
use crate::kernel::lanes;
use crate::plan::parts::Plan;
use crate::syntax::{Hir, Inexactness, LookAround, Reading, Switch};

/// With the set of branches, if its patterns are those.
pub type PartEngine = (Box<dyn PartStream>, Option<Arc<PatternSet>>);

/// The bytes that are kept before the first place where a match can start: room for a part of a character,
/// and for a whole one before it.
const CONTEXT: usize = 8;

/// What a stream reports of a match.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum StreamKind {
    Ends,
    Spans,
}

enum Part {
    Table {
        rules: Arc<GroupAsRules>,
        fallback: Option<Arc<dyn Fallback>>,
        cache_bytes: usize,
    },
    Rules(Arc<StreamRules>),
    Keywords(Arc<KeywordSet>),
}

/// What all threads share of one kind of stream.
pub struct StreamPlan {
    pub kind: StreamKind,
    pub patterns: Arc<PatternSet>,
    /// Each with the set that its patterns are numbered in, which may be one of branches.
    parts: Vec<(Part, Arc<PatternSet>)>,
    /// Whether some part reads a character, or a CRLF, only once it is whole.
    pub waits_for_characters: bool,
    pub waits_for_crlf: bool,
    /// The most bytes that assertions read before their position, and after it.
    pub behind: usize,
    pub ahead: usize,
    /// The bounds on a state's history, on its numbers, and on its list of patterns that report once.
    pub most_history: usize,
    pub most_words: usize,
    pub once_only_patterns: usize,
    /// How much text is searched at once, so that the matches in it fit in memory.
    pub block_len: usize,
}

/// The patterns that no stream can be searched for, in ascending order.
pub fn stream_obstacles(plan: &Plan) -> impl Iterator<Item = BacktrackRule> {
    let (patterns, rules) = (
        &plan.patterns,
        plan.backtracked.iter().flat_map(|it| &it.rules),
    );
    let supersets = rules.filter(|rule| rule.over_approximation.is_superset());
    supersets.filter_map(move |&BacktrackRule { pattern, .. }| {
        let parse = || patterns.parse_for_stream(pattern, &mut Vec::new()).1;
        let over_approximation = patterns.with_stack_for([pattern], parse)?;
        (over_approximation.inexactness >= Inexactness::Superset).then_some(BacktrackRule {
            pattern,
            over_approximation,
        })
    })
}

impl StreamPlan {
    /// The plan must have no [obstacle](stream_obstacles).
    pub fn new(plan: &Plan, kind: StreamKind) -> StreamPlan {
        let patterns = &plan.patterns;
        let reports_once = |pattern: &usize| {
            patterns.overrides_of(*pattern).get(Switch::ReportsOnce) == Some(true)
        };
        let mut stream = StreamPlan {
            kind,
            patterns: patterns.clone(),
            parts: Vec::new(),
            waits_for_characters: false,
            waits_for_crlf: false,
            behind: CONTEXT,
            ahead: 0,
            most_history: 0,
            most_words: 0,
            once_only_patterns: (0..patterns.overrides.len()).filter(reports_once).count(),
            block_len: block_len(plan.patterns_in_dfas()),
        };
        for plan in std::iter::once(plan).chain(plan.branches.as_deref()) {
            stream.add_plan(plan);
        }
        stream.most_history += stream.behind + stream.ahead + CONTEXT;
        stream
    }

    fn add_plan(&mut self, plan: &Plan) {
        let patterns = &plan.patterns;
        let backtracked = plan.backtracked.iter().flat_map(|part| &part.rules);
        let mut as_rules = Vec::from_iter(backtracked.map(|rule| rule.pattern));
        as_rules.extend(plan.wildcards.iter().flat_map(|set| &set.patterns));
        for table in &plan.dfas {
            if self.kind == StreamKind::Spans {
                as_rules.extend(&table.group.patterns);
                continue;
            }
            let rules = Arc::new(GroupAsRules {
                group: table.group.clone(),
                patterns: patterns.clone(),
                rules: OnceLock::new(),
            });
            let (fallback, cache_bytes) = (table.fallback.clone(), plan.cache_bytes);
            self.add(
                Part::Table {
                    rules,
                    fallback,
                    cache_bytes,
                },
                patterns,
            );
        }
        for set in &plan.rule_sets {
            match self.kind {
                StreamKind::Spans => as_rules.extend(set.outlines.iter().map(|it| it.pattern)),
                StreamKind::Ends => {
                    self.add(Part::Rules(set.for_segments(patterns).clone()), patterns)
                }
            }
        }
        if let Some(set) = &plan.keywords {
            self.add(Part::Keywords(set.clone()), patterns);
        }
        as_rules.sort_unstable();
        let compiled =
            patterns.with_stack_for(as_rules.iter().copied(), || compile(&as_rules, patterns));
        compiled
            .into_iter()
            .for_each(|rules| self.add(Part::Rules(Arc::new(rules)), patterns));
    }

    fn add(&mut self, part: Part, patterns: &Arc<PatternSet>) {
        /// A block may bring so many masks of 64 ends, or so many matches with their starts.
        const MOST_MASKS: usize = 1 << 20;
        const MOST_SPANS: usize = 4 << 20;
        const SHORTEST_BLOCK: usize = 256;
        let finds_starts = self.kind == StreamKind::Spans;
        let (characters, crlf, history, words) = match &part {
            Part::Table {
                rules, fallback, ..
            } => {
                let SharedDfa { nfa, full, .. } = &**rules.machine();
                let (states, reading) = (nfa.states().len(), rules.group.reading);
                let may_give_up = full.is_none() && fallback.is_some();
                (
                    !reading.bytes || nfa.alphabet().encoding() != SymbolEncoding::Bytes,
                    reading.crlf,
                    usize::from(may_give_up) * patterns.tuning.history_for(states),
                    1 + StreamRules::most_words(usize::from(full.is_none()) * states, false),
                )
            }
            Part::Rules(rules) => {
                let ([behind, ahead], count) =
                    (rules.program.arounds.reach, rules.program.entries.len());
                (self.behind, self.ahead) =
                    (self.behind.max(CONTEXT + behind), self.ahead.max(ahead));
                let most = if finds_starts {
                    MOST_SPANS
                } else {
                    64 * MOST_MASKS
                };
                self.block_len = (most / count)
                    .clamp(SHORTEST_BLOCK, lanes::BLOCK)
                    .min(self.block_len);
                let words = StreamRules::most_words(rules.program.operations.len(), finds_starts);
                (
                    rules.waits_for_characters,
                    rules.reads_crlf(),
                    rules.most_history(),
                    words,
                )
            }
            Part::Keywords(set) => (
                set.folding.is_unicode() || set.bounds == Bounds::Word { unicode: true },
                matches!(set.bounds, Bounds::Line { crlf: true, .. }),
                set.max_match_len() + 1,
                1,
            ),
        };
        self.waits_for_characters |= characters;
        self.waits_for_crlf |= crlf;
        self.most_history = self.most_history.max(history);
        self.most_words += 1 + words;
        self.parts.push((part, patterns.clone()));
    }

    /// Compiles what takes over from a DFA that gives up.
    pub fn prepare(&self) {
        for (part, _) in &self.parts {
            if let Part::Table {
                rules,
                fallback: Some(_),
                ..
            } = part
            {
                rules.rules();
            }
        }
    }

    /// One thread's engine for each part.
    pub fn engines(&self) -> Vec<PartEngine> {
        let engine = |(part, patterns): &(Part, Arc<PatternSet>)| {
            let (branches, patterns) = (
                patterns.derived.as_ref().map(|_| patterns.clone()),
                patterns.clone(),
            );
            let engine: Box<dyn PartStream> = match part {
                Part::Table {
                    rules,
                    fallback,
                    cache_bytes,
                } => {
                    let (group, fallback) = (rules.group.clone(), fallback.clone());
                    Box::new(DfaStream::new(
                        group,
                        patterns,
                        *cache_bytes,
                        fallback,
                        rules.clone(),
                    ))
                }
                Part::Rules(rules) => Box::new(RuleStream::new(
                    rules.clone(),
                    patterns,
                    self.kind == StreamKind::Spans,
                )),
                Part::Keywords(set) => Box::new(KeywordStream::new(set.clone(), patterns)),
            };
            (engine, branches)
        };
        self.parts.iter().map(engine).collect()
    }

    /// Hashes what the meaning of a state depends on beside the patterns: how they were compiled.
    pub fn hash_layout(&self, hasher: &mut impl Hasher) {
        (self.kind, self.most_history, self.most_words).hash(hasher);
        for (part, _) in &self.parts {
            match part {
                Part::Table { rules, .. } => {
                    let minimal = rules.machine().full.as_ref().map(|it| it.minimal.len());
                    (&rules.group.patterns, minimal).hash(hasher)
                }
                Part::Rules(rules) => rules.program.entries.hash(hasher),
                Part::Keywords(set) => set.len().hash(hasher),
            }
        }
    }

    /// After so many bytes, a stream most likely no longer depends on what came before them.
    pub fn warm_up_len(&self) -> usize {
        /// Most automata forget within a line or two.
        const FOR_THREADS: usize = 1024;
        FOR_THREADS + self.most_history
    }
}

/// A set of rules for each way in which these patterns read text. They must ascend. It recurses.
fn compile(members: &[PatternId], patterns: &PatternSet) -> Vec<StreamRules> {
    let mut arounds = Vec::<LookAround>::new();
    let mut by_reading = BTreeMap::<Reading, Vec<(PatternId, Hir)>>::new();
    for &pattern in members {
        let (parsed, _) = patterns.parse_for_stream(pattern, &mut arounds);
        by_reading
            .entry(parsed.reading)
            .or_default()
            .push((pattern, parsed.hir));
    }
    let compile =
        |(reading, hirs): (Reading, Vec<_>)| StreamRules::new(&hirs, &arounds, reading, patterns);
    by_reading.into_iter().map(compile).collect()
}

/// A group's patterns as rules, compiled if its DFA gives up. Their NFA is numbered as the DFA's is.
struct GroupAsRules {
    group: Arc<DfaGroup>,
    patterns: Arc<PatternSet>,
    rules: OnceLock<Arc<StreamRules>>,
}

impl GroupAsRules {
    fn rules(&self) -> &Arc<StreamRules> {
        self.rules.get_or_init(|| {
            let hirs = &self.machine().hirs;
            Arc::new(
                hirs.with_stack(|| StreamRules::new(hirs, &[], self.group.reading, &self.patterns)),
            )
        })
    }

    fn machine(&self) -> &Arc<SharedDfa> {
        self.group.shared_dfa(&self.patterns, Goal::Ends)
    }
}

impl StreamFallback for GroupAsRules {
    fn stream(&self) -> Box<dyn PartStream> {
        Box::new(RuleStream::new(
            self.rules().clone(),
            self.patterns.clone(),
            false,
        ))
    }

    fn state(&self, threads: &[u32], state: &mut Vec<u32>) {
        state.extend(StreamRules::header_for_threads());
        state.extend_from_slice(threads);
    }
}
