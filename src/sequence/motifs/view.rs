//! Letters as they read on a strand.
//!
//! The reverse strand is not built for words. It is the forward text, read backwards through the
//! table of opposite symbols.

use std::ops::Range;

use super::hit::{MotifHit, Strand};
use crate::sequence::syntax::alphabet::{OPPOSITE_SYMBOLS, SequenceAlphabet};

/// A stretch of a text. Its positions count from its start on the strand.
#[derive(Clone, Copy)]
pub struct StrandView<'a> {
    letters: &'a [u8],
    /// Where `letters` start in the text.
    base: usize,
    strand: Strand,
    symbols: &'static [u8; 256],
}

impl<'a> StrandView<'a> {
    #[inline]
    pub fn new(
        text: &'a [u8],
        range: Range<usize>,
        strand: Strand,
        alphabet: SequenceAlphabet,
    ) -> Self {
        let symbols = match strand {
            Strand::Plus => alphabet.symbols(),
            Strand::Minus => &OPPOSITE_SYMBOLS,
        };
        StrandView {
            base: range.start,
            letters: &text[range],
            strand,
            symbols,
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.letters.len()
    }

    #[inline]
    pub fn symbol(&self, place: usize) -> usize {
        self.symbols[usize::from(self.letters[self.forward(place..place + 1).start])].into()
    }

    /// The symbols from `start` to the end.
    #[inline]
    pub fn from(&self, start: usize) -> impl Iterator<Item = usize> + use<'a> {
        self.read(start..self.len(), false)
    }

    /// The symbols before `end`, from there backwards.
    #[inline]
    pub fn before(&self, end: usize) -> impl Iterator<Item = usize> + use<'a> {
        self.read(0..end, true)
    }

    /// The hit at `range`, in the text's coordinates.
    #[inline]
    pub fn hit(&self, range: Range<usize>, pattern: u32, distance: usize) -> MotifHit {
        let Range { start, end } = self.forward(range);
        MotifHit {
            start: self.base + start,
            end: self.base + end,
            pattern,
            strand: self.strand,
            distance: distance as u32,
            overhang: 0,
        }
    }

    /// The letters as they read on the strand, for which `buffer` may be needed.
    pub fn letters<'b>(&'b self, buffer: &'b mut Vec<u8>) -> &'b [u8] {
        if self.strand == Strand::Plus {
            return self.letters;
        }
        buffer.clear();
        self.strand.read([self.letters, b""], buffer);
        buffer
    }

    #[inline]
    fn forward(&self, range: Range<usize>) -> Range<usize> {
        match self.strand {
            Strand::Plus => range,
            Strand::Minus => self.len() - range.end..self.len() - range.start,
        }
    }

    #[inline]
    fn read(&self, range: Range<usize>, against: bool) -> impl Iterator<Item = usize> + use<'a> {
        let (backwards, symbols) = ((self.strand == Strand::Minus) != against, self.symbols);
        let mut letters = self.letters[self.forward(range)].iter();
        std::iter::from_fn(move || {
            let letter = if backwards {
                letters.next_back()
            } else {
                letters.next()
            }?;
            Some(usize::from(symbols[usize::from(*letter)]))
        })
    }
}

/// The records of a text in which each is a line.
pub fn records(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', text).chain([text.len()]);
    ends.map(move |end| std::mem::replace(&mut start, end + 1)..end)
}

/// Finds the record around each of a series of ascending positions, and reads the text only once.
pub struct RecordFinder<'a> {
    text: &'a [u8],
    latest: Range<usize>,
}

impl<'a> RecordFinder<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        let end = memchr::memchr(b'\n', text).unwrap_or(text.len());
        RecordFinder {
            text,
            latest: 0..end,
        }
    }

    /// A line feed counts as part of the record before it.
    pub fn around(&mut self, place: usize) -> Range<usize> {
        if place > self.latest.end {
            let (before, after) = self.text.split_at(place);
            self.latest = memchr::memrchr(b'\n', before).map_or(0, |feed| feed + 1)
                ..place + memchr::memchr(b'\n', after).unwrap_or(after.len());
        }
        self.latest.clone()
    }
}
