//! Motifs of one length, with or without errors: the filter proposes, and each place is confirmed.
//!
//! The reverse strand is never built. A motif is stored once, and confirmed there by reading the
//! forward text backwards through the table of opposite symbols.

use std::ops::Range;

use super::class_slots::ClassSlots;
use super::hit::{Hit, Strand};
use crate::engine::approximate::filter::{PieceFilter, Proposals};
use crate::engine::approximate::pieces::FilterModel;
use crate::kernel::sequence::myers::{MatchStart, Profile};
use crate::sequence::syntax::Spelling;
use crate::sequence::syntax::alphabet::{LetterSet, OPPOSITE_SYMBOLS, SequenceAlphabet};

struct Word {
    pattern: u32,
    /// In [`SpelledMotifs::classes`].
    classes: Range<usize>,
    at_start: bool,
    at_end: bool,
}

/// Spellings of motifs, gathered for a [`Fixed`].
#[derive(Default)]
pub struct SpelledMotifs {
    words: Vec<Word>,
    classes: Vec<LetterSet>,
}

impl SpelledMotifs {
    pub fn add(&mut self, pattern: u32, spelling: &Spelling) {
        let classes = self.classes.len()..self.classes.len() + spelling.classes.len();
        self.classes.extend(&spelling.classes);
        self.words.push(Word {
            pattern,
            classes,
            at_start: spelling.at_start,
            at_end: spelling.at_end,
        });
    }

    fn classes(&self, word: usize) -> &[LetterSet] {
        &self.classes[self.words[word].classes.clone()]
    }
}

/// A search for words. Each word has a probe for each strand.
pub struct Fixed {
    words: SpelledMotifs,
    alphabet: SequenceAlphabet,
    strands: &'static [Strand],
    errors: usize,
    /// For edits only: each word's profile, forwards and backwards.
    profiles: Vec<[Profile; 2]>,
    pub filter: PieceFilter,
}

impl Fixed {
    pub fn new(
        words: SpelledMotifs,
        alphabet: SequenceAlphabet,
        strands: &'static [Strand],
        model: FilterModel,
    ) -> Fixed {
        let slots = ClassSlots::new(alphabet);
        let classes_of = |probe: usize| {
            slots.of(
                words.classes(probe / strands.len()),
                strands[probe % strands.len()],
            )
        };
        let filter = PieceFilter::new(model, words.words.len() * strands.len(), &classes_of);
        let count = alphabet.symbol_count();
        let symbols =
            |&class: &LetterSet| (0..count).filter(move |symbol| class >> symbol & 1 == 1);
        let profile = |word| {
            let forwards = words.classes(word).iter().map(symbols);
            [
                Profile::new(count, forwards.clone()),
                Profile::new(count, forwards.rev()),
            ]
        };
        let profiles = (0..words.words.len())
            .filter(|_| model.indels)
            .map(profile)
            .collect();
        Fixed {
            words,
            alphabet,
            strands,
            errors: model.errors,
            profiles,
            filter,
        }
    }

    /// The length of the longest word.
    pub fn longest(&self) -> usize {
        self.words
            .words
            .iter()
            .map(|word| word.classes.len())
            .max()
            .unwrap_or(0)
    }

    /// Appends the hits in `text`, in which each record is a line.
    pub fn search(&self, text: &[u8], proposals: &mut Proposals, hits: &mut Vec<Hit>) {
        self.for_each_window(text, proposals, |word, strand, window| {
            let pattern = self.words.words[word].pattern;
            let mut found = |range: Range<usize>, distance: usize| {
                hits.push(Hit {
                    start: range.start,
                    end: range.end,
                    pattern,
                    strand,
                    distance: distance as u32,
                });
            };
            match self.profiles.get(word) {
                Some(profiles) => self.confirm_edits(profiles, strand, text, window, found),
                None => self.confirm_mismatches(word, strand, text, window, &mut found),
            }
        });
    }

    /// Whether some word keeps one edit distance, within the limit but not 0, for `length` letters.
    /// Whether such a plateau ends in a hit depends on how it began, however far back that was.
    pub fn has_plateau(&self, text: &[u8], length: usize, proposals: &mut Proposals) -> bool {
        let mut seen = false;
        self.for_each_window(text, proposals, |word, strand, window| {
            let symbols = self.read(&text[window], strand, false);
            let (mut level, mut run) = (0, 0);
            self.profiles[word][0].distances(
                MatchStart::Anywhere,
                self.errors,
                symbols,
                |distance| {
                    run = if distance == level { run + 1 } else { 1 };
                    level = distance;
                    seen |= run >= length && (1..=self.errors).contains(&level);
                },
            );
        });
        seen
    }

    /// Calls `visit(word, strand, window)` for stretches of single records that hold all hits.
    fn for_each_window(
        &self,
        text: &[u8],
        proposals: &mut Proposals,
        mut visit: impl FnMut(usize, Strand, Range<usize>),
    ) {
        let strand_bits = self.strands.len() - 1;
        for candidate in self.filter.propose(text, proposals) {
            let probe = candidate.probe as usize;
            let (word, strand) = (probe >> strand_bits, self.strands[probe & strand_bits]);
            let length = self.words.words[word].classes.len();
            self.filter
                .for_each_window(candidate, length, text, b'\n', |window| {
                    visit(word, strand, window)
                });
        }
    }

    /// The symbols of `letters` on `strand`, in that strand's direction or against it.
    #[inline]
    fn read<'a>(
        &self,
        letters: &'a [u8],
        strand: Strand,
        against: bool,
    ) -> impl Iterator<Item = usize> + 'a {
        let symbols = match strand {
            Strand::Plus => self.alphabet.symbols(),
            Strand::Minus => &OPPOSITE_SYMBOLS,
        };
        let (backwards, mut letters) = ((strand == Strand::Minus) != against, letters.iter());
        std::iter::from_fn(move || {
            let letter = if backwards {
                letters.next_back()
            } else {
                letters.next()
            }?;
            Some(usize::from(symbols[usize::from(*letter)]))
        })
    }

    #[inline]
    fn confirm_mismatches(
        &self,
        word: usize,
        strand: Strand,
        text: &[u8],
        window: Range<usize>,
        found: &mut impl FnMut(Range<usize>, usize),
    ) {
        let (
            classes,
            Word {
                at_start, at_end, ..
            },
        ) = (self.words.classes(word), &self.words.words[word]);
        let (left, right) = if strand == Strand::Plus {
            (*at_start, *at_end)
        } else {
            (*at_end, *at_start)
        };
        let inside = |position: usize| text.get(position).is_some_and(|&byte| byte != b'\n');
        for start in window.start..=window.end - classes.len() {
            let end = start + classes.len();
            if (left && inside(start.wrapping_sub(1))) || (right && inside(end)) {
                continue;
            }
            let mut pairs = classes
                .iter()
                .zip(self.read(&text[start..end], strand, false));
            let within = pairs.try_fold(0, |wrong, (class, symbol)| {
                Some(wrong + (!class >> symbol & 1) as usize).filter(|&wrong| wrong <= self.errors)
            });
            if let Some(distance) = within {
                found(start..end, distance);
            }
        }
    }

    /// Distances within the limit are exact here, since the window holds every alignment that has one.
    fn confirm_edits(
        &self,
        [forwards, backwards]: &[Profile; 2],
        strand: Strand,
        text: &[u8],
        window: Range<usize>,
        mut found: impl FnMut(Range<usize>, usize),
    ) {
        let letters = &text[window.clone()];
        forwards.minima(
            self.errors,
            self.read(letters, strand, false),
            |read, distance| {
                let length =
                    |passed| backwards.longest_prefix(distance, self.read(passed, strand, true));
                let range = match strand {
                    Strand::Plus => {
                        window.start + read - length(&letters[..read])..window.start + read
                    }
                    Strand::Minus => {
                        let start = window.end - read;
                        start..start + length(&text[start..window.end])
                    }
                };
                found(range, distance);
            },
        );
    }
}
