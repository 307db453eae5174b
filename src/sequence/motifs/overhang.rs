//! Finds motifs that run off the end of a record, as an adapter does behind a long insert.
//!
//! The end of each record is compared with every start of the motif that is long enough. The errors allowed shrink
//! with the overlap.

use std::cmp::Reverse;

use super::hit::MotifHit;
use super::options::MotifOptions;
use super::view::{StrandView, records};
use super::words::WordList;
use crate::engine::approximate::Tolerance;
use crate::kernel::sequence::myers::MatchStart;

/// An edit takes back the letter that it stands for, and one more.
const LETTERS_PER_EDIT: usize = 2;

/// Appends the hits in `text`, in which each record is a line, of only the start of a word.
pub fn search(words: &WordList, options: &MotifOptions, text: &[u8], hits: &mut Vec<MotifHit>) {
    let Some(least) = options.overhang.filter(|_| words.count() > 0) else {
        return;
    };
    for record in records(text).filter(|record| !record.is_empty()) {
        for &strand in options.strands {
            let record = StrandView::new(text, record.clone(), strand, options.alphabet);
            for word in 0..words.count() {
                Overhang {
                    words,
                    word,
                    record,
                    tolerance: options.tolerance,
                    least,
                }
                .search(hits);
            }
        }
    }
}

/// One word at the end of one record.
struct Overhang<'a> {
    words: &'a WordList,
    word: usize,
    record: StrandView<'a>,
    tolerance: Tolerance,
    /// The fewest letters of the word that must lie on the record.
    least: usize,
}

impl Overhang<'_> {
    fn search(&self, hits: &mut Vec<MotifHit>) {
        let Overhang { words, record, .. } = *self;
        let (word, end) = (words.get(self.word), record.len());
        let mut found = |overlap: usize, letters: usize, distance| {
            hits.push(MotifHit {
                overhang: (word.len() - overlap) as u32,
                ..record.hit(end - letters..end, word.pattern, distance)
            })
        };
        if !self.tolerance.has_indels() {
            // No start has fewer mismatches than edits, and the edits of all are found at once.
            return self.for_each_overlap(|overlap, _| {
                let fits =
                    overlap < word.len() && overlap <= end && (!word.at_start || overlap == end);
                let count = || {
                    words.mismatches(self.word, record.from(end - overlap), self.allowed(overlap))
                };
                if let Some(distance) = fits.then(count).flatten() {
                    found(overlap, overlap, distance);
                }
            });
        }
        // Neighbouring overlaps are one occurrence with a letter more or less, so only the best counts.
        let mut best = None;
        self.for_each_overlap(|overlap, distance| {
            let score = overlap as isize - (LETTERS_PER_EDIT * distance) as isize;
            best = best.max(Some((score, Reverse(distance), overlap)));
        });
        match best {
            // The whole word is an ordinary hit.
            Some((_, _, overlap)) if overlap == word.len() => {}
            Some((_, Reverse(distance), overlap)) if word.at_start => found(overlap, end, distance),
            Some((_, Reverse(0), overlap)) => found(overlap, overlap, 0),
            Some((_, Reverse(distance), overlap)) => {
                let backwards = words.profile(words.classes(self.word).take(overlap).rev());
                found(
                    overlap,
                    backwards.longest_prefix(distance, record.before(end)),
                    distance,
                );
            }
            None => {}
        }
    }

    /// The errors shrink with the overlap, and are rounded down.
    #[inline]
    fn allowed(&self, overlap: usize) -> usize {
        self.tolerance.errors() * overlap / self.words.get(self.word).len()
    }

    /// Calls `visit(letters, edits)` for each start of the word with which the record may end.
    #[inline]
    fn for_each_overlap(&self, mut visit: impl FnMut(usize, usize)) {
        let (word, errors) = (self.words.get(self.word), self.tolerance.errors());
        let passed = self.record.len().saturating_sub(word.len() + errors);
        let start = match word.at_start {
            true if passed > 0 => return,
            true => MatchStart::FirstSymbol,
            false => MatchStart::Anywhere,
        };
        let forwards = &self.words.profiles(self.word)[0];
        forwards.prefix_distances(start, self.record.from(passed), |overlap, distance| {
            if distance * word.len() <= errors * overlap && overlap >= self.least {
                visit(overlap, distance);
            }
        });
    }
}
