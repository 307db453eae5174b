//! Hashes of keywords and of their *grams*, which are substrings of up to eight bytes, and the Bloom filters that
//! hold them.
//!
//! They are built for speed and have fixed multipliers, so that saved tables stay valid. A collision costs time,
//! never a match.

/// A prefix hash covers at most this many bytes.
pub const MAX_PREFIX: usize = 32;
/// Odd, with well-mixed bits; one for each word of a prefix.
pub const MULTIPLIERS: [u64; 4] = [
    0x9E37_79B9_7F4A_7C15,
    0xD6E8_FEB8_6659_FD93,
    0xC2B2_AE3D_27D4_EB4F,
    0xA076_1D64_78BD_642F,
];

/// A set of hashes that may claim more than it was given. Only their high bits need be well mixed.
///
/// A sparse one spends a byte on each slot, so that a test is a single load: three times as fast as
/// the two bits in a word that a dense one sets, for as long as the table stays in cache.
#[derive(Clone, Debug)]
pub struct Bloom<const SPARSE: bool> {
    words: Vec<u64>,
    shift: u32,
}

impl<const SPARSE: bool> Bloom<SPARSE> {
    pub fn for_count(count: usize) -> Self {
        /// For each hash: 48 slots, so that about one test in fifty passes by chance.
        const SPARSE_WORDS: usize = 6;
        /// For each hash, while a dense table fits L1 and room costs nothing.
        const ROOMY_WORDS: usize = 4;
        const WORDS_IN_L1: usize = 4096;
        /// Beyond that, size matters more: sixteen bits for each hash.
        const HASHES_PER_WORD: usize = 4;
        const WORDS_IN_A_PAGE: usize = 512;
        let words = if SPARSE {
            count * SPARSE_WORDS
        } else {
            (count * ROOMY_WORDS)
                .min(WORDS_IN_L1)
                .max(count / HASHES_PER_WORD)
        };
        // Pages that are zeroed lazily would each fault twice: when first read, and when first written.
        let mut words = vec![u64::MAX; words.next_power_of_two().max(WORDS_IN_A_PAGE)];
        std::hint::black_box(&mut words).fill(0);
        Self::from_words(words).expect("a power of two")
    }

    /// Returns nothing unless there are two words or a higher power of two.
    pub fn from_words(words: Vec<u64>) -> Option<Self> {
        let shift = 64 - words.len().checked_ilog2()? - if SPARSE { 3 } else { 0 };
        (words.len().is_power_of_two() && words.len() > 1).then_some(Bloom { words, shift })
    }

    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// In a large table every insertion misses the cache, so the words are fetched well ahead.
    pub fn insert_all(&mut self, hashes: &[u64]) {
        /// About as many misses as a core keeps in flight.
        const AHEAD: usize = 24;
        for (index, &hash) in hashes.iter().enumerate() {
            if let Some(later) = hashes.get(index + AHEAD).filter(|_| !SPARSE) {
                super::prefetch(
                    self.words
                        .as_ptr()
                        .wrapping_add((later >> self.shift) as usize)
                        .cast(),
                );
            }
            self.insert(hash);
        }
    }

    #[inline]
    fn insert(&mut self, hash: u64) {
        let slot = (hash >> self.shift) as usize;
        match SPARSE {
            true => self.words[slot / 8] |= 1 << (slot % 8 * 8),
            false => self.words[slot] |= 1 << (hash >> 32 & 63) | 1 << (hash >> 38 & 63),
        }
    }

    /// One if the hash may be there, otherwise zero.
    #[inline(always)]
    pub fn test(&self, hash: u64) -> u64 {
        let slot = (hash >> self.shift) as usize;
        if SPARSE {
            let byte = if cfg!(target_endian = "big") {
                slot ^ 7
            } else {
                slot
            };
            // SAFETY: the words hold 2^(64 - shift) bytes.
            return unsafe { *self.words.as_ptr().cast::<u8>().add(byte) }.into();
        }
        // SAFETY: there are 2^(64 - shift) words.
        let word = unsafe { *self.words.get_unchecked(slot) };
        (word >> (hash >> 32 & 63)) & (word >> (hash >> 38 & 63)) & 1
    }
}

/// Hashes the first bytes of a keyword or of a place in the text.
#[derive(Clone, Copy, Debug)]
pub struct PrefixHash {
    /// Where the second to fourth words start; they overlap in a short prefix.
    offsets: [usize; 3],
    mask: u64,
    len: usize,
}

impl PrefixHash {
    pub fn new(shortest_keyword: usize) -> PrefixHash {
        let len = shortest_keyword.clamp(1, MAX_PREFIX);
        let last = len.saturating_sub(8);
        PrefixHash {
            offsets: [last.min(8), last.min(16), last],
            mask: u64::MAX >> (64 - 8 * len.min(8)),
            len,
        }
    }

    /// `bytes` must hold the whole prefix.
    #[inline(always)]
    pub fn of(&self, bytes: &[u8]) -> u64 {
        let mut hash = (word(bytes) & self.mask).wrapping_mul(MULTIPLIERS[0]);
        if self.len > 8 {
            for (&offset, multiplier) in self.offsets.iter().zip(&MULTIPLIERS[1..]) {
                hash = hash.rotate_left(29) ^ word(&bytes[offset..]).wrapping_mul(*multiplier);
            }
        }
        (hash ^ hash >> 32).wrapping_mul(MULTIPLIERS[1])
    }
}

/// Hashes all of `bytes`.
#[inline]
pub fn line_hash(bytes: &[u8]) -> u64 {
    let mix = |hash: u64, word: u64| (hash.rotate_left(29) ^ word).wrapping_mul(MULTIPLIERS[0]);
    let whole = bytes
        .as_chunks()
        .0
        .iter()
        .map(|&eight| u64::from_le_bytes(eight));
    let hash = mix(
        whole.fold(bytes.len() as u64, mix),
        word(&bytes[bytes.len().saturating_sub(8)..]),
    );
    (hash ^ hash >> 32).wrapping_mul(MULTIPLIERS[1])
}

/// The first eight bytes, with zeros for those that are missing.
#[inline(always)]
pub fn word(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(&eight) => u64::from_le_bytes(eight),
        None => bytes
            .iter()
            .rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}
