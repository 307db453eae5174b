//! Searches for motifs of variable length, and for others with too many spellings to list.
//!
//! Each strand of each motif has a search of its own, since a hit may overlap those of any other. Where a bounded
//! motif has a rare required literal, the regex engine only sees the windows around the prefilter's candidates.
//! Failing that, the same goes for a motif with a few rare prefix literals.

use super::expression::Expression;
use super::gapped::Gapped;
use super::hit::MotifHit;
use super::nfa::MotifNfa;
use crate::engine::approximate::pieces::PrefilterModel;
use crate::engine::approximate::prefilter::{PieceCandidates, PiecePrefilter};
use crate::matcher::Searcher;

/// A search for expressions, or with mismatches for gapped motifs.
pub struct Variable {
    expressions: Vec<Expression>,
    /// Its queries are the required literal or the prefix literals of each expression in turn.
    prefilter: PiecePrefilter,
    gapped: Vec<Gapped>,
}

/// One thread's scratch.
pub struct VariableScratch {
    /// One for each expression.
    searchers: Vec<Searcher>,
    reverse_strand: Vec<u8>,
}

impl Variable {
    pub fn new(
        expressions: Vec<Expression>,
        gapped: Vec<Gapped>,
        model: PrefilterModel,
    ) -> Variable {
        let queries = Vec::from_iter(expressions.iter().flat_map(|expression| {
            (expression.required.iter().map(|required| &required.classes))
                .chain(&expression.prefixes)
        }));
        let prefilter = PiecePrefilter::new(model, queries.len(), &|query| queries[query].clone());
        Variable {
            expressions,
            prefilter,
            gapped,
        }
    }

    pub fn scratch(&self) -> VariableScratch {
        VariableScratch {
            searchers: self.expressions.iter().map(Expression::searcher).collect(),
            reverse_strand: Vec::new(),
        }
    }

    /// How many searches there are.
    pub fn count(&self) -> usize {
        self.expressions.len() + self.gapped.len()
    }

    /// The NFAs of the expressions whose hits depend on letters at any distance.
    pub fn nfas(&self) -> impl Iterator<Item = &MotifNfa> {
        self.expressions
            .iter()
            .filter_map(|expression| expression.nfa.as_ref())
    }

    /// Appends the hits in `text`, in which each record is a line.
    pub fn search(
        &self,
        scratch: &mut VariableScratch,
        text: &[u8],
        candidates: &mut PieceCandidates,
        hits: &mut Vec<MotifHit>,
    ) {
        self.gapped
            .iter()
            .for_each(|gapped| gapped.search(text, hits));
        let (mut candidates, mut queries) = (self.prefilter.find_candidates(text, candidates), 0);
        for (expression, searcher) in self.expressions.iter().zip(&mut scratch.searchers) {
            let mut search = |window| {
                expression.search(searcher, text, window, &mut scratch.reverse_strand, hits)
            };
            queries += usize::from(expression.required.is_some()) + expression.prefixes.len();
            let own;
            (own, candidates) = candidates
                .split_at(candidates.partition_point(|next| (next.query as usize) < queries));
            match (&expression.required, &expression.nfa) {
                (Some(required), _) => {
                    let mut window = 0..0;
                    for next in own
                        .iter()
                        .map(|next| next.window(required.before, required.after, text))
                    {
                        if next.start > window.end {
                            search(window.clone());
                            window.start = next.start;
                        }
                        window.end = next.end;
                    }
                    search(window);
                }
                (None, Some(nfa)) if !expression.prefixes.is_empty() => {
                    let mut starts = Vec::from_iter(own.iter().map(|next| next.window(0, 1, text)));
                    starts.sort_unstable_by_key(|start| start.start);
                    nfa.for_each_stretch(text, expression.alphabet.symbols(), &starts, search);
                }
                (None, _) => search(0..text.len()),
            }
        }
    }

    /// Appends the hits in the circular record `letters`, which have at most `longest` letters.
    pub fn search_circle(
        &self,
        scratch: &mut VariableScratch,
        letters: &[u8],
        longest: usize,
        hits: &mut Vec<MotifHit>,
    ) {
        if self.count() > 0 {
            let laps = letters.repeat(2);
            self.gapped
                .iter()
                .for_each(|gapped| gapped.search_circle(&laps, longest, hits));
            for (expression, searcher) in self.expressions.iter().zip(&mut scratch.searchers) {
                expression.search_circle(
                    searcher,
                    &laps,
                    longest,
                    &mut scratch.reverse_strand,
                    hits,
                );
            }
        }
    }
}
