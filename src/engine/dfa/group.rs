//! A group of patterns that share their automata, and those automata.
//!
//! A group is immutable and shared by all threads. Each NFA and DFA is compiled when it is first needed. A DFA is built
//! in full and minimized if that fits a budget; otherwise each thread builds its states lazily from the NFA.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use crate::automata::dfa::Dfa;
use crate::automata::lazy::{Budget, LazyDfa};
use crate::automata::minimize::minimize;
use crate::automata::nfa::{Direction, Nfa, PatternId};
use crate::automata::subset::Goal;
use crate::automata::trie;
use crate::engine::bounds::ByteBounds;
use crate::engine::hirs::Hirs;
use crate::engine::patterns::PatternSet;
use crate::kernel::bit_nfa::{BitNfa, bit_nfa};
use crate::syntax::{CharKind, End, Hir, Reading};

/// What a group can be asked. Its DFA may give up on each by itself.
#[derive(Clone, Copy)]
pub enum Question {
    Lines,
    /// Which patterns match each line.
    Patterns,
    Spans,
    /// Every end of every pattern.
    Ends,
    /// Which patterns match one short text.
    Short,
}

pub struct DfaGroup {
    /// In ascending order.
    pub patterns: Vec<PatternId>,
    pub reading: Reading,
    /// Whether its DFA is never built whole.
    is_lazy: bool,
    given_up: [AtomicBool; 5],
    hirs: OnceLock<Arc<Hirs>>,
    /// By direction.
    nfas: [OnceLock<Arc<Nfa>>; 2],
    /// These two are for lines and for ends.
    trimmed: [OnceLock<(Arc<Hirs>, Arc<Nfa>)>; 2],
    shared_dfas: [OnceLock<Arc<SharedDfa>>; 2],
}

impl DfaGroup {
    pub fn new(patterns: Vec<PatternId>, reading: Reading) -> DfaGroup {
        DfaGroup {
            patterns,
            reading,
            is_lazy: false,
            given_up: Default::default(),
            hirs: OnceLock::new(),
            nfas: Default::default(),
            trimmed: Default::default(),
            shared_dfas: Default::default(),
        }
    }

    /// A group whose states are only built as the text needs them.
    pub fn lazy(patterns: Vec<PatternId>, reading: Reading) -> DfaGroup {
        DfaGroup {
            is_lazy: true,
            ..DfaGroup::new(patterns, reading)
        }
    }

    /// A group whose patterns have been parsed already.
    pub fn with_hirs(
        hirs: Vec<(PatternId, Hir)>,
        reading: Reading,
        patterns: &PatternSet,
    ) -> DfaGroup {
        let group = DfaGroup::new(hirs.iter().map(|&(pattern, _)| pattern).collect(), reading);
        let may_be_deep = patterns.may_nest_deeply(group.patterns.iter().copied());
        DfaGroup {
            hirs: OnceLock::from(Arc::new(Hirs::new(hirs, may_be_deep))),
            ..group
        }
    }

    #[inline]
    pub fn is_given_up(&self, question: Question) -> bool {
        self.given_up[question as usize].load(Relaxed)
    }

    pub fn give_up(&self, question: Question) {
        self.given_up[question as usize].store(true, Relaxed);
    }

    pub fn hirs(&self, patterns: &PatternSet) -> &Arc<Hirs> {
        self.hirs.get_or_init(|| {
            let members = || self.patterns.iter().copied();
            // Every pattern parsed when the matcher was built; only a forged file could hold another.
            let parse = |pattern| Some((pattern, patterns.parse(pattern).ok()?.hir));
            let hirs = patterns.with_stack_for(members(), || members().filter_map(parse).collect());
            Arc::new(Hirs::new(hirs, patterns.may_nest_deeply(members())))
        })
    }

    /// The fewest bytes in a match.
    pub fn shortest_match(&self, patterns: &PatternSet) -> usize {
        let hirs = self.hirs(patterns);
        let shortest = hirs.with_stack(|| hirs.iter().map(|(_, hir)| hir.shortest_match()).min());
        shortest
            .and_then(|len| len.try_into().ok())
            .unwrap_or(usize::MAX)
    }

    /// The most bytes in a match, and which they can be.
    pub fn bounds(&self, patterns: &PatternSet) -> ByteBounds {
        let hirs = self.hirs(patterns);
        let each = || hirs.iter().map(|(_, hir)| ByteBounds::of(hir));
        hirs.with_stack(|| each().fold(ByteBounds::default(), ByteBounds::or))
    }

    /// Whether every match starts after an edge, and whether every match ends before one.
    pub fn anchors(
        &self,
        patterns: &PatternSet,
        is_edge: impl Fn(CharKind) -> bool + Copy + Send + Sync,
    ) -> [bool; 2] {
        let hirs = self.hirs(patterns);
        let is_anchored = |end| hirs.iter().all(|(_, hir)| hir.is_anchored(end, is_edge));
        hirs.with_stack(|| [End::Front, End::Back].map(is_anchored))
    }

    /// The only string that matches, if the group has one pattern and that has just one.
    pub fn only_literal(&self, patterns: &PatternSet) -> Option<Vec<u8>> {
        let hirs = self.hirs(patterns);
        match &hirs[..] {
            // A line feed in the pattern would also match a CRLF.
            _ if self.reading.crlf && patterns.options.span_lines => None,
            [(_, hir)] => hirs.with_stack(|| hir.literal()),
            _ => None,
        }
    }

    pub fn nfa(&self, patterns: &PatternSet, direction: Direction) -> &Arc<Nfa> {
        let (hirs, forward) = (
            || self.hirs(patterns),
            &self.nfas[Direction::Forward as usize],
        );
        self.nfas[direction as usize].get_or_init(|| match forward.get() {
            Some(forward) => Arc::new(hirs().with_stack(|| forward.reversed(hirs()))),
            None => self.compile(hirs(), patterns, direction),
        })
    }

    fn compile(&self, hirs: &Hirs, patterns: &PatternSet, direction: Direction) -> Arc<Nfa> {
        #[cfg(test)]
        patterns.compilations.fetch_add(1, Relaxed);
        let terminator = patterns.options.terminator();
        Arc::new(hirs.with_stack(|| Nfa::new(hirs, self.reading, terminator, direction)))
    }

    /// The HIRs without what `goal` does not need at their ends, and their NFA.
    fn trimmed(&self, patterns: &PatternSet, goal: Goal) -> &(Arc<Hirs>, Arc<Nfa>) {
        self.trimmed[usize::from(goal != Goal::Lines)].get_or_init(|| {
            let whole = self.hirs(patterns);
            let can_lose =
                |end| whole.with_stack(|| whole.iter().any(|(_, hir)| hir.can_trim(end)));
            let hirs = match goal {
                Goal::Lines if can_lose(End::Back) => whole.map(Hir::trimmed),
                Goal::Lines => return self.trimmed(patterns, Goal::Ends).clone(),
                _ if can_lose(End::Front) => whole.map(Hir::trimmed_in_front),
                _ => {
                    return (
                        whole.clone(),
                        self.nfa(patterns, Direction::Forward).clone(),
                    );
                }
            };
            let nfa = self.compile(&hirs, patterns, Direction::Forward);
            (Arc::new(hirs), nfa)
        })
    }

    /// The automaton for [`Goal::Lines`] or for [`Goal::Ends`].
    pub fn shared_dfa(&self, patterns: &PatternSet, goal: Goal) -> &Arc<SharedDfa> {
        self.shared_dfas[usize::from(goal != Goal::Lines)].get_or_init(|| {
            let (hirs, nfa) = self.trimmed(patterns, goal).clone();
            let is_lazy = self.is_lazy || goal == Goal::Ends && !patterns.tuning.minimizes_ends;
            let budget = (!is_lazy).then_some(patterns.tuning.budget);
            Arc::new(SharedDfa::new(hirs, nfa, goal, budget))
        })
    }

    /// Builds every NFA that a search may need.
    pub fn prepare(&self, patterns: &PatternSet) {
        self.nfa(patterns, Direction::Forward);
        self.nfa(patterns, Direction::Backward);
        self.trimmed(patterns, Goal::Ends);
        if !patterns.options.span_lines {
            self.shared_dfa(patterns, Goal::Lines);
        }
    }
}

/// A DFA that was built whole.
pub struct FullDfa {
    pub minimal: Arc<Dfa>,
    /// The number of states before minimization.
    pub states: usize,
    pub from_trie: bool,
}

impl FullDfa {
    /// Returns nothing if the construction would go over budget.
    pub fn new(nfa: &Arc<Nfa>, goal: Goal, budget: Budget) -> Option<FullDfa> {
        let keywords = trie::keywords_of(nfa).filter(|_| !goal.is_anchored());
        let dfa = match &keywords {
            Some(keywords) => trie::keyword_dfa(nfa, keywords, goal, budget)?,
            None => LazyDfa::new(nfa.clone(), goal).complete(budget)?,
        };
        Some(FullDfa {
            minimal: Arc::new(minimize(&dfa)),
            states: dfa.len(),
            from_trie: keywords.is_some(),
        })
    }
}

/// What all threads share of one forward automaton.
pub struct SharedDfa {
    pub hirs: Arc<Hirs>,
    pub nfa: Arc<Nfa>,
    pub goal: Goal,
    pub full: Option<FullDfa>,
    bits: OnceLock<Option<Box<dyn BitNfa>>>,
}

impl SharedDfa {
    fn new(hirs: Arc<Hirs>, nfa: Arc<Nfa>, goal: Goal, budget: Option<Budget>) -> SharedDfa {
        let full = budget.and_then(|budget| FullDfa::new(&nfa, goal, budget));
        SharedDfa {
            hirs,
            nfa,
            goal,
            full,
            bits: OnceLock::new(),
        }
    }

    /// The kind of DFA, in words.
    pub fn name(&self) -> &'static str {
        match &self.full {
            Some(full) if full.from_trie => "minimal keyword DFA",
            Some(_) => "minimal DFA",
            None => "lazy DFA",
        }
    }

    pub fn bit_nfa(&self) -> Option<&dyn BitNfa> {
        self.bits.get_or_init(|| bit_nfa(&self.nfa)).as_deref()
    }
}
