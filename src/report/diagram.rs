//! Draws an NFA or a DFA as a Graphviz graph, for `--explain`.

use std::collections::BTreeMap;

use crate::analysis::algebra::Labels;
use crate::automata::CharKind;
use crate::automata::dfa::{Dfa, StateId};
use crate::automata::nfa::{Nfa, PatternId, State};

/// Graphviz takes minutes over more, and nobody could read the result.
pub const MOST_STATES: usize = 2_000;
/// A longer label or list of names is cut short.
const LONGEST_LABEL: usize = 48;

struct DotGraph(String);

impl DotGraph {
    fn new(name: &str) -> DotGraph {
        DotGraph(format!(
            "digraph {name} {{\n  rankdir=LR;\n  node [shape=circle, fontname=\"Helvetica\"];\n  \
             edge [fontname=\"Helvetica\"];\n  start [shape=point];\n"
        ))
    }

    /// A state with lines of names is drawn as accepting.
    fn state(&mut self, id: u32, names: &[String]) {
        let shape = if names.is_empty() {
            ""
        } else {
            ", shape=doublecircle"
        };
        let lines: Vec<String> = [id.to_string()]
            .iter()
            .chain(names)
            .map(|line| escaped(line))
            .collect();
        self.0 += &format!("  {id} [label=\"{}\"{shape}];\n", lines.join("\\n"));
    }

    fn edge(&mut self, from: impl std::fmt::Display, to: u32, label: &str, style: &str) {
        self.0 += &format!("  {from} -> {to} [label=\"{}\"{style}];\n", escaped(label));
    }

    fn finish(self) -> String {
        self.0 + "}\n"
    }
}

fn shortened(text: &str) -> String {
    let mut characters = text.chars();
    let kept: String = characters.by_ref().take(LONGEST_LABEL).collect();
    if characters.next().is_some() {
        kept + "…"
    } else {
        kept
    }
}

/// Text for a quoted Graphviz label, in which backslashes and HTML entities have a meaning.
fn escaped(text: &str) -> String {
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        '&' => "&amp;".into(),
        _ if character.is_control() => format!("\\{}", character.escape_default()),
        _ => character.into(),
    };
    text.chars().map(escape).collect()
}

fn edge_label(text: String) -> String {
    if text == " " {
        "␣".into()
    } else {
        shortened(&text)
    }
}

/// The detector: a state lists the patterns that have just ended when it is reached.
pub fn detector(dfa: &Dfa, labels: &Labels, name: impl Fn(PatternId) -> String) -> String {
    let start = dfa.starts[CharKind::Edge as usize];
    let end_symbol = dfa.symbols() as u32 - 1;
    let mut graph = DotGraph::new("detector");
    graph.edge("start", 0, "", "");
    // Numbered as they are reached, which leaves out those that only other starts lead to.
    let mut order = vec![start];
    let mut numbers = BTreeMap::from([(start, 0)]);
    for number in 0.. {
        let Some(&state) = order.get(number as usize) else {
            break;
        };
        let (label, at_end) = (dfa.label(state), dfa.label(dfa.next(state, end_symbol)));
        let lists = [
            (&label.certain, ""),
            (&label.late, ", one back"),
            (&at_end.late, ", if the text ends"),
        ];
        let listed = |patterns: &[PatternId]| {
            Vec::from_iter(patterns.iter().map(|&pattern| name(pattern))).join(", ")
        };
        let present = lists
            .into_iter()
            .filter(|(patterns, _)| !patterns.is_empty());
        graph.state(
            number,
            &Vec::from_iter(present.map(|(patterns, when)| shortened(&listed(patterns)) + when)),
        );

        let mut symbols_to: BTreeMap<StateId, Vec<u32>> = BTreeMap::new();
        labels.symbols().for_each(|symbol| {
            symbols_to
                .entry(dfa.next(state, symbol))
                .or_default()
                .push(symbol)
        });
        for (target, symbols) in symbols_to {
            let known = order.len();
            let target = *numbers.entry(target).or_insert_with(|| {
                order.push(target);
                order.len() as u32 - 1
            });
            // The edges that first reach each state spell the patterns, so they stand out.
            let style = match order.len() > known {
                true => ", penwidth=1.6, weight=10",
                false if target == 0 => {
                    ", color=gray70, fontcolor=gray55, fontsize=10, style=dashed"
                }
                false => ", color=gray45, fontcolor=gray30",
            };
            graph.edge(number, target, &edge_label(labels.text(symbols)), style);
        }
    }
    graph.finish()
}

/// The ε-NFA, with the loop that lets a match start anywhere.
pub fn nfa(nfa: &Nfa, labels: &Labels, name: impl Fn(PatternId) -> String) -> String {
    const EPSILON: &str = ", style=dashed";
    // States are made from each pattern's end to its start.
    let number = |id: u32| nfa.states().len() as u32 - id;
    let mut graph = DotGraph::new("nfa");
    graph.state(0, &[]);
    graph.edge("start", 0, "", "");
    graph.edge(0, 0, &labels.text(labels.symbols()), "");
    nfa.entries()
        .iter()
        .for_each(|&(_, entry)| graph.edge(0, number(entry), "ε", EPSILON));
    for (id, &state) in nfa.states().iter().enumerate().rev() {
        let from = number(id as u32);
        let names = if let State::Accept(pattern) = state {
            vec![shortened(&name(pattern))]
        } else {
            Vec::new()
        };
        graph.state(from, &names);
        match state {
            State::Take { class, next } => {
                let symbols = labels
                    .symbols()
                    .filter(|&symbol| nfa.class_has(class, symbol));
                graph.edge(from, number(next), &edge_label(labels.text(symbols)), "");
            }
            State::Split(first, second) => [first, second]
                .iter()
                .for_each(|&next| graph.edge(from, number(next), "ε", EPSILON)),
            State::Assert { look, next } => {
                graph.edge(from, number(next), &Labels::of_look(look), EPSILON)
            }
            State::CharLook { char_look, next } => graph.edge(
                from,
                number(next),
                &labels.of_char_look(nfa.char_look(char_look)),
                EPSILON,
            ),
            State::Accept(_) | State::Fail => {}
        }
    }
    graph.finish()
}
