//! Searches for motifs of one length that may lie anywhere, with or without errors.
//!
//! The approximate prefilter finds candidates for each word on each strand. A window around each is then confirmed,
//! by counting mismatches or with Myers' bit vectors.

use std::ops::Range;

use super::class_slots::ClassSlots;
use super::exact_end::ExactEnd;
use super::hit::{MotifHit, Strand};
use super::options::MotifOptions;
use super::pam::{Pam, PamSide};
use super::view::StrandView;
use super::words::{WordList, mismatches};
use crate::engine::approximate::Tolerance;
use crate::engine::approximate::prefilter::{PieceCandidates, PiecePrefilter};
use crate::kernel::sequence::myers::MatchStart;
use crate::sequence::syntax::alphabet::LetterSet;

/// A search for words. Each word has a query for each strand, and for each PAM if there are any.
pub struct Fixed {
    pub words: WordList,
    strands: &'static [Strand],
    tolerance: Tolerance,
    pam: Option<Pam>,
    pub prefilter: PiecePrefilter,
}

impl Fixed {
    pub fn new(words: WordList, options: &MotifOptions) -> Fixed {
        let (slots, strands) = (ClassSlots::new(&words.letters), options.searched_strands());
        let classes_of = |query: usize| {
            let (word, pam, strand) = split_query(query, options.pam.as_ref(), strands);
            let pam = pam.iter().copied();
            match (options.pam.as_ref().map(|pam| pam.side), words.plain(word)) {
                (None, Some(letters)) => slots.of_letters(letters, strand),
                (Some(PamSide::Before), _) => slots.of(pam.chain(words.classes(word)), strand),
                _ => slots.of(words.classes(word).chain(pam), strand),
            }
        };
        Fixed {
            prefilter: PiecePrefilter::new(
                options.model(),
                words.count() * strands.len() * options.pam.map_or(1, |pam| pam.choices().len()),
                &classes_of,
            ),
            words,
            strands,
            tolerance: options.tolerance,
            pam: options.pam,
        }
    }

    /// The length of the longest word, with its PAM.
    pub fn longest(&self) -> usize {
        let pams = self.pam.iter().flat_map(Pam::choices);
        self.words.longest() + pams.map(<[_]>::len).max().unwrap_or(0)
    }

    /// Appends the hits in `text`, in which each record is a line.
    pub fn search(&self, text: &[u8], candidates: &mut PieceCandidates, hits: &mut Vec<MotifHit>) {
        self.for_each_window(text, candidates, |word, choice, window| {
            let pattern = self.words.get(word).pattern;
            let found = |range, distance| hits.push(window.hit(range, pattern, distance));
            match (&self.pam, self.tolerance) {
                (Some(pam), _) => self.confirm_guide(word, (choice, pam.side), window, found),
                (None, Tolerance::Edits(_)) if self.words.exact_end > 0 => {
                    self.exact_end(word, window).for_each_hit(found)
                }
                (None, Tolerance::Edits(limit)) => self.confirm_edits(word, limit, window, found),
                (None, Tolerance::Mismatches(limit)) => {
                    self.confirm_mismatches(word, limit, window, found)
                }
            }
        });
    }

    /// Whether some word keeps one edit distance, within the limit but not 0, for `length` letters.
    /// Whether such a plateau ends in a hit depends on how it began, however far back that was.
    pub fn has_plateau(
        &self,
        text: &[u8],
        length: usize,
        candidates: &mut PieceCandidates,
    ) -> bool {
        let (Tolerance::Edits(limit), None, 0) = (self.tolerance, &self.pam, self.words.exact_end)
        else {
            return false;
        };
        let mut seen = false;
        self.for_each_window(text, candidates, |word, _, window| {
            let (mut level, mut run) = (0, 0);
            self.words.profiles(word)[0].distances(
                MatchStart::Anywhere,
                limit,
                window.from(0),
                |distance| {
                    run = if distance == level { run + 1 } else { 1 };
                    level = distance;
                    seen |= run >= length && (1..=limit).contains(&level);
                },
            );
        });
        seen
    }

    /// Calls `visit(word, PAM, window)` for stretches of single records that hold all hits.
    fn for_each_window(
        &self,
        text: &[u8],
        candidates: &mut PieceCandidates,
        mut visit: impl FnMut(usize, &[LetterSet], StrandView),
    ) {
        let alphabet = self.words.letters.alphabet;
        for candidate in self.prefilter.find_candidates(text, candidates) {
            let (word, pam, strand) =
                split_query(candidate.query as usize, self.pam.as_ref(), self.strands);
            let length = self.words.get(word).len() + pam.len();
            self.prefilter
                .for_each_window(candidate, length, text, b'\n', |window| {
                    visit(word, pam, StrandView::new(text, window, strand, alphabet))
                });
        }
    }

    #[inline]
    fn confirm_mismatches(
        &self,
        word: usize,
        limit: usize,
        window: StrandView,
        mut found: impl FnMut(Range<usize>, usize),
    ) {
        let length = self.words.get(word).len();
        for start in 0..window.len() + 1 - length {
            if let Some(distance) = self.words.mismatches(word, window.from(start), limit) {
                found(start..start + length, distance);
            }
        }
    }

    /// Distances within the limit are exact here, since the window holds every alignment that has one.
    fn confirm_edits(
        &self,
        word: usize,
        limit: usize,
        window: StrandView,
        mut found: impl FnMut(Range<usize>, usize),
    ) {
        let [forwards, backwards] = self.words.profiles(word);
        forwards.minima(limit, window.from(0), |end, distance| {
            found(
                end - backwards.longest_prefix(distance, window.before(end))..end,
                distance,
            )
        });
    }

    /// Each PAM has one hit at most: the nearest alignment that touches it, and of those the longest.
    fn confirm_guide(
        &self,
        word: usize,
        (pam, side): (&[LetterSet], PamSide),
        window: StrandView,
        mut found: impl FnMut(Range<usize>, usize),
    ) {
        let (length, limit) = (self.words.get(word).len(), self.tolerance.errors());
        let shortest = length - self.tolerance.slack();
        let first = if side == PamSide::After { shortest } else { 0 };
        for start in first..first + window.len() + 1 - shortest - pam.len() {
            if mismatches(pam.iter().copied(), window.from(start), 0).is_none() {
                continue;
            }
            let end = start + pam.len();
            let whole = |distance| (distance, length);
            let nearest = match (self.tolerance.has_indels(), side) {
                (true, _) if self.words.exact_end > 0 => {
                    let exact = self.exact_end(word, window);
                    let guide = match side {
                        PamSide::After => exact.ending_at(start),
                        PamSide::Before => exact.starting_at(end),
                    };
                    guide.map(|(range, distance)| (distance, range.len()))
                }
                (true, PamSide::After) => {
                    self.words.profiles(word)[1].nearest_prefix(limit, window.before(start))
                }
                (true, PamSide::Before) => {
                    self.words.profiles(word)[0].nearest_prefix(limit, window.from(end))
                }
                (false, PamSide::After) => self
                    .words
                    .mismatches(word, window.from(start - length), limit)
                    .map(whole),
                (false, PamSide::Before) => self
                    .words
                    .mismatches(word, window.from(end), limit)
                    .map(whole),
            };
            match (nearest, side) {
                (Some((distance, letters)), PamSide::After) => {
                    found(start - letters..end, distance)
                }
                (Some((distance, letters)), PamSide::Before) => {
                    found(start..end + letters, distance)
                }
                (None, _) => {}
            }
        }
    }

    fn exact_end<'a>(&'a self, word: usize, text: StrandView<'a>) -> ExactEnd<'a> {
        ExactEnd {
            words: &self.words,
            word,
            text,
            limit: self.tolerance.errors(),
        }
    }
}

/// The word, the PAM and the strand of a query. There are one or two `strands`.
#[inline]
fn split_query<'p>(
    query: usize,
    pam: Option<&'p Pam>,
    strands: &[Strand],
) -> (usize, &'p [LetterSet], Strand) {
    let bits = strands.len() - 1;
    let (rest, strand) = (query >> bits, strands[query & bits]);
    match pam.map(|pam| (pam, pam.choices().len())) {
        Some((pam, count)) => (rest / count, pam.choice(rest % count), strand),
        None => (rest, &[], strand),
    }
}
