//! The prefilter of approximate search: finds the candidates for a set of queries, and misses no hit.
//!
//! A *query* is a string of letter classes: a keyword, one strand of a motif, or a motif's required literal. Each
//! is cut into pieces, and goes by estimated cost to a table of seeds or to the bit-sliced kernel. Candidates that
//! lie close together are merged.

use std::fmt;
use std::ops::Range;

use super::cost;
use super::pieces::PrefilterModel;
use super::seed_table::{SeedLabels, SeedScratch, SeedTable};
use super::seeding::Scheme;
use crate::kernel::sequence::seeds::Packing;
use crate::kernel::sequence::sliced::{Planes, Sliced};
use crate::kernel::sequence::{Slots, slot};

/// The queries of a larger set share these places for their latest candidates.
const MOST_LATEST: usize = 64 << 10;

/// Says that a query's first letter may line up with a position in `first..=last`. With indels, it
/// does so give or take the errors.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub query: u32,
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

/// A prefilter for a set of queries.
pub struct PiecePrefilter {
    model: PrefilterModel,
    /// Of each query; empty where no candidate's width depends on it.
    lengths: Vec<u32>,
    tables: Vec<SeedTable>,
    labels: SeedLabels,
    /// The queries in the tables, if the model has wild letters.
    seeded: Vec<u32>,
    sliced: Sliced,
    /// For each piece in `sliced`, its query and where in that it ends.
    pieces: Vec<(u32, u32)>,
    /// The expected candidates for each letter of text.
    density: f64,
}

/// Scratch for [`PiecePrefilter::find_candidates`].
#[derive(Default)]
pub struct PieceCandidates {
    candidates: Vec<Candidate>,
    /// Each query's latest candidate. An entry is stale unless that candidate names the query.
    latest: Vec<u32>,
    planes: Planes,
    seeds: SeedScratch,
}

impl PiecePrefilter {
    /// A prefilter for `count` queries, each of which is longer than the model's errors.
    pub fn new(
        model: PrefilterModel,
        count: usize,
        classes_of: &dyn Fn(usize) -> Vec<Slots>,
    ) -> PiecePrefilter {
        PiecePrefilter::with_schemes(model, count, classes_of, |left| {
            Scheme::choose(&model, left, classes_of)
        })
    }

    /// The same, with `choose` to pick each table's scheme for the queries that are left.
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
                .extend((0..count).map(|query| classes_of(query).len() as u32));
        }
        let mut left = Vec::from_iter(0..count as u32);
        while prefilter.tables.len() < cost::MOST_TABLES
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
                .extend((0..count as u32).filter(|query| left.binary_search(query).is_err()));
            // Every query hits everywhere in a run of N. Such runs are rare, but fill whole chunks.
            prefilter.density += count as f64 * cost::WILD_SHARE;
        }
        for query in left {
            let classes = classes_of(query as usize);
            let pattern = model.weigh(&classes);
            for piece in pattern.sliced().1 {
                prefilter
                    .sliced
                    .add(&classes[piece.range.clone()], piece.errors);
                prefilter.pieces.push((query, piece.range.end as u32));
                prefilter.density += pattern.chance(piece.range, piece.errors);
            }
        }
        prefilter
    }

    /// The expected candidates for each letter of ordinary text.
    #[cfg_attr(not(feature = "sequence"), allow(dead_code))]
    pub fn density(&self) -> f64 {
        self.density
    }

    /// The candidates in `text`, by query and then by position. Those of one query do not overlap;
    /// with indels, neither do the stretches of text that their hits may take up.
    pub fn find_candidates<'a>(
        &self,
        text: &[u8],
        candidates: &'a mut PieceCandidates,
    ) -> &'a [Candidate] {
        let PieceCandidates {
            candidates,
            latest,
            planes,
            seeds,
        } = candidates;
        candidates.clear();
        let mut add = |query: u32, first: isize, last: isize| {
            let place = query as usize % MOST_LATEST;
            if latest.len() <= place {
                latest.resize(place + 1, 0);
            }
            let (new, latest) = (Candidate { query, first, last }, &mut latest[place]);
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
                let (query, end) = self.pieces[piece];
                while ends != 0 {
                    let skipped = ends.trailing_zeros();
                    let first = (base + skipped as usize) as isize - end as isize;
                    add(
                        query,
                        first,
                        first + (ends >> skipped).trailing_ones() as isize - 1,
                    );
                    ends &= ends.wrapping_add(1 << skipped);
                }
            });
        for table in &self.tables {
            table.scan(text, seeds, &mut |position, label| {
                let (query, offset) = self.labels.parts(label);
                let first = position as isize - offset as isize;
                add(query, first, first);
            });
        }
        if !self.seeded.is_empty() {
            for run in wild_runs(text, self.model.wild) {
                for &query in &self.seeded {
                    let before = self.lengths[query as usize] as isize - 1;
                    add(query, run.start as isize - before, run.end as isize - 1);
                }
            }
        }
        candidates.sort_by_key(|candidate| (candidate.query, candidate.first));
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
        if old.query != new.query {
            return false;
        }
        let max_gap = match self.model.indels {
            true => self.lengths[new.query as usize] as isize + 2 * self.model.errors as isize,
            false => 1,
        };
        let near = new.first <= old.last + max_gap && old.first <= new.last + max_gap;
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
