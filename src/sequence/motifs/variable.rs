//! Motifs that cannot be spelled out as a few words, searched by the regex engine.
//!
//! Each strand of each motif has a matcher of its own, since hits only keep clear of others of the
//! same kind. Where a bounded motif holds a telling run of letters, the engine only sees the text
//! around the places that the filter finds for that run.

use std::ops::{ControlFlow, Range};

use super::class_slots::ClassSlots;
use super::crossing::Crossing;
use super::hit::{Hit, Strand};
use crate::engine::approximate::filter::{PieceFilter, Proposals};
use crate::engine::approximate::pieces::FilterModel;
use crate::kernel::sequence::Slots;
use crate::matcher::{Matcher, MatcherBuilder, Searcher};
use crate::sequence::syntax::Motif;
use crate::sequence::syntax::alphabet::SequenceAlphabet;

/// The share of a text that windows may cover before it is quicker to read all of it.
const MAX_COVER: f64 = 0.5;
/// What starting the engine on a window costs, in letters read.
const WINDOW_OVERHEAD: usize = 40;

/// One strand of one motif.
pub struct Expression {
    pattern: u32,
    strand: Strand,
    matcher: Matcher,
    /// `None` for a motif of one length, whose hits may overlap.
    crossing: Option<Crossing>,
    run: Option<RequiredRun>,
}

/// Behind a filter, the regex engine is taken to see one letter in this many.
const FILTERED_SHARE: u64 = 16;

/// Classes that every match holds in a row.
struct RequiredRun {
    classes: Vec<Slots>,
    /// How far a match reaches from the run's first letter.
    before: usize,
    after: usize,
}

impl Expression {
    /// `motif` is as it reads on the forward strand.
    pub fn new(
        pattern: u32,
        strand: Strand,
        motif: &Motif,
        alphabet: SequenceAlphabet,
        model: &FilterModel,
    ) -> Result<Expression, String> {
        let run = RequiredRun::find(motif, alphabet, model);
        let mut builder = MatcherBuilder::new();
        builder.unicode(false).longest(true).crlf(false);
        builder
            .expected_input(model.expected_input / if run.is_some() { FILTERED_SHARE } else { 1 });
        let matcher = builder.build([motif.to_regex(alphabet)]).map_err(|error| {
            // Further lines would show the translation, which the user never wrote.
            error
                .to_string()
                .lines()
                .next()
                .unwrap_or_default()
                .to_owned()
        })?;
        let (shortest, longest) = motif.length();
        let crossing = (longest != Some(shortest)).then(|| Crossing::new(motif));
        Ok(Expression {
            pattern,
            strand,
            matcher,
            crossing,
            run,
        })
    }

    fn search(
        &self,
        searcher: &mut Searcher,
        text: &[u8],
        window: Range<usize>,
        hits: &mut Vec<Hit>,
    ) {
        let (pattern, strand, base) = (self.pattern, self.strand, window.start);
        let found = |found: crate::matcher::Match| {
            if !found.range().is_empty() {
                hits.push(Hit {
                    start: base + found.start(),
                    end: base + found.end(),
                    pattern,
                    strand,
                    distance: 0,
                });
            }
            ControlFlow::Continue(())
        };
        match self.crossing {
            Some(_) => searcher.for_each_match(&text[window], found),
            None => searcher.for_each_overlapping(&text[window], found),
        }
    }

    /// `laps` is a circular record written out twice.
    fn search_circle(&self, searcher: &mut Searcher, laps: &[u8], hits: &mut Vec<Hit>) {
        let (length, mut found) = (laps.len() / 2, Vec::new());
        self.search(searcher, laps, 0..laps.len(), &mut found);
        found.retain(|hit| hit.start < length);
        if self.crossing.is_some()
            && let Some(&Hit { start, end, .. }) = found.last()
            && end > length
        {
            // The hit over the origin may not run into itself, and the others make way for it.
            found.clear();
            self.search(searcher, laps, start..start + length, &mut found);
            for hit in found.iter_mut().filter(|hit| hit.start >= length) {
                (hit.start, hit.end) = (hit.start - length, hit.end - length);
            }
        }
        hits.extend(
            found
                .into_iter()
                .filter(|hit| hit.end - hit.start <= length),
        );
    }
}

impl RequiredRun {
    /// The run that leaves the least text for the engine, if any is worth having.
    fn find(motif: &Motif, alphabet: SequenceAlphabet, model: &FilterModel) -> Option<RequiredRun> {
        let parts = match motif {
            _ if motif.is_anchored() => return None,
            Motif::Concat(parts) => parts,
            _ => std::slice::from_ref(motif),
        };
        let (longest, slots) = (motif.length().1?, ClassSlots::new(alphabet));
        let mut best = (MAX_COVER, None);
        let (mut classes, mut before, mut passed) = (Vec::new(), 0, 0);
        for part in parts {
            let (spelling, whole) = match (part.spellings(1), part) {
                (Some(only), _) => (Some(only), true),
                (_, &Motif::Repeat { ref motif, min, .. }) => (
                    Motif::Repeat {
                        motif: motif.clone(),
                        min,
                        max: Some(min),
                    }
                    .spellings(1),
                    false,
                ),
                _ => (None, false),
            };
            classes.extend(
                spelling
                    .iter()
                    .flatten()
                    .flat_map(|spelling| slots.of(&spelling.classes, Strand::Plus)),
            );
            let chance: f64 = classes.iter().map(|&class| model.share(class)).product();
            let cover = chance * (longest + WINDOW_OVERHEAD) as f64;
            if cover < best.0 {
                best = (
                    cover,
                    Some(RequiredRun {
                        classes: classes.clone(),
                        before,
                        after: longest - before,
                    }),
                );
            }
            passed += part.length().1?;
            if !whole {
                classes.clear();
                before = passed;
            }
        }
        best.1
    }
}

/// A search for expressions.
pub struct Variable {
    /// Those with a run come first, and are the filter's probes.
    expressions: Vec<Expression>,
    filter: PieceFilter,
}

impl Variable {
    pub fn new(mut expressions: Vec<Expression>, model: FilterModel) -> Variable {
        expressions.sort_by_key(|expression| expression.run.is_none());
        let runs = Vec::from_iter(
            expressions
                .iter()
                .filter_map(|expression| expression.run.as_ref()),
        );
        let filter = PieceFilter::new(model, runs.len(), &|probe| runs[probe].classes.clone());
        Variable {
            expressions,
            filter,
        }
    }

    /// One for each expression.
    pub fn searchers(&self) -> Vec<Searcher> {
        self.expressions
            .iter()
            .map(|expression| expression.matcher.searcher())
            .collect()
    }

    /// How many expressions there are.
    pub fn count(&self) -> usize {
        self.expressions.len()
    }

    /// The NFAs of the expressions whose hits depend on one another.
    pub fn crossings(&self) -> impl Iterator<Item = &Crossing> {
        self.expressions
            .iter()
            .filter_map(|expression| expression.crossing.as_ref())
    }

    /// Appends the hits in `text`, in which each record is a line.
    pub fn search(
        &self,
        searchers: &mut [Searcher],
        text: &[u8],
        proposals: &mut Proposals,
        hits: &mut Vec<Hit>,
    ) {
        let mut candidates = self.filter.propose(text, proposals).iter().peekable();
        for (probe, (expression, searcher)) in self.expressions.iter().zip(searchers).enumerate() {
            let Some(run) = &expression.run else {
                expression.search(searcher, text, 0..text.len(), hits);
                continue;
            };
            let mut window = 0..0;
            while let Some(candidate) = candidates.next_if(|next| next.probe as usize == probe) {
                let next = candidate.window(run.before, run.after, text);
                if next.start > window.end {
                    expression.search(searcher, text, window.clone(), hits);
                    window.start = next.start;
                }
                window.end = next.end;
            }
            expression.search(searcher, text, window, hits);
        }
    }

    /// Appends the hits in the circular record `letters`.
    pub fn search_circle(&self, searchers: &mut [Searcher], letters: &[u8], hits: &mut Vec<Hit>) {
        if !self.expressions.is_empty() {
            let laps = letters.repeat(2);
            for (expression, searcher) in self.expressions.iter().zip(searchers) {
                expression.search_circle(searcher, &laps, hits);
            }
        }
    }
}
