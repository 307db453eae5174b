//! The letters of DNA and protein, and which text letters a pattern letter matches.
//!
//! Every spelling of a text letter (either case, U for T) maps to one small *symbol*, and a pattern
//! position is the set of symbols that it matches. A DNA symbol is the set of its bases, one bit
//! each, so that complementing is a reversal of four bits.

/// A set of symbols, one bit each.
pub type LetterSet = u32;

/// The symbol of a byte that is no letter. No class holds it.
pub const FOREIGN: u8 = 31;

/// The symbol of `-` and `.` in aligned text, which keep their place but stand for no residue.
const GAP: u8 = 0;
/// The protein symbol of `*`.
const STOP: u8 = 27;
/// The DNA letters in the order of their symbols.
const BASES: &[u8; 16] = b"-ACMGRSVTWYHKDBN";

/// What the letters of a sequence stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SequenceAlphabet {
    Dna,
    Protein,
}

/// When a letter of a motif matches one of a sequence, given that either may be an IUPAC code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Codes {
    /// The motif's letter includes all that the other may stand for: `N` finds `A`, but `A` not `N`.
    Included,
    /// They share a base or residue: `A` finds `N`, and `R` finds `W`.
    Shared,
    /// They are the same letter: `N` finds only `N`.
    Literal,
}

const fn symbol_table(alphabet: SequenceAlphabet, complemented: bool) -> [u8; 256] {
    let mut table = [FOREIGN; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = match (alphabet, (byte as u8).to_ascii_uppercase()) {
            (_, b'-' | b'.') | (SequenceAlphabet::Dna, b'*') => GAP,
            (SequenceAlphabet::Protein, b'*') => STOP,
            (SequenceAlphabet::Protein, letter @ b'A'..=b'Z') => letter & 31,
            (SequenceAlphabet::Protein, _) => FOREIGN,
            (SequenceAlphabet::Dna, b'U') => base_symbol(b'T', complemented),
            // Repeat maskers write X where others write N.
            (SequenceAlphabet::Dna, b'X') => base_symbol(b'N', complemented),
            (SequenceAlphabet::Dna, letter) => base_symbol(letter, complemented),
        };
        byte += 1;
    }
    table
}

const fn base_symbol(letter: u8, complemented: bool) -> u8 {
    let mut symbol = 0;
    while symbol < 16 {
        if BASES[symbol as usize] == letter {
            return if complemented {
                complement_symbol(symbol)
            } else {
                symbol
            };
        }
        symbol += 1;
    }
    FOREIGN
}

const fn complement_symbol(symbol: u8) -> u8 {
    symbol.reverse_bits() >> 4
}

static DNA_SYMBOLS: [u8; 256] = symbol_table(SequenceAlphabet::Dna, false);
static PROTEIN_SYMBOLS: [u8; 256] = symbol_table(SequenceAlphabet::Protein, false);
/// The symbol that stands opposite each byte on the other strand.
pub static OPPOSITE_SYMBOLS: [u8; 256] = symbol_table(SequenceAlphabet::Dna, true);

/// The letter opposite each DNA letter, in the same case.
pub static OPPOSITE_LETTERS: [u8; 256] = {
    let mut table = [0; 256];
    let mut index = 0;
    while index < 256 {
        let byte = index as u8;
        table[index] = match (byte, base_symbol(byte.to_ascii_uppercase(), true)) {
            (b'U', _) => b'A',
            (b'u', _) => b'a',
            (_, FOREIGN) => byte,
            (b'a'..=b'z', symbol) => BASES[symbol as usize].to_ascii_lowercase(),
            (_, symbol) => BASES[symbol as usize],
        };
        index += 1;
    }
    table
};

/// The class that matches on the other strand where `class` does.
pub fn complement(class: LetterSet) -> LetterSet {
    (0..16).fold(0, |other, symbol| {
        other | (class >> symbol & 1) << complement_symbol(symbol)
    })
}

/// The IUPAC code that stands for just these `bases`.
pub fn code_for(bases: impl Iterator<Item = u8>) -> char {
    let symbol = bases.fold(0, |all, base| all | DNA_SYMBOLS[usize::from(base)]);
    BASES[usize::from(symbol) % BASES.len()].into()
}

impl SequenceAlphabet {
    /// Whether a sequence may hold `byte`.
    pub fn has(self, byte: u8) -> bool {
        self.symbols()[usize::from(byte)] != FOREIGN
    }

    /// What to say of a byte that a sequence may not hold.
    pub fn refusal(self, byte: u8) -> String {
        let advice = match byte {
            0xEF => "; was a file with a byte order mark appended here?",
            _ if self == SequenceAlphabet::Dna && byte.is_ascii_alphabetic() => {
                "; for amino acids use --protein"
            }
            _ => "",
        };
        format!(
            "'{}' is not {}{advice}",
            byte.escape_ascii(),
            self.letter_name()
        )
    }

    /// The symbol of each text byte.
    pub fn symbols(self) -> &'static [u8; 256] {
        match self {
            SequenceAlphabet::Dna => &DNA_SYMBOLS,
            SequenceAlphabet::Protein => &PROTEIN_SYMBOLS,
        }
    }

    /// One more than the highest symbol.
    pub fn symbol_count(self) -> usize {
        match self {
            SequenceAlphabet::Dna => BASES.len(),
            SequenceAlphabet::Protein => usize::from(STOP) + 1,
        }
    }

    /// The letters that stand for one residue each and make up ordinary text.
    pub fn common_letters(self) -> &'static [u8] {
        match self {
            SequenceAlphabet::Dna => b"ACGT",
            SequenceAlphabet::Protein => b"ACDEFGHIKLMNPQRSTVWY",
        }
    }

    /// The letters that stand for several residues.
    pub fn ambiguous_letters(self) -> &'static [u8] {
        match self {
            SequenceAlphabet::Dna => b"BDHKMNRSVWXY",
            SequenceAlphabet::Protein => b"BJXZ",
        }
    }

    /// Where in `letters` so many in a row stand for one residue each.
    pub fn kmer_starts(self, letters: &[u8], length: usize) -> impl Iterator<Item = usize> {
        let (plain, mut run) = (self.set_of(self.common_letters()), 0);
        letters
            .iter()
            .enumerate()
            .filter_map(move |(place, &letter)| {
                let is_plain = plain >> self.symbols()[usize::from(letter)] & 1 == 1;
                run = if is_plain { run + 1 } else { 0 };
                (run >= length).then(|| place + 1 - length)
            })
    }

    /// The set of the symbols of `letters`.
    pub fn set_of(self, letters: &[u8]) -> LetterSet {
        let symbols = letters
            .iter()
            .map(|&letter| self.symbols()[usize::from(letter)]);
        symbols.fold(0, |set, symbol| set | 1 << symbol)
    }

    /// What one letter is called, with its article.
    pub fn letter_name(self) -> &'static str {
        match self {
            SequenceAlphabet::Dna => "an IUPAC nucleotide code",
            SequenceAlphabet::Protein => "an amino acid code",
        }
    }

    /// The text bytes that `class` matches.
    pub fn bytes(self, class: LetterSet) -> impl Iterator<Item = u8> {
        (0..128).filter(move |&byte| class >> self.symbols()[usize::from(byte)] & 1 == 1)
    }

    /// The residues that a symbol may stand for, one bit each.
    fn residues(self, symbol: u8) -> u32 {
        let of = |letters: &[u8]| letters.iter().map(|letter| 1 << (letter & 31)).sum::<u32>();
        match (self, symbol | 0x40) {
            _ if symbol == GAP => 0,
            (SequenceAlphabet::Dna, _) => symbol.into(),
            (SequenceAlphabet::Protein, b'B') => of(b"DN"),
            (SequenceAlphabet::Protein, b'Z') => of(b"EQ"),
            (SequenceAlphabet::Protein, b'J') => of(b"IL"),
            (SequenceAlphabet::Protein, b'X') => of(self.common_letters()) | of(b"OU"),
            (SequenceAlphabet::Protein, _) => 1 << symbol,
        }
    }
}

/// The class of every pattern letter.
#[derive(Clone, Debug)]
pub struct Letters {
    pub alphabet: SequenceAlphabet,
    pub codes: Codes,
    /// By symbol.
    classes: [LetterSet; 32],
    /// By byte: that of an ASCII letter, and else 0.
    plain_classes: [LetterSet; 256],
}

impl Letters {
    pub fn new(alphabet: SequenceAlphabet, codes: Codes) -> Letters {
        let mut letters = Letters {
            alphabet,
            codes,
            classes: [0; 32],
            plain_classes: [0; 256],
        };
        for symbol in 1..alphabet.symbol_count() {
            letters.classes[symbol] = match codes {
                Codes::Literal => 1 << symbol,
                _ => letters.matching(alphabet.residues(symbol as u8)),
            };
        }
        for letter in (0..128).filter(u8::is_ascii_alphabetic) {
            letters.plain_classes[usize::from(letter)] = letters.class(letter.into()).unwrap_or(0);
        }
        letters
    }

    /// The class of a pattern's byte if that is a letter of the alphabet, and else 0.
    #[inline]
    pub fn plain_class(&self, letter: u8) -> LetterSet {
        self.plain_classes[usize::from(letter)]
    }

    /// The class of a pattern letter, if the alphabet has it.
    pub fn class(&self, letter: char) -> Option<LetterSet> {
        self.symbol(letter)
            .map(|symbol| self.classes[usize::from(symbol)])
    }

    /// The class of all text, gaps and stops included.
    pub fn anything(&self) -> LetterSet {
        (1 << self.alphabet.symbol_count()) - 1
    }

    /// The class of any one residue.
    pub fn any_residue(&self) -> LetterSet {
        self.anything() & !(1 << GAP | 1 << STOP)
    }

    /// The class that matches any residue but those of `letters`.
    pub fn excluding(&self, letters: impl Iterator<Item = char>) -> LetterSet {
        let symbols = letters.filter_map(|letter| self.symbol(letter));
        self.any_residue()
            & match self.codes {
                Codes::Literal => !symbols.fold(0, |class, symbol| class | 1 << symbol),
                _ => self.matching(!symbols.fold(0, |set, s| set | self.alphabet.residues(s))),
            }
    }

    fn symbol(&self, letter: char) -> Option<u8> {
        let symbol = *self.alphabet.symbols().get(letter as usize)?;
        let text_only = self.alphabet == SequenceAlphabet::Dna && letter.eq_ignore_ascii_case(&'X');
        (symbol != FOREIGN && symbol != GAP && !text_only).then_some(symbol)
    }

    fn matching(&self, allowed: u32) -> LetterSet {
        let matches = |&symbol: &u8| match (self.codes, self.alphabet.residues(symbol)) {
            (Codes::Shared, residues) => residues & allowed != 0,
            (_, residues) => residues & !allowed == 0,
        };
        (1..self.alphabet.symbol_count() as u8)
            .filter(matches)
            .map(|symbol| 1 << symbol)
            .sum()
    }
}
