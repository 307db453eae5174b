//! The prefilter for calls on one short text each, where setting up the usual one would cost more than the search.
//!
//! It is `memchr` for a required byte, vector probes for required literals, or both. Each choice is priced by
//! running it on a sample of the texts, and the cheapest is kept. It never changes afterwards, so threads share it.

use std::ops::Range;

use super::frequencies::Frequencies;
use super::placement::Placement;
use super::required::RequiredLiterals;
use crate::engine::bounds::{ByteBounds, Lead, first_bytes};
use crate::engine::cost;
use crate::engine::tuning::Tuning;
use crate::kernel::short_text::{PROBES, ShortProbes};
use crate::syntax::{ByteSet, Class, Hir};

#[derive(Clone)]
pub struct ShortPrefilter {
    /// A byte that every match holds. It is the candidate if there are no probes.
    byte: Option<u8>,
    probes: Option<ShortProbes>,
    /// What can lie between the start of a match and its candidate.
    lead: Lead,
    /// How much of the sample it ruled out, in percent.
    pub selectivity: usize,
    /// Longer texts go straight to an engine.
    pub longest_text: usize,
}

impl ShortPrefilter {
    /// For a set of HIRs, and texts like those of the sample. Nothing if they require no byte.
    pub fn new(hirs: &[&Hir], sample: &[Vec<u8>], tuning: &Tuning) -> Option<ShortPrefilter> {
        let simd = tuning.simd;
        let mut frequencies = Frequencies::default();
        frequencies.sample(&sample.concat());
        let required = match hirs {
            [only] => rarest_byte(only, &frequencies),
            _ => None,
        };
        let choice = |byte, probes, lead| ShortPrefilter {
            byte,
            probes,
            lead,
            selectivity: 0,
            longest_text: tuning.literals.short_prefilter_text,
        };
        let mut choices =
            Vec::from_iter(required.map(|(byte, lead)| choice(Some(byte), None, lead)));
        if !hirs.iter().any(|hir| hir.is_nullable()) {
            let first = hirs
                .iter()
                .fold(ByteSet::EMPTY, |all, hir| all.union(first_bytes(hir)));
            let probes = ShortProbes::new(simd, &[(0, first)], [ByteSet::EMPTY; 2]);
            choices.push(choice(None, Some(probes), Lead::default()));
        }
        if let Some(literals) = RequiredLiterals::of_any(hirs.iter().copied(), &frequencies) {
            let best = best_probes(&literals, &frequencies);
            // The sample is small, so a single probe is not trusted.
            for count in best.len().clamp(1, 2)..=best.len() {
                let probes = ShortProbes::new(simd, &best[..count], literals.escapes);
                choices.extend(
                    required
                        .map(|(byte, _)| choice(Some(byte), Some(probes.clone()), literals.lead)),
                );
                choices.push(choice(None, Some(probes), literals.lead));
            }
        }
        let cost = |choice: &ShortPrefilter| {
            sample
                .iter()
                .map(|text| choice.cost_on(text))
                .sum::<usize>()
        };
        let best = choices.into_iter().min_by_key(cost)?;
        let ruled_out = sample.iter().filter(|text| best.rules_out(text)).count();
        Some(ShortPrefilter {
            selectivity: 100 * ruled_out / sample.len().max(1),
            ..best
        })
    }

    /// About the cycles that it takes on `text`, with those for trying its first few candidates.
    fn cost_on(&self, text: &[u8]) -> usize {
        const MOST_CANDIDATES: usize = 3;
        let (mut cycles, mut at) = (0, 0);
        for _ in 0..MOST_CANDIDATES {
            let starts = self.next_starts(text, at);
            let passed = starts.as_ref().map_or(text.len(), |starts| starts.end) - at;
            cycles += self.byte.map_or(0, |_| {
                cost::MEMCHR_CALL + passed / cost::MEMCHR_BYTES_PER_CYCLE
            });
            if let Some(probes) = &self.probes
                && self.byte.is_none_or(|byte| text[at..].contains(&byte))
            {
                let per_vector = cost::SHORT_VECTOR + cost::SHORT_PROBE * probes.len();
                cycles += cost::SHORT_PROBES_CALL + (1 + passed / 64) * per_vector;
            }
            let Some(starts) = starts.filter(|starts| starts.end <= text.len()) else {
                break;
            };
            cycles += cost::SHORT_CANDIDATE + cost::SHORT_START * starts.len();
            at = starts.end;
        }
        cycles
    }

    #[inline(always)]
    pub fn rules_out(&self, text: &[u8]) -> bool {
        text.len() <= self.longest_text && self.next_candidate(text).is_none()
    }

    #[inline(always)]
    pub fn next_candidate(&self, text: &[u8]) -> Option<usize> {
        let place = match self.byte {
            Some(byte) => memchr::memchr(byte, text)?,
            None => 0,
        };
        (self.probes.as_ref()).map_or(Some(place), |probes| probes.first_candidate(text))
    }

    /// The places from `at` on where a match that holds the next candidate may start. None starts earlier.
    #[inline(always)]
    pub fn next_starts(&self, text: &[u8], at: usize) -> Option<Range<usize>> {
        let candidate = at + self.next_candidate(&text[at..])?;
        Some(self.lead.back_from(text, candidate, at)..candidate + 1)
    }
}

/// The rarest ASCII byte at the top of the HIR, and what can come before it.
fn rarest_byte(hir: &Hir, frequencies: &Frequencies) -> Option<(u8, Lead)> {
    let items = hir.items();
    let bytes = items
        .iter()
        .enumerate()
        .filter_map(|(index, item)| match *item {
            Hir::Class(Class::One([(first, last @ ..0x80)])) if first == last => {
                Some((index, first as u8))
            }
            _ => None,
        });
    let chance = |byte| frequencies.of(ByteSet::single(byte));
    let (index, byte) = bytes.min_by(|one, other| chance(one.1).total_cmp(&chance(other.1)))?;
    let lead = items[..index]
        .iter()
        .map(ByteBounds::of)
        .fold(Lead::default(), Lead::then);
    Some((byte, lead))
}

/// The most selective offsets, each with the bytes that any of the literals has there.
fn best_probes(literals: &RequiredLiterals, frequencies: &Frequencies) -> Vec<(usize, ByteSet)> {
    let strings = || literals.strings.iter();
    let at = |offset| strings().fold(ByteSet::EMPTY, |all, string| all.union(string[offset]));
    let merged = Vec::from_iter((0..strings().map(Vec::len).min().unwrap_or(0)).map(at));
    let ranked = Placement::new(std::slice::from_ref(&merged), frequencies).probes;
    ranked
        .iter()
        .take(PROBES)
        .map(|&(offset, _)| (offset, merged[offset]))
        .collect()
}
