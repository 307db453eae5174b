//! The settings of a search for motifs.

use super::hit::Strand;
use crate::engine::approximate::Tolerance;
use crate::engine::approximate::pieces::{FilterModel, slots};
use crate::kernel::cpu::Simd;
use crate::kernel::sequence::seeds::Packing;
use crate::sequence::syntax::Notation;
use crate::sequence::syntax::alphabet::{Codes, SequenceAlphabet};

/// What a set of motifs is to find.
#[derive(Clone, Copy, Debug)]
pub struct MotifOptions {
    pub alphabet: SequenceAlphabet,
    pub codes: Codes,
    pub notation: Notation,
    /// One strand or both.
    pub strands: &'static [Strand],
    pub tolerance: Tolerance,
    pub circular: bool,
    pub simd: Simd,
    /// Bytes, roughly. It only weighs compile time against search time.
    pub expected_input: u64,
}

impl MotifOptions {
    pub(super) fn model(&self) -> FilterModel {
        let common = slots(self.alphabet.common_letters().iter().copied());
        let (packing, ambiguous) = match self.alphabet {
            SequenceAlphabet::Dna => (Packing::Bases, &b"BDHKMNRSVWXY"[..]),
            SequenceAlphabet::Protein => (Packing::Letters, &b"BJXZ"[..]),
        };
        FilterModel {
            simd: self.simd,
            errors: self.tolerance.errors(),
            indels: self.tolerance.has_indels(),
            packing,
            common,
            wild: if self.codes == Codes::Shared {
                slots(ambiguous.iter().copied())
            } else {
                0
            },
            expected_input: self.expected_input,
        }
    }
}
