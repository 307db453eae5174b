//! The literals that a prefilter looks for before the regex engine runs a motif.
//!
//! A motif of bounded length needs one required literal anywhere in it, since the engine can then search a
//! window around each candidate. Any other needs prefix literals. A position of a literal is a set of letters.

use super::class_slots::ClassSlots;
use super::hit::Strand;
use crate::engine::approximate::pieces::PrefilterModel;
use crate::engine::literals::{Extractor, Literals};
use crate::kernel::sequence::Slots;
use crate::sequence::syntax::Motif;
use crate::sequence::syntax::alphabet::LetterSet;

/// The share of a text that windows may cover before it is quicker to read all of it.
const MAX_COVER: f64 = 0.5;
/// What starting the engine on a window costs, in letters read.
const WINDOW_OVERHEAD: usize = 40;
/// With more prefix literals, the prefilter is no quicker than the regex engine.
const MOST_PREFIXES: usize = 8;
/// Following a match from a prefix literal costs about what reading some thousand letters does.
const MOST_PREFIX_CHANCE: f64 = 1.0 / 20_000.0;

/// Classes that every match holds in a row.
pub struct RequiredLiteral {
    pub classes: Vec<Slots>,
    /// The most letters of a match before the literal's first, and from it on.
    pub before: usize,
    pub after: usize,
}

/// The required literal that leaves the least text for the engine, if any is worth having.
pub fn required(
    motif: &Motif,
    slots: &ClassSlots,
    model: &PrefilterModel,
) -> Option<RequiredLiteral> {
    let parts = match motif {
        _ if motif.is_anchored() => return None,
        Motif::Concat(parts) => parts,
        _ => std::slice::from_ref(motif),
    };
    let longest = motif.length().1?;
    let most_letters = |parts| Motif::total_length(parts).1.unwrap_or(longest);
    let (extractor, mut best) = (LetterSets(slots, model, 1), (MAX_COVER, None));
    extractor.required(motif, &mut |mut literals, start, _| {
        let cover = extractor.total_chance(&literals) * (longest + WINDOW_OVERHEAD) as f64;
        if literals.len() == 1 && cover < best.0 {
            best = (cover, literals.open.pop().zip(Some(start)));
        }
    });
    best.1.map(|(classes, start)| RequiredLiteral {
        classes,
        before: most_letters(&parts[..*start.end()]),
        after: most_letters(&parts[*start.start()..]),
    })
}

/// The prefix literals of `motif`, or none unless they are few and rare.
pub fn prefixes(motif: &Motif, slots: &ClassSlots, model: &PrefilterModel) -> Vec<Vec<Slots>> {
    let extractor = LetterSets(slots, model, MOST_PREFIXES);
    let literals = extractor.prefixes(motif).filter(|_| !motif.is_anchored());
    let prefixes = Vec::from_iter(literals.iter().flat_map(Literals::minimal).cloned());
    let chance: f64 = prefixes.iter().map(|it| extractor.chance(it)).sum();
    match chance <= MOST_PREFIX_CHANCE {
        true => prefixes,
        false => Vec::new(),
    }
}

/// Extracts at most so many literals.
struct LetterSets<'a>(&'a ClassSlots, &'a PrefilterModel, usize);

impl Extractor for LetterSets<'_> {
    type Node = Motif;
    type Position = Slots;

    fn most_literals(&self) -> usize {
        self.2
    }

    fn spell(&self, class: &LetterSet) -> Option<Literals<Slots>> {
        Some(Literals::new(vec![vec![self.position(class)?]]))
    }

    fn position(&self, class: &LetterSet) -> Option<Slots> {
        Some(self.0.of_class(*class, Strand::Plus))
    }

    fn chance(&self, literal: &[Slots]) -> f64 {
        literal.iter().map(|&class| self.1.share(class)).product()
    }

    fn may_branch(&self, left: &Literals<Slots>, right: &Literals<Slots>) -> bool {
        left.open.len() * right.len() + left.closed.len() <= self.most_literals()
            && self.total_chance(left) > MOST_PREFIX_CHANCE / MOST_PREFIXES as f64
    }
}
