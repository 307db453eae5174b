//! Proposes the places where the patterns of a set may have hits, and misses none.
//!
//! The patterns, called *probes* here since a strand or a part of a pattern may be one, are shared
//! out between tables of seeds and the sliced kernel, by estimated cost.

use std::fmt;
use std::ops::Range;

use super::pieces::PrefilterModel;
use super::seed_table::{SeedLabels, SeedScratch, SeedTable};
use super::seeding::Scheme;
use crate::kernel::sequence::seeds::Packing;
use crate::kernel::sequence::sliced::{Planes, Sliced};
use crate::kernel::sequence::{Slots, slot};

/// Sets of very mixed lengths get a table for the long probes, another for shorter ones, and so on.
const MAX_TABLES: usize = 4;

/// The share of a chunk that is taken to be wild letters, such as N.
const WILD_SHARE: f64 = 1.0 / 16.0;
/// Up to this length, calling memchr on a window would cost more than confirming it.
const SHORT_WINDOW: usize = 16;
/// The probes of a larger set share these places for their latest candidates.
const MOST_LATEST: usize = 64 << 10;

/// Says that a probe's first letter may line up with a position in `first..=last`. With indels, it
/// does so give or take the errors.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub probe: u32,
    pub first: isize,
    pub last: isize,
}

impl Candidate {
    /// The text from `before` ahead of the first position to `after` past the last.
    pub fn window(&self, before: usize, after: usize, text: &[u8]) -> Range<usize> {
        let clamp = |position: isize| position.clamp(0, text.len() as isize) as usize;
        clamp(self.first - before as isize)..clamp(self.last + after as isize)
    }
}

/// A prefilter for a set of probes.
pub struct PiecePrefilter {
    model: PrefilterModel,
    /// Of each probe; empty where no candidate's width depends on it.
    lengths: Vec<u32>,
    tables: Vec<SeedTable>,
    labels: SeedLabels,
    /// The probes in the tables, if the model has wild letters.
    seeded: Vec<u32>,
    sliced: Sliced,
    /// For each piece in `sliced`, its probe and where in that it ends.
    pieces: Vec<(u32, u32)>,
    /// The expected candidates for each letter of text.
    density: f64,
}

/// Working memory for [`PiecePrefilter::propose`].
#[derive(Default)]
pub struct PieceCandidates {
    candidates: Vec<Candidate>,
    /// Each probe's latest candidate. An entry is stale unless that candidate names the probe.
    latest: Vec<u32>,
    planes: Planes,
    seeds: SeedScratch,
}

impl PiecePrefilter {
    /// A prefilter for `count` probes, each of which is longer than the model's errors.
    pub fn new(
        model: PrefilterModel,
        count: usize,
        classes_of: &dyn Fn(usize) -> Vec<Slots>,
    ) -> PiecePrefilter {
        PiecePrefilter::with_schemes(model, count, classes_of, |left| {
            Scheme::choose(&model, left, classes_of)
        })
    }

    /// The same, with `choose` to pick each table's scheme for the probes that are left.
    pub fn with_schemes(
        model: PrefilterModel,
        count: usize,
        classes_of: &dyn Fn(usize) -> Vec<Slots>,
        mut choose: impl FnMut(&[u32]) -> Option<Scheme>,
    ) -> PiecePrefilter {
        let mut prefilter = PiecePrefilter {
            model,
            lengths: Vec::new(),
            tables: Vec::new(),
            labels: SeedLabels::new(count),
            seeded: Vec::new(),
            sliced: Sliced::new(model.simd, model.indels, model.packing == Packing::Bases),
            pieces: Vec::new(),
            density: 0.0,
        };
        if model.indels || model.wild != 0 {
            prefilter
                .lengths
                .extend((0..count).map(|probe| classes_of(probe).len() as u32));
        }
        let mut left = Vec::from_iter(0..count as u32);
        while prefilter.tables.len() < MAX_TABLES
            && !left.is_empty()
            && let Some(scheme) = choose(&left)
        {
            let (table, density) = scheme.build(&model, prefilter.labels, &mut left, classes_of);
            prefilter.density += density;
            prefilter.tables.push(table);
        }
        if model.wild != 0 {
            prefilter
                .seeded
                .extend((0..count as u32).filter(|probe| left.binary_search(probe).is_err()));
            // Every probe hits everywhere in a run of N. Such runs are rare, but fill whole chunks.
            prefilter.density += count as f64 * WILD_SHARE;
        }
        for probe in left {
            let classes = classes_of(probe as usize);
            let pattern = model.weigh(&classes);
            for piece in pattern.sliced().1 {
                prefilter
                    .sliced
                    .add(&classes[piece.range.clone()], piece.errors);
                prefilter.pieces.push((probe, piece.range.end as u32));
                prefilter.density += pattern.chance(piece.range, piece.errors);
            }
        }
        prefilter
    }

    /// The expected candidates for each letter of ordinary text.
    pub fn density(&self) -> f64 {
        self.density
    }

    /// The candidates in `text`, by probe and then by position. Those of one probe do not overlap;
    /// with indels, neither do the stretches of text that their hits may take up.
    pub fn propose<'a>(&self, text: &[u8], candidates: &'a mut PieceCandidates) -> &'a [Candidate] {
        let PieceCandidates {
            candidates,
            latest,
            planes,
            seeds,
        } = candidates;
        candidates.clear();
        let mut add = |probe: u32, first: isize, last: isize| {
            let place = probe as usize % MOST_LATEST;
            if latest.len() <= place {
                latest.resize(place + 1, 0);
            }
            let (new, latest) = (Candidate { probe, first, last }, &mut latest[place]);
            if !candidates
                .get_mut(*latest as usize)
                .is_some_and(|old| self.absorb(old, &new))
            {
                *latest = candidates.len() as u32;
                candidates.push(new);
            }
        };
        self.sliced
            .scan(text, planes, &mut |piece, base, mut ends| {
                let (probe, end) = self.pieces[piece];
                while ends != 0 {
                    let skipped = ends.trailing_zeros();
                    let first = (base + skipped as usize) as isize - end as isize;
                    add(
                        probe,
                        first,
                        first + (ends >> skipped).trailing_ones() as isize - 1,
                    );
                    ends &= ends.wrapping_add(1 << skipped);
                }
            });
        for table in &self.tables {
            table.scan(text, seeds, &mut |position, label| {
                let (probe, offset) = self.labels.parts(label);
                let first = position as isize - offset as isize;
                add(probe, first, first);
            });
        }
        if !self.seeded.is_empty() {
            for run in wild_runs(text, self.model.wild) {
                for &probe in &self.seeded {
                    let before = self.lengths[probe as usize] as isize - 1;
                    add(probe, run.start as isize - before, run.end as isize - 1);
                }
            }
        }
        candidates.sort_by_key(|candidate| (candidate.probe, candidate.first));
        candidates.dedup_by(|next, kept| self.absorb(kept, next));
        candidates
    }

    /// Visits the stretches of single lines that hold the hits of a `candidate` of this `length`.
    #[inline]
    pub fn for_each_window(
        &self,
        candidate: &Candidate,
        length: usize,
        text: &[u8],
        terminator: u8,
        mut visit: impl FnMut(Range<usize>),
    ) {
        let slack = if self.model.indels {
            self.model.errors
        } else {
            0
        };
        let Range { mut start, end } = candidate.window(slack, length + slack, text);
        if end - start <= SHORT_WINDOW && text[start..end].iter().all(|&byte| byte != terminator) {
            return (start + length <= end + slack)
                .then_some(start..end)
                .into_iter()
                .for_each(visit);
        }
        while start + length <= end + slack {
            let line = memchr::memchr(terminator, &text[start..end]).unwrap_or(end - start);
            if line + slack >= length {
                visit(start..start + line);
            }
            start += line + 1;
        }
    }

    /// Widens `old` to take in `new`, if they are near enough to be confirmed together.
    #[inline]
    fn absorb(&self, old: &mut Candidate, new: &Candidate) -> bool {
        if old.probe != new.probe {
            return false;
        }
        let reach = match self.model.indels {
            true => self.lengths[new.probe as usize] as isize + 2 * self.model.errors as isize,
            false => 1,
        };
        let near = new.first <= old.last + reach && old.first <= new.last + reach;
        if near {
            (old.first, old.last) = (old.first.min(new.first), old.last.max(new.last));
        }
        near
    }
}

/// The runs of `wild` letters.
fn wild_runs(text: &[u8], wild: Slots) -> impl Iterator<Item = Range<usize>> {
    let is_wild = move |&byte: &u8| slot(byte) & wild != 0 && byte != b'\n';
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + text[end..].iter().position(is_wild)?;
        end = start
            + text[start..]
                .iter()
                .take_while(|byte| is_wild(byte))
                .count();
        Some(start..end)
    })
}

impl fmt::Display for PiecePrefilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sliced = (!self.pieces.is_empty()).then(|| self.sliced.to_string());
        let parts = Vec::from_iter(self.tables.iter().map(SeedTable::to_string).chain(sliced));
        f.write_str(&parts.join(", "))
    }
}
