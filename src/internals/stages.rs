//! The compile stages and the text kernels, one at a time.

use std::sync::Arc;

use super::sequence::Kernel;
use crate::automata::lazy::{Budget, LazyDfa};
use crate::automata::minimize::minimize;
use crate::automata::nfa::{Direction, Nfa};
use crate::automata::subset::Goal;
use crate::automata::trie;
use crate::engine::tuning::Tuning;
use crate::kernel::count::count_with;
use crate::kernel::cpu::Simd;
use crate::matcher::checks;
use crate::syntax::{self, Options};

const UNLIMITED: Budget = Budget {
    bytes: usize::MAX,
    work: u64::MAX,
};

/// Passes `measure` each stage by name. A stage returns the number of things that it made.
///
/// # Panics
/// If there is no pattern, or one is refused.
pub fn compile(patterns: &[String], mut measure: impl FnMut(&str, &mut dyn FnMut() -> usize)) {
    let parse = || {
        let parse_one = |pattern: &String| syntax::parse(pattern.as_bytes(), &Options::default());
        patterns
            .iter()
            .map(parse_one)
            .collect::<Result<Vec<_>, _>>()
            .expect("valid patterns")
    };
    measure("parse", &mut || parse().len());

    let reading = parse()[0].reading;
    let hirs: Vec<_> = (0..)
        .zip(parse().into_iter().map(|parsed| parsed.hir))
        .collect();
    let thompson = || Nfa::new(&hirs, reading, b'\n', Direction::Forward);
    measure("nfa", &mut || thompson().states().len());

    let nfa = Arc::new(thompson());
    let subsets = || {
        LazyDfa::new(nfa.clone(), Goal::Ends)
            .complete(UNLIMITED)
            .expect("no budget")
    };
    measure("subsets", &mut || subsets().len());
    if let Some(keywords) = trie::keywords_of(&nfa) {
        measure("trie", &mut || {
            trie::keyword_dfa(&nfa, &keywords, Goal::Ends, UNLIMITED).map_or(0, |dfa| dfa.len())
        });
    }

    let dfa = subsets();
    measure("minimize", &mut || minimize(&dfa).len());
}

/// Passes `measure` the selection of lines without a prefilter, and with one for each instruction set.
///
/// # Panics
/// If a pattern is refused.
pub fn select_lines(patterns: &[String], mut measure: impl FnMut(&str, Kernel)) {
    let usual = Tuning::for_input(Some(1 << 30));
    let unfiltered = Tuning {
        prefilter_after: usize::MAX,
        hashed_keywords: usize::MAX,
        ..usual.clone()
    };
    let filtered = Simd::available().map(|simd| {
        (
            simd.level().name(),
            Tuning {
                simd,
                ..usual.clone()
            },
        )
    });
    for (name, tuning) in [("table", unfiltered)].into_iter().chain(filtered) {
        let matcher =
            checks::compile(patterns, &Options::default(), &tuning).expect("valid patterns");
        let (mut searcher, mut line_ends) = (matcher.searcher(), Vec::new());
        measure(name, &mut |text| {
            line_ends.clear();
            searcher.select_lines(text, &mut line_ends);
            line_ends.len()
        });
    }
}

/// Passes `measure` the counting of lines, for each instruction set.
pub fn count_lines(mut measure: impl FnMut(&str, Kernel)) {
    for simd in Simd::available() {
        measure(simd.level().name(), &mut |text| {
            count_with(simd, text, b'\n')
        });
    }
}
