//! The few words with one of which every match of a motif starts, for a prefilter to look for.

use super::class_slots::ClassSlots;
use super::hit::Strand;
use crate::engine::approximate::pieces::PrefilterModel;
use crate::kernel::sequence::Slots;
use crate::sequence::syntax::Motif;

/// With more words, the prefilter is no quicker than the regex engine.
const MOST_WORDS: usize = 8;
/// Further letters make a word no rarer than it needs to be.
const LONGEST_WORD: usize = 16;
/// Starting the engine at a place costs about what reading some thousand letters does.
const MOST_CHANCE: f64 = 1.0 / 20_000.0;

#[derive(Clone, Default)]
struct Opening {
    classes: Vec<Slots>,
    /// Whether it is unknown what follows.
    is_closed: bool,
}

/// The words for `motif`, or none unless they are few and rare.
pub fn find(motif: &Motif, slots: &ClassSlots, model: &PrefilterModel) -> Vec<Vec<Slots>> {
    let openings = extend(vec![Opening::default()], motif, slots);
    let chance = |opening: &Opening| {
        opening
            .classes
            .iter()
            .map(|&class| model.share(class))
            .product::<f64>()
    };
    if motif.is_anchored() || openings.iter().map(chance).sum::<f64>() > MOST_CHANCE {
        return Vec::new();
    }
    openings
        .into_iter()
        .map(|opening| opening.classes)
        .collect()
}

fn extend(mut openings: Vec<Opening>, motif: &Motif, slots: &ClassSlots) -> Vec<Opening> {
    if openings.iter().all(|opening| opening.is_closed) {
        return openings;
    }
    match motif {
        Motif::Class(class) => {
            for opening in openings.iter_mut().filter(|opening| !opening.is_closed) {
                opening.classes.push(slots.of_class(*class, Strand::Plus));
                opening.is_closed = opening.classes.len() == LONGEST_WORD;
            }
            openings
        }
        Motif::MatchStart | Motif::End => openings,
        Motif::Concat(parts) => parts
            .iter()
            .fold(openings, |all, part| extend(all, part, slots)),
        Motif::Alternation(parts) => {
            let (mut all, open): (Vec<_>, Vec<_>) = openings
                .iter()
                .cloned()
                .partition(|opening| opening.is_closed);
            all.extend(
                parts
                    .iter()
                    .flat_map(|part| extend(open.clone(), part, slots)),
            );
            if all.len() > MOST_WORDS {
                close(openings)
            } else {
                all
            }
        }
        Motif::Repeat {
            motif, min, max, ..
        } => {
            let rounds = LONGEST_WORD.min(*min);
            let all = (0..rounds).fold(openings, |all, _| extend(all, motif, slots));
            if Some(rounds) == *max {
                all
            } else {
                close(all)
            }
        }
    }
}

fn close(mut openings: Vec<Opening>) -> Vec<Opening> {
    openings
        .iter_mut()
        .for_each(|opening| opening.is_closed = true);
    openings
}
