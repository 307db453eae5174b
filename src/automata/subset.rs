//! One step of the subset construction: from a set of NFA states and a symbol to the next set.
//!
//! The full construction, the lazy DFA and the NFA simulation are all loops around this step. A
//! set holds the states reached by the last symbol; ε-edges are followed only when the next symbol
//! is known, since that is when assertions can be decided.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::alphabet::{LookContext, Symbol};
use super::dfa::are_equal;
use super::nfa::{Nfa, NfaId, PatternId, State};
use crate::syntax::CharKind;

/// The question that an automaton answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Which lines hold a match? Reports pattern 0 at each such line's break.
    Lines,
    /// Where does each pattern end? Reports each as early as the order by end and pattern allows.
    Ends,
    /// Where does any pattern end? Reports pattern 0, one symbol late.
    AnyEnd,
    /// From a given start, which patterns end where? Reports one symbol late.
    Anchored,
    /// As `Anchored`, but a match cuts off all ways that the pattern prefers less.
    AnchoredFirst,
}

impl Goal {
    pub fn is_anchored(self) -> bool {
        matches!(self, Goal::Anchored | Goal::AnchoredFirst)
    }

    /// How many bytes before the end of a symbol of this length its late reports lie. A line is
    /// reported at the LF of its CRLF.
    pub fn lateness(self, symbol_len: usize) -> usize {
        if self == Goal::Lines {
            symbol_len.min(1)
        } else {
            symbol_len
        }
    }
}

/// A DFA state, spelled out.
#[derive(Clone, Debug, Eq, Hash)]
#[expect(clippy::derived_hash_with_manual_eq, reason = "it compares all fields")]
pub struct Subset {
    /// The context of the last symbol.
    pub behind: LookContext,
    /// With [`Goal::Lines`]: this line has matched, and only its end is awaited.
    pub line_matched: bool,
    /// Matches that ended before the last symbol and were not reported until it came.
    pub late: Vec<PatternId>,
    /// Matches in progress. The ones that could start here are left out unless the goal is anchored.
    pub threads: Vec<NfaId>,
}

impl PartialEq for Subset {
    fn eq(&self, other: &Subset) -> bool {
        (self.behind, self.line_matched) == (other.behind, other.line_matched)
            && are_equal(&self.late, &other.late)
            && are_equal(&self.threads, &other.threads)
    }
}

impl Subset {
    pub fn idle(behind: impl Into<LookContext>) -> Subset {
        Subset {
            behind: behind.into(),
            line_matched: false,
            late: Vec::new(),
            threads: Vec::new(),
        }
    }

    pub fn is_idle(&self) -> bool {
        self.threads.is_empty() && !self.line_matched
    }
}

/// What is known about matches that end at the present position, before the next symbol comes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Verdict {
    /// The patterns that end here whatever follows, as far as they precede `undecided`.
    pub certain: Vec<PatternId>,
    /// The lowest pattern that ends here only before some symbols.
    pub undecided: Option<PatternId>,
}

/// The states that read a symbol, and the patterns that accept, after following ε-edges.
#[derive(Clone, Default)]
pub struct Closure {
    pub takes: Vec<NfaId>,
    pub accepts: Vec<PatternId>,
}

/// Follows ε-edges.
pub struct Explorer {
    nfa: Arc<Nfa>,
    seen_in_round: Vec<u32>,
    round: u32,
    stack: Vec<NfaId>,
    /// The number of states visited so far.
    pub work: u64,
}

impl Explorer {
    pub fn new(nfa: Arc<Nfa>) -> Explorer {
        Explorer {
            seen_in_round: vec![0; nfa.states().len()],
            nfa,
            round: 0,
            stack: Vec::new(),
            work: 0,
        }
    }

    fn begin_round(&mut self) {
        if self.round == u32::MAX {
            self.seen_in_round.fill(0);
            self.round = 0;
        }
        self.round += 1;
    }

    fn first_visit(&mut self, id: NfaId) -> bool {
        std::mem::replace(&mut self.seen_in_round[id as usize], self.round) != self.round
    }

    /// Visits states in order of preference, up to the first match if `first_only`.
    pub fn close(
        &mut self,
        from: &[NfaId],
        (behind, ahead): (LookContext, LookContext),
        first_only: bool,
        into: &mut Closure,
    ) {
        let [behind, ahead] = [behind, ahead].map(|side| self.nfa.alphabet().neighbor(side));
        self.begin_round();
        into.takes.clear();
        into.accepts.clear();
        self.stack.clear();
        self.stack.extend(from.iter().rev());
        while let Some(id) = self.stack.pop() {
            if !self.first_visit(id) {
                continue;
            }
            self.work += 1;
            match self.nfa.states()[id as usize] {
                State::Take { .. } => into.takes.push(id),
                State::Split(first, second) => self.stack.extend([second, first]),
                State::Assert { look, next } if look.holds(behind.kind, ahead.kind) => {
                    self.stack.push(next)
                }
                State::CharLook { char_look, next }
                    if self.nfa.char_look(char_look).holds(behind, ahead) =>
                {
                    self.stack.push(next)
                }
                State::Accept(pattern) => {
                    into.accepts.push(pattern);
                    if first_only {
                        return;
                    }
                }
                State::Assert { .. } | State::CharLook { .. } | State::Fail => {}
            }
        }
    }

    /// Appends the states that `symbol` leads to, each once.
    fn take(&mut self, takes: &[NfaId], symbol: Symbol, into: &mut Vec<NfaId>) {
        self.begin_round();
        self.work += takes.len() as u64 / 4;
        for &id in takes {
            if let State::Take { class, next } = self.nfa.states()[id as usize]
                && self.nfa.class_has(class, symbol)
                && self.first_visit(next)
            {
                into.push(next);
            }
        }
    }
}

pub struct Stepper {
    nfa: Arc<Nfa>,
    goal: Goal,
    explorer: Explorer,
    closure: Closure,
    upcoming_contexts: Vec<LookContext>,
    line_break: Symbol,
    /// What starts afresh at every position is the same each time, and large for many patterns.
    fresh_closures: Vec<Option<Closure>>,
    fresh_threads: FxHashMap<(LookContext, Symbol), Vec<NfaId>>,
    highest_in_counter: FxHashMap<u32, NfaId>,
}

impl Stepper {
    pub fn new(nfa: Arc<Nfa>, goal: Goal) -> Stepper {
        Stepper {
            explorer: Explorer::new(nfa.clone()),
            closure: Closure::default(),
            upcoming_contexts: nfa.upcoming_contexts(),
            line_break: nfa.alphabet().line_break(),
            fresh_closures: vec![None; nfa.alphabet().contexts().len().pow(2)],
            fresh_threads: FxHashMap::default(),
            highest_in_counter: FxHashMap::default(),
            nfa,
            goal,
        }
    }

    pub fn nfa(&self) -> &Arc<Nfa> {
        &self.nfa
    }

    pub fn goal(&self) -> Goal {
        self.goal
    }

    pub fn work(&self) -> u64 {
        self.explorer.work
    }

    /// The state before any symbol, after one of the context `behind`.
    pub fn start(&self, behind: impl Into<LookContext>) -> Subset {
        let mut start = Subset::idle(self.nfa.alphabet().merged(behind.into()));
        if self.goal.is_anchored() {
            start
                .threads
                .extend(self.nfa.entries().iter().map(|&(_, entry)| entry));
        }
        start
    }

    /// Leaves the closure of `from` in `self.closure`, with the accepts of fresh starts among its own.
    fn close(&mut self, from: &Subset, ahead: LookContext) -> usize {
        let context = (from.behind, ahead);
        let slot = from.behind.index() * self.nfa.alphabet().contexts().len() + ahead.index();
        self.explorer.close(
            &from.threads,
            context,
            self.goal == Goal::AnchoredFirst,
            &mut self.closure,
        );
        if !self.goal.is_anchored() {
            let fresh = self.fresh_closures[slot].get_or_insert_with(|| {
                let entries: Vec<NfaId> =
                    self.nfa.entries().iter().map(|&(_, entry)| entry).collect();
                let mut fresh = Closure::default();
                self.explorer.close(&entries, context, false, &mut fresh);
                fresh
            });
            self.closure.accepts.extend(&fresh.accepts);
        }
        self.closure.accepts.sort_unstable();
        self.closure.accepts.dedup();
        slot
    }

    pub fn verdict(&mut self, at: &Subset) -> Verdict {
        let mut verdict = Verdict::default();
        for index in 0..self.upcoming_contexts.len() {
            self.close(at, self.upcoming_contexts[index]);
            let accepts = &self.closure.accepts;
            if index == 0 {
                verdict.certain.clone_from(accepts);
                continue;
            }
            let agreed = verdict
                .certain
                .iter()
                .zip(accepts)
                .take_while(|(one, other)| one == other)
                .count();
            let disputed = [
                verdict.certain.get(agreed),
                accepts.get(agreed),
                verdict.undecided.as_ref(),
            ];
            verdict.undecided = disputed.into_iter().flatten().min().copied();
            verdict.certain.truncate(agreed);
        }
        verdict
    }

    /// Moves on by one symbol. `reported` is the number of certain patterns in the verdict on `from`
    /// with [`Goal::Ends`], and zero otherwise.
    pub fn step(&mut self, from: &Subset, reported: usize, symbol: Symbol, to: &mut Subset) {
        let (ahead, behind) = self.nfa.contexts(symbol);
        (to.behind, to.line_matched) = (behind, false);
        to.late.clear();
        to.threads.clear();
        self.explorer.work += 4;

        let slot = self.close(from, ahead);
        let matched = from.line_matched || !self.closure.accepts.is_empty();
        match self.goal {
            Goal::Lines if matched => {
                if symbol == self.line_break || symbol == self.nfa.alphabet().end() {
                    to.late.push(0);
                } else {
                    (to.behind, to.line_matched) = (CharKind::Other.into(), true);
                }
                return;
            }
            Goal::AnyEnd if matched => to.late.push(0),
            _ => to.late.extend(&self.closure.accepts[reported..]),
        }

        self.explorer
            .take(&self.closure.takes, symbol, &mut to.threads);
        if let Some(fresh) = &self.fresh_closures[slot] {
            let started = self
                .fresh_threads
                .entry((from.behind, symbol))
                .or_insert_with(|| {
                    let mut started = Vec::new();
                    self.explorer.take(&fresh.takes, symbol, &mut started);
                    started.sort_unstable();
                    started
                });
            self.explorer.work += started.len() as u64 / 4;
            to.threads.extend(&*started);
        }
        if self.goal != Goal::AnchoredFirst {
            to.threads.sort();
            to.threads.dedup();
        }
        if self.nfa.has_counters() {
            self.drop_dominated(&mut to.threads);
        }
        if self.goal.is_anchored() && to.threads.is_empty() {
            to.behind = CharKind::Other.into();
        }
    }

    /// Keeps only the thread that has most copies left of each counted repeat, so that `a.{0,200}b` has
    /// hundreds of states rather than one for each set of places where an `a` stood.
    fn drop_dominated(&mut self, threads: &mut Vec<NfaId>) {
        let nfa = &self.nfa;
        if self.goal != Goal::AnchoredFirst {
            return threads.dedup_by(|higher, kept| {
                let is_same = nfa
                    .counter(*kept)
                    .is_some_and(|it| nfa.counter(*higher) == Some(it));
                *kept = if is_same { *higher } else { *kept };
                is_same
            });
        }
        // Here the order is one of preference, and a thread may only give way to an earlier one.
        self.highest_in_counter.clear();
        threads.retain(|&thread| {
            nfa.counter(thread).is_none_or(|counter| {
                let highest = self.highest_in_counter.entry(counter).or_insert(thread);
                *highest = thread.max(*highest);
                *highest == thread
            })
        });
    }
}
