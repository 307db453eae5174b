//! One strand of a motif that goes to the regex engine.
//!
//! The motif is translated to a regex over bytes. Which of its matches are hits depends on its notation and on
//! whether they all have one length.

use std::ops::{ControlFlow, Range};

use super::class_slots::ClassSlots;
use super::hit::{MotifHit, Strand};
use super::literals::{self, RequiredLiteral};
use super::nfa::MotifNfa;
use super::options::MotifOptions;
use super::view::StrandView;
use crate::kernel::sequence::Slots;
use crate::matcher::{Match, Matcher, MatcherBuilder, Searcher};
use crate::sequence::syntax::alphabet::SequenceAlphabet;
use crate::sequence::syntax::{Motif, Notation};

/// Behind a prefilter, the regex engine is taken to see one letter in this many.
const FILTERED_SHARE: u64 = 16;

/// Which matches are hits.
#[derive(Clone, Copy, PartialEq, Eq)]
enum HitRule {
    /// All, since they have one length.
    All,
    /// Each search goes on where the last hit ended.
    Disjoint,
    /// The winning match from each start.
    EachStart,
    /// The same, but for those that lie within another, as in ScanProsite.
    Outermost,
}

pub struct Expression {
    pattern: u32,
    strand: Strand,
    pub alphabet: SequenceAlphabet,
    rule: HitRule,
    /// The strand whose letters the matcher reads. It is the forward one, which needs no copy,
    /// unless the direction decides which matches win.
    read_on: Strand,
    matcher: Matcher,
    /// Set if a hit may depend on letters at any distance from it.
    pub nfa: Option<MotifNfa>,
    pub required: Option<RequiredLiteral>,
    /// The prefix literals for a prefilter, if there is an `nfa` but no required literal.
    pub prefixes: Vec<Vec<Slots>>,
}

impl Expression {
    pub fn new(
        pattern: u32,
        strand: Strand,
        motif: &Motif,
        slots: &ClassSlots,
        options: &MotifOptions,
    ) -> Result<Expression, String> {
        let (shortest, longest) = motif.length();
        let rule = match options.notation {
            _ if longest == Some(shortest) => HitRule::All,
            _ if options.overlapping => HitRule::EachStart,
            Notation::Prosite => HitRule::Outermost,
            _ => HitRule::Disjoint,
        };
        let forward = if strand == Strand::Plus {
            motif
        } else {
            &motif.reverse_complement()
        };
        let (read_on, read) = match rule {
            HitRule::All => (Strand::Plus, forward),
            HitRule::Disjoint | HitRule::Outermost if !motif.is_lazy() => (Strand::Plus, forward),
            _ => (strand, motif),
        };
        let required = literals::required(forward, slots, &options.model());
        let mut builder = MatcherBuilder::new();
        builder.unicode(false).longest(!motif.is_lazy()).crlf(false);
        builder.expected_input(
            options.expected_input
                / if required.is_some() {
                    FILTERED_SHARE
                } else {
                    1
                },
        );
        let matcher = builder
            .build([read.to_regex(options.alphabet)])
            .map_err(|error| {
                // Further lines would show the translation, which the user never wrote.
                error
                    .to_string()
                    .lines()
                    .next()
                    .unwrap_or_default()
                    .to_owned()
            })?;
        let is_local = longest.is_some() && rule != HitRule::Disjoint;
        let nfa = (!is_local).then(|| MotifNfa::new(forward));
        let prefixes = match (&nfa, &required) {
            (Some(_), None) => literals::prefixes(forward, slots, &options.model()),
            _ => Vec::new(),
        };
        Ok(Expression {
            pattern,
            strand,
            alphabet: options.alphabet,
            rule,
            read_on,
            matcher,
            nfa,
            required,
            prefixes,
        })
    }

    pub fn searcher(&self) -> Searcher {
        self.matcher.searcher()
    }

    /// Appends the hits in `window`, which no match leaves. `buffer` is scratch.
    pub fn search(
        &self,
        searcher: &mut Searcher,
        text: &[u8],
        window: Range<usize>,
        buffer: &mut Vec<u8>,
        hits: &mut Vec<MotifHit>,
    ) {
        let (view, mut farthest_end) = (
            StrandView::new(text, window, self.read_on, self.alphabet),
            0,
        );
        self.for_each_match(searcher, view.letters(buffer), |range| {
            if self.is_kept(&range, &mut farthest_end) {
                hits.push(self.hit(view, range));
            }
        });
    }

    /// The same for a circular record that is written out twice.
    pub fn search_circle(
        &self,
        searcher: &mut Searcher,
        laps: &[u8],
        longest: usize,
        buffer: &mut Vec<u8>,
        hits: &mut Vec<MotifHit>,
    ) {
        let view = StrandView::new(laps, 0..laps.len(), self.read_on, self.alphabet);
        let (letters, length) = (view.letters(buffer), laps.len() / 2);
        let mut found = Vec::new();
        self.for_each_match(searcher, letters, |range| {
            found.extend((range.start < length).then_some(range))
        });
        // The hit over the origin may not overlap itself, and hits that overlap it are dropped.
        if let (HitRule::Disjoint, Some(Range { start, end })) = (self.rule, found.last().cloned())
            && end > length
        {
            found.clear();
            self.for_each_match(searcher, &letters[start..start + length], |range| {
                let first = (start + range.start) % length;
                found.push(first..first + range.len());
            });
        }
        match self.rule {
            HitRule::All => found.retain(|range| range.len() <= longest),
            _ => found.retain_mut(|range| {
                if range.len() > longest {
                    range.end = range.start;
                    searcher.for_each_start(&letters[range.start..][..longest], |shorter| {
                        range.end += if shorter.start() == 0 {
                            shorter.end()
                        } else {
                            0
                        };
                        ControlFlow::Break(())
                    });
                }
                range.start < range.end
            }),
        }
        let mut farthest_end = found
            .iter()
            .map(|range| range.end.saturating_sub(length))
            .max()
            .unwrap_or(0);
        for range in found
            .into_iter()
            .filter(|range| self.is_kept(range, &mut farthest_end))
        {
            let hit = self.hit(view, range);
            hits.push(hit.moved(hit.start, hit.start % length));
        }
    }

    fn for_each_match(
        &self,
        searcher: &mut Searcher,
        letters: &[u8],
        mut visit: impl FnMut(Range<usize>),
    ) {
        let found = |found: Match| {
            if !found.range().is_empty() {
                visit(found.range());
            }
            ControlFlow::Continue(())
        };
        match self.rule {
            HitRule::All => searcher.for_each_overlapping(letters, found),
            HitRule::Disjoint => searcher.for_each_match(letters, found),
            HitRule::EachStart | HitRule::Outermost => searcher.for_each_start(letters, found),
        }
    }

    /// `farthest_end` is the furthest end of the matches that start earlier.
    fn is_kept(&self, range: &Range<usize>, farthest_end: &mut usize) -> bool {
        self.rule != HitRule::Outermost
            || std::mem::replace(farthest_end, range.end.max(*farthest_end)) < range.end
    }

    fn hit(&self, view: StrandView, range: Range<usize>) -> MotifHit {
        MotifHit {
            strand: self.strand,
            ..view.hit(range, self.pattern, 0)
        }
    }
}
