//! Rules out starts for a pattern that opens with a long group and later refers to it, such as `(.{20,})\1`.
//!
//! The first bytes of such a match occur again further on. One backward pass with a Bloom filter finds the places of
//! which that may be true, where trying each start would take quadratic time.

use std::ops::Range;

use crate::kernel::bitstream::next_set_bit;
use crate::kernel::hashing::MULTIPLIERS;
use crate::syntax::{CaseFolding, Term};

/// Shorter strings recur nearly everywhere, and longer ones tell little more.
const SHORTEST_GRAM: usize = 4;
const LONGEST_GRAM: usize = 16;

/// How many bytes at the start of each match must occur again in it, if enough must.
pub fn recurring_len(term: &Term) -> Option<usize> {
    let mut items = term
        .items()
        .iter()
        .skip_while(|it| matches!(it, Term::Look(_)));
    let Term::Capture(group, body) = items.next()? else {
        return None;
    };
    let is_copy = |term: &Term| matches!(term, Term::Reference(groups, CaseFolding::Exact) if groups[..] == [*group]);
    let is_required = items.any(|item| match item {
        Term::Repeat(repeat) => repeat.min > 0 && is_copy(&repeat.body),
        _ => is_copy(item),
    });
    let mut definitions = 0;
    let is_unusual = term.any(|node| {
        definitions += usize::from(matches!(node, Term::Capture(other, _) if other == group));
        definitions > 1 || matches!(node, Term::Skip | Term::Call(_))
    });
    let len = fewest_characters(body).min(LONGEST_GRAM);
    (is_required && !is_unusual && len >= SHORTEST_GRAM).then_some(len)
}

fn fewest_characters(term: &Term) -> usize {
    let each = term.children().iter().map(fewest_characters);
    match term {
        Term::Class(_) => 1,
        Term::Concat(_) | Term::Capture(..) | Term::Atomic(_) => {
            each.fold(0, usize::saturating_add)
        }
        Term::Alternate(_) => each.min().unwrap_or(0),
        Term::Repeat(repeat) => each.fold(repeat.min as usize, usize::saturating_mul),
        _ => 0,
    }
}

#[derive(Default)]
pub struct Recurrences {
    /// The stretch of the present text that `recurs` has a bit for each byte of.
    known: Range<usize>,
    recurs: Vec<u64>,
    seen: Vec<u64>,
    /// The starts that have been let through unexamined.
    attempts: usize,
}

impl Recurrences {
    /// Must be called before each new text.
    #[inline]
    pub fn begin(&mut self) {
        (self.known, self.attempts) = (0..0, 0);
    }

    /// The first place from `start` on whose first `gram` bytes may occur again in `text`, or else its end.
    #[inline]
    pub fn next(&mut self, text: &[u8], start: usize, gram: usize) -> usize {
        /// An attempt takes about as long as the pass does for so many bytes. Waiting for the attempts to cost as much
        /// as the pass keeps a search quick that soon finds a match.
        const BYTES_PER_ATTEMPT: usize = 64;
        if self.known.end != text.len() || start < self.known.start {
            self.attempts += 1;
            if self.attempts * BYTES_PER_ATTEMPT < text.len() - start {
                return start;
            }
            (self.known, self.attempts) = (start..text.len(), 0);
            match gram {
                ..8 => self.mark::<4>(&text[start..], gram),
                _ => self.mark::<8>(&text[start..], gram),
            }
        }
        let next = next_set_bit(&self.recurs, start - self.known.start);
        next.map_or(text.len(), |next| self.known.start + next)
    }

    /// A gram is read as two words of `WORD` bytes, which may overlap.
    fn mark<const WORD: usize>(&mut self, text: &[u8], gram: usize) {
        const MOST_WORDS: usize = 1 << 20;
        let word = |bytes: &[u8]| {
            let mut padded = [0; 8];
            padded[..WORD].copy_from_slice(&bytes[..WORD]);
            u64::from_le_bytes(padded)
        };
        self.seen.clear();
        self.seen
            .resize(text.len().next_power_of_two().min(MOST_WORDS), 0);
        self.recurs.clear();
        self.recurs.resize(text.len() / 64 + 1, 0);
        let (slots, mut recent) = (self.seen.len() - 1, 0);
        for (at, bytes) in text.windows(gram).enumerate().rev() {
            let mixed = word(bytes).wrapping_mul(MULTIPLIERS[0]).rotate_left(32)
                ^ word(&bytes[gram - WORD..]);
            let hash = mixed.wrapping_mul(MULTIPLIERS[1]);
            let bits = 1 << (hash >> 58) | 1 << (hash >> 52 & 63);
            let seen = &mut self.seen[(hash >> 32) as usize & slots];
            recent = recent << 1 | u64::from(*seen & bits == bits);
            *seen |= bits;
            self.recurs[at / 64] = recent;
        }
    }
}
