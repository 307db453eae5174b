//! Describes the plan of a matcher for `--explain`: for each pass over the input, its engine and
//! prefilter, why they were chosen, and the size of its tables. It builds the automata that a
//! search would build, and warns of the patterns that will be slow.

use super::union::Union;
use crate::automata::byte_dfa::{Backing, ByteDfa};
use crate::automata::decoder::byte_classes;
use crate::automata::subset::Goal;
use crate::automata::transitions::TransitionTable;
use crate::engine::backtrack::BacktrackRule;
use crate::engine::bitstream::cost_in_steps;
use crate::engine::cost;
use crate::engine::dfa::{DfaGroup, SharedDfa};
use crate::engine::keywords::KeywordSet;
use crate::engine::patterns::PatternSet;
use crate::engine::prefilter::{Finder, Frequencies, Prefilter, RequiredLiterals};
use crate::engine::rules::RuleSet;
use crate::matcher::Matcher;
use crate::plan::Plan;
use crate::plan::explosion::explodes;
use crate::syntax::print::{class_text, quoted};
use crate::syntax::{ByteSet, CharKind, Class, Inexactness, raw_byte};

/// Stands in for the input, which a search samples to choose its prefilter.
const PROSE: &str = "The river was low in October 1984, and by 6:30 we had set the first of 12 nets below the \
    weir. A fyke is quite a simple trap: long wings guide each fish through a row of hoops, and it can just \
    swim on, never back. We kept the size and weight of every eel (nearly 750, more than expected).\n";

pub struct Explanation {
    pub patterns: usize,
    /// These three are of the strings that the patterns match whole, and unknown past the budget.
    pub nfa_states: Option<usize>,
    pub dfa_states: Option<usize>,
    pub minimal_states: Option<usize>,
    /// The passes that a search makes over its input.
    pub scans: Vec<Scan>,
    /// What makes the search slow.
    pub warnings: Vec<String>,
}

pub struct Scan {
    pub patterns: usize,
    pub engine: &'static str,
    pub engine_reason: String,
    pub prefilter: &'static str,
    pub prefilter_reason: String,
    pub byte_classes: Option<usize>,
    /// Unknown for a lazy DFA, which grows with the input.
    pub table_states: Option<usize>,
    pub table_bytes: Option<usize>,
}

pub fn explain(matcher: &Matcher) -> Explanation {
    let plan = matcher.plan();
    let union = Union::of(matcher).ok();
    let language = union.as_ref().and_then(|union| union.language().ok());
    let mut explanation = Explanation {
        patterns: matcher.pattern_count(),
        nfa_states: union.map(|union| union.nfa.states().len()),
        dfa_states: language
            .as_ref()
            .map(|language| language.states_before_minimizing),
        minimal_states: language.map(|language| language.states.len()),
        scans: Vec::new(),
        warnings: Vec::new(),
    };
    explanation.add_plan(plan);
    explanation
}

impl Explanation {
    fn add_plan(&mut self, plan: &Plan) {
        plan.keywords.iter().for_each(|set| self.add_keywords(set));
        self.scans.extend(plan.wildcards.iter().map(|set| Scan {
            patterns: set.patterns.len(),
            engine: "trie with wildcards",
            engine_reason: "the patterns are many, and plain strings but for their dots".into(),
            prefilter: "none",
            prefilter_reason: "the trie is walked from each byte that a pattern starts with".into(),
            byte_classes: None,
            table_states: Some(set.node_count()),
            table_bytes: Some(set.bytes()),
        }));
        plan.rule_sets
            .iter()
            .for_each(|set| self.add_rules(set, &plan.patterns));
        for table in &plan.dfas {
            self.add_group(&table.group, table.fallback.is_some(), &plan.patterns);
        }
        if let Some(branches) = &plan.branches {
            let (first, warned) = (self.scans.len(), self.warnings.len());
            self.add_plan(branches);
            // Branches have no names to warn of.
            self.warnings.truncate(warned);
            for scan in &mut self.scans[first..] {
                scan.engine_reason += "; each branch of an alternation counts as a pattern";
            }
        }
        let Some(backtracked) = &plan.backtracked else {
            return;
        };
        let first = self.scans.len();
        self.add_plan(&backtracked.supersets);
        for scan in &mut self.scans[first..] {
            scan.engine_reason +=
                "; it over-approximates the patterns, and backtracking decides where they match";
        }
        for BacktrackRule {
            pattern,
            over_approximation,
        } in &backtracked.rules
        {
            if over_approximation.inexactness == Inexactness::Budgeted {
                let name = quoted(plan.patterns.name(*pattern as usize));
                self.warnings.push(format!(
                    "{name} has {}, which can take more than linear time",
                    over_approximation.feature
                ));
            }
        }
    }

    fn add_rules(&mut self, set: &RuleSet, patterns: &PatternSet) {
        let unindexed = &set.unindexed().rules;
        if let Some(index) = set.index() {
            self.scans.push(Scan {
                patterns: set.len() - unindexed.len(),
                engine: "bit streams",
                engine_reason: "each rule runs by itself, on just the text that holds its literals"
                    .into(),
                prefilter: "required literals",
                prefilter_reason: format!(
                    "one table finds {} strings in any case",
                    index.atom_lens.len()
                ),
                byte_classes: None,
                table_states: Some(index.table.states()),
                table_bytes: Some(index.table.bytes()),
            });
        }
        if unindexed.is_empty() {
            return;
        }
        self.scans.push(Scan {
            patterns: unindexed.len(),
            engine: "bit streams",
            engine_reason: "each rule runs by itself on all the text, 64 positions at a time"
                .into(),
            prefilter: "none",
            prefilter_reason:
                "the rules require no literal, or are too few to pay for a pass that finds them"
                    .into(),
            byte_classes: None,
            table_states: Some(0),
            table_bytes: Some(0),
        });
        for pattern in unindexed.iter().map(|&rule| set.outline(rule).pattern) {
            let steps = patterns
                .parse(pattern)
                .map_or(0, |parsed| cost_in_steps(&parsed.hir.trimmed()));
            if steps >= patterns.tuning.steps_worth_a_dfa {
                let name = quoted(patterns.name(pattern as usize));
                self.warnings
                    .push(format!("{name} takes up to {steps} steps on all the text"));
            }
        }
    }

    fn add_keywords(&mut self, set: &KeywordSet) {
        let shortest = set
            .tiers
            .iter()
            .map(|tier| tier.shortest)
            .min()
            .unwrap_or(0);
        let (prefilter, prefilter_reason) = match set.bounds.is_line() {
            true => ("hashed lines", "each line is looked up whole".into()),
            false => (
                "hashed grams",
                format!("{} strings, the shortest of {shortest} bytes", set.len()),
            ),
        };
        if shortest < 4 && !set.bounds.is_line() {
            self.warnings.push(format!(
                "keywords of only {shortest} bytes must be looked up at many places"
            ));
        }
        let table_bytes = Some(set.table_bytes());
        self.scans.push(Scan {
            patterns: set.len(),
            engine: "hashed keywords",
            engine_reason: "there are too many plain strings for a table that stays in cache"
                .into(),
            prefilter,
            prefilter_reason,
            byte_classes: None,
            table_states: None,
            table_bytes,
        });
    }

    fn add_group(&mut self, group: &DfaGroup, can_regroup: bool, patterns: &PatternSet) {
        let goal = if patterns.options.span_lines {
            Goal::Ends
        } else {
            Goal::Lines
        };
        let machine = group.shared_dfa(patterns, goal);
        let mut engine_reason = match &machine.full {
            Some(complete) => {
                let how = match complete.from_trie {
                    true => "a trie with suffix links",
                    false => "the subset construction",
                };
                let (built, minimal) = (complete.states, complete.minimal.len());
                format!("{how} gave {built} states within budget, minimized to {minimal}")
            }
            None => {
                let fallback = match (can_regroup, group.patterns.len()) {
                    (true, 1) => "bit streams take over",
                    (true, _) => "smaller groups and bit streams take over",
                    _ if machine.bit_nfa().is_some() => "a bit-parallel NFA takes over",
                    _ => "NFA simulation takes over",
                };
                format!(
                    "the whole DFA is over the compile budget; {fallback} if its states cost too much"
                )
            }
        };
        if goal == Goal::Lines && group.patterns.len() > 1 {
            let second = group.shared_dfa(patterns, Goal::Ends);
            engine_reason += &match &second.full {
                Some(complete) => format!(
                    "; a second of {} tells the patterns apart",
                    complete.minimal.len()
                ),
                None => "; a second, lazy one tells the patterns apart while that pays".into(),
            };
        }
        let engine = machine.name();
        for (pattern, hir) in machine.hirs.iter().filter(|_| machine.full.is_none()) {
            if explodes(
                hir,
                group.reading,
                patterns.options.terminator(),
                &patterns.tuning.plan,
            ) {
                self.warnings.push(format!(
                    "{} can be in progress at many offsets of a long repeat at once, and each combination is a DFA state",
                    quoted(patterns.name(*pattern as usize))
                ));
            }
        }
        let (prefilter, prefilter_reason) = self.describe_prefilter(machine, patterns);
        let table = whole_table(machine, patterns);
        self.scans.push(Scan {
            patterns: group.patterns.len(),
            engine,
            engine_reason,
            prefilter,
            prefilter_reason,
            byte_classes: Some(byte_classes(machine.nfa.alphabet()).1),
            table_states: table.as_ref().map(ByteDfa::len),
            table_bytes: table
                .as_ref()
                .map(ByteDfa::transitions)
                .map(TransitionTable::bytes),
        });
    }

    fn describe_prefilter(
        &mut self,
        machine: &SharedDfa,
        patterns: &PatternSet,
    ) -> (&'static str, String) {
        if !Prefilter::is_possible(machine.nfa.alphabet(), patterns.options.span_lines) {
            return (
                "none",
                "the patterns read CRLF across lines, or raw bytes beside Unicode word boundaries"
                    .into(),
            );
        }
        let mut frequencies = Frequencies::default();
        (0..50).for_each(|_| frequencies.sample(PROSE.as_bytes()));
        let is_rare = |literals: &RequiredLiterals| literals.rate * (cost::CANDIDATE as f64) < 1.0;
        let literals =
            RequiredLiterals::of_any(machine.hirs.iter().map(|(_, hir)| hir), &frequencies);
        let has_literals = literals.is_some();
        let Some(finder) = literals.filter(is_rare).and_then(|literals| {
            Finder::new(
                literals,
                &frequencies,
                patterns.tuning.simd,
                &patterns.tuning.literals,
            )
        }) else {
            let lacks_rare_literals = |hir| {
                !RequiredLiterals::of_any([hir], &frequencies)
                    .as_ref()
                    .is_some_and(is_rare)
            };
            if let Some((pattern, _)) = machine
                .hirs
                .iter()
                .find(|(_, hir)| lacks_rare_literals(hir))
            {
                let name = quoted(patterns.name(*pattern as usize));
                self.warnings.push(format!("{name} requires nothing that is rare in prose, so the automaton reads every byte"));
            }
            let reason = if has_literals {
                "what every match must hold is too common in prose"
            } else {
                "no few strings lie in every match"
            };
            return ("none", reason.into());
        };
        let strings = &finder.required().strings;
        let mut shown: Vec<String> = strings
            .iter()
            .take(4)
            .map(|string| string_text(string))
            .collect();
        shown.extend((strings.len() > shown.len()).then(|| format!("{} more", strings.len() - 4)));
        let kernel = if finder.probe_count() == 0 {
            "literals"
        } else {
            "vector probes"
        };
        let unless = if finder.required().escapes[0].is_empty() {
            ""
        } else {
            ", or a character beyond ASCII in its place"
        };
        (
            kernel,
            format!("every match holds {}{unless}", shown.join(" or ")),
        )
    }
}

/// The table with all rows filled in, if it is of a minimal DFA and fits its cache.
fn whole_table(machine: &SharedDfa, patterns: &PatternSet) -> Option<ByteDfa> {
    let backing = Backing::Minimal(machine.full.as_ref()?.minimal.clone());
    let mut table = ByteDfa::new(
        backing,
        machine.nfa.alphabet().clone(),
        machine.goal,
        patterns.tuning.cache_bytes,
    );
    let mut unvisited = vec![table.start(CharKind::Edge)];
    while let Some(row) = unvisited.pop() {
        for byte in 0..=u8::MAX {
            let known = table.len();
            let next = table.step(row, byte).ok()?;
            unvisited.extend((table.len() > known).then_some(next));
        }
        if table.is_over_limit() {
            return None;
        }
    }
    Some(table)
}

fn string_text(string: &[ByteSet]) -> String {
    let only_byte = |set: &ByteSet| set.iter().next().filter(|_| set.len() == 1);
    if let Some(literal) = string.iter().map(only_byte).collect::<Option<Vec<u8>>>() {
        return quoted(&literal);
    }
    let run_text = |run: &[ByteSet]| {
        let text = class_text(
            &Class::union(run[0].iter().map(|byte| (raw_byte(byte), raw_byte(byte)))),
            true,
        );
        if run.len() > 2 {
            format!("{text}{{{}}}", run.len())
        } else {
            text.repeat(run.len())
        }
    };
    format!(
        "/{}/",
        string
            .chunk_by(|one, other| one == other)
            .map(run_text)
            .collect::<String>()
    )
}
