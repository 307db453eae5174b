//! Puts the matches that a stream's parts have found in order of end and then of pattern.
//!
//! Tens of patterns can end at every byte. So ends stay in masks of 64 positions, which are sorted and
//! counted whole, and are taken apart only to be reported.

use std::ops::{ControlFlow, Range};

use crate::automata::nfa::PatternId;
use crate::engine::stream::{EndMask, Findings, Place};
use crate::kernel::bitstream::bits_of;

/// Sorts the findings, and leaves each that lies in `wanted` once. Of the matches of a pattern that
/// `reports_once`, the first is kept if `spend` says that it is the first of all, and no others.
pub fn select(
    found: &mut Findings,
    wanted: Range<Place>,
    reports_once: impl Fn(PatternId) -> bool,
    mut spend: impl FnMut(PatternId) -> bool,
) {
    found.spans.sort_unstable();
    found.spans.dedup_by_key(|&mut (place, _)| place);
    found
        .spans
        .retain(|(place, _)| wanted.contains(place) && (!reports_once(place.1) || spend(place.1)));

    let key = |mask: &EndMask| u64::from(mask.word) << 32 | u64::from(mask.pattern);
    found.ends.sort_unstable_by_key(key);
    found.ends.dedup_by(|next, kept| {
        kept.bits |= if key(next) == key(kept) { next.bits } else { 0 };
        key(next) == key(kept)
    });
    found.ends.retain_mut(|mask| {
        let before = |(end, pattern): Place| {
            let end = end.saturating_add(usize::from(mask.pattern < pattern));
            !u64::MAX.unbounded_shl(end.saturating_sub(64 * mask.word as usize).min(64) as u32)
        };
        mask.bits &= before(wanted.end) & !before(wanted.start);
        if mask.bits != 0 && reports_once(mask.pattern) {
            mask.bits &= mask.bits.wrapping_neg() * u64::from(spend(mask.pattern));
        }
        mask.bits != 0
    });
}

/// The least of the `possible` matches that is not `certain`. Both must have been through [`select`].
pub fn first_uncertain(possible: &Findings, certain: &Findings) -> Option<Place> {
    let uncertain = possible
        .spans
        .iter()
        .find(|span| certain.spans.binary_search(span).is_err());
    let span = uncertain.map(|&(place, _)| place);
    let ends = possible.ends.iter().filter_map(|mask| {
        let index = (certain.ends)
            .binary_search_by_key(&(mask.word, mask.pattern), |it| (it.word, it.pattern));
        let bits = mask.bits & !index.map_or(0, |index| certain.ends[index].bits);
        (bits != 0).then(|| {
            (
                64 * mask.word as usize + bits.trailing_zeros() as usize,
                mask.pattern,
            )
        })
    });
    ends.chain(span).min()
}

/// Matches that are to be reported now.
pub struct Ready<'a> {
    /// They have been through [`select`].
    pub found: &'a Findings,
    /// The offset in the stream that their positions count from.
    pub origin: u64,
    /// Scratch space, all zeros: for each position a bit for each mask.
    pub matrix: &'a mut Vec<u64>,
}

impl Ready<'_> {
    /// Visits each pattern with the start and the end of its match. Where starts are not found, they are zero.
    #[inline]
    pub fn for_each(
        self,
        mut visit: impl FnMut(usize, Range<u64>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        for &((end, pattern), start) in &self.found.spans {
            visit(pattern as usize, start..self.origin + end as u64)?;
        }
        for masks in self
            .found
            .ends
            .chunk_by(|one, other| one.word == other.word)
        {
            let origin = self.origin + 64 * u64::from(masks[0].word);
            if let [only] = masks {
                bits_of(only.bits)
                    .try_for_each(|bit| visit(only.pattern as usize, 0..origin + bit as u64))?;
                continue;
            }
            let (width, mut all) = (masks.len().div_ceil(64), 0);
            self.matrix.resize(self.matrix.len().max(64 * width), 0);
            for (column, masks) in self
                .matrix
                .as_chunks_mut::<64>()
                .0
                .iter_mut()
                .zip(masks.chunks(64))
            {
                for (index, mask) in masks.iter().enumerate() {
                    bits_of(mask.bits).for_each(|bit| column[bit % 64] |= 1 << index);
                    all |= mask.bits;
                }
            }
            let flow = bits_of(all).try_for_each(|bit| {
                masks
                    .chunks(64)
                    .enumerate()
                    .try_for_each(|(column, masks)| {
                        bits_of(std::mem::take(&mut self.matrix[64 * column + bit])).try_for_each(
                            |index| visit(masks[index].pattern as usize, 0..origin + bit as u64),
                        )
                    })
            });
            if flow.is_break() {
                self.matrix.fill(0);
                return flow;
            }
        }
        ControlFlow::Continue(())
    }

    /// Visits patterns with numbers of their matches, in no order.
    #[inline]
    pub fn for_each_count(self, mut visit: impl FnMut(usize, u64)) {
        self.found
            .spans
            .iter()
            .for_each(|&((_, pattern), _)| visit(pattern as usize, 1));
        (self.found.ends.iter())
            .for_each(|mask| visit(mask.pattern as usize, mask.bits.count_ones().into()));
    }
}
