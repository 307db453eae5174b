//! From a DFA back to a regex, by state elimination.
//!
//! Edges carry expressions. Removing a state joins each edge into it with each edge out of it, until
//! one edge leads from a new start to a new end. The order decides the size of the result, so the
//! state whose removal copies the least goes first.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::expression::{EMPTY, Expressions, Id};
use super::language::Language;
use crate::syntax::Class;

/// Low enough that the result, groups and all, stays within the nesting limit of the parser.
const MAX_DEPTH: u32 = 300;
/// Bounds the time and memory of the intermediate expressions.
const MAX_STORED: usize = 100_000_000;
/// Factoring is not expected to shrink the edges, taken together, to less than this part.
const MOST_SHRINKING: u64 = 8;

struct Graph {
    expressions: Expressions,
    edges_out: Vec<BTreeMap<usize, Id>>,
    edges_in: Vec<BTreeSet<usize>>,
    /// The sum of the edges' sizes.
    size: u64,
}

/// A regex for the language, unless it would have more than `max_size` characters and classes.
pub fn to_regex(language: &Language, max_size: u64) -> Option<String> {
    let (start, end) = (language.states.len(), language.states.len() + 1);
    let mut graph = Graph {
        expressions: Expressions::new(),
        edges_out: vec![BTreeMap::new(); end + 1],
        edges_in: vec![BTreeSet::new(); end + 1],
        size: 0,
    };
    let states = graph.fill(language);

    // Among equals the later state goes first, which factors prefixes as a trie would.
    let entry = |graph: &Graph, state: usize| (Reverse(graph.cost(state)), state);
    let mut queue: BinaryHeap<_> = states
        .into_iter()
        .map(|state| entry(&graph, state))
        .collect();
    while let Some(queued @ (_, state)) = queue.pop() {
        let current = entry(&graph, state);
        if current < queued {
            queue.push(current);
        } else if !graph.remove(state, max_size) {
            return None;
        }
    }
    Some(match graph.edges_out[start].get(&end) {
        Some(&EMPTY) => "()".into(),
        Some(&whole) => graph.expressions.text(whole, language.reads_bytes),
        None => r"[^\s\S]".into(),
    })
}

impl Graph {
    /// Adds the language's edges, and returns the states that are left to remove. Those with one way
    /// in and one way out are passed over, since removing them one by one takes quadratic time.
    fn fill(&mut self, language: &Language) -> Vec<usize> {
        let (start, end) = (language.states.len(), language.states.len() + 1);
        let mut ways_in = vec![0_usize; start];
        if let Some(first) = ways_in.first_mut() {
            // Twice, so that it is never passed over.
            *first = 2;
            self.add(start, 0, EMPTY);
        }
        let mut ways_out = Vec::new();
        for state in &language.states {
            let mut ranges: BTreeMap<usize, Vec<_>> = BTreeMap::new();
            for &(symbol, next) in &state.edges {
                ranges
                    .entry(next as usize)
                    .or_default()
                    .extend(language.members[symbol as usize].ranges());
            }
            let way = |(next, ranges): (usize, Vec<_>)| {
                ways_in[next] += 1;
                (next, self.expressions.class(Class::union(ranges)))
            };
            let ways = ranges
                .into_iter()
                .map(way)
                .chain(state.accepts.then_some((end, EMPTY)));
            ways_out.push(Vec::from_iter(ways));
        }
        let is_link =
            |state: usize| state != end && ways_in[state] == 1 && ways_out[state].len() == 1;
        let states = Vec::from_iter((0..start).filter(|&state| !is_link(state)));
        for &state in &states {
            for &(mut next, first) in &ways_out[state] {
                let mut items = vec![first];
                while is_link(next) {
                    items.push(ways_out[next][0].1);
                    next = ways_out[next][0].0;
                }
                let path = self.expressions.sequence(&items);
                self.add(state, next, path);
            }
        }
        states
    }

    fn add(&mut self, from: usize, to: usize, expression: Id) -> Id {
        let known = self.edges_out[from].get(&to);
        let joined = known.map_or(expression, |&known| {
            self.expressions.choice(&[known, expression])
        });
        let replaced = self.edges_out[from].insert(to, joined);
        self.size += self.expressions.size(joined);
        self.size -= replaced.map_or(0, |edge| self.expressions.size(edge));
        self.edges_in[to].insert(from);
        joined
    }

    /// By how much removing a state would grow the sum of all edges.
    fn cost(&self, state: usize) -> u64 {
        let size = |from: usize, to| {
            self.edges_out[from]
                .get(&to)
                .map_or(0, |&id| self.expressions.size(id))
        };
        let total = |sizes: &mut dyn Iterator<Item = u64>| {
            sizes.fold((0, 0), |(count, sum): (u64, u64), size| {
                (count + 1, sum + size)
            })
        };
        let (ins, size_in) = total(
            &mut self.edges_in[state]
                .iter()
                .filter(|&&from| from != state)
                .map(|&from| size(from, state)),
        );
        let (outs, size_out) = total(
            &mut self.edges_out[state]
                .keys()
                .filter(|&&to| to != state)
                .map(|&to| size(state, to)),
        );
        size_in * outs.saturating_sub(1)
            + size_out * ins.saturating_sub(1)
            + size(state, state) * (ins * outs).saturating_sub(1)
    }

    /// Returns whether all stayed within the limits.
    fn remove(&mut self, state: usize, max_size: u64) -> bool {
        let mut outs = std::mem::take(&mut self.edges_out[state]);
        self.size -= outs
            .values()
            .map(|&edge| self.expressions.size(edge))
            .sum::<u64>();
        let around = outs
            .remove(&state)
            .map_or(EMPTY, |body| self.expressions.star(body));
        for &to in outs.keys() {
            self.edges_in[to].remove(&state);
        }
        for from in std::mem::take(&mut self.edges_in[state]) {
            let Some(into) = self.edges_out[from].remove(&state) else {
                continue;
            };
            self.size -= self.expressions.size(into);
            for (&to, &out) in &outs {
                let path = self.expressions.sequence(&[into, around, out]);
                let edge = self.add(from, to, path);
                let expressions = &self.expressions;
                if expressions.size(edge) > max_size
                    || self.size > MOST_SHRINKING * max_size
                    || expressions.depth(edge) > MAX_DEPTH
                    || expressions.stored > MAX_STORED
                {
                    return false;
                }
            }
        }
        true
    }
}
