//! Minimality, checked by the table-filling algorithm, which shares nothing with Hopcroft's.

use std::sync::Arc;

use super::dfa::Dfa;
use super::lazy::{Budget, LazyDfa};
use super::minimize::minimize;
use super::nfa::{Direction, Nfa};
use super::subset::Goal;
use super::trie;
use crate::syntax::{Options, parse};

const AMPLE: Budget = Budget {
    bytes: usize::MAX,
    work: u64::MAX,
};

fn nfa(patterns: &[impl AsRef<[u8]>]) -> Arc<Nfa> {
    let parsed: Vec<_> = patterns
        .iter()
        .map(|pattern| parse(pattern.as_ref(), &Options::default()).unwrap())
        .collect();
    let hirs: Vec<_> = (0..)
        .zip(parsed.iter().map(|parsed| parsed.hir.clone()))
        .collect();
    Arc::new(Nfa::new(
        &hirs,
        parsed[0].reading,
        b'\n',
        Direction::Forward,
    ))
}

/// The number of classes of states that no string tells apart.
fn distinct_states(dfa: &Dfa) -> usize {
    let mut differ: Vec<Vec<bool>> = dfa
        .states()
        .map(|one| {
            dfa.states()
                .map(|other| dfa.label(one) != dfa.label(other))
                .collect()
        })
        .collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (one, other) in dfa
            .states()
            .flat_map(|one| dfa.states().map(move |other| (one, other)))
        {
            let mut targets = dfa.row(one).iter().zip(dfa.row(other));
            if !differ[one as usize][other as usize]
                && targets.any(|(&a, &b)| differ[a as usize][b as usize])
            {
                (differ[one as usize][other as usize], changed) = (true, true);
            }
        }
    }
    (0..dfa.len())
        .filter(|&state| differ[state][..state].iter().all(|&differs| differs))
        .count()
}

fn assert_equivalent(one: &Dfa, other: &Dfa) {
    let mut pairs: Vec<_> = one
        .starts
        .iter()
        .copied()
        .zip(other.starts.iter().copied())
        .collect();
    let mut seen = std::collections::HashSet::new();
    while let Some((a, b)) = pairs.pop() {
        if seen.insert((a, b)) {
            assert_eq!(one.label(a), other.label(b));
            pairs.extend(one.row(a).iter().copied().zip(other.row(b).iter().copied()));
        }
    }
}

fn random_regex(random: &mut fastrand::Rng, depth: u32) -> String {
    const ATOMS: [&str; 8] = ["a", "b", "c", "ab", "[ab]", ".", r"\b", "$"];
    let choice = if depth == 0 { 6 } else { random.u8(..6) };
    let mut inner = || random_regex(random, depth - 1);
    match choice {
        0..3 => inner() + &inner(),
        3 => format!("(?:{}|{})", inner(), inner()),
        4 => format!("(?:{})*", inner()),
        5 => format!("(?:{}){{1,2}}", inner()),
        _ => ATOMS[random.usize(..ATOMS.len())].into(),
    }
}

#[test]
fn minimization_keeps_the_behaviour_and_leaves_no_two_states_alike() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut shrunk = 0;
    for _ in 0..150 {
        let patterns: Vec<String> = (0..random.usize(1..3))
            .map(|_| random_regex(&mut random, 3))
            .collect();
        for goal in [Goal::Lines, Goal::Ends, Goal::Anchored] {
            let dfa = LazyDfa::new(nfa(&patterns), goal).complete(AMPLE).unwrap();
            let minimal = minimize(&dfa);
            assert_equivalent(&dfa, &minimal);
            assert_eq!(distinct_states(&minimal), minimal.len(), "{patterns:?}");
            shrunk += usize::from(minimal.len() < dfa.len());
        }
    }
    assert!(shrunk > 100);
}

#[test]
fn the_trie_gives_the_same_automaton_as_the_subset_construction() {
    let mut random = fastrand::Rng::with_seed(6);
    for _ in 0..200 {
        let keyword = |_| {
            (0..random.usize(1..6))
                .map(|_| random.char('a'..='c'))
                .collect::<String>()
        };
        let nfa = nfa(&(0..5).map(keyword).collect::<Vec<_>>());
        for goal in [Goal::Lines, Goal::Ends] {
            let from_trie =
                trie::keyword_dfa(&nfa, &trie::keywords_of(&nfa).unwrap(), goal, AMPLE).unwrap();
            assert_equivalent(
                &from_trie,
                &LazyDfa::new(nfa.clone(), goal).complete(AMPLE).unwrap(),
            );
        }
    }
}

#[test]
fn construction_stops_at_either_budget() {
    let attempt = |budget| LazyDfa::new(nfa(&["[01]*1[01]{30}"]), Goal::Ends).complete(budget);
    assert!(
        attempt(Budget {
            bytes: 1 << 20,
            ..AMPLE
        })
        .is_none()
    );
    assert!(
        attempt(Budget {
            work: 100_000,
            ..AMPLE
        })
        .is_none()
    );
}
