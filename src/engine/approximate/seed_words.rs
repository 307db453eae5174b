//! Lists the seeds for a piece of a query: every word of a given length that the piece may turn into within its
//! errors, packed as the text is.

use super::pieces::PrefilterModel;
use crate::kernel::sequence::Slots;
use crate::kernel::sequence::seeds::Packing;

/// Whether a set has just one code. Counting its bits would be slow without an instruction for it.
#[inline]
pub fn is_single(codes: u32) -> bool {
    (codes ^ codes.wrapping_sub(1)) > codes.wrapping_sub(1)
}

pub fn every_code(packing: Packing) -> u32 {
    u32::MAX >> (31 - packing.code(u8::MAX))
}

/// The set of the codes that the letters of `class` are packed to.
#[inline]
pub fn codes(model: &PrefilterModel, class: Slots) -> u32 {
    model.packing.codes(class & !model.wild)
}

pub struct SeedWords<'a> {
    model: &'a PrefilterModel,
    length: usize,
    found: Vec<u64>,
}

impl<'a> SeedWords<'a> {
    /// For words of `length` letters.
    pub fn new(model: &'a PrefilterModel, length: usize) -> Self {
        SeedWords {
            model,
            length,
            found: Vec::new(),
        }
    }

    /// Calls `found(word, offset)` with the words [`SeedWords::at`] each offset below `stride`.
    #[inline]
    pub fn for_each(
        &mut self,
        codes: &[u32],
        errors: usize,
        stride: usize,
        mut found: impl FnMut(u64, usize),
    ) {
        let (width, length) = (self.model.packing.width(), self.length);
        let are_single = |all: bool, &codes: &u32| all & is_single(codes);
        if errors > 0 || codes.len() + 1 < length + stride || !codes.iter().fold(true, are_single) {
            for offset in 0..stride {
                self.at(codes, offset, errors)
                    .iter()
                    .for_each(|&word| found(word, offset));
            }
            return;
        }
        // Each word of an exact piece is the one before and a letter. That halves the work of compiling k-mers.
        let mut word = 0;
        for (place, code) in codes[..length + stride - 1].iter().enumerate() {
            word = word >> width | u64::from(code.trailing_zeros()) << ((length - 1) * width);
            if let Some(offset) = (place + 1).checked_sub(length) {
                found(word, offset);
            }
        }
    }

    /// The words that may start `offset` letters into text that is within `errors` of `codes`.
    fn at(&mut self, codes: &[u32], offset: usize, errors: usize) -> &[u64] {
        self.found.clear();
        let drift = if self.model.indels { errors } else { 0 };
        for start in offset.saturating_sub(drift)..=offset + drift {
            self.extend(0, 0, &codes[start..], errors - start.abs_diff(offset));
        }
        if errors > 0 {
            self.found.sort_unstable();
            self.found.dedup();
        }
        &self.found
    }

    /// Completes `word`, which has `letters` so far. Past the end of `codes` any letter may follow.
    fn extend(&mut self, mut word: u64, mut letters: usize, mut codes: &[u32], errors: usize) {
        let (width, every) = (self.model.packing.width(), every_code(self.model.packing));
        while let [only, rest @ ..] = codes
            && errors == 0
            && only.is_power_of_two()
            && letters < self.length
        {
            word |= u64::from(only.trailing_zeros()) << (letters * width);
            (letters, codes) = (letters + 1, rest);
        }
        if letters == self.length {
            return self.found.push(word);
        }
        let (allowed, rest) = codes
            .split_first()
            .map_or((every, codes), |(&first, rest)| (first, rest));
        let may_shift = self.model.indels && errors > 0 && !codes.is_empty();
        for code in 0..every.count_ones() {
            let longer = word | u64::from(code) << (letters * width);
            if let Some(left) = errors.checked_sub(usize::from(allowed >> code & 1 == 0)) {
                self.extend(longer, letters + 1, rest, left);
            }
            if may_shift {
                self.extend(longer, letters + 1, codes, errors - 1);
            }
        }
        if may_shift {
            self.extend(word, letters, rest, errors - 1);
        }
    }
}
