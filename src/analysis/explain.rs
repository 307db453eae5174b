//! What a pattern set became, and why.

use super::Union;
use crate::automata::cells::Cells;
use crate::automata::decoder::byte_classes;
use crate::automata::subset::Goal;
use crate::automata::table::{Backing, Table};
use crate::engine::cost;
use crate::engine::filter::{Factor, Filter, Finder, Frequencies};
use crate::engine::keywords::KeywordSet;
use crate::engine::patterns::PatternSet;
use crate::engine::table::group::{Group, Program};
use crate::matcher::Matcher;
use crate::plan::division::explodes;
use crate::syntax::print::{class_text, quoted};
use crate::syntax::{ByteSet, CharKind, Class, raw_byte};

/// Stands in for the input, which a search samples to choose its filter.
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
    pub filter: &'static str,
    pub filter_reason: String,
    pub byte_classes: Option<usize>,
    /// Unknown for a lazy table, which grows with the input.
    pub table_states: Option<usize>,
    pub table_bytes: Option<usize>,
}

pub fn explain(matcher: &Matcher) -> Explanation {
    let (source, division) = (&matcher.0.source, &matcher.0.division);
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
    if let Some(keywords) = &division.keywords {
        let reason = "there are too many plain strings for a table that stays in cache".into();
        explanation.add_hashed(keywords, keywords.len(), "hashed keywords", reason);
    }
    if let Some(triggers) = &division.triggers {
        let groups = &division.groups[division.scanning().len()..];
        let reason = format!(
            "{} lazy DFAs each run only on the lines that hold a literal of their rules",
            groups.len()
        );
        explanation.add_hashed(
            triggers,
            groups.iter().map(|group| group.patterns.len()).sum(),
            "triggered rules",
            reason,
        );
    }
    division
        .scanning()
        .iter()
        .for_each(|group| explanation.add_group(group, source));
    explanation
}

impl Explanation {
    fn add_hashed(
        &mut self,
        set: &KeywordSet,
        patterns: usize,
        engine: &'static str,
        engine_reason: String,
    ) {
        let shortest = set
            .tiers
            .iter()
            .map(|tier| tier.shortest)
            .min()
            .unwrap_or(0);
        let (filter, filter_reason) = match set.bounds.is_line() {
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
            patterns,
            engine,
            engine_reason,
            filter,
            filter_reason,
            byte_classes: None,
            table_states: None,
            table_bytes,
        });
    }

    fn add_group(&mut self, group: &Group, source: &PatternSet) {
        let program = group.program(
            source,
            if source.options.span_lines {
                Goal::Ends
            } else {
                Goal::Lines
            },
        );
        let (engine, engine_reason) = match &program.complete {
            Some(complete) => {
                let how = if complete.from_trie {
                    "a trie with suffix links"
                } else {
                    "the subset construction"
                };
                let reason = format!(
                    "{how} gave {} states within budget, minimized to {}",
                    complete.states,
                    complete.minimal.len()
                );
                (
                    if complete.from_trie {
                        "minimal keyword DFA"
                    } else {
                        "minimal DFA"
                    },
                    reason,
                )
            }
            None => {
                let fallback = if program.bit_nfa().is_some() {
                    "bit-parallel NFA"
                } else {
                    "NFA simulation"
                };
                (
                    "lazy DFA",
                    format!(
                        "the whole DFA is over the compile budget; {fallback} takes over if the cache thrashes"
                    ),
                )
            }
        };
        for (pattern, tree) in program.trees.iter().filter(|_| program.complete.is_none()) {
            if explodes(tree, group.reading, source.options.terminator()) {
                self.warnings.push(format!(
                    "{} can be in progress at many offsets of a long repeat at once, and each combination is a DFA state",
                    quoted(source.name(*pattern as usize))
                ));
            }
        }
        let (filter, filter_reason) = self.describe_filter(program, source);
        let table = whole_table(program, source);
        self.scans.push(Scan {
            patterns: group.patterns.len(),
            engine,
            engine_reason,
            filter,
            filter_reason,
            byte_classes: Some(byte_classes(program.nfa.alphabet()).1),
            table_states: table.as_ref().map(Table::len),
            table_bytes: table.as_ref().map(Table::cells).map(Cells::bytes),
        });
    }

    fn describe_filter(
        &mut self,
        program: &Program,
        source: &PatternSet,
    ) -> (&'static str, String) {
        if !Filter::is_possible(program.nfa.alphabet(), source.options.span_lines) {
            return (
                "none",
                "the patterns read CRLF across lines, or raw bytes beside Unicode word boundaries"
                    .into(),
            );
        }
        let mut frequencies = Frequencies::default();
        (0..50).for_each(|_| frequencies.sample(PROSE.as_bytes()));
        let is_rare = |factor: &Factor| factor.rate * (cost::PROPOSAL as f64) < 1.0;
        let factor = Factor::of_any(program.trees.iter().map(|(_, tree)| tree), &frequencies);
        let had_factor = factor.is_some();
        let Some(finder) = factor
            .filter(is_rare)
            .and_then(|factor| Finder::new(factor, &frequencies, source.tuning.simd))
        else {
            let lacks_factor = |tree| {
                !Factor::of_any([tree], &frequencies)
                    .as_ref()
                    .is_some_and(is_rare)
            };
            if let Some((pattern, _)) = program.trees.iter().find(|(_, tree)| lacks_factor(tree)) {
                let name = quoted(source.name(*pattern as usize));
                self.warnings.push(format!("{name} requires nothing that is rare in prose, so the automaton reads every byte"));
            }
            let reason = if had_factor {
                "what every match must hold is too common in prose"
            } else {
                "no few strings lie in every match"
            };
            return ("none", reason.into());
        };
        let strings = &finder.factor().strings;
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
        let unless = if finder.factor().escapes[0].is_empty() {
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
fn whole_table(program: &Program, source: &PatternSet) -> Option<Table> {
    let backing = Backing::Minimal(program.complete.as_ref()?.minimal.clone());
    let mut table = Table::new(
        backing,
        program.nfa.alphabet().clone(),
        program.goal,
        source.tuning.cache_bytes,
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
