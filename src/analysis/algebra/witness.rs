//! Shortest strings that one pattern matches and another does, or does not.
//!
//! The search is breadth first through the product of the first pattern's NFA with the second's
//! DFA, built as it goes. Only the second needs to be deterministic, to be complemented; and a
//! difference is usually found long before its DFA is whole. A string that leaves the second pattern
//! more ways to match than an earlier one did cannot escape it any sooner, and is dropped (De Wulf et al.,
//! "Antichains: a new algorithm for checking universality of finite automata", CAV 2006).

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::{has_char_looks, members};
use super::undecided::Undecided;
use crate::automata::alphabet::{LookContext, Symbol};
use crate::automata::dfa::StateId;
use crate::automata::lazy::{Budget, LazyDfa};
use crate::automata::nfa::{Direction, Nfa, NfaId};
use crate::automata::subset::{Goal, Stepper, Subset};
use crate::runtime::sort;
use crate::syntax::{CharKind, Class, Hir, Parsed, Reading, Unit};

/// What the strings are to the patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// A pattern must match all of the string.
    Whole,
    /// A pattern must match somewhere in a line, which ends in this byte.
    Line(u8),
}

/// Two patterns over one alphabet.
pub struct Pair {
    first: Stepper,
    second: LazyDfa,
    /// The symbols that a string may hold, plainest first, each with a member.
    symbols: Vec<(Symbol, Unit)>,
    /// For each way that a string can end: whether the first pattern sees a last CR, and the second.
    endings: Vec<[bool; 2]>,
    /// The memory and steps that the last search took.
    pub spent: Budget,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ProductState {
    thread: NfaId,
    behind: LookContext,
    second: StateId,
}

/// A place, the node that it was reached from, and the unit that led there.
struct SearchNode(ProductState, u32, Unit);

const NODE_BYTES: usize = 48;
/// Comparing with more states than this would cost more than it saves.
const LONGEST_ANTICHAIN: usize = 32;

impl Pair {
    pub fn new(first: &Parsed, second: &Parsed, subject: Coverage) -> Result<Pair, Undecided> {
        let bytes = first.reading.bytes || second.reading.bytes;
        if bytes && [first, second].iter().any(|it| has_char_looks(&it.hir)) {
            return Err(Undecided::BytesInContext);
        }
        let spelled = |hir: Hir| if bytes { hir.spelled_in_bytes() } else { hir };
        let (hirs, goal, terminator) = match subject {
            Coverage::Whole => (
                [&first.hir, &second.hir].map(|hir| spelled(hir.clone())),
                Goal::Anchored,
                b'\n',
            ),
            Coverage::Line(terminator) => {
                let anything = Hir::repeat(
                    Hir::Class(Class::universe(bytes).without(terminator.into())),
                    0,
                    None,
                    true,
                );
                let line = Hir::concat([anything.clone(), spelled(first.hir.trimmed()), anything]);
                (
                    [line, spelled(second.hir.trimmed())],
                    Goal::Lines,
                    terminator,
                )
            }
        };
        let hirs: Vec<_> = (0..).zip(hirs).collect();
        let nfa = Nfa::new(
            &hirs,
            Reading {
                bytes,
                ..Reading::BYTES
            },
            terminator,
            Direction::Forward,
        );

        let members = members(nfa.alphabet(), bytes)?;
        let mut ranked: Vec<_> = members
            .iter()
            .zip(0..)
            .filter_map(|(class, symbol)| Some((class.plainest()?, symbol)))
            .collect();
        sort::ascending(&mut ranked);
        let mut endings = vec![[false; 2]];
        if subject != Coverage::Whole && first.reading.crlf != second.reading.crlf {
            endings.push([!first.reading.crlf, !second.reading.crlf]);
        }
        // The NFA of one of the patterns, over the alphabet of both.
        let only = |pattern| {
            let mut nfa = Nfa::clone(&nfa);
            nfa.entries.retain(|entry| entry.0 == pattern);
            Arc::new(nfa)
        };
        Ok(Pair {
            first: Stepper::new(only(0), Goal::Anchored),
            second: LazyDfa::new(only(1), goal),
            symbols: ranked
                .into_iter()
                .map(|((_, unit), symbol)| (symbol, unit))
                .collect(),
            endings,
            spent: Budget { bytes: 0, work: 0 },
        })
    }

    /// A shortest string that the first pattern matches, and that the second matches just if `in_second`.
    pub fn witness(
        &mut self,
        in_second: bool,
        budget: Budget,
    ) -> Result<Option<Vec<u8>>, Undecided> {
        let start = self.first.start(CharKind::Edge);
        let place = ProductState {
            thread: start.threads[0],
            behind: start.behind,
            second: self.second.start(CharKind::Edge),
        };
        let (mut nodes, mut seen) = (vec![SearchNode(place, 0, 0)], FxHashSet::from_iter([place]));
        let (mut from, mut to) = (start.clone(), start);
        let (mut visited, mut antichains) = (0, FxHashMap::<_, Vec<StateId>>::default());
        while let Some(&SearchNode(place, ..)) = nodes.get(visited) {
            (from.threads[0], from.behind) = (place.thread, place.behind);
            for ending in self.endings.clone() {
                if self.first_accepts(&from, ending[0])
                    && self.second_accepts(place.second, ending[1]) == in_second
                {
                    return Ok(Some(spell(&nodes, visited, ending != [false; 2])));
                }
            }
            for &(symbol, unit) in &self.symbols {
                self.first.step(&from, 0, symbol, &mut to);
                if to.threads.is_empty() {
                    continue;
                }
                let second = self.second.next(place.second, symbol);
                if !in_second && self.second.dfa().label(second).line_matched {
                    continue;
                }
                let places = to.threads.iter().map(|&thread| ProductState {
                    thread,
                    behind: to.behind,
                    second,
                });
                nodes.extend(
                    places
                        .filter(|&place| seen.insert(place))
                        .filter(|place| {
                            in_second
                                || joins(
                                    antichains.entry((place.thread, place.behind)).or_default(),
                                    second,
                                    &self.second,
                                )
                        })
                        .map(|place| SearchNode(place, visited as u32, unit)),
                );
            }
            self.spent = Budget {
                bytes: nodes.len() * NODE_BYTES + self.second.bytes(),
                work: self.first.work(),
            };
            if self.spent.bytes > budget.bytes || self.spent.work > budget.work {
                return Err(Undecided::OverBudget);
            }
            visited += 1;
        }
        Ok(None)
    }

    /// The symbols with which a string ends.
    fn closing(&self, with_cr: bool) -> impl Iterator<Item = Symbol> + use<> {
        let alphabet = self.first.nfa().alphabet();
        with_cr
            .then(|| alphabet.symbol_of('\r'.into()))
            .into_iter()
            .chain([alphabet.end()])
    }

    fn first_accepts(&mut self, at: &Subset, with_cr: bool) -> bool {
        let last = self.closing(with_cr).fold(at.clone(), |from, symbol| {
            let mut to = Subset::idle(CharKind::Other);
            self.first.step(&from, 0, symbol, &mut to);
            to
        });
        !last.late.is_empty()
    }

    fn second_accepts(&mut self, state: StateId, with_cr: bool) -> bool {
        let last = self
            .closing(with_cr)
            .fold(state, |state, symbol| self.second.next(state, symbol));
        self.second.info(last).matched.is_some()
    }
}

/// Adds `state` to the least states so far, unless it has all the threads of one of them.
fn joins(antichain: &mut Vec<StateId>, state: StateId, dfa: &LazyDfa) -> bool {
    let covers = |larger: StateId, smaller: StateId| {
        let (larger, smaller) = (dfa.subset(larger), dfa.subset(smaller));
        larger.behind == smaller.behind
            && smaller
                .threads
                .iter()
                .all(|thread| larger.threads.binary_search(thread).is_ok())
    };
    if antichain.iter().any(|&known| covers(state, known)) {
        return false;
    }
    antichain.retain(|&known| !covers(known, state));
    antichain.extend((antichain.len() < LONGEST_ANTICHAIN).then_some(state));
    true
}

fn spell(nodes: &[SearchNode], last: usize, with_cr: bool) -> Vec<u8> {
    let path = std::iter::successors(Some(last), |&node| Some(nodes[node].1 as usize));
    let units: Vec<Unit> = path
        .take_while(|&node| node != 0)
        .map(|node| nodes[node].2)
        .collect();
    let mut text = Vec::new();
    (units.iter().rev()).for_each(|&unit| crate::syntax::spell(unit, &mut text));
    text.extend(with_cr.then_some(b'\r'));
    text
}
