//! Builds a table of seeds for those patterns of a set that it serves best.
//!
//! A piece with errors becomes every word within that many errors of it. Longer pieces let the scan
//! look at every few positions only, with a seed for each offset.

use rustc_hash::FxHashMap;

use super::pieces::{FilterModel, Piece, Weighed};
use crate::kernel::sequence::Slots;
use crate::kernel::sequence::seeds::{Packing, Sampling, Seed, Seeds};

/// Each further error multiplies the seeds by some thirty.
const MOST_ERRORS: usize = 2;
const STRIDES: [usize; 8] = [1, 2, 3, 4, 6, 8, 12, 16];
/// The seeds that a table may have, unless that leaves a pattern fewer than [`MIN_ALLOWANCE`].
/// At 11 bytes each, they take 90 MB.
const MAX_SEEDS: usize = 8 << 20;
const MIN_ALLOWANCE: usize = 256;
const CYCLES_TO_BUILD_A_SEED: f64 = 120.0;
const CYCLES_TO_BUILD_A_TABLE: f64 = 50_000.0;
/// Weighing a pattern and cutting it for the sliced kernel.
const CYCLES_TO_PLAN_PIECES: f64 = 8000.0;
/// Fetching a seed that was found, and trying its screen.
const CYCLES_TO_SCREEN: f64 = 40.0;
/// How many patterns of a set stand for it while the sampling is chosen.
const EXAMPLES: usize = 24;

/// How one table cuts patterns and samples text.
#[derive(Clone, Copy, Debug)]
pub struct Scheme {
    pub sampling: Sampling,
    pub most_errors: usize,
    /// The most seeds for one pattern.
    pub allowance: f64,
    /// Whether it takes patterns that the sliced kernel would read faster, as tests want.
    pub takes_all: bool,
}

/// Packs a probe and an offset in it into the label of a seed.
#[derive(Clone, Copy)]
pub struct Labels {
    offset_bits: u32,
}

impl Labels {
    pub fn new(probes: usize) -> Labels {
        Labels {
            offset_bits: (probes as u32 | 1).leading_zeros(),
        }
    }

    fn holds(self, offset: usize) -> bool {
        offset >> self.offset_bits == 0
    }

    fn label(self, probe: u32, offset: usize) -> u32 {
        probe << self.offset_bits | offset as u32
    }

    /// The probe and the offset.
    #[inline(always)]
    pub fn parts(self, label: u32) -> (u32, usize) {
        (
            label >> self.offset_bits,
            (label & ((1 << self.offset_bits) - 1)) as usize,
        )
    }
}

/// What a pattern adds to a table.
struct Estimate {
    cost: f64,
    seeds: f64,
    stretches: Vec<Piece>,
}

/// One kind of pattern in a set.
struct Example<'a> {
    pattern: Weighed<'a>,
    /// How many patterns it stands for.
    weight: f64,
    sliced_cost: f64,
}

impl Scheme {
    /// The cheapest scheme for `probes`, unless the sliced kernel is cheaper still.
    pub fn choose(
        model: &FilterModel,
        probes: &[u32],
        classes_of: &dyn Fn(usize) -> Vec<Slots>,
    ) -> Option<Scheme> {
        // An odd step sees both strands, and whatever else alternates in a list.
        let step = (probes.len() / EXAMPLES) | 1;
        let samples = Vec::from_iter(
            probes
                .iter()
                .step_by(step)
                .map(|&probe| classes_of(probe as usize)),
        );
        let weight = probes.len() as f64 / samples.len() as f64;
        let shape = |classes: &[Slots]| {
            Vec::from_iter(
                classes
                    .iter()
                    .map(|class| (class & model.common).count_ones()),
            )
        };
        let mut examples: Vec<Example> = Vec::new();
        for sample in &samples {
            match examples
                .iter_mut()
                .find(|known| shape(known.pattern.classes) == shape(sample))
            {
                Some(known) => known.weight += weight,
                None => {
                    let pattern = model.weigh(sample);
                    examples.push(Example {
                        sliced_cost: sliced_cost(&pattern),
                        pattern,
                        weight,
                    });
                }
            }
        }
        let mut best = (
            examples
                .iter()
                .map(|example| example.weight * example.sliced_cost)
                .sum::<f64>(),
            None,
        );
        let allowance = (MAX_SEEDS / probes.len().max(1)).max(MIN_ALLOWANCE) as f64;
        let longest = model.packing.longest_word();
        for most_errors in 0..=model.errors.min(MOST_ERRORS) {
            let pieces = Vec::from_iter(
                examples
                    .iter()
                    .map(|example| example.pattern.split(most_errors)),
            );
            for (stride, length) in STRIDES
                .iter()
                .rev()
                .flat_map(|&stride| (longest / 4..=longest).map(move |length| (stride, length)))
            {
                let sampling = Sampling {
                    packing: model.packing,
                    length,
                    stride,
                };
                if Seeds::cost(model.simd, sampling, 0.0) > best.0 {
                    continue;
                }
                let scheme = Scheme {
                    sampling,
                    most_errors,
                    allowance,
                    takes_all: false,
                };
                let (mut cost, mut seeds) = (0.0, 0.0);
                for (example, pieces) in examples.iter().zip(&pieces) {
                    let estimate = scheme
                        .estimate(&example.pattern, pieces)
                        .filter(|estimate| estimate.cost < example.sliced_cost);
                    cost += example.weight
                        * estimate
                            .as_ref()
                            .map_or(example.sliced_cost, |estimate| estimate.cost);
                    seeds += example.weight * estimate.map_or(0.0, |estimate| estimate.seeds);
                }
                cost += Seeds::cost(model.simd, sampling, seeds)
                    + CYCLES_TO_BUILD_A_TABLE / model.expected_input.max(1) as f64;
                // A table of twice the memory has to be four times as fast.
                cost *= (seeds / MAX_SEEDS as f64).max(1.0).powi(2);
                if cost < best.0 {
                    best = (cost, Some(scheme));
                }
            }
        }
        best.1
    }

    /// Builds the table, and takes the probes that it covers out of `probes`.
    pub fn build(
        self,
        model: &FilterModel,
        labels: Labels,
        probes: &mut Vec<u32>,
        classes_of: &dyn Fn(usize) -> Vec<Slots>,
    ) -> Seeds {
        /// No pattern is read by the sliced kernel for less.
        const NEGLIGIBLE: f64 = 0.01;
        let mut words = SeedWords {
            model,
            length: self.sampling.length,
            found: Vec::new(),
        };
        let (mut seeds, mut shape, mut codes_of) = (Vec::new(), Vec::new(), Vec::new());
        // Large sets have few shapes, and planning takes longer than the seeds do.
        let mut plans = FxHashMap::<Vec<u8>, Option<Vec<Piece>>>::default();
        let plan = |classes: &[Slots]| {
            let pattern = model.weigh(classes);
            let estimate = self.estimate(&pattern, &pattern.split(self.most_errors))?;
            let fits = (estimate.stretches.iter()).all(|piece| labels.holds(piece.range.end));
            let pays = || estimate.cost < NEGLIGIBLE || estimate.cost < sliced_cost(&pattern);
            (fits && (self.takes_all || pays())).then_some(estimate.stretches)
        };
        probes.retain(|&probe| {
            let classes = classes_of(probe as usize);
            codes_of.clear();
            codes_of.extend(classes.iter().map(|&class| codes(model, class)));
            shape.clear();
            shape.extend(codes_of.iter().map(|codes| codes.count_ones() as u8));
            let stretches = match plans.get(&shape) {
                Some(known) => known,
                None => plans.entry(shape.clone()).or_insert(plan(&classes)),
            };
            for &Piece { ref range, errors } in stretches.iter().flatten() {
                words.for_each(
                    &codes_of[range.clone()],
                    errors,
                    self.sampling.stride,
                    |word, offset| {
                        seeds.push(Seed::new(word, labels.label(probe, range.start + offset)));
                    },
                );
            }
            stretches.is_none()
        });
        probes.shrink_to_fit();
        Seeds::new(model.simd, self.sampling, seeds)
    }

    fn estimate(&self, pattern: &Weighed, pieces: &[Piece]) -> Option<Estimate> {
        let model = pattern.model;
        let Sampling {
            length,
            stride,
            packing,
        } = self.sampling;
        let all_codes = f64::from(every_code(packing).count_ones());
        let cost_of_a_find = match model.has_screens() {
            true => CYCLES_TO_SCREEN,
            false => pattern.confirmation_cost(),
        };
        let mut total = Estimate {
            cost: 0.0,
            seeds: 0.0,
            stretches: Vec::with_capacity(pieces.len()),
        };
        for &Piece { ref range, errors } in pieces {
            let slack = if model.indels { errors } else { 0 };
            let range = pattern.best_stretch(range, length + stride - 1 + slack);
            // Otherwise a hit at the very end of a text might hold no sampled position.
            if range.len() < stride + slack {
                return None;
            }
            // The words at the first and the last offset stand for all.
            for start in [range.start, range.start + stride - 1] {
                let word = start..range.end.min(start + length);
                let shares = pattern.classes[word.clone()]
                    .iter()
                    .map(|&class| f64::from(codes(model, class).count_ones()) / all_codes);
                total.seeds +=
                    model.chance(shares, errors) * all_codes.powi(length as i32) * stride as f64
                        / 2.0;
                total.cost += pattern.chance(word, errors) * cost_of_a_find / 2.0;
            }
            total.stretches.push(Piece { range, errors });
        }
        total.cost += total.seeds * CYCLES_TO_BUILD_A_SEED / model.expected_input.max(1) as f64;
        (total.seeds <= self.allowance.max((pieces.len() * stride) as f64)).then_some(total)
    }
}

fn sliced_cost(pattern: &Weighed) -> f64 {
    pattern.sliced().0 + CYCLES_TO_PLAN_PIECES / pattern.model.expected_input.max(1) as f64
}

fn every_code(packing: Packing) -> u32 {
    u32::MAX >> (31 - packing.code(u8::MAX))
}

/// The set of the codes that the letters of `class` are packed to.
#[inline]
pub fn codes(model: &FilterModel, class: Slots) -> u32 {
    model.packing.codes(class & !model.wild)
}

/// Spells out the words that a piece may turn into.
struct SeedWords<'a> {
    model: &'a FilterModel,
    length: usize,
    found: Vec<u64>,
}

impl SeedWords<'_> {
    /// Calls `found(word, offset)` with the words [`SeedWords::at`] each offset below `stride`.
    #[inline]
    fn for_each(
        &mut self,
        codes: &[u32],
        errors: usize,
        stride: usize,
        mut found: impl FnMut(u64, usize),
    ) {
        let (width, length) = (self.model.packing.width(), self.length);
        let is_single = |all: bool, codes: &u32| all & codes.is_power_of_two();
        if errors > 0 || codes.len() + 1 < length + stride || !codes.iter().fold(true, is_single) {
            for offset in 0..stride {
                self.at(codes, offset, errors)
                    .iter()
                    .for_each(|&word| found(word, offset));
            }
            return;
        }
        // Each word of an exact piece is the one before and a letter.
        let mut word = 0;
        for (place, code) in codes[..length + stride - 1].iter().enumerate() {
            word = word >> width | u64::from(code.trailing_zeros()) << ((length - 1) * width);
            if let Some(offset) = (place + 1).checked_sub(length) {
                found(word, offset);
            }
        }
    }

    /// The words that may start `offset` letters into text that is within `errors` of `codes`.
    fn at(&mut self, codes: &[u32], offset: usize, errors: usize) -> &[u64] {
        self.found.clear();
        let drift = if self.model.indels { errors } else { 0 };
        for start in offset.saturating_sub(drift)..=offset + drift {
            self.extend(0, 0, &codes[start..], errors - start.abs_diff(offset));
        }
        if errors > 0 {
            self.found.sort_unstable();
            self.found.dedup();
        }
        &self.found
    }

    /// Completes `word`, which has `letters` so far. Past the end of `codes` any letter may follow.
    fn extend(&mut self, mut word: u64, mut letters: usize, mut codes: &[u32], errors: usize) {
        let (width, every) = (self.model.packing.width(), every_code(self.model.packing));
        while let [only, rest @ ..] = codes
            && errors == 0
            && only.is_power_of_two()
            && letters < self.length
        {
            word |= u64::from(only.trailing_zeros()) << (letters * width);
            (letters, codes) = (letters + 1, rest);
        }
        if letters == self.length {
            return self.found.push(word);
        }
        let (allowed, rest) = codes
            .split_first()
            .map_or((every, codes), |(&first, rest)| (first, rest));
        let may_shift = self.model.indels && errors > 0 && !codes.is_empty();
        for code in 0..every.count_ones() {
            let longer = word | u64::from(code) << (letters * width);
            if let Some(left) = errors.checked_sub(usize::from(allowed >> code & 1 == 0)) {
                self.extend(longer, letters + 1, rest, left);
            }
            if may_shift {
                self.extend(longer, letters + 1, codes, errors - 1);
            }
        }
        if may_shift {
            self.extend(word, letters, rest, errors - 1);
        }
    }
}
