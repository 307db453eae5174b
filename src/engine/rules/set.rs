//! What all threads share of a set of regexes that run one by one behind a common prefilter.
//!
//! At first that is only an outline of each rule: its required literals and the bounds on its length. The automaton
//! for the literals, each rule's bit-parallel programs and its NFA are compiled when a search first needs them, since
//! most rules of a large set never have a candidate.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::outline::Outline;
use super::stream::StreamRules;
use crate::automata::nfa::Direction;
use crate::engine::bitstream::{Programs, Transcriptions, is_suitable};
use crate::engine::bounds::{Loops, MatchBounds};
use crate::engine::dfa::DfaGroup;
use crate::engine::patterns::PatternSet;
use crate::kernel::atoms::{AtomId, AtomTable};
use crate::runtime::sort;
use crate::syntax::{End, Hir, Reading};

/// The index of a rule in its set.
pub type RuleId = u32;

/// What a program is to find.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// Some part of a match in each line that has one.
    Lines,
    Ends,
    Starts,
}

/// Rules that run on the same windows, and so share a program.
#[derive(Default)]
pub struct Bundle {
    /// In ascending order.
    pub rules: Vec<RuleId>,
    /// By target, and by whether it is only for ASCII text.
    programs: [[OnceLock<Option<Arc<Programs>>>; 2]; 3],
    group: OnceLock<Arc<DfaGroup>>,
}

impl Bundle {
    fn of(rules: Vec<RuleId>) -> Bundle {
        Bundle {
            rules,
            ..Bundle::default()
        }
    }
}

pub struct RuleSet {
    pub reading: Reading,
    /// By ascending pattern.
    pub outlines: Vec<Outline>,
    /// Each rule by itself, once it is needed.
    alone: Vec<OnceLock<Box<Bundle>>>,
    unindexed: Bundle,
    transcriptions: Transcriptions,
    index: OnceLock<AtomIndex>,
    for_segments: OnceLock<Arc<StreamRules>>,
    /// For each kind of loops, bounds that cover all rules of the kind.
    pub widest_whole: Vec<MatchBounds>,
}

impl RuleSet {
    pub fn new(mut outlines: Vec<Outline>, reading: Reading) -> RuleSet {
        sort::by_key(&mut outlines, |outline| outline.pattern);
        let rules = 0..outlines.len() as RuleId;
        let is_unindexed = |&rule: &RuleId| outlines[rule as usize].clauses.is_empty();
        RuleSet {
            reading,
            unindexed: Bundle::of(rules.clone().filter(is_unindexed).collect()),
            alone: rules.map(|_| OnceLock::new()).collect(),
            transcriptions: Transcriptions::default(),
            index: OnceLock::new(),
            for_segments: OnceLock::new(),
            widest_whole: widest(outlines.iter().map(|outline| &outline.whole)),
            outlines,
        }
    }

    pub fn len(&self) -> usize {
        self.outlines.len()
    }

    #[inline]
    pub fn outline(&self, rule: RuleId) -> &Outline {
        &self.outlines[rule as usize]
    }

    #[inline]
    pub fn alone(&self, rule: RuleId) -> &Bundle {
        self.alone[rule as usize].get_or_init(|| Box::new(Bundle::of(vec![rule])))
    }

    /// The rules that run on all text.
    pub fn unindexed(&self) -> &Bundle {
        &self.unindexed
    }

    /// Nothing if no rule requires a literal.
    pub fn index(&self) -> Option<&AtomIndex> {
        let is_needed = self.unindexed().rules.len() < self.len();
        is_needed.then(|| self.index.get_or_init(|| AtomIndex::new(&self.outlines)))
    }

    /// All rules as one program for short texts and streams, without what their matches need not start with.
    pub fn for_segments(&self, patterns: &PatternSet) -> &Arc<StreamRules> {
        self.for_segments.get_or_init(|| {
            let members = || self.outlines.iter().map(|outline| outline.pattern);
            patterns.with_stack_for(members(), || {
                let trimmed = |pattern| (pattern, patterns.hir(pattern).trim(End::Front));
                Arc::new(StreamRules::new(
                    &Vec::from_iter(members().map(trimmed)),
                    &[],
                    self.reading,
                    patterns,
                ))
            })
        })
    }

    /// Compiles all that any search may run.
    pub fn prepare(&self, patterns: &PatternSet) {
        self.index();
        self.for_segments(patterns);
        let lines = (!patterns.options.span_lines).then_some(Target::Lines);
        let ends = patterns.options.prefers_longest().then_some(Target::Ends);
        let prepare = |bundle: &Bundle, target: Target| {
            self.program(bundle, patterns, target, false);
            // The program for any text serves ASCII as well, and mostly as fast.
            let [any_text, ascii] = &bundle.programs[target as usize];
            match any_text
                .get()
                .into_iter()
                .flatten()
                .find(|it| !it.has_lost_literals)
            {
                Some(program) => _ = ascii.set(Some(program.clone())),
                None => _ = self.program(bundle, patterns, target, true),
            }
        };
        let targets = || lines.into_iter().chain([Target::Starts]);
        if !self.unindexed.rules.is_empty() {
            targets().for_each(|target| prepare(&self.unindexed, target));
        }
        for (rule, outline) in (0..).zip(&self.outlines) {
            let own = targets().filter(|_| !outline.clauses.is_empty());
            own.chain(ends)
                .for_each(|target| prepare(self.alone(rule), target));
            self.group(rule).prepare(patterns);
        }
    }

    /// The most that the index can take.
    pub fn most_index_bytes(&self) -> usize {
        let atoms = self
            .outlines
            .iter()
            .flat_map(|outline| outline.clauses.iter().flatten());
        AtomTable::most_bytes(atoms.map(|atom| atom.as_bytes().len()).sum())
    }

    /// The rule as a group for a DFA of its own.
    pub fn group(&self, rule: RuleId) -> &Arc<DfaGroup> {
        let patterns = || vec![self.outline(rule).pattern];
        self.alone(rule)
            .group
            .get_or_init(|| Arc::new(DfaGroup::lazy(patterns(), self.reading)))
    }

    /// A program for each of the bundle's rules, unless they are beyond bit streams on such text.
    #[inline]
    pub fn program<'b>(
        &self,
        bundle: &'b Bundle,
        patterns: &PatternSet,
        target: Target,
        only_ascii: bool,
    ) -> Option<&'b Programs> {
        let slot = &bundle.programs[target as usize][usize::from(only_ascii)];
        let compile = || {
            let members = bundle.rules.iter().map(|&rule| self.outline(rule).pattern);
            patterns.with_stack_for(members, || {
                self.compile(bundle, patterns, target, only_ascii)
            })
        };
        slot.get_or_init(compile).as_deref()
    }

    #[cold]
    fn compile(
        &self,
        bundle: &Bundle,
        patterns: &PatternSet,
        target: Target,
        only_ascii: bool,
    ) -> Option<Arc<Programs>> {
        let hir = |&rule: &RuleId| {
            // Only a forged file could hold a rule that fails here.
            let parsed = patterns.parse(self.outline(rule).pattern).ok();
            let hir = parsed.filter(is_suitable)?.hir;
            Some(match target {
                Target::Lines => hir.trimmed(),
                Target::Ends | Target::Starts => hir,
            })
        };
        let hirs: Vec<Hir> = bundle.rules.iter().map(hir).collect::<Option<_>>()?;
        let direction = match target {
            Target::Lines | Target::Ends => Direction::Forward,
            Target::Starts => Direction::Backward,
        };
        let terminator = patterns.options.terminator();
        let transcription = match only_ascii {
            true => None,
            false => Some(self.transcriptions.get(&hirs, self.reading, terminator)?),
        };
        Some(Arc::new(Programs::new(
            &hirs,
            terminator,
            direction,
            transcription,
            &patterns.tuning.rules,
        )))
    }
}

fn widest<'e>(all_bounds: impl Iterator<Item = &'e MatchBounds>) -> Vec<MatchBounds> {
    let mut by_loops: BTreeMap<&Loops, (u32, u32)> = BTreeMap::new();
    for bounds in all_bounds {
        let (symbols, bytes) = by_loops.entry(&bounds.loops).or_default();
        (*symbols, *bytes) = (bounds.symbols.max(*symbols), bounds.bytes.max(*bytes));
    }
    let bounds = |(loops, (symbols, bytes)): (&Loops, _)| MatchBounds {
        loops: loops.clone(),
        symbols,
        bytes,
    };
    by_loops.into_iter().map(bounds).collect()
}

/// The rules' clauses, with a number for each different atom.
pub struct AtomIndex {
    pub table: AtomTable,
    pub atom_lens: Vec<u8>,
    /// For each rule its range of `clauses`, and for each clause its range of `atoms`.
    rules: Vec<Range<u32>>,
    clauses: Vec<Range<u32>>,
    atoms: Vec<AtomId>,
}

impl AtomIndex {
    fn new(outlines: &[Outline]) -> AtomIndex {
        let (mut rules, mut clauses, mut atoms) = (Vec::new(), Vec::new(), Vec::new());
        let (mut ids, mut strings) = (FxHashMap::default(), Vec::new());
        for outline in outlines {
            let first_clause = clauses.len() as u32;
            for clause in &outline.clauses {
                let first_atom = atoms.len() as u32;
                atoms.extend(clause.iter().map(|atom| {
                    *ids.entry(atom).or_insert_with(|| {
                        strings.push(atom.as_bytes());
                        strings.len() as AtomId - 1
                    })
                }));
                clauses.push(first_atom..atoms.len() as u32);
            }
            rules.push(first_clause..clauses.len() as u32);
        }
        AtomIndex {
            table: AtomTable::new(&strings),
            atom_lens: strings.iter().map(|string| string.len() as u8).collect(),
            rules,
            clauses,
            atoms,
        }
    }

    /// How many atoms all clauses have together.
    pub fn atom_count(&self) -> usize {
        self.atoms.len()
    }

    #[inline]
    pub fn clauses(&self, rule: RuleId) -> impl Iterator<Item = &[AtomId]> + Clone {
        let places = |range: &Range<u32>| range.start as usize..range.end as usize;
        let clauses = self.clauses[places(&self.rules[rule as usize])].iter();
        clauses.map(move |clause| &self.atoms[places(clause)])
    }
}
