//! Searches letters for compiled [`Motifs`] on one thread, as they are or in translation.
//!
//! It also tells where a long record may be cut, so that other threads can search its parts and find the same hits.

use super::compile::Motifs;
use super::engines::Engines;
use super::frames::{Translator, for_each_ring};
use super::hit::{MotifHit, Strand};
use super::nfa::MotifNfa;

/// How far from the end of a text a place to cut is sought, first cheaply and then in earnest.
const CUT_WINDOWS: [usize; 4] = [128, 512, 2048, 8192];

/// The motifs with one thread's scratch.
pub struct MotifSearcher<'a> {
    motifs: &'a Motifs,
    engines: Engines<'a>,
    translator: Translator,
}

impl<'a> MotifSearcher<'a> {
    pub fn new(motifs: &'a Motifs) -> Self {
        MotifSearcher {
            motifs,
            engines: Engines::new(motifs),
            translator: Translator::default(),
        }
    }

    /// Appends the hits in `text`, in which each record is a line of letters. They still have to be
    /// put in order by [`MotifHit::sort`].
    pub fn search(&mut self, text: &[u8], hits: &mut Vec<MotifHit>) {
        let Some((code, strands)) = self.motifs.translation() else {
            return self.engines.search(text, hits);
        };
        self.translator
            .for_each_frame(code, strands, text, |frame| {
                let known = hits.len();
                self.engines.search(frame.residues, hits);
                hits[known..]
                    .iter_mut()
                    .for_each(|hit| *hit = frame.in_text(*hit));
            });
    }

    /// The same for one circular record. A hit over the origin ends past the record's length, but is
    /// no longer than the record.
    pub fn search_circle(&mut self, letters: &[u8], hits: &mut Vec<MotifHit>) {
        let Some((code, strands)) = self.motifs.translation() else {
            return self.engines.search_circle(letters, letters.len(), hits);
        };
        let mut found = Vec::new();
        for_each_ring(code, strands, letters, |frame| {
            self.engines
                .search_circle(frame.residues, letters.len() / 3, &mut found);
            let in_text = found.drain(..).map(|hit| frame.in_text(hit));
            hits.extend(in_text.map(|hit| hit.moved(hit.start, hit.start % letters.len())));
        });
    }

    /// In a PCR, where the primers bound in the text of the last search.
    pub fn primer_sites(&self) -> &[MotifHit] {
        &self.engines.sites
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
        let margin = self.motifs.context() - 1;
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
        let context = self.motifs.context();
        let latest = letters.len().saturating_sub(context);
        if latest == 0 || self.ends_in_plateau(&letters[latest.saturating_sub(context)..]) {
            return 0;
        }
        let (motifs, width) = (self.motifs, self.motifs.options.letter_width());
        let Some(longest) = motifs.variable.nfas().map(|nfa| nfa.longest).max() else {
            return latest;
        };
        // A frame may start two letters in.
        let longest = (longest.unwrap_or(0) + 1) * width - 1;
        let free_place = |window: &usize| {
            // A match that is under way at the end rules out as much as its own length.
            let earliest = latest.saturating_sub(window * width + longest);
            let start = earliest.saturating_sub(longest);
            let crossed = self.crossed_places(&letters[start..], earliest - start);
            (earliest..=latest).rfind(|place| !crossed[place - start])
        };
        CUT_WINDOWS.iter().find_map(free_place).unwrap_or(0)
    }

    /// For each of `letters` from `from` on, whether a match may hold both it and the one before.
    fn crossed_places(&mut self, letters: &[u8], from: usize) -> Vec<bool> {
        let motifs = self.motifs;
        let symbol = |&letter: &u8| motifs.options.alphabet.symbols()[usize::from(letter)];
        let mut crossed = vec![false; letters.len()];
        let Some((code, strands)) = motifs.translation() else {
            let symbols = Vec::from_iter(letters.iter().map(symbol));
            (motifs.variable.nfas()).for_each(|nfa| nfa.mark(&symbols, from, &mut crossed));
            return crossed;
        };
        self.translator
            .for_each_frame(code, strands, letters, |frame| {
                let mut symbols = Vec::from_iter(frame.residues.iter().map(symbol));
                let (mut covered, first) = (vec![false; symbols.len()], frame.first_letter());
                let from = from.saturating_sub(first) / 3;
                let mut mark =
                    |nfa: &MotifNfa, symbols: &[u8]| nfa.mark_letters(symbols, from, &mut covered);
                match frame.strand {
                    Strand::Plus => motifs.variable.nfas().for_each(|nfa| mark(nfa, &symbols)),
                    Strand::Minus => {
                        symbols.reverse();
                        motifs
                            .reversed_nfas
                            .iter()
                            .for_each(|nfa| mark(nfa, &symbols));
                    }
                }
                for codon in (0..covered.len()).filter(|&codon| covered[codon]) {
                    crossed[first + 3 * codon..][..3].fill(true);
                }
            });
        crossed
    }

    fn ends_in_plateau(&mut self, letters: &[u8]) -> bool {
        let (motifs, engines) = (self.motifs, &mut self.engines);
        let Some((code, strands)) = motifs.translation() else {
            return engines.has_plateau(letters);
        };
        let mut seen = false;
        (self.translator).for_each_frame(code, strands, letters, |frame| {
            seen |= engines.has_plateau(frame.residues)
        });
        seen
    }
}
