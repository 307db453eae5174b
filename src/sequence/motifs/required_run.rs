//! The letters that every match of a motif holds in a row, for a prefilter to look for.

use super::class_slots::ClassSlots;
use super::hit::Strand;
use crate::engine::approximate::pieces::PrefilterModel;
use crate::kernel::sequence::Slots;
use crate::sequence::syntax::Motif;

/// The share of a text that windows may cover before it is quicker to read all of it.
const MAX_COVER: f64 = 0.5;
/// What starting the engine on a window costs, in letters read.
const WINDOW_OVERHEAD: usize = 40;

/// Classes that every match holds in a row.
pub struct RequiredRun {
    pub classes: Vec<Slots>,
    /// How far a match reaches from the run's first letter.
    pub before: usize,
    pub after: usize,
}

impl RequiredRun {
    /// The run that leaves the least text for the engine, if any is worth having.
    pub fn find(motif: &Motif, slots: &ClassSlots, model: &PrefilterModel) -> Option<RequiredRun> {
        let parts = match motif {
            _ if motif.is_anchored() => return None,
            Motif::Concat(parts) => parts,
            _ => std::slice::from_ref(motif),
        };
        let longest = motif.length().1?;
        let mut best = (MAX_COVER, None);
        let (mut classes, mut before, mut passed) = (Vec::new(), 0, 0);
        for part in parts {
            let (spelling, whole) = match (part.spellings(1), part) {
                (Some(only), _) => (Some(only), true),
                (_, &Motif::Repeat { ref motif, min, .. }) => (
                    Motif::Repeat {
                        motif: motif.clone(),
                        min,
                        max: Some(min),
                        is_lazy: false,
                    }
                    .spellings(1),
                    false,
                ),
                _ => (None, false),
            };
            classes.extend(
                spelling
                    .iter()
                    .flatten()
                    .flat_map(|spelling| slots.of(spelling.classes.iter().copied(), Strand::Plus)),
            );
            let chance: f64 = classes.iter().map(|&class| model.share(class)).product();
            let cover = chance * (longest + WINDOW_OVERHEAD) as f64;
            if cover < best.0 {
                best = (
                    cover,
                    Some(RequiredRun {
                        classes: classes.clone(),
                        before,
                        after: longest - before,
                    }),
                );
            }
            passed += part.length().1?;
            if !whole {
                classes.clear();
                before = passed;
            }
        }
        best.1
    }
}
