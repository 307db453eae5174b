//! The DFA of a keyword set, in linear time (Aho and Corasick, "Efficient string matching", CACM 1975).
//!
//! The subset construction would reach one set for each prefix of a keyword: the prefixes that the
//! text ends with. The longest of them determines the others, so a trie node can stand for the set,
//! and a missing edge is the edge of the node's longest proper suffix.

use super::alphabet::Symbol;
use super::dfa::{Dfa, Label, StateId, UNKNOWN};
use super::lazy::Budget;
use super::nfa::{Nfa, PatternId, State};
use super::subset::Goal;

const ROOT: StateId = 0;

/// Each pattern's symbols, if every pattern matches just one string of symbols, and none the empty.
pub fn keywords_of(nfa: &Nfa) -> Option<Vec<(PatternId, Vec<Symbol>)>> {
    let spell = |mut state| {
        let mut symbols = Vec::new();
        loop {
            match nfa.states()[state as usize] {
                State::Accept(_) if !symbols.is_empty() => return Some(symbols),
                State::Take { class, next } => {
                    symbols.push(nfa.only_symbol(class)?);
                    state = next;
                }
                _ => return None,
            }
        }
    };
    nfa.entries()
        .iter()
        .map(|&(pattern, entry)| Some((pattern, spell(entry)?)))
        .collect()
}

/// The automaton for [`Goal::Lines`] or [`Goal::Ends`], unless it would be over budget.
pub fn keyword_dfa(
    nfa: &Nfa,
    keywords: &[(PatternId, Vec<Symbol>)],
    goal: Goal,
    budget: Budget,
) -> Option<Dfa> {
    let alphabet = nfa.alphabet();
    let width = alphabet.len();
    let mut edges = vec![UNKNOWN; width];
    let mut outputs = vec![Vec::new()];
    for (pattern, symbols) in keywords {
        let mut node = ROOT;
        for &symbol in symbols {
            let edge = node as usize * width + symbol as usize;
            if edges[edge] == UNKNOWN {
                edges[edge] = outputs.len() as StateId;
                edges.resize(edges.len() + width, UNKNOWN);
                outputs.push(Vec::new());
                if edges.len() * 4 > budget.bytes || edges.len() as u64 > budget.work {
                    return None;
                }
            }
            node = edges[edge];
        }
        outputs[node as usize].push(*pattern);
    }

    // Breadth first, so that a node's suffix is complete before the node is reached.
    let mut queue = std::collections::VecDeque::from([(ROOT as usize, None)]);
    let mut output_bytes = 0;
    while let Some((node, suffix)) = queue.pop_front() {
        if let Some(suffix) = suffix {
            let inherited = Vec::clone(&outputs[suffix]);
            output_bytes += 4 * inherited.len();
            if output_bytes > budget.bytes {
                return None;
            }
            outputs[node].extend(inherited);
            outputs[node].sort_unstable();
        }
        for symbol in 0..width {
            let fallback = suffix.map_or(ROOT, |suffix| edges[suffix * width + symbol]);
            match edges[node * width + symbol] {
                UNKNOWN => edges[node * width + symbol] = fallback,
                child => queue.push_back((child as usize, Some(fallback as usize))),
            }
        }
    }

    let mut dfa = Dfa::new(width);
    dfa.starts.fill(ROOT);
    for output in outputs {
        dfa.add_state(&match goal {
            Goal::Lines => Label {
                line_matched: !output.is_empty(),
                ..Label::default()
            },
            _ => Label {
                certain: output,
                ..Label::default()
            },
        });
    }
    let nodes = dfa.states();
    let after_matching_line = dfa.add_state(&Label {
        late: vec![0],
        ..Label::default()
    });
    for symbol in 0..width as Symbol {
        dfa.set(after_matching_line, symbol, edges[symbol as usize]);
        let ends_line = symbol == alphabet.line_break() || symbol == alphabet.end();
        for node in nodes.clone() {
            let target = match dfa.label(node).line_matched {
                true if ends_line => after_matching_line,
                true => node,
                false => edges[node as usize * width + symbol as usize],
            };
            dfa.set(node, symbol, target);
        }
    }
    Some(dfa)
}
