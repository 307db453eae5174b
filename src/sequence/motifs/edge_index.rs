//! Looks up the words that may lie at one known place of a text, such as barcodes.
//!
//! With K errors, one of K + 1 pieces of a word has none. So each piece has a table, which the text
//! at that piece's place leads to a few words, and a screen turns most of those away.

use crate::kernel::sequence::seeds::Screen;

/// The lower bit of each letter.
const LOW_BITS: u64 = u64::MAX / 3;
/// Trying so many screens is as quick as a look-up for each piece.
const FEW_WORDS: usize = 16;
/// Each letter of a piece that may be any base multiplies its look-ups by four.
const MOST_WILD_LETTERS: u32 = 3;
/// Spreads a piece's bits over the top of a product.
const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

/// A word, with the codes of its screen.
#[derive(Clone, Copy, Default)]
pub struct EdgeEntry {
    pub codes: u64,
    pub word: u32,
}

/// Text at two bits a letter, lined up with the screens.
#[derive(Clone, Copy, Default)]
pub struct EdgeText {
    pub codes: u64,
    /// The lower bit of each letter that matches several codes.
    pub wild: u64,
}

impl EdgeText {
    /// As seen by a word that lies `shift - slack` letters further on.
    #[inline]
    fn shifted(self, shift: usize, slack: usize) -> EdgeText {
        let moved = |bits: u64| match shift.checked_sub(slack) {
            Some(later) => bits >> (2 * later),
            None => bits << (2 * (slack - shift)),
        };
        EdgeText {
            codes: moved(self.codes),
            wild: moved(self.wild),
        }
    }
}

/// The words in the order of one piece's hash.
struct PieceTable {
    /// Both bits of each of the piece's letters.
    mask: u64,
    shift: u32,
    /// Where each bucket starts in `entries`.
    buckets: Vec<u32>,
    entries: Vec<EdgeEntry>,
}

impl PieceTable {
    fn new(mask: u64, unordered: &[EdgeEntry]) -> PieceTable {
        let bits = unordered
            .len()
            .next_power_of_two()
            .ilog2()
            .min(mask.count_ones() + 1);
        let mut table = PieceTable {
            mask,
            shift: 64 - bits,
            buckets: vec![0; (1 << bits) + 1],
            entries: vec![EdgeEntry::default(); unordered.len()],
        };
        for entry in unordered {
            let bucket = table.bucket(entry.codes);
            table.buckets[bucket] += 1;
        }
        for bucket in 1..table.buckets.len() {
            table.buckets[bucket] += table.buckets[bucket - 1];
        }
        for entry in unordered {
            let bucket = table.bucket(entry.codes);
            table.buckets[bucket] -= 1;
            table.entries[table.buckets[bucket] as usize] = *entry;
        }
        table
    }

    #[inline]
    fn bucket(&self, codes: u64) -> usize {
        ((codes & self.mask).wrapping_mul(MULTIPLIER) >> self.shift) as usize
    }

    /// Visits the buckets of the words whose piece may be in `text`.
    #[inline]
    fn look_up(&self, text: EdgeText, visit: &mut impl FnMut(&[EdgeEntry])) {
        let wild = (text.wild * 3) & self.mask;
        if wild.count_ones() > 2 * MOST_WILD_LETTERS {
            return visit(&self.entries);
        }
        // Counts down through the subsets of the wild bits.
        for filling in std::iter::successors(Some(wild), |&bits| Some(bits.checked_sub(1)? & wild))
        {
            let bucket = self.bucket(text.codes & !wild | filling);
            visit(&self.entries[self.buckets[bucket] as usize..self.buckets[bucket + 1] as usize]);
        }
    }
}

/// Words whose screens know the same letters.
pub struct EdgeIndex {
    known: u64,
    errors: usize,
    /// How far indels may move a letter. So many letters at each end of a screen are not known.
    slack: usize,
    tables: Vec<PieceTable>,
    /// All words, if there are no tables.
    unindexed: Vec<EdgeEntry>,
}

impl EdgeIndex {
    pub fn new(known: u64, errors: usize, slack: usize, entries: Vec<EdgeEntry>) -> EdgeIndex {
        let places = Vec::from_iter((0..64).step_by(2).filter(|place| known >> place & 1 == 1));
        let is_indexed = entries.len() > FEW_WORDS && places.len() > errors;
        let table = |piece: usize| {
            let [start, end] = [piece, piece + 1].map(|piece| piece * places.len() / (errors + 1));
            PieceTable::new(
                places[start..end].iter().map(|place| 3u64 << place).sum(),
                &entries,
            )
        };
        let tables = (0..=errors).take_while(|_| is_indexed).map(table).collect();
        let unindexed = if is_indexed { Vec::new() } else { entries };
        EdgeIndex {
            known: known & LOW_BITS,
            errors,
            slack: if known == 0 { 0 } else { slack },
            tables,
            unindexed,
        }
    }

    /// How many letters of text it looks at.
    pub fn span(&self) -> usize {
        (64 - self.known.leading_zeros() as usize).div_ceil(2) + self.slack
    }

    /// Appends the words that may match `text`, some of them several times.
    #[inline]
    pub fn propose(&self, text: EdgeText, words: &mut Vec<u32>) {
        let shifts = (0..=2 * self.slack).map(|shift| text.shifted(shift, self.slack));
        let mut screen = |entries: &[EdgeEntry]| {
            for &EdgeEntry { codes, word } in entries {
                // A letter that matches nowhere within its reach is an error in any alignment.
                let screen = Screen {
                    codes,
                    known: self.known,
                };
                let wrong = (shifts.clone()).fold(!0, |wrong, text| {
                    wrong & screen.mismatches(text.codes) & !text.wild
                });
                if wrong.count_ones() as usize <= self.errors {
                    words.push(word);
                }
            }
        };
        screen(&self.unindexed);
        for table in &self.tables {
            shifts
                .clone()
                .for_each(|text| table.look_up(text, &mut screen));
        }
    }
}
