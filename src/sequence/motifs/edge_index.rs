//! Looks up the words that may lie at one known place of a text, such as barcodes.
//!
//! With K errors, one of K + 1 pieces of a word has none. So each piece has a table, which the text
//! at that piece's place leads to a few words, and a *screen* rules out most of those: the word's
//! first letters in one integer, which a few instructions compare with the text.

use crate::kernel::prefetch;

/// Trying so many screens is as quick as a look-up for each piece.
const FEW_WORDS: usize = 16;
/// Each letter of a piece that may be any base multiplies its look-ups by four.
const MOST_WILD_LETTERS: u32 = 3;
const ENTRIES_PER_LINE: usize = 64 / size_of::<EdgeEntry>();
/// Beyond so many, the hardware prefetches a bucket by itself.
const PREFETCHED_LINES: usize = 6;
/// Spreads a piece's bits over the top of a product.
const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

/// Up to 32 letters of a pattern at two bits each, to rule out most places in a few instructions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Screen {
    pub codes: u64,
    /// The lower bit of each letter that has but one code.
    pub known: u64,
}

impl Screen {
    /// The letters in a screen.
    pub const LENGTH: usize = 32;

    /// From the set of the codes that each letter allows.
    pub fn new(letters: impl Iterator<Item = u32>) -> Screen {
        let mut screen = Screen::default();
        for (place, codes) in letters.take(Screen::LENGTH).enumerate() {
            if codes.is_power_of_two() {
                screen.codes |= u64::from(codes.trailing_zeros()) << (2 * place);
                screen.known |= 1 << (2 * place);
            }
        }
        screen
    }

    /// The lower bit of each letter that surely does not match `text`.
    #[inline(always)]
    fn mismatches(self, text: u64) -> u64 {
        let differences = self.codes ^ text;
        (differences | differences >> 1) & self.known
    }
}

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
            known,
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

    /// Asks for the memory that [`EdgeIndex::find_candidates`] will read, unless letters have moved.
    #[inline]
    pub fn prepare(&self, text: EdgeText) {
        for table in &self.tables {
            let bucket = table.bucket(text.codes);
            let entries =
                &table.entries[table.buckets[bucket] as usize..table.buckets[bucket + 1] as usize];
            let lines = entries
                .iter()
                .step_by(ENTRIES_PER_LINE)
                .take(PREFETCHED_LINES);
            lines
                .chain(entries.last())
                .for_each(|entry| prefetch(std::ptr::from_ref(entry).cast()));
        }
    }

    /// Calls `found` with the words that may match `text`, with some of them several times.
    #[inline]
    pub fn find_candidates(&self, text: EdgeText, mut found: impl FnMut(u32)) {
        let shifts = 0..2 * self.slack + 1;
        let mut screen = |entries: &[EdgeEntry]| {
            for &EdgeEntry { codes, word } in entries {
                // A letter that matches nowhere that indels could move it to is an error in any alignment.
                let screen = Screen {
                    codes,
                    known: self.known,
                };
                let mut wrong = screen.mismatches(text.codes) & !text.wild;
                for distance in 1..self.slack + 1 {
                    for moved in [self.slack - distance, self.slack + distance]
                        .map(|shift| text.shifted(shift, self.slack))
                    {
                        wrong &= screen.mismatches(moved.codes) & !moved.wild;
                    }
                }
                if wrong.count_ones() as usize <= self.errors {
                    found(word);
                }
            }
        };
        screen(&self.unindexed);
        for table in &self.tables {
            for shift in shifts.clone() {
                table.look_up(text.shifted(shift, self.slack), &mut screen);
            }
        }
    }
}
