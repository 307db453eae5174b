//! Patterns that share their automata, each compiled when it is first needed.

use std::sync::{Arc, OnceLock};

use crate::automata::dfa::Dfa;
use crate::automata::lazy::{Budget, LazyDfa};
use crate::automata::minimize::minimize;
use crate::automata::nfa::{Direction, Nfa, PatternId};
use crate::automata::subset::Goal;
use crate::automata::trie;
use crate::engine::patterns::PatternSet;
use crate::kernel::bit_nfa::{BitNfa, bit_nfa};
use crate::syntax::{Reading, Tree};

/// Patterns with their trees, in ascending order.
pub type Trees = Vec<(PatternId, Tree)>;

pub struct Group {
    pub patterns: Vec<PatternId>,
    pub reading: Reading,
    /// Runs only on the lines that hold one of its literals, so it gets no budget and no filter.
    pub triggered: bool,
    trees: OnceLock<Arc<Trees>>,
    forward: OnceLock<Arc<Nfa>>,
    backward: OnceLock<Arc<Nfa>>,
    lines: OnceLock<Arc<Program>>,
    ends: OnceLock<Arc<Program>>,
}

impl Group {
    pub fn new(mut patterns: Vec<PatternId>, reading: Reading, triggered: bool) -> Group {
        patterns.sort_unstable();
        Group {
            patterns,
            reading,
            triggered,
            trees: OnceLock::new(),
            forward: OnceLock::new(),
            backward: OnceLock::new(),
            lines: OnceLock::new(),
            ends: OnceLock::new(),
        }
    }

    /// A group that scans all text, and whose patterns have been parsed already.
    pub fn with_trees(trees: Trees, reading: Reading) -> Group {
        let group = Group::new(
            trees.iter().map(|&(pattern, _)| pattern).collect(),
            reading,
            false,
        );
        Group {
            trees: OnceLock::from(Arc::new(trees)),
            ..group
        }
    }

    pub fn trees(&self, source: &PatternSet) -> &Arc<Trees> {
        // Every pattern parsed when the matcher was built; only a forged file could hold another.
        let parse = |&pattern| Some((pattern, source.parse(pattern).ok()?.tree));
        self.trees
            .get_or_init(|| Arc::new(self.patterns.iter().filter_map(parse).collect()))
    }

    pub fn nfa(&self, source: &PatternSet, direction: Direction) -> &Arc<Nfa> {
        let slot = if direction == Direction::Forward {
            &self.forward
        } else {
            &self.backward
        };
        slot.get_or_init(|| self.compile(self.trees(source), source, direction))
    }

    fn compile(&self, trees: &Trees, source: &PatternSet, direction: Direction) -> Arc<Nfa> {
        Arc::new(Nfa::new(
            trees,
            self.reading,
            source.options.terminator(),
            direction,
        ))
    }

    /// The automaton for [`Goal::Lines`] or for [`Goal::Ends`].
    pub fn program(&self, source: &PatternSet, goal: Goal) -> &Arc<Program> {
        let budget = (!self.triggered).then_some(source.tuning.budget);
        if goal != Goal::Lines {
            return self.ends.get_or_init(|| {
                let nfa = self.nfa(source, Direction::Forward).clone();
                Arc::new(Program::new(self.trees(source).clone(), nfa, goal, budget))
            });
        }
        self.lines.get_or_init(|| {
            let trees: Trees = self
                .trees(source)
                .iter()
                .map(|(pattern, tree)| (*pattern, tree.trimmed()))
                .collect();
            let nfa = self.compile(&trees, source, Direction::Forward);
            Arc::new(Program::new(Arc::new(trees), nfa, goal, budget))
        })
    }

    /// The size of the largest forward NFA that has been compiled so far.
    pub fn nfa_states(&self) -> usize {
        let nfas = self
            .forward
            .get()
            .into_iter()
            .chain(self.programs().map(|program| &program.nfa));
        nfas.map(|nfa| nfa.states().len()).max().unwrap_or(0)
    }

    /// The programs that have been compiled so far.
    pub fn programs(&self) -> impl Iterator<Item = &Arc<Program>> {
        self.lines.get().into_iter().chain(self.ends.get())
    }
}

/// A DFA that was built whole.
pub struct Complete {
    pub minimal: Arc<Dfa>,
    /// The number of states before minimization.
    pub states: usize,
    pub from_trie: bool,
}

impl Complete {
    /// Returns nothing if the construction would go over budget.
    pub fn new(nfa: &Arc<Nfa>, goal: Goal, budget: Budget) -> Option<Complete> {
        let keywords = trie::keywords_of(nfa).filter(|_| !goal.is_anchored());
        let dfa = match &keywords {
            Some(keywords) => trie::keyword_dfa(nfa, keywords, goal, budget)?,
            None => LazyDfa::new(nfa.clone(), goal).complete(budget)?,
        };
        Some(Complete {
            minimal: Arc::new(minimize(&dfa)),
            states: dfa.len(),
            from_trie: keywords.is_some(),
        })
    }
}

/// What all threads share of one forward automaton.
pub struct Program {
    pub trees: Arc<Trees>,
    pub nfa: Arc<Nfa>,
    pub goal: Goal,
    pub complete: Option<Complete>,
    bits: OnceLock<Option<Box<dyn BitNfa>>>,
}

impl Program {
    fn new(trees: Arc<Trees>, nfa: Arc<Nfa>, goal: Goal, budget: Option<Budget>) -> Program {
        let complete = budget.and_then(|budget| Complete::new(&nfa, goal, budget));
        Program {
            trees,
            nfa,
            goal,
            complete,
            bits: OnceLock::new(),
        }
    }

    pub fn bit_nfa(&self) -> Option<&dyn BitNfa> {
        self.bits.get_or_init(|| bit_nfa(&self.nfa)).as_deref()
    }
}
