//! Predicts which patterns will make a DFA large, so that the planner keeps them apart from the others.
//!
//! Both tests are heuristics. A wrong answer costs only time, since a DFA whose cache fills up gives up by itself.

use std::sync::Arc;

use crate::automata::lazy::LazyDfa;
use crate::automata::nfa::{Direction, Nfa};
use crate::automata::subset::Goal;
use crate::engine::bounds::ByteBounds;
use crate::engine::tuning::plan::PlanTuning;
use crate::syntax::fold::fold_char;
use crate::syntax::{CharKind, Class, Hir, Reading};

/// No character has more cases.
pub const MOST_CASES: usize = 4;

/// Whether a few letters start a match that then stays open to the end of the line, as in `ab.*c`.
pub fn is_open_ended(hir: &Hir) -> bool {
    let is_wide_loop = |item: &Hir| match item {
        Hir::Repeat(repeat) => {
            repeat.max.is_none() && ByteBounds::of(&repeat.body).bytes.len() > 128
        }
        _ => false,
    };
    let items = hir.items();
    items[..items.len().saturating_sub(1)]
        .iter()
        .take(5)
        .skip(1)
        .any(is_wide_loop)
}

/// Whether ordinary text is likely to drive a pattern's DFA through very many states.
///
/// The number of states does not tell: `AKIA[A-Z]{16}` has thousands, which only text full of `AKIA` reaches.
/// So the DFA reads random symbols that keep a match in progress, and explodes if most steps find a new state.
pub fn explodes(hir: &Hir, reading: Reading, terminator: u8, tuning: &PlanTuning) -> bool {
    if wide_positions(hir) < tuning.fewest_wide_positions {
        return false;
    }
    let nfa = Arc::new(Nfa::new(
        &[(0, hir.clone())],
        reading,
        terminator,
        Direction::Forward,
    ));
    let symbols = u64::from(nfa.alphabet().end());
    let mut dfa = LazyDfa::new(nfa, Goal::AnyEnd);
    let (mut state, mut seed) = (dfa.start(CharKind::Edge), 1_u64);
    let mut visited = Vec::with_capacity(tuning.trial_steps);
    for _ in 0..tuning.trial_steps {
        for _ in 0..4 {
            seed = seed.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
            let next = dfa.next(state, ((seed >> 33) % symbols) as u32);
            if !dfa.info(next).idle {
                state = next;
                break;
            }
        }
        visited.push(state);
    }
    visited.sort_unstable();
    visited.dedup();
    visited.len() > tuning.explosive_states
}

/// How many positions accept more than one letter.
fn wide_positions(hir: &Hir) -> u64 {
    match hir {
        Hir::Class(class) => (!is_one_letter(class)).into(),
        Hir::Repeat(repeat) => wide_positions(&repeat.body)
            .saturating_mul(repeat.max.unwrap_or(repeat.min).max(1).into()),
        _ => hir
            .children()
            .iter()
            .map(wide_positions)
            .fold(0, u64::saturating_add),
    }
}

/// Whether a class is one letter, in one or more cases.
fn is_one_letter(class: &Class) -> bool {
    let mut letters = class
        .units()
        .map(|unit| char::from_u32(unit).map(|it| fold_char(it, false)));
    let first = letters.next().flatten();
    first.is_some() && class.len() <= MOST_CASES && letters.all(|letter| letter == first)
}
