//! Cuts a pattern into pieces, one of which every hit must contain, and says what they cost.
//!
//! If the pieces may have `e1, e2, ...` errors and `(e1 + 1) + (e2 + 1) + ...` exceeds the errors of
//! a hit, one of them is found in it. Many exact pieces are quick to find but often found by chance;
//! few tolerant ones are the reverse. Costs are in cycles for each letter of random text, and only
//! ever steer speed.

use std::ops::Range;

use super::cost;
use crate::kernel::cpu::Simd;
use crate::kernel::sequence::seeds::Packing;
use crate::kernel::sequence::sliced::{self, Sliced};
use crate::kernel::sequence::{Slots, slot};

/// The search that a prefilter serves, and the text that it expects.
#[derive(Clone, Copy, Debug)]
pub struct PrefilterModel {
    pub simd: Simd,
    pub errors: usize,
    pub indels: bool,
    pub packing: Packing,
    /// The letters of ordinary text, taken to be equally frequent.
    pub common: Slots,
    /// Rare text letters that match so many classes that seeds leave them out.
    pub wild: Slots,
    /// The letters to be searched, against which the time to build a prefilter is weighed.
    pub expected_input: u64,
}

/// A stretch of a pattern.
#[derive(Clone, Debug)]
pub struct KeywordPiece {
    pub range: Range<usize>,
    pub errors: usize,
}

/// The set of `letters`.
pub fn slots(letters: impl IntoIterator<Item = u8>) -> Slots {
    letters
        .into_iter()
        .fold(0, |set, letter| set | slot(letter))
}

/// A pattern, with how rare each of its positions is in the text.
pub struct Weighed<'a> {
    pub model: &'a PrefilterModel,
    pub classes: &'a [Slots],
    /// The information in each prefix, in bits.
    bits: Vec<f32>,
}

impl PrefilterModel {
    /// The chance that a letter of ordinary text is in `class`.
    pub fn share(&self, class: Slots) -> f64 {
        f64::from((class & self.common).count_ones()).max(cost::RARE_LETTER)
            / f64::from(self.common.count_ones())
    }

    /// The chance that text is within `errors` of a word whose letters match with these `shares`.
    pub fn chance(&self, shares: impl Iterator<Item = f64>, errors: usize) -> f64 {
        let ways = if self.indels {
            cost::EDITS_PER_SUBSTITUTION
        } else {
            1.0
        };
        let mut by_errors = [0.0; sliced::MAX_ERRORS + 1];
        by_errors[0] = 1.0;
        for share in shares {
            for used in (1..=errors).rev() {
                by_errors[used] =
                    by_errors[used] * share + by_errors[used - 1] * (1.0 - share) * ways;
            }
            by_errors[0] *= share;
        }
        by_errors.iter().sum::<f64>().min(1.0)
    }

    pub fn weigh<'a>(&'a self, classes: &'a [Slots]) -> Weighed<'a> {
        let single = -self.share(self.common & self.common.wrapping_neg()).log2() as f32;
        let mut bits = Vec::with_capacity(classes.len() + 1);
        bits.push(0.0);
        bits.extend(classes.iter().scan(0.0, |total, &class| {
            *total += match (class & self.common).is_power_of_two() {
                true => single,
                false => -self.share(class).log2() as f32,
            };
            Some(*total)
        }));
        Weighed {
            model: self,
            classes,
            bits,
        }
    }
}

impl Weighed<'_> {
    /// The cycles that it takes to confirm one candidate.
    pub fn confirmation_cost(&self) -> f64 {
        let (length, errors) = (self.classes.len(), self.model.errors);
        // Myers' algorithm reads the whole window, while counting mismatches gives up early.
        let steps = match self.model.indels {
            true => (length + 2 * errors) * (4 + 8 * length.min(64 + 2 * errors).div_ceil(64)),
            false => 2 * length.min(8 + 2 * errors),
        };
        cost::CANDIDATE + steps as f64
    }

    /// The chance that `range` of the pattern is found at a position with at most `errors`.
    pub fn chance(&self, range: Range<usize>, errors: usize) -> f64 {
        if errors == 0 {
            return f64::from(self.bits[range.start] - self.bits[range.end]).exp2();
        }
        self.model.chance(
            self.classes[range]
                .iter()
                .map(|&class| self.model.share(class)),
            errors,
        )
    }

    /// The fewest pieces with at most `most_errors` each, cut so that they are about equally rare.
    pub fn split(&self, most_errors: usize) -> Vec<KeywordPiece> {
        let (length, shares) = (self.classes.len(), self.model.errors + 1);
        let count = shares.div_ceil(most_errors + 1);
        let even =
            (self.bits[length] - cost::BITS_PER_ERROR * (shares - count) as f32) / count as f32;
        let (mut start, mut target, mut shares_left) = (0, 0.0, shares);
        let cut = |left: usize| {
            let share = shares_left.div_ceil(left);
            shares_left -= share;
            target += even + cost::BITS_PER_ERROR * (share - 1) as f32;
            let nearest = self.bits.partition_point(|&bits| bits < target - 1.0);
            let end = if left == 1 {
                length
            } else {
                nearest.clamp(start + share, length - shares_left)
            };
            KeywordPiece {
                range: std::mem::replace(&mut start, end)..end,
                errors: share - 1,
            }
        };
        (1..=count).rev().map(cut).collect()
    }

    /// The rarest stretch of at most `length` letters in `range`.
    pub fn best_stretch(&self, range: &Range<usize>, length: usize) -> Range<usize> {
        /// Looking further into a long piece would only slow planning.
        const STARTS: usize = 256;
        let length = length.min(range.len());
        let bits = |start: &usize| self.bits[start + length] - self.bits[*start];
        let starts = (range.start..=range.end - length).take(STARTS);
        let start = starts
            .max_by(|a, b| bits(a).total_cmp(&bits(b)))
            .unwrap_or(range.start);
        start..start + length
    }

    /// The cheapest pieces for the sliced kernel, and their cost.
    pub fn sliced(&self) -> (f64, Vec<KeywordPiece>) {
        let plan = |most_errors| {
            let pieces = self
                .split(most_errors)
                .into_iter()
                .map(|piece| self.trimmed(&piece));
            let (costs, pieces): (Vec<f64>, Vec<KeywordPiece>) = pieces.unzip();
            (costs.iter().sum::<f64>(), pieces)
        };
        let plans = (0..=self.model.errors.min(sliced::MAX_ERRORS)).map(plan);
        plans.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }

    /// Drops the letters of `piece` that cost more to read than they save.
    fn trimmed(&self, piece: &KeywordPiece) -> (f64, KeywordPiece) {
        let (PrefilterModel { simd, indels, .. }, errors) = (*self.model, piece.errors);
        let slack = if indels { errors } else { 0 };
        let mut best = (f64::INFINITY, piece.clone());
        for length in errors + 1..=piece.range.len().min(sliced::MAX_SPAN - slack) {
            let reading = Sliced::cost(simd, indels, length, errors);
            if reading > best.0 {
                break;
            }
            let range = self.best_stretch(&piece.range, length);
            let cost = reading + self.chance(range.clone(), errors) * self.confirmation_cost();
            if cost < best.0 {
                best = (cost, KeywordPiece { range, errors });
            }
        }
        best
    }
}
