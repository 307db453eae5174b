//! Searches for motifs of one length that may lie anywhere, with or without errors.
//!
//! The approximate prefilter finds candidates for each word on each strand. A window around each is then confirmed,
//! by counting mismatches or with Myers' bit vectors.

use std::ops::Range;

use super::class_slots::ClassSlots;
use super::hit::{MotifHit, Strand};
use super::options::MotifOptions;
use super::pam::{Pam, PamSide};
use super::view::StrandView;
use super::words::{WordList, mismatches};
use crate::engine::approximate::Tolerance;
use crate::engine::approximate::prefilter::{PieceCandidates, PiecePrefilter};
use crate::kernel::sequence::myers::MatchStart;

/// A search for words. Each word, with its PAM if there is one, has a query for each strand.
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
            let (word, strand) = split_query(query, strands);
            let pam = options
                .pam
                .iter()
                .flat_map(|pam| pam.classes().iter().copied());
            match (options.pam.map(|pam| pam.side), words.plain(word)) {
                (None, Some(letters)) => slots.of_letters(letters, strand),
                (Some(PamSide::Before), _) => slots.of(pam.chain(words.classes(word)), strand),
                _ => slots.of(words.classes(word).chain(pam), strand),
            }
        };
        Fixed {
            prefilter: PiecePrefilter::new(
                options.model(),
                words.count() * strands.len(),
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
        self.words.longest() + self.pam_length()
    }

    fn pam_length(&self) -> usize {
        self.pam.as_ref().map_or(0, |pam| pam.classes().len())
    }

    /// Appends the hits in `text`, in which each record is a line.
    pub fn search(&self, text: &[u8], candidates: &mut PieceCandidates, hits: &mut Vec<MotifHit>) {
        self.for_each_window(text, candidates, |word, window| {
            let pattern = self.words.get(word).pattern;
            let found = |range, distance| hits.push(window.hit(range, pattern, distance));
            match (&self.pam, self.tolerance) {
                (Some(pam), _) => self.confirm_guide(word, pam, window, found),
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
        let (Tolerance::Edits(limit), None) = (self.tolerance, self.pam) else {
            return false;
        };
        let mut seen = false;
        self.for_each_window(text, candidates, |word, window| {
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

    /// Calls `visit(word, window)` for stretches of single records that hold all hits.
    fn for_each_window(
        &self,
        text: &[u8],
        candidates: &mut PieceCandidates,
        mut visit: impl FnMut(usize, StrandView),
    ) {
        let (alphabet, pam_length) = (self.words.letters.alphabet, self.pam_length());
        for candidate in self.prefilter.find_candidates(text, candidates) {
            let (word, strand) = split_query(candidate.query as usize, self.strands);
            let length = self.words.get(word).len() + pam_length;
            self.prefilter
                .for_each_window(candidate, length, text, b'\n', |window| {
                    visit(word, StrandView::new(text, window, strand, alphabet))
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
        pam: &Pam,
        window: StrandView,
        mut found: impl FnMut(Range<usize>, usize),
    ) {
        let (length, limit) = (self.words.get(word).len(), self.tolerance.errors());
        let shortest = length
            - if self.tolerance.has_indels() {
                limit
            } else {
                0
            };
        let first = if pam.side == PamSide::After {
            shortest
        } else {
            0
        };
        for start in first..first + window.len() + 1 - shortest - pam.classes().len() {
            if mismatches(pam.classes().iter().copied(), window.from(start), 0).is_none() {
                continue;
            }
            let end = start + pam.classes().len();
            let whole = |distance| (distance, length);
            let nearest = match (self.tolerance.has_indels(), pam.side) {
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
            match (nearest, pam.side) {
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
}

/// The word and the strand of a query. There are one or two `strands`.
#[inline]
fn split_query(query: usize, strands: &[Strand]) -> (usize, Strand) {
    let bits = strands.len() - 1;
    (query >> bits, strands[query & bits])
}
