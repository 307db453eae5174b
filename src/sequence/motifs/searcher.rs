//! Searches letters for compiled [`Motifs`] on one thread, by running each of their engines in turn.
//!
//! It also tells where a long record may be cut, so that other threads can search its parts and find the same hits.

use super::compile::{Motifs, PLATEAU};
use super::hit::MotifHit;
use super::variable::VariableScratch;
use super::{overhang, products};
use crate::engine::approximate::prefilter::PieceCandidates;

/// How far from the end of a text a place to cut is sought, first cheaply and then in earnest.
const CUT_WINDOWS: [usize; 4] = [128, 512, 2048, 8192];

/// The motifs with one thread's scratch.
pub struct MotifSearcher<'a> {
    motifs: &'a Motifs,
    candidates: PieceCandidates,
    engines: VariableScratch,
    /// Of primers.
    sites: Vec<MotifHit>,
}

impl<'a> MotifSearcher<'a> {
    pub fn new(motifs: &'a Motifs) -> Self {
        MotifSearcher {
            motifs,
            candidates: PieceCandidates::default(),
            engines: motifs.variable.scratch(),
            sites: Vec::new(),
        }
    }

    /// Appends the hits in `text`, in which each record is a line of letters. They still have to be
    /// put in order by [`MotifHit::sort`].
    pub fn search(&mut self, text: &[u8], hits: &mut Vec<MotifHit>) {
        let Motifs {
            options,
            fixed,
            anchored,
            variable,
            ..
        } = self.motifs;
        let found = if options.longest_product.is_some() {
            &mut self.sites
        } else {
            &mut *hits
        };
        fixed.search(text, &mut self.candidates, found);
        anchored.search(text, found);
        overhang::search(&fixed.words, options, text, found);
        overhang::search(&anchored.words, options, text, found);
        variable.search(&mut self.engines, text, &mut self.candidates, found);
        if let Some(longest) = options.longest_product {
            products::join(&mut self.sites, text, longest, options.strands, hits);
        }
    }

    /// The same for one circular record. A hit over the origin ends past the record's length, but is
    /// no longer than the record.
    pub fn search_circle(&mut self, letters: &[u8], hits: &mut Vec<MotifHit>) {
        let (length, context) = (letters.len(), self.motifs.context);
        if length == 0 {
            return;
        }
        let around_origin = |margin: usize, between: usize| {
            let mut ring = letters[length - margin % length..].to_vec();
            let total = margin + between + margin;
            while ring.len() < total {
                ring.extend_from_slice(&letters[..length.min(total - ring.len())]);
            }
            ring
        };
        let margin = context
            + if self.has_plateau(&around_origin(context, 0)) {
                length
            } else {
                0
            };
        let mut found = Vec::new();
        self.motifs.fixed.search(
            &around_origin(margin, length),
            &mut self.candidates,
            &mut found,
        );
        found.retain(|hit| {
            (margin..margin + length).contains(&hit.start) && hit.end - hit.start <= length
        });
        hits.extend(found.iter().map(|hit| hit.moved(margin, 0)));
        self.motifs
            .variable
            .search_circle(&mut self.engines, letters, hits);
    }

    /// Appends the hits over the origin of a circle of `length`, in the coordinates of `tail`, its last
    /// letters; `head` has its first. With those of the record as a line these are all, provided that
    /// [`Motifs::hits_are_independent`].
    pub fn search_seam(
        &mut self,
        tail: &[u8],
        head: &[u8],
        length: usize,
        hits: &mut Vec<MotifHit>,
    ) {
        let margin = self.motifs.context - 1;
        let start = tail.len().saturating_sub(margin);
        let mut found = Vec::new();
        self.search(
            &[&tail[start..], &head[..margin.min(head.len())]].concat(),
            &mut found,
        );
        let over_origin = |hit: &MotifHit| {
            hit.start < tail.len() && hit.end > tail.len() && hit.end - hit.start <= length
        };
        hits.extend(
            found
                .iter()
                .map(|hit| hit.moved(0, start))
                .filter(over_origin),
        );
    }

    /// A place late in `letters`, the known part of a record, such that the hits that start before it
    /// do not depend on the rest of the record, and the others only on the text from
    /// [`Motifs::context`] letters before it. 0 if none is found.
    pub fn cut(&mut self, letters: &[u8]) -> usize {
        let context = self.motifs.context;
        let latest = letters.len().saturating_sub(context);
        if latest == 0 || self.has_plateau(&letters[latest.saturating_sub(context)..]) {
            return 0;
        }
        if self.motifs.variable.nfas().next().is_none() {
            return latest;
        }
        let table = self.motifs.options.alphabet.symbols();
        let longest = self
            .motifs
            .variable
            .nfas()
            .filter_map(|nfa| nfa.longest)
            .max()
            .unwrap_or(0);
        let free_place = |window: &usize| {
            // A match that is under way at the end rules out as much as its own length.
            let earliest = latest.saturating_sub(window + longest);
            let start = earliest.saturating_sub(longest);
            let symbols = Vec::from_iter(
                letters[start..]
                    .iter()
                    .map(|&letter| table[usize::from(letter)]),
            );
            let mut crossed = vec![false; symbols.len()];
            self.motifs
                .variable
                .nfas()
                .for_each(|nfa| nfa.mark(&symbols, earliest - start, &mut crossed));
            (earliest..=latest).rfind(|place| !crossed[place - start])
        };
        CUT_WINDOWS.iter().find_map(free_place).unwrap_or(0)
    }

    fn has_plateau(&mut self, letters: &[u8]) -> bool {
        self.motifs
            .fixed
            .has_plateau(letters, PLATEAU, &mut self.candidates)
    }
}
