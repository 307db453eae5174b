//! The Bloom filter in front of a table of seeds. It tests sixteen words of packed text at a time, with a vector
//! gather where the CPU has one, and never rules out a word that is a seed.

/// The first mixes a word's upper half into its lower, and the second mixes the result.
pub const WORD_MULTIPLIERS: [u32; 2] = [0x85EB_CA6B, 0x9E37_79B1];

#[inline(always)]
pub fn hash(word: u64) -> u32 {
    (word as u32 ^ ((word >> 32) as u32).wrapping_mul(WORD_MULTIPLIERS[0]))
        .wrapping_mul(WORD_MULTIPLIERS[1])
}

/// The two bits that a hash sets in its entry of the filter, which its top bits choose.
#[inline(always)]
fn bits(hash: u32) -> u32 {
    let mixed = hash ^ hash >> 10;
    1 << (mixed & 31) | 1 << (mixed >> 5 & 31)
}

/// A set of hashes that may let others pass too. Its 32-bit entries suit a vector gather.
pub struct WordBloom {
    /// Indexed by a hash shifted right by `shift`.
    pub(super) entries: Vec<u32>,
    pub(super) shift: u32,
    /// The bits of a word, and the bits from one word to the next: an even number.
    pub(super) mask: u64,
    pub(super) step: usize,
    /// For vectors: where the first four bytes of four words lie, and at which bit eight start.
    pub(super) bytes: [u8; 16],
    pub(super) shifts: [u32; 8],
}

impl WordBloom {
    /// The words that are tested together. They take a whole number of bytes.
    pub const WORDS: usize = 16;
    /// The longest step at which four words start within 16 bytes.
    pub const MAX_VECTOR_STEP: usize = 32;

    /// A filter for words of `width` bits, `step` bits apart. Words of over 32 bits start at bytes.
    pub fn new(width: usize, step: usize, hashes: impl ExactSizeIterator<Item = u32>) -> WordBloom {
        /// Up to this many entries (32 KiB), the filter is made roomy to let fewer words through.
        const IN_L1: usize = 8192;
        const ROOMY: usize = 4;
        /// A kilobyte costs nothing to clear, and a gather takes signed 32-bit indices.
        const FEWEST: usize = 256;
        const MOST: usize = 1 << 30;
        assert!(step.is_multiple_of(2) && (width <= 32 || step.is_multiple_of(8)));
        /// Beyond this many (4 MiB), two hashes share an entry: misses cost more than false passes.
        const IN_L3: usize = 1 << 20;
        let size = (hashes.len().min(IN_L3).max(hashes.len() / 2))
            .max((ROOMY * hashes.len()).clamp(FEWEST, IN_L1))
            .next_power_of_two()
            .min(MOST);
        let (shift, mut entries) = (32 - size.ilog2(), vec![0; size]);
        hashes.for_each(|hash| entries[(hash >> shift) as usize] |= bits(hash));
        WordBloom {
            entries,
            shift,
            mask: u64::MAX >> (64 - width),
            step,
            bytes: std::array::from_fn(|byte| (byte / 4 * step / 8 + byte % 4) as u8),
            shifts: std::array::from_fn(|word| (word * step % 8) as u32),
        }
    }

    /// The hash of the word at `index`.
    #[inline(always)]
    pub fn hash_at(&self, packed: &[u8], index: usize) -> u32 {
        let bit = index * self.step;
        let bytes = packed[bit / 8..].first_chunk().copied().unwrap_or_default();
        hash(u64::from_le_bytes(bytes) >> (bit % 8) & self.mask)
    }

    /// A bit for each of the first [`WordBloom::WORDS`] words of `packed` that passes.
    #[inline(always)]
    pub fn test(&self, packed: &[u8]) -> u32 {
        let mut passed = 0;
        for index in (0..WordBloom::WORDS).rev() {
            let hash = self.hash_at(packed, index);
            // SAFETY: the shift leaves a number below the filter's size.
            let entry = unsafe { *self.entries.get_unchecked((hash >> self.shift) as usize) };
            passed = 2 * passed + u32::from(bits(hash) & !entry == 0);
        }
        passed
    }
}
