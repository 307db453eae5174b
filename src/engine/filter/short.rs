//! Rules out short texts before any engine is started.

use super::factor::Factor;
use super::frequencies::Frequencies;
use super::placement::Placement;
use crate::kernel::cpu::Simd;
use crate::kernel::short_text::{PROBES, ShortProbes};
use crate::syntax::{ByteSet, Tree};

/// It has no state, so all threads share it.
pub struct ShortFilter {
    shortest: usize,
    probes: Option<ShortProbes>,
}

impl ShortFilter {
    /// Beyond this length, starting an engine is a small part of a search.
    pub const LONGEST_TEXT: usize = 512;

    /// For a set of trees, and texts like those of the sample.
    pub fn new(trees: &[&Tree], sample: &[Vec<u8>], simd: Simd) -> ShortFilter {
        let mut frequencies = Frequencies::default();
        frequencies.sample(&sample.concat());
        let probes = Factor::of_any(trees.iter().copied(), &frequencies).and_then(|factor| {
            let at = |offset| {
                (factor.strings.iter()).fold(ByteSet::EMPTY, |all, string: &Vec<ByteSet>| {
                    all.union(string[offset])
                })
            };
            let merged = Vec::from_iter((0..factor.strings.iter().map(Vec::len).min()?).map(at));
            let ranked = Placement::new(std::slice::from_ref(&merged), &frequencies).probes;
            let best = Vec::from_iter(
                ranked
                    .iter()
                    .take(PROBES)
                    .map(|&(offset, _)| (offset, merged[offset])),
            );
            Some(ShortProbes::new(simd, &best, !factor.escapes[0].is_empty()))
        });
        // Probing costs about a quarter of the least that an engine does.
        let pays = |probes: &ShortProbes| {
            4 * sample.iter().filter(|text| !probes.may_pass(text)).count() >= sample.len()
        };
        let shortest = trees.iter().map(|tree| tree.shortest_match()).min();
        ShortFilter {
            shortest: shortest
                .and_then(|len| len.try_into().ok())
                .unwrap_or(usize::MAX),
            probes: probes.filter(pays),
        }
    }

    #[inline]
    pub fn rules_out(&self, text: &[u8]) -> bool {
        text.len() < self.shortest
            || self
                .probes
                .as_ref()
                .is_some_and(|probes| !probes.may_pass(text))
    }
}
