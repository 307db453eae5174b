//! Joins the items of a sequence, and spells out its word boundaries.
//!
//! Python's word characters are not the regex crate's, for which our assertions are made. So `\b` becomes look-around of
//! one character, on both sides. Mostly the item beside it decides one side, and a single test is left.

use crate::syntax::class::Class;
use crate::syntax::look::{CharKind, Look};
use crate::syntax::term::Term;

pub enum Item {
    /// Only this can be repeated.
    Atom(Term),
    Repeat(Term),
    Assertion(Term),
    /// `\b` or `\B` beyond ASCII.
    Boundary {
        word: Class,
        is_negated: bool,
        /// Where it may hold at all.
        allowed: Look,
    },
}

impl Item {
    fn term(&self) -> Option<&Term> {
        match self {
            Item::Atom(term) | Item::Repeat(term) | Item::Assertion(term) => Some(term),
            Item::Boundary { .. } => None,
        }
    }
}

pub fn sequence(mut items: Vec<Item>) -> Term {
    for index in 0..items.len() {
        let Item::Boundary {
            word,
            is_negated,
            allowed,
        } = &items[index]
        else {
            continue;
        };
        let side =
            |is_behind, is_word: bool| Term::around(Term::Class(word.clone()), is_behind, !is_word);
        let known = |place: usize, is_last| edge_is_word(items.get(place)?.term()?, word, is_last);
        let term = match (known(index + 1, false), known(index.wrapping_sub(1), true)) {
            (Some(after), _) => side(true, after == *is_negated),
            (_, Some(before)) => side(false, before == *is_negated),
            _ => {
                let is_needed = *is_negated && !allowed.holds(CharKind::Edge, CharKind::Edge);
                let check = is_needed.then_some(Term::Look(*allowed));
                Term::concat(check.into_iter().chain([Term::boundary(word, *is_negated)]))
            }
        };
        items[index] = Item::Assertion(term);
    }
    Term::concat(items.into_iter().filter_map(|item| match item {
        Item::Atom(term) | Item::Repeat(term) | Item::Assertion(term) => Some(term),
        Item::Boundary { .. } => None,
    }))
}

/// Whether the first or last character of a match is in `word`, if each match has one and all agree.
fn edge_is_word(term: &Term, word: &Class, is_last: bool) -> Option<bool> {
    let of = |term| edge_is_word(term, word, is_last);
    match term {
        Term::Class(class) if class == word => Some(true),
        Term::Class(class) => agreed(class.ranges().iter().map(|&(first, last)| {
            let place = word.ranges().partition_point(|range| range.1 < first);
            match word.ranges().get(place) {
                Some(&(start, end)) if start <= last => {
                    (start <= first && last <= end).then_some(true)
                }
                _ => Some(false),
            }
        })),
        Term::Concat(items) => of(if is_last { items.last() } else { items.first() }?),
        Term::Alternate(branches) => agreed(branches.iter().map(of)),
        Term::Repeat(repeat) if repeat.min > 0 => of(&repeat.body),
        Term::Capture(_, body) | Term::Atomic(body) => of(body),
        _ => None,
    }
}

fn agreed(mut answers: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let first = answers.next()??;
    answers.all(|answer| answer == Some(first)).then_some(first)
}
