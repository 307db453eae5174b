//! Runs each engine of some compiled [`Motifs`] in turn, on letters of the motifs' own alphabet.

use super::compile::{Motifs, PLATEAU};
use super::hit::MotifHit;
use super::variable::VariableScratch;
use super::{overhang, products};
use crate::engine::approximate::prefilter::PieceCandidates;

/// The engines with one thread's scratch.
pub struct Engines<'a> {
    motifs: &'a Motifs,
    candidates: PieceCandidates,
    scratch: VariableScratch,
    /// Of primers, in the last text.
    pub sites: Vec<MotifHit>,
}

impl<'a> Engines<'a> {
    pub fn new(motifs: &'a Motifs) -> Self {
        Engines {
            motifs,
            candidates: PieceCandidates::default(),
            scratch: motifs.variable.scratch(),
            sites: Vec::new(),
        }
    }

    /// Appends the hits in `text`, in which each record is a line of letters.
    pub fn search(&mut self, text: &[u8], hits: &mut Vec<MotifHit>) {
        let Motifs {
            options,
            fixed,
            anchored,
            variable,
            kmers,
            ..
        } = self.motifs;
        if let Some(kmers) = kmers {
            return kmers.search(text, hits);
        }
        self.sites.clear();
        let found = if options.longest_product.is_some() {
            &mut self.sites
        } else {
            &mut *hits
        };
        fixed.search(text, &mut self.candidates, found);
        anchored.search(text, found);
        overhang::search(&fixed.words, options, text, found);
        overhang::search(&anchored.words, options, text, found);
        variable.search(&mut self.scratch, text, &mut self.candidates, found);
        if let Some(longest) = options.longest_product {
            products::join(&mut self.sites, text, longest, options.strands, hits);
        }
    }

    /// The same for one circle, whose hits have at most `longest` letters.
    pub fn search_circle(&mut self, letters: &[u8], longest: usize, hits: &mut Vec<MotifHit>) {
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
            (margin..margin + length).contains(&hit.start) && hit.end - hit.start <= longest
        });
        hits.extend(found.iter().map(|hit| hit.moved(margin, 0)));
        self.motifs
            .variable
            .search_circle(&mut self.scratch, letters, longest, hits);
    }

    pub fn has_plateau(&mut self, letters: &[u8]) -> bool {
        (self.motifs.fixed).has_plateau(letters, PLATEAU, &mut self.candidates)
    }
}
