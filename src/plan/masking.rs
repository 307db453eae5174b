//! What all maskers of a pattern set share. A masker replaces the matches in a stream.
//!
//! It works in two steps. A stream searches for a prefix of each pattern, which tells where a match may start. From
//! there, backtracking code that can wait for more text decides. A keyword is its own prefix, and needs no code.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::keywords::keyword;
use super::parts::Plan;
use super::stream::{StreamKind, StreamPlan};
use crate::automata::nfa::PatternId;
use crate::engine::backtrack::{ResumableCode, needs_budget};
use crate::engine::patterns::{Derived, PatternList, PatternSet};
use crate::syntax::{Overrides, Parsed, Term, bytes_behind, prefix_hir};

pub struct MaskPlan {
    pub patterns: Arc<PatternSet>,
    /// It finds keywords exactly, and the [prefixes](prefix_hir) of other patterns.
    pub prefilter: Arc<StreamPlan>,
    /// The patterns that are not in the prefilter, and are tried at every start.
    pub unfiltered: Vec<PatternId>,
    /// The most bytes that bounded look-behind reads, and whether any has no bound.
    pub behind: usize,
    pub has_unbounded_look_behind: bool,
    /// Whether some pattern has back-references or recursion.
    pub has_budget: bool,
    /// Whether some pattern matches invalid bytes that its automata do not.
    pub takes_invalid_bytes: bool,
    /// For each pattern that is no keyword.
    codes: FxHashMap<PatternId, OnceLock<Box<ResumableCode>>>,
}

impl MaskPlan {
    pub fn new(patterns: Arc<PatternSet>) -> MaskPlan {
        let (mut list, mut derived) = (PatternList::default(), Derived::default());
        let (mut codes, mut unfiltered) = (FxHashMap::default(), Vec::new());
        let (mut behind, mut has_unbounded_look_behind) = (0, false);
        let (mut has_budget, mut has_negated_class) = (false, false);
        for pattern in 0..patterns.texts.len() as PatternId {
            let keyword = keyword(&patterns, pattern as usize)
                .filter(|_| patterns.overrides_of(pattern as usize) == Overrides::NONE);
            let mut prefix = None;
            if keyword.is_none() {
                codes.insert(pattern, OnceLock::new());
                derived.may_be_deep |= patterns.may_nest_deeply([pattern]);
                let (hir, reading, bound) = patterns.with_term(pattern, |parsed, options| {
                    let hir = prefix_hir(parsed, options);
                    has_budget |= needs_budget(&parsed.term);
                    has_negated_class |= (parsed.term)
                        .any(|it| matches!(it, Term::Class(class) if class.is_negated()));
                    (hir, parsed.reading, bytes_behind(&parsed.term))
                });
                behind = behind.max(bound.unwrap_or(0));
                has_unbounded_look_behind |= bound.is_none();
                let Some(hir) = hir else {
                    unfiltered.push(pattern);
                    continue;
                };
                prefix = Some(Parsed { hir, reading });
            }
            list.push(None, &keyword.unwrap_or_default(), Overrides::NONE);
            derived.owners.push(pattern);
            derived.hirs.push(prefix);
        }
        let mut prefixes = patterns.derive(list, patterns.options.clone(), derived);
        // A masker lists the matches in progress after each piece. That takes time for each rule, but hardly for
        // each hashed keyword.
        prefixes.tuning.hashed_keywords = 1;
        let plan = Plan::new(Arc::new(prefixes)).expect("every pattern has parsed");
        MaskPlan {
            prefilter: Arc::new(StreamPlan::new(&plan, StreamKind::Spans)),
            takes_invalid_bytes: has_negated_class && patterns.options.takes_invalid_bytes,
            has_budget,
            patterns,
            unfiltered,
            behind,
            has_unbounded_look_behind,
            codes,
        }
    }

    #[inline]
    pub fn is_keyword(&self, pattern: PatternId) -> bool {
        !self.codes.contains_key(&pattern)
    }

    pub fn prepare(&self) {
        self.codes
            .keys()
            .for_each(|&pattern| _ = self.code(pattern));
    }

    /// Of a pattern that is no keyword. It is compiled at its first use.
    pub fn code(&self, pattern: PatternId) -> &ResumableCode {
        let compile = || Box::new(self.patterns.with_term(pattern, ResumableCode::new));
        self.codes[&pattern].get_or_init(compile)
    }
}
