//! Finds the k-mers of long references, such as a genome, without errors.
//!
//! A hash table leads from a k-mer, on either strand, to its place in the references, where it is compared. Most
//! reads share nothing with them, so a Bloom filter comes first. It holds the references' *seeds* of 16 bases. Every
//! k-mer has `k - 15` of those in a row, so only one seed of the text in that many has to be tested.

use std::fmt;
use std::ops::Range;

use super::hit::{MotifHit, Strand};
use crate::input::prefer_huge_pages;
use crate::kernel::hashing::{Bloom, MULTIPLIERS};
use crate::kernel::prefetch;
use crate::kernel::sequence::seeds::gather_pairs;

const SEED_LENGTH: usize = 16;
/// With fewer letters, the filter would be tested at nearly every place.
const SHORTEST_FILTERED: usize = SEED_LENGTH + 2;
/// So many look-ups are started together, so that their cache misses overlap.
const BATCH: usize = 64;
/// Places take the low half of a slot, and 0 is none.
const MOST_LETTERS: usize = u32::MAX as usize - 1;
/// The code of all that is not a plain base.
const NO_BASE: u8 = 4;
/// Turns the code of a base into that of its complement.
const COMPLEMENT: u8 = 2;

static CODES: [u8; 256] = {
    let (mut codes, mut index) = ([NO_BASE; 256], 0);
    let bases = b"ACGTUacgtu";
    while index < bases.len() {
        codes[bases[index] as usize] = bases[index] >> 1 & 3;
        index += 1;
    }
    codes
};

/// The references, before their k-mers are indexed.
#[derive(Default)]
pub struct References {
    /// Their letters in upper case and with T for U, each after a line feed.
    letters: Vec<u8>,
    /// Where each ends in `letters`, and its pattern.
    ends: Vec<(u32, u32)>,
}

impl References {
    pub fn add(&mut self, pattern: u32, letters: &[u8]) -> Result<(), String> {
        if self.letters.len() + letters.len() >= MOST_LETTERS {
            return Err(format!(
                "the references have over {MOST_LETTERS} letters in all"
            ));
        }
        self.letters.push(b'\n');
        let plain = |&letter: &u8| b"ACTGN"[usize::from(CODES[usize::from(letter)])];
        self.letters.extend(letters.iter().map(plain));
        self.ends.push((self.letters.len() as u32, pattern));
        Ok(())
    }

    /// The index of the reference that holds `place`.
    fn around(&self, place: usize) -> usize {
        self.ends.partition_point(|&(end, _)| end as usize <= place)
    }
}

/// A search for the k-mers of some references.
pub struct KmerIndex {
    length: usize,
    strands: &'static [Strand],
    enough_hits: usize,
    references: References,
    /// Open addressing. A slot has the low half of a k-mer's hash above the last of its places.
    slots: Vec<u64>,
    /// For a place, the one before it that has the same k-mer on either strand, or 0. A reference
    /// has at most one place for each strand in such a chain.
    earlier: Vec<u32>,
    distinct: usize,
    filter: Option<Bloom<false>>,
}

impl KmerIndex {
    /// The search of a record ends once it has hits at `enough_hits` places.
    pub fn new(
        references: References,
        length: usize,
        strands: &'static [Strand],
        enough_hits: usize,
    ) -> KmerIndex {
        let size = references.letters.len();
        let mut index = KmerIndex {
            length,
            strands,
            enough_hits,
            filter: (length >= SHORTEST_FILTERED).then(|| seed_filter(&references.letters)),
            slots: large_table(size + size / 2 + 1),
            earlier: vec![0; size],
            distinct: 0,
            references,
        };
        let mut kmers = Vec::new();
        // Rolling up to the first k-mer takes its length, so a batch is several times that.
        let batch = (8 * length).max(4 * BATCH);
        for first in (0..size).step_by(batch) {
            index.hash_kmers(&index.references.letters, first..first + batch, &mut kmers);
            kmers
                .iter()
                .for_each(|&(place, hash)| index.insert(place, hash));
        }
        index
    }

    fn insert(&mut self, place: usize, hash: u64) {
        let kmer = &self.references.letters[place..][..self.length];
        let (slot, last) = self.find(kmer, hash);
        if last == 0 {
            self.distinct += 1;
        } else {
            let reference = self.references.around(place);
            let is_own = |&other: &usize| self.references.around(other) == reference;
            if (self.places(last).take_while(is_own))
                .any(|other| self.is_at(other, kmer, Strand::Plus))
            {
                return;
            }
            self.earlier[place] = last as u32;
        }
        self.slots[slot] = hash << 32 | place as u64;
    }

    /// Appends the hits in `text`, in which each record is a line.
    pub fn search(&self, text: &[u8], hits: &mut Vec<MotifHit>) {
        let stride = match self.filter {
            Some(_) => self.length + 1 - SEED_LENGTH,
            None => BATCH,
        };
        let mut record = RecordProgress::default();
        let (mut kmers, mut passed) = (Vec::new(), Vec::with_capacity(BATCH));
        let starts = (text.len() + 1).saturating_sub(self.length);
        for first in (0..starts).step_by(BATCH * stride) {
            // The k-mers that start in one stride all hold the seed at its last place.
            let strides = (first..starts.min(first + BATCH * stride)).step_by(stride);
            passed.clear();
            match &self.filter {
                Some(filter) => {
                    passed.resize(BATCH, 0);
                    let mut count = 0;
                    for start in strides {
                        passed[count] = start;
                        count += filter.test(seed_hash(text, start + stride - 1)) as usize;
                    }
                    passed.truncate(count);
                }
                None => passed.extend(strides),
            }
            for &start in &passed {
                self.hash_kmers(
                    text,
                    start.max(record.skipped_to)..start + stride,
                    &mut kmers,
                );
                for &(start, hash) in &kmers {
                    if start >= record.skipped_to && self.confirm(text, start, hash, hits) {
                        record.count(text, start, self.enough_hits);
                    }
                }
            }
        }
    }

    /// Appends the hits of the k-mer at `start`, and says whether it has any.
    #[inline]
    fn confirm(&self, text: &[u8], start: usize, hash: u64, hits: &mut Vec<MotifHit>) -> bool {
        let (kmer, known) = (&text[start..][..self.length], hits.len());
        for place in self.places(self.find(kmer, hash).1) {
            let pattern = self.references.ends[self.references.around(place)].1;
            let strands = self
                .strands
                .iter()
                .filter(|&&it| self.is_at(place, kmer, it));
            hits.extend(strands.map(|&strand| MotifHit {
                start,
                end: start + self.length,
                pattern,
                strand,
                distance: 0,
                overhang: 0,
            }));
        }
        hits[known..].sort_unstable();
        hits.len() > known
    }

    /// The slot of `kmer` and its last place, or else a free slot and 0.
    #[inline]
    fn find(&self, kmer: &[u8], hash: u64) -> (usize, usize) {
        let mut slot = self.home(hash);
        loop {
            let (tag, place) = (
                (self.slots[slot] >> 32) as u32,
                self.slots[slot] as u32 as usize,
            );
            if place == 0
                || tag == hash as u32
                    && (self.is_at(place, kmer, Strand::Plus)
                        || self.is_at(place, kmer, Strand::Minus))
            {
                return (slot, place);
            }
            slot = if slot + 1 == self.slots.len() {
                0
            } else {
                slot + 1
            };
        }
    }

    #[inline]
    fn home(&self, hash: u64) -> usize {
        ((u128::from(hash) * self.slots.len() as u128) >> 64) as usize
    }

    /// `last` and the earlier places of its k-mer.
    fn places(&self, last: usize) -> impl Iterator<Item = usize> {
        let earlier = |&place: &usize| Some(self.earlier[place] as usize).filter(|&it| it > 0);
        std::iter::successors((last > 0).then_some(last), earlier)
    }

    /// Whether the references have `kmer`, which is plain bases, at `place` as it reads on `strand`.
    #[inline]
    fn is_at(&self, place: usize, kmer: &[u8], strand: Strand) -> bool {
        /// The bits that tell the bases apart, in each byte.
        const CODE_BITS: u64 = 0x0606_0606_0606_0606;
        const COMPLEMENTS: u64 = 0x0404_0404_0404_0404;
        let own = &self.references.letters[place..][..self.length];
        if self.length < 8 {
            let code = |letter: &u8| CODES[usize::from(*letter)];
            let own = own.iter().map(code);
            return match strand {
                Strand::Plus => own.eq(kmer.iter().map(code)),
                Strand::Minus => own.eq(kmer.iter().rev().map(|it| code(it) ^ COMPLEMENT)),
            };
        }
        let last = self.length - 8;
        (0..last).step_by(8).chain([last]).all(|at| {
            let other = match strand {
                Strand::Plus => eight_letters(kmer, at),
                Strand::Minus => eight_letters(kmer, last - at).swap_bytes() ^ COMPLEMENTS,
            };
            (eight_letters(own, at) ^ other) & CODE_BITS == 0
        })
    }

    /// Lists the k-mers of plain bases that begin at `starts`, each with a hash that its reverse
    /// complement shares, and asks for their slots.
    #[inline]
    fn hash_kmers(&self, text: &[u8], starts: Range<usize>, kmers: &mut Vec<(usize, u64)>) {
        kmers.clear();
        if starts.is_empty() {
            return;
        }
        // The hash is of the last letters on each strand, as many as fit an integer.
        let width = self.length.min(32);
        let (mask, lag) = (u64::MAX >> (64 - 2 * width), self.length - width);
        let (mut forward, mut reverse, mut run) = (0u64, 0u64, 0);
        for place in starts.start..text.len().min(starts.end + self.length - 1) {
            let code = CODES[usize::from(text[place])];
            let lagging = CODES[usize::from(text[place.saturating_sub(lag)])];
            forward = (forward << 2 | u64::from(code & 3)) & mask;
            reverse = reverse >> 2 | u64::from(lagging & 3 ^ COMPLEMENT) << (2 * width - 2);
            run = if code == NO_BASE { 0 } else { run + 1 };
            if run >= self.length {
                let hash = mixed(mixed(forward.min(reverse)) ^ forward.max(reverse));
                prefetch(self.slots.as_ptr().wrapping_add(self.home(hash)).cast());
                kmers.push((place + 1 - self.length, hash));
            }
        }
    }
}

impl fmt::Display for KmerIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a table of {} {}-mers", self.distinct, self.length)
    }
}

/// Counts the places with hits in the record under way.
#[derive(Default)]
struct RecordProgress {
    end: usize,
    places: usize,
    /// The end of the last record that had enough.
    skipped_to: usize,
}

impl RecordProgress {
    fn count(&mut self, text: &[u8], place: usize, enough: usize) {
        if place >= self.end {
            let rest = &text[place..];
            (self.end, self.places) =
                (place + memchr::memchr(b'\n', rest).unwrap_or(rest.len()), 0);
        }
        self.places += 1;
        if self.places >= enough {
            self.skipped_to = self.end;
        }
    }
}

/// With small pages, each look-up in it would miss the TLB too.
fn large_table(size: usize) -> Vec<u64> {
    let mut table = Vec::with_capacity(size);
    prefer_huge_pages(&mut table);
    table.resize(size, 0);
    table
}

fn seed_filter(letters: &[u8]) -> Bloom<false> {
    const HASHES: usize = 4096;
    /// Sixteen bits or more for each seed let about one in a hundred through by chance.
    const SEEDS_PER_WORD: usize = 4;
    const FEWEST_WORDS: usize = 4096;
    let words = (letters.len() / SEEDS_PER_WORD)
        .max(FEWEST_WORDS)
        .next_power_of_two();
    let mut filter = Bloom::from_words(large_table(words)).expect("a power of two");
    let mut hashes = Vec::new();
    for first in (0..letters.len()).step_by(HASHES) {
        hashes.clear();
        let places = first..letters.len().min(first + HASHES);
        hashes.extend(places.map(|place| seed_hash(letters, place)));
        filter.insert_all(&hashes);
    }
    filter
}

/// The same for a seed and its reverse complement. Any byte is taken for some base, which can only
/// let more through.
#[inline(always)]
fn seed_hash(text: &[u8], place: usize) -> u64 {
    const LOW_BITS: u32 = 0x5555_5555;
    let Some(seed) = text.get(place..place + SEED_LENGTH) else {
        return 0;
    };
    let codes = |at| gather_pairs(eight_letters(seed, at) >> 1) as u32;
    let forward = codes(0) | codes(8) << 16;
    let backward = forward.reverse_bits();
    let reverse = ((backward & LOW_BITS) << 1 | backward >> 1 & LOW_BITS) ^ !LOW_BITS;
    mixed(forward.min(reverse).into()).wrapping_mul(MULTIPLIERS[1])
}

#[inline(always)]
fn eight_letters(text: &[u8], place: usize) -> u64 {
    u64::from_le_bytes(text[place..].first_chunk().copied().unwrap_or_default())
}

#[inline(always)]
fn mixed(bits: u64) -> u64 {
    let product = bits.wrapping_mul(MULTIPLIERS[0]);
    product ^ product >> 32
}
