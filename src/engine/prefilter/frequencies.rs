//! Estimates how common bytes and four-byte strings are, from a sample of the text, so that a prefilter can look
//! for rare ones.
//!
//! A built-in table of English would pick the wrong bytes in logs, DNA and every other script, and a sample costs
//! only microseconds.

use crate::syntax::ByteSet;

const GRAM_SLOTS: usize = 1 << 15;

#[derive(Clone)]
pub struct Frequencies {
    counts: [u32; 256],
    /// By a hash of four bytes. Bytes alone would make ` HTTP` look rare in a web server's log.
    gram_counts: Vec<u16>,
    total: u32,
}

impl Default for Frequencies {
    fn default() -> Frequencies {
        Frequencies {
            counts: [0; 256],
            gram_counts: Vec::new(),
            total: 0,
        }
    }
}

impl Frequencies {
    /// Counts up to 16 KiB, from stripes spread over `text`.
    pub fn sample(&mut self, text: &[u8]) {
        const STRIPES: usize = 16;
        const STRIPE: usize = 1024;
        self.gram_counts.resize(GRAM_SLOTS, 0);
        for part in text.chunks(text.len().div_ceil(STRIPES).max(STRIPE)) {
            let stripe = &part[..part.len().min(STRIPE)];
            stripe
                .iter()
                .for_each(|&byte| self.counts[usize::from(byte)] += 1);
            self.total += stripe.len() as u32;
            for gram in stripe.windows(4).filter_map(<[u8]>::first_chunk) {
                let count = &mut self.gram_counts[gram_slot(*gram)];
                *count = count.saturating_add(1);
            }
        }
    }

    pub fn sampled(&self) -> usize {
        self.total as usize
    }

    /// The chance that a byte of the text is in `set`.
    pub fn of(&self, set: ByteSet) -> f64 {
        // A byte that the sample missed may still occur, in ASCII more likely than beyond it.
        let unseen = |byte: u8| if byte.is_ascii() { 0.5 } else { 0.002 };
        let count: f64 = set
            .iter()
            .map(|byte| f64::from(self.counts[usize::from(byte)]) + unseen(byte))
            .sum();
        (count / (f64::from(self.total) + 1.0)).min(1.0)
    }

    /// The chance of these four bytes at a place, or zero if the sample says too little.
    pub fn of_gram(&self, gram: [u8; 4]) -> f64 {
        let count = self
            .gram_counts
            .get(gram_slot(gram))
            .filter(|&&count| count > 2);
        count.map_or(0.0, |&count| f64::from(count) / f64::from(self.total))
    }

    /// As `of`, for a byte next to others that already fit: text is far from random.
    pub fn of_neighbour(&self, set: ByteSet) -> f64 {
        self.of(set).max(0.004).powf(0.75)
    }
}

fn gram_slot(gram: [u8; 4]) -> usize {
    (u32::from_le_bytes(gram).wrapping_mul(0x9E37_79B1) >> (32 - GRAM_SLOTS.ilog2())) as usize
}
