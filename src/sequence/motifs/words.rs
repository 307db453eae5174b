//! A list of *words*. A word is one spelling of a motif of fixed length, with a class of letters for each position.
//!
//! Plain words take a byte a letter, so that a million fit a few dozen megabytes.

use std::sync::OnceLock;

use crate::kernel::sequence::myers::Profile;
use crate::sequence::syntax::alphabet::{LetterSet, Letters};
use crate::sequence::syntax::{PlainWord, Spelling};

/// One spelling of a motif.
pub struct Word {
    pub pattern: u32,
    start: u32,
    length: u32,
    /// Whether it lies in [`WordList::plain`], and not in [`WordList::classes`].
    is_plain: bool,
    pub at_start: bool,
    pub at_end: bool,
}

impl Word {
    #[inline]
    pub fn len(&self) -> usize {
        self.length as usize
    }
}

/// A list of words.
pub struct WordList {
    pub letters: Letters,
    words: Vec<Word>,
    /// The words that are letters alone, as they were written.
    plain: Vec<u8>,
    classes: Vec<LetterSet>,
    /// Forwards and backwards. Each is built when first needed, which most of a large set never are.
    profiles: OnceLock<Vec<OnceLock<Box<[Profile; 2]>>>>,
    longest: usize,
    /// How many letters at the end of each word must match without an error.
    pub exact_end: usize,
}

impl WordList {
    pub fn new(letters: Letters, exact_end: usize) -> WordList {
        WordList {
            letters,
            exact_end,
            words: Vec::new(),
            plain: Vec::new(),
            classes: Vec::new(),
            profiles: OnceLock::new(),
            longest: 0,
        }
    }

    pub fn add_plain(&mut self, pattern: u32, word: PlainWord) -> Result<(), String> {
        let start = self.plain.len();
        self.plain.extend_from_slice(word.letters);
        self.add(
            pattern,
            start..self.plain.len(),
            true,
            [word.at_start, word.at_end],
        )
    }

    /// Adds the stretches of `length` that begin at `starts` in `letters`, which they share.
    pub fn add_stretches(
        &mut self,
        pattern: u32,
        letters: &[u8],
        length: usize,
        starts: impl Iterator<Item = usize>,
    ) -> Result<(), String> {
        let base = self.plain.len();
        self.plain.extend_from_slice(letters);
        (starts.map(|start| base + start))
            .try_for_each(|start| self.add(pattern, start..start + length, true, [false; 2]))
    }

    pub fn add_spelling(&mut self, pattern: u32, word: &Spelling) -> Result<(), String> {
        let start = self.classes.len();
        self.classes.extend(&word.classes);
        self.add(
            pattern,
            start..self.classes.len(),
            false,
            [word.at_start, word.at_end],
        )
    }

    fn add(
        &mut self,
        pattern: u32,
        range: std::ops::Range<usize>,
        is_plain: bool,
        [at_start, at_end]: [bool; 2],
    ) -> Result<(), String> {
        // Each word may have a query for each strand, and those are numbered in 32 bits too.
        if range.end > i32::MAX as usize {
            return Err(format!(
                "the patterns have over {} letters in all",
                i32::MAX
            ));
        }
        self.longest = self.longest.max(range.len());
        let (start, length) = (range.start as u32, range.len() as u32);
        self.words.push(Word {
            pattern,
            start,
            length,
            is_plain,
            at_start,
            at_end,
        });
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.words.len()
    }

    /// The length of the longest word.
    pub fn longest(&self) -> usize {
        self.longest
    }

    #[inline]
    pub fn get(&self, word: usize) -> &Word {
        &self.words[word]
    }

    /// The word as it was written, if it is letters alone.
    #[inline]
    pub fn plain(&self, word: usize) -> Option<&[u8]> {
        let word = &self.words[word];
        word.is_plain
            .then(|| &self.plain[word.start as usize..][..word.len()])
    }

    #[inline]
    pub fn classes(
        &self,
        word: usize,
    ) -> impl DoubleEndedIterator<Item = LetterSet> + ExactSizeIterator + Clone {
        let Word {
            start,
            length,
            is_plain,
            ..
        } = self.words[word];
        (start as usize..(start + length) as usize).map(move |place| match is_plain {
            true => self.letters.plain_class(self.plain[place]),
            false => self.classes[place],
        })
    }

    /// The mismatches between the starts of a word and of `symbols`, unless they are over `limit`.
    #[inline]
    pub fn mismatches(
        &self,
        word: usize,
        mut symbols: impl Iterator<Item = usize>,
        limit: usize,
    ) -> Option<usize> {
        if self.exact_end == 0 {
            return mismatches(self.classes(word), symbols, limit);
        }
        let head = self.head_length(word);
        let wrong = mismatches(self.classes(word).take(head), &mut symbols, limit)?;
        mismatches(self.classes(word).skip(head), symbols, 0).and(Some(wrong))
    }

    /// How many letters come before the exact end, and so may have errors.
    #[inline]
    pub fn head_length(&self, word: usize) -> usize {
        self.words[word].len().saturating_sub(self.exact_end)
    }

    /// For edit distances from the word's head, forwards and backwards. The head is not empty.
    pub fn profiles(&self, word: usize) -> &[Profile; 2] {
        let all = self
            .profiles
            .get_or_init(|| self.words.iter().map(|_| OnceLock::new()).collect());
        all[word].get_or_init(|| {
            let head = self.classes(word).take(self.head_length(word));
            Box::new([self.profile(head.clone()), self.profile(head.rev())])
        })
    }

    pub fn profile(&self, classes: impl ExactSizeIterator<Item = LetterSet>) -> Profile {
        let count = self.letters.alphabet.symbol_count();
        let symbols = |class: LetterSet| (0..count).filter(move |symbol| class >> symbol & 1 == 1);
        Profile::new(count, classes.map(symbols))
    }
}

/// The mismatches between `classes` and `symbols` as far as both go, unless they are over `limit`.
#[inline]
pub fn mismatches(
    classes: impl Iterator<Item = LetterSet>,
    symbols: impl Iterator<Item = usize>,
    limit: usize,
) -> Option<usize> {
    classes.zip(symbols).try_fold(0, |wrong, (class, symbol)| {
        Some(wrong + (!class >> symbol & 1) as usize).filter(|&wrong| wrong <= limit)
    })
}
