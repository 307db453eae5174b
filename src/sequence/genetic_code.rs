//! NCBI's genetic codes, and the translation of DNA by them.
//!
//! Letters may be in either case, with U for T. A codon with IUPAC codes gives an amino acid if all
//! the codons that it stands for agree, and else `X`, as does one with a gap or a foreign byte. A
//! stop is `*`. Start codons get no special treatment.

use super::syntax::alphabet::{FOREIGN, OPPOSITE_SYMBOLS, SequenceAlphabet};

/// The amino acids of the codons in alphabetical order: AAA, AAC, AAG, AAT, ACA and so on.
const STANDARD: &[u8; 64] = b"KNKNTTTTRSRSIIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSS*CWCLFLF";

/// Each table's number, and where it differs from the standard code. In 27, 28 and 31 some codons
/// are a stop only near the end of a gene, so they are read as their amino acid.
const DIFFERENCES: [(u8, &str); 27] = [
    (1, ""),
    (2, "AGA=* AGG=* ATA=M TGA=W"),
    (3, "ATA=M CTA=T CTC=T CTG=T CTT=T TGA=W"),
    (4, "TGA=W"),
    (5, "AGA=S AGG=S ATA=M TGA=W"),
    (6, "TAA=Q TAG=Q"),
    (9, "AAA=N AGA=S AGG=S TGA=W"),
    (10, "TGA=C"),
    (11, ""),
    (12, "CTG=S"),
    (13, "AGA=G AGG=G ATA=M TGA=W"),
    (14, "AAA=N AGA=S AGG=S TAA=Y TGA=W"),
    (15, "TAG=Q"),
    (16, "TAG=L"),
    (21, "AAA=N AGA=S AGG=S ATA=M TGA=W"),
    (22, "TAG=L TCA=*"),
    (23, "TTA=*"),
    (24, "AGA=S AGG=K TGA=W"),
    (25, "TGA=G"),
    (26, "CTG=A"),
    (27, "TAA=Q TAG=Q TGA=W"),
    (28, "TAA=Q TAG=Q TGA=W"),
    (29, "TAA=Y TAG=Y"),
    (30, "TAA=E TAG=E"),
    (31, "TAA=E TAG=E TGA=W"),
    (32, "TAG=W"),
    (33, "AGA=S AGG=K TAA=Y TGA=W"),
];

/// A codon's index is its three symbols, of four bits each, with the first one highest.
const CODONS: usize = 1 << 12;
/// Five plain bases, of two bits each, are a window. It holds a codon of each frame.
const WINDOWS: usize = 1 << 10;
/// The plain bases in the order of bits 1 and 2 of their letters. U has those of T.
const WINDOW_BASES: &[u8; 4] = b"ACTG";
/// The letters that are loaded to get a window.
const WORD: usize = 8;
/// An IUPAC code slows the translation of so many codons of each frame.
const BLOCK_CODONS: usize = 169;

/// One of NCBI's translation tables.
#[derive(Clone, Debug)]
pub struct GeneticCode {
    /// By a codon's index.
    amino_acids: Box<[u8; CODONS]>,
    /// By byte. A foreign one has the empty set of bases.
    symbols: [u8; 256],
    opposite_symbols: [u8; 256],
    /// The three amino acids of each window, and then those of its complement, padded to four bytes.
    windows: Box<[[[u8; 4]; WINDOWS]; 2]>,
}

impl GeneticCode {
    /// The numbers that have a table, for messages.
    pub const NUMBERS: &str = "1 to 6, 9 to 16 and 21 to 33";

    /// The table that NCBI gives this number.
    pub fn of(number: u8) -> Option<GeneticCode> {
        let (_, differences) = DIFFERENCES.iter().find(|table| table.0 == number)?;
        let symbols = SequenceAlphabet::Dna.symbols();
        let mut plain = *STANDARD;
        for difference in differences.split_whitespace().map(str::as_bytes) {
            let base = |at: usize| symbols[usize::from(difference[at])].ilog2() as usize;
            plain[base(0) * 16 + base(1) * 4 + base(2)] = difference[4];
        }
        let without_foreign = |symbol| if symbol == FOREIGN { 0 } else { symbol };
        let mut code = GeneticCode {
            amino_acids: Box::new(std::array::from_fn(|codon| agreed(&plain, codon))),
            symbols: symbols.map(without_foreign),
            opposite_symbols: OPPOSITE_SYMBOLS.map(without_foreign),
            windows: Box::new([[[0; 4]; WINDOWS]; 2]),
        };
        for window in 0..WINDOWS {
            let [a, b, c, d, e] = [8, 6, 4, 2, 0].map(|shift| WINDOW_BASES[window >> shift & 3]);
            for (strand, symbols) in [&code.symbols, &code.opposite_symbols].iter().enumerate() {
                let amino_acids =
                    [[a, b, c], [b, c, d], [c, d, e]].map(|codon| code.amino_acid(symbols, codon));
                code.windows[strand][window][..3].copy_from_slice(&amino_acids);
            }
        }
        Some(code)
    }

    /// Appends the amino acid of each whole codon of `letters`.
    pub fn translate(&self, letters: &[u8], out: &mut Vec<u8>) {
        let codons = letters.as_chunks().0.iter();
        out.extend(codons.map(|&codon| self.amino_acid(&self.symbols, codon)));
    }

    /// Appends the translation of the reverse complement, which starts at the last of `letters`.
    pub fn translate_reverse(&self, letters: &[u8], out: &mut Vec<u8>) {
        let codons = letters.as_rchunks().1.iter().rev();
        out.extend(codons.map(|&[a, b, c]| self.amino_acid(&self.opposite_symbols, [c, b, a])));
    }

    /// Appends to each `frames[skipped]` the translation of `letters` without the first `skipped`.
    /// On plain bases this is about twice as fast as three calls of `translate`.
    pub fn translate_frames(&self, letters: &[u8], frames: &mut [Vec<u8>; 3]) {
        self.translate_blocks::<false>(letters, frames);
    }

    /// As `translate_frames`, for the reverse complement: `frames[skipped]` leaves out the last
    /// `skipped` of `letters`.
    pub fn translate_reverse_frames(&self, letters: &[u8], frames: &mut [Vec<u8>; 3]) {
        self.translate_blocks::<true>(letters, frames);
    }

    fn translate_blocks<const REVERSE: bool>(&self, letters: &[u8], frames: &mut [Vec<u8>; 3]) {
        // Places count from where the strand starts.
        let part = |start: usize, end: usize| {
            let [start, end] = [start, end].map(|place| place.min(letters.len()));
            match REVERSE {
                true => &letters[letters.len() - end..letters.len() - start],
                false => &letters[start..end],
            }
        };
        let mut start = 0;
        while start < letters.len() {
            let block = part(start, start + 3 * BLOCK_CODONS + WORD - 3);
            let mut codons = block.len().saturating_sub(WORD - 3) / 3;
            if codons > 0 && are_plain(block) {
                self.translate_plain::<REVERSE>(block, codons, frames);
            } else {
                codons = BLOCK_CODONS;
                for (frame, start) in frames.iter_mut().zip(start..) {
                    match REVERSE {
                        true => self.translate_reverse(part(start, start + 3 * codons), frame),
                        false => self.translate(part(start, start + 3 * codons), frame),
                    }
                }
            }
            start += 3 * codons;
        }
    }

    /// Appends so many `codons` to each frame. `block` has a whole word for each.
    fn translate_plain<const REVERSE: bool>(
        &self,
        block: &[u8],
        codons: usize,
        frames: &mut [Vec<u8>; 3],
    ) {
        let [zero, one, two] = frames;
        let (zero, one, two) = (grow(zero, codons), grow(one, codons), grow(two, codons));
        let windows = &self.windows[usize::from(REVERSE)];
        let mut rest = block;
        for codon in 0..codons {
            let word = match (REVERSE, rest.first_chunk(), rest.last_chunk()) {
                (false, Some(&first), _) => u64::from_le_bytes(first),
                (true, _, Some(&last)) => u64::from_be_bytes(last),
                _ => break,
            };
            rest = if REVERSE {
                &rest[..rest.len() - 3]
            } else {
                &rest[3..]
            };
            [zero[codon], one[codon], two[codon], _] = windows[window_index(word)];
        }
    }

    #[inline]
    fn amino_acid(&self, symbols: &[u8; 256], codon: [u8; 3]) -> u8 {
        let symbol = |at: usize| usize::from(symbols[usize::from(codon[at])]);
        self.amino_acids[(symbol(0) << 8 | symbol(1) << 4 | symbol(2)) % CODONS]
    }
}

/// Lengthens `out`, and returns the new part.
#[inline]
fn grow(out: &mut Vec<u8>, count: usize) -> &mut [u8] {
    let start = out.len();
    out.resize(start + count, 0);
    &mut out[start..][..count]
}

/// Whether all `letters` are A, C, G, T or U. Without an early exit, this is vectorized.
#[inline]
fn are_plain(letters: &[u8]) -> bool {
    let mut others = 0;
    for letter in letters {
        let upper = letter & !0x20;
        // C differs from A in one bit, as does U from T.
        others |= ((upper & !2) ^ b'A')
            .min(upper ^ b'G')
            .min((upper & !1) ^ b'T');
    }
    others == 0
}

/// Gathers bits 1 and 2 of the five lowest bytes, with those of the lowest byte highest.
#[inline]
fn window_index(word: u64) -> usize {
    const GATHER: u64 = 1 << 61 | 1 << 51 | 1 << 41 | 1 << 31 | 1 << 21;
    ((word & 0x06_0606_0606).wrapping_mul(GATHER) >> 54) as usize
}

/// The amino acid that all the plain codons within `codon` have, or else `X`.
fn agreed(plain: &[u8; 64], codon: usize) -> u8 {
    let bases = |shift: usize| (0..4).filter(move |base| codon >> shift >> base & 1 == 1);
    let pairs = bases(8).flat_map(|first| bases(4).map(move |second| first * 4 + second));
    let mut all = pairs.flat_map(|pair| bases(0).map(move |third| plain[pair * 4 + third]));
    all.next()
        .filter(|&first| all.all(|other| other == first))
        .unwrap_or(b'X')
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sequence::syntax::alphabet::OPPOSITE_LETTERS;

    fn protein(number: u8, letters: &str) -> String {
        let (code, mut out) = (GeneticCode::of(number).unwrap(), Vec::new());
        code.translate(letters.as_bytes(), &mut out);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn the_tables_have_the_numbers_of_ncbi() {
        let numbers = Vec::from_iter((0..=255).filter(|&number| GeneticCode::of(number).is_some()));
        assert_eq!(
            numbers,
            Vec::from_iter((1..=6).chain(9..=16).chain(21..=33))
        );
    }

    #[test]
    fn a_table_changes_only_its_own_codons() {
        let letters = "ATGATAAGATGATAATAGCTGGC";
        assert_eq!(protein(1, letters), "MIR***L");
        assert_eq!(protein(2, letters), "MM*W**L");
        assert_eq!(protein(3, letters), "MMRW**T");
        assert_eq!(protein(28, letters), "MIRWQQL");
    }

    #[test]
    fn case_and_u_make_no_difference() {
        assert_eq!(protein(1, "augUUUtgG"), "MFW");
    }

    #[test]
    fn an_ambiguous_codon_needs_all_its_readings_to_agree() {
        assert_eq!(protein(1, "GCNYTRTRAMGRATHGCX"), "AL*RIA");
        assert_eq!(protein(1, "NNNRAYATNGC-GC!"), "XXXXX");
        assert_eq!(protein(2, "TRAATR"), "XM");
    }

    #[test]
    fn only_the_five_bases_are_plain() {
        let plain = Vec::from_iter((0..=255).filter(|&byte| are_plain(&[byte])));
        assert_eq!(plain, b"ACGTUacgtu");
    }

    #[test]
    fn every_frame_is_the_translation_of_its_own_letters() {
        let code = GeneticCode::of(11).unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        for length in (0..40).chain(495..530).chain(1010..1030).cycle().take(950) {
            let letter = |_| *random.choice(b"ACGTUacgtu").unwrap();
            let mut letters = Vec::from_iter((0..length).map(letter));
            for _ in 0..random.usize(..3).min(length) {
                letters[random.usize(..length)] = *random.choice(b"NRYn-!").unwrap();
            }
            let opposite = |&letter: &u8| OPPOSITE_LETTERS[usize::from(letter)];
            let other_strand = Vec::from_iter(letters.iter().rev().map(opposite));
            let expected = |strand: &[u8]| {
                [0, 1, 2].map(|skipped| {
                    let mut out = b"kept".to_vec();
                    code.translate(strand.get(skipped..).unwrap_or_default(), &mut out);
                    out
                })
            };
            let (mut forward, mut reverse) = (expected(b""), expected(b""));
            code.translate_frames(&letters, &mut forward);
            code.translate_reverse_frames(&letters, &mut reverse);
            assert_eq!(forward, expected(&letters));
            assert_eq!(reverse, expected(&other_strand));
            let mut single = b"kept".to_vec();
            code.translate_reverse(&letters, &mut single);
            assert_eq!(single, reverse[0]);
        }
    }
}
