//! Chooses and builds a table of seeds for those queries of a set that it serves best.
//!
//! A *seed* is a short word that is looked up exactly. A piece of a query with errors becomes every word within
//! that many errors of it. Longer pieces let the scan look at every few positions only, with a seed for each
//! offset. Every [`Scheme`] is priced on a few of the queries, and the cheapest is built; all find the same hits.

use rustc_hash::FxHashMap;

use super::cost;
use super::pieces::{KeywordPiece, PrefilterModel, Weighed};
use super::seed_table::{SeedLabels, SeedTable};
use super::seed_words::{SeedWords, codes, every_code, is_single};
use crate::kernel::sequence::Slots;
use crate::kernel::sequence::dense_seeds::{self, DenseSeed, DenseSeeds, SeedContext};
use crate::kernel::sequence::seeds::{Packing, Sampling, Seed, Seeds};
use crate::kernel::sequence::sliced;

const STRIDES: [usize; 8] = [1, 2, 3, 4, 6, 8, 12, 16];
/// How many patterns of a set stand for it while the sampling is chosen.
const EXAMPLES: usize = 24;

/// How one table cuts patterns and samples text.
#[derive(Clone, Copy, Debug)]
pub struct Scheme {
    pub sampling: Sampling,
    /// Whether the seeds have contexts. See [`Scheme::may_be_dense`].
    pub is_dense: bool,
    pub most_errors: usize,
    /// The most seeds for one pattern.
    pub most_seeds: f64,
    /// Whether it takes patterns that the sliced kernel would read faster, as tests want.
    pub takes_all: bool,
}

/// What a pattern adds to a table.
struct Estimate {
    cost: f64,
    seeds: f64,
    /// The candidates for each letter of text.
    density: f64,
    stretches: Vec<KeywordPiece>,
}

/// One kind of pattern in a set.
struct Example<'a> {
    pattern: Weighed<'a>,
    /// How many patterns it stands for.
    weight: f64,
    sliced_cost: f64,
}

impl Scheme {
    /// Contexts are of bases, and count mismatches. With many, nearly any would pass.
    pub fn may_be_dense(model: &PrefilterModel, length: usize) -> bool {
        let counts_mismatches = !model.indels && (1..=sliced::MAX_ERRORS).contains(&model.errors);
        counts_mismatches && model.packing == Packing::Bases && length <= dense_seeds::LONGEST_WORD
    }

    /// The cheapest scheme for `queries`, unless the sliced kernel is cheaper still.
    pub fn choose(
        model: &PrefilterModel,
        queries: &[u32],
        classes_of: &dyn Fn(usize) -> Vec<Slots>,
    ) -> Option<Scheme> {
        // An odd step sees both strands, and whatever else alternates in a list.
        let step = (queries.len() / EXAMPLES) | 1;
        let samples = Vec::from_iter(
            queries
                .iter()
                .step_by(step)
                .map(|&query| classes_of(query as usize)),
        );
        let weight = queries.len() as f64 / samples.len() as f64;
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
        let most_seeds =
            (cost::MOST_SEEDS / queries.len().max(1)).max(cost::LEAST_SEEDS_PER_QUERY) as f64;
        let (packing, longest) = (model.packing, model.packing.longest_word());
        let samplings = (STRIDES.iter().rev()).flat_map(|&stride| {
            (longest / 4..=longest).map(move |length| Sampling {
                packing,
                length,
                stride,
            })
        });
        let dense = samplings
            .clone()
            .filter(|sampling| Scheme::may_be_dense(model, sampling.length));
        let kinds = (samplings.map(|sampling| (sampling, false)))
            .chain(dense.map(|sampling| (sampling, true)));
        for most_errors in 0..=model.errors.min(cost::MOST_SEED_ERRORS) {
            let pieces = Vec::from_iter(
                examples
                    .iter()
                    .map(|example| example.pattern.split(most_errors)),
            );
            for (sampling, is_dense) in kinds.clone() {
                let scheme = Scheme {
                    sampling,
                    is_dense,
                    most_errors,
                    most_seeds,
                    takes_all: false,
                };
                if scheme.cost_of_table(model, 0.0) > best.0 {
                    continue;
                }
                let cost = scheme.cost(model, &examples, &pieces);
                if cost < best.0 {
                    best = (cost, Some(scheme));
                }
            }
        }
        best.1
    }

    /// Of the whole set, whose `examples` are cut into `pieces`.
    fn cost(
        &self,
        model: &PrefilterModel,
        examples: &[Example],
        pieces: &[Vec<KeywordPiece>],
    ) -> f64 {
        let (mut cost, mut seeds) = (0.0, 0.0);
        for (example, pieces) in examples.iter().zip(pieces) {
            match self.estimate(&example.pattern, pieces) {
                Some(estimate) if estimate.cost < example.sliced_cost => {
                    cost += example.weight * estimate.cost;
                    seeds += example.weight * estimate.seeds;
                }
                _ => cost += example.weight * example.sliced_cost,
            }
        }
        // A table of twice the memory allowed has to be four times as fast.
        let memory = seeds
            * if self.is_dense {
                cost::DENSE_SEED_WEIGHT
            } else {
                1.0
            };
        (cost + self.cost_of_table(model, seeds))
            * (memory / cost::MOST_SEEDS as f64).max(1.0).powi(2)
    }

    fn cost_of_table(&self, model: &PrefilterModel, seeds: f64) -> f64 {
        let Sampling { length, stride, .. } = self.sampling;
        let building = cost::BUILDING_A_TABLE / model.expected_input.max(1) as f64;
        building
            + match self.is_dense {
                true => DenseSeeds::cost(model.simd, length, stride, seeds),
                false => Seeds::cost(model.simd, self.sampling, seeds),
            }
    }

    /// Builds the table, and takes the queries that it covers out of `queries`. Also returns the
    /// candidates to expect for each letter of text.
    pub fn build(
        self,
        model: &PrefilterModel,
        labels: SeedLabels,
        queries: &mut Vec<u32>,
        classes_of: &dyn Fn(usize) -> Vec<Slots>,
    ) -> (SeedTable, f64) {
        let Sampling { length, stride, .. } = self.sampling;
        let (mut words, mut codes_of) = (SeedWords::new(model, length), Vec::new());
        let (mut sparse, mut dense, mut density) = (Vec::new(), Vec::new(), 0.0);
        // Large sets have few shapes, and planning takes longer than the seeds do. A shape is a
        // length, and the count of codes for each letter unless all have one.
        let mut plans = FxHashMap::<Vec<u8>, Option<Estimate>>::default();
        let mut shape = Vec::new();
        let plan = |classes: &[Slots]| {
            let pattern = model.weigh(classes);
            let estimate = self.estimate(&pattern, &pattern.split(self.most_errors))?;
            let fits = (estimate.stretches.iter()).all(|piece| labels.holds(piece.range.end));
            let pays =
                || estimate.cost < cost::LEAST_SLICED || estimate.cost < sliced_cost(&pattern);
            (fits && (self.takes_all || pays())).then_some(estimate)
        };
        queries.retain(|&query| {
            let classes = classes_of(query as usize);
            codes_of.clear();
            codes_of.extend(classes.iter().map(|&class| codes(model, class)));
            shape.clear();
            shape.extend(classes.len().to_le_bytes());
            if !codes_of
                .iter()
                .fold(true, |all, &codes| all & is_single(codes))
            {
                shape.extend(codes_of.iter().map(|codes| codes.count_ones() as u8));
            }
            let planned = match plans.get(&shape) {
                Some(known) => known,
                None => plans.entry(shape.clone()).or_insert(plan(&classes)),
            };
            let Some(estimate) = planned else {
                return true;
            };
            density += estimate.density;
            for &KeywordPiece { ref range, errors } in &estimate.stretches {
                let (piece, label) = (&codes_of[range.clone()], |offset| {
                    labels.label(query, range.start + offset)
                });
                if self.is_dense {
                    let contexts = Vec::from_iter(
                        (0..stride).map(|offset| SeedContext::new(&codes_of, range.start + offset)),
                    );
                    words.for_each(piece, errors, stride, |word, offset| {
                        dense.push(DenseSeed {
                            word: word as u32,
                            label: label(offset),
                            context: contexts[offset],
                        })
                    });
                } else {
                    words.for_each(piece, errors, stride, |word, offset| {
                        sparse.push(Seed::new(word, label(offset)))
                    });
                }
            }
            false
        });
        queries.shrink_to_fit();
        let table = match self.is_dense {
            true => SeedTable::Dense(DenseSeeds::new(
                model.simd,
                length,
                stride,
                model.errors,
                &dense,
            )),
            false => SeedTable::Sparse(Seeds::new(model.simd, self.sampling, sparse)),
        };
        (table, density)
    }

    fn estimate(&self, pattern: &Weighed, pieces: &[KeywordPiece]) -> Option<Estimate> {
        let model = pattern.model;
        let Sampling {
            length,
            stride,
            packing,
        } = self.sampling;
        let all_codes = f64::from(every_code(packing).count_ones());
        let mut total = Estimate {
            cost: 0.0,
            seeds: 0.0,
            density: 0.0,
            stretches: Vec::with_capacity(pieces.len()),
        };
        for &KeywordPiece { ref range, errors } in pieces {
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
                let mut finds = pattern.chance(word, errors) / 2.0;
                if self.is_dense {
                    total.cost += finds * DenseSeeds::cost_of_a_seed(model.simd);
                    let end = start + dense_seeds::CONTEXT - dense_seeds::BEFORE_WORD;
                    let context = start.saturating_sub(dense_seeds::BEFORE_WORD)
                        ..end.min(pattern.classes.len());
                    finds = finds.min(pattern.chance(context, model.errors) / 2.0);
                }
                total.density += finds;
            }
            total.stretches.push(KeywordPiece { range, errors });
        }
        total.cost += total.density * pattern.confirmation_cost();
        total.cost += total.seeds * cost::BUILDING_A_SEED / model.expected_input.max(1) as f64;
        (total.seeds <= self.most_seeds.max((pieces.len() * stride) as f64)).then_some(total)
    }
}

fn sliced_cost(pattern: &Weighed) -> f64 {
    pattern.sliced().0 + cost::PLANNING_PIECES / pattern.model.expected_input.max(1) as f64
}
