//! The settings of a search for motifs.

use super::hit::Strand;
use super::pam::Pam;
use crate::engine::approximate::pieces::{PrefilterModel, slots};
use crate::engine::approximate::{Tolerance, UNKNOWN_INPUT};
use crate::kernel::cpu::Simd;
use crate::kernel::sequence::seeds::Packing;
use crate::kernel::sequence::squeeze::Squeezer;
use crate::sequence::syntax::Notation;
use crate::sequence::syntax::alphabet::{Codes, Letters, SequenceAlphabet};

/// How DNA is read as protein.
#[derive(Clone, Copy, Debug)]
pub struct Translation {
    /// NCBI's number for the genetic code. It has one.
    pub table: u8,
    /// Each has three frames.
    pub strands: &'static [Strand],
}

/// What a set of motifs is to find.
#[derive(Clone, Copy, Debug)]
pub struct MotifOptions {
    /// That of the motifs.
    pub alphabet: SequenceAlphabet,
    pub codes: Codes,
    pub notation: Notation,
    /// One strand or both.
    pub strands: &'static [Strand],
    pub tolerance: Tolerance,
    pub circular: bool,
    /// Whether a motif of variable length has a hit for every start.
    pub overlapping: bool,
    /// What must lie beside each motif, without errors.
    pub pam: Option<Pam>,
    /// A motif may run off the end of a record if so many of its letters lie on it.
    pub overhang: Option<usize>,
    /// Set if the motifs are pairs of primers, and the hits their products.
    pub longest_product: Option<usize>,
    /// How many letters at the end of each motif must match without an error.
    pub exact_end: usize,
    /// Set if each motif stands for all its stretches of this many letters.
    pub kmer_length: Option<usize>,
    /// The search of a record may end once it has hits at so many places.
    pub enough_hits: usize,
    /// Set if the text is DNA, whose translation is searched.
    pub translation: Option<Translation>,
    pub simd: Simd,
    /// Bytes, roughly. It only weighs compile time against search time.
    pub expected_input: u64,
}

impl MotifOptions {
    /// An exact search for DNA on both strands.
    pub fn for_dna() -> MotifOptions {
        MotifOptions {
            alphabet: SequenceAlphabet::Dna,
            codes: Codes::Included,
            notation: Notation::Regex,
            strands: &[Strand::Plus, Strand::Minus],
            tolerance: Tolerance::Mismatches(0),
            circular: false,
            overlapping: false,
            pam: None,
            overhang: None,
            longest_product: None,
            exact_end: 0,
            kmer_length: None,
            enough_hits: usize::MAX,
            translation: None,
            simd: Simd::detect(),
            expected_input: UNKNOWN_INPUT,
        }
    }

    pub fn letters(&self) -> Letters {
        Letters::new(self.alphabet, self.codes)
    }

    pub fn text_alphabet(&self) -> SequenceAlphabet {
        self.translation
            .map_or(self.alphabet, |_| SequenceAlphabet::Dna)
    }

    /// How many letters of the text a letter of a motif stands for.
    pub fn letter_width(&self) -> usize {
        self.translation.map_or(1, |_| 3)
    }

    /// Strips white space from a sequence, and stops at a byte that is not of the alphabet.
    pub fn squeezer(&self) -> Squeezer {
        Squeezer::new(self.simd, |byte| self.text_alphabet().has(byte))
    }

    /// A product on one strand has a primer on each.
    pub(super) fn searched_strands(&self) -> &'static [Strand] {
        match self.longest_product {
            Some(_) => &[Strand::Plus, Strand::Minus],
            None => self.strands,
        }
    }

    /// The text letters that match several plain pattern letters.
    pub(super) fn wild_letters(&self) -> &'static [u8] {
        match self.codes {
            Codes::Shared => self.alphabet.ambiguous_letters(),
            _ => b"",
        }
    }

    pub(super) fn model(&self) -> PrefilterModel {
        PrefilterModel {
            simd: self.simd,
            errors: self.tolerance.errors(),
            indels: self.tolerance.has_indels(),
            packing: match self.alphabet {
                SequenceAlphabet::Dna => Packing::Bases,
                SequenceAlphabet::Protein => Packing::Letters,
            },
            common: slots(self.alphabet.common_letters().iter().copied()),
            wild: slots(self.wild_letters().iter().copied()),
            expected_input: self.expected_input,
        }
    }
}
