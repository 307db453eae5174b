//! Compiles motifs for sequence search, and keywords for approximate search in text.
//!
//! Motifs of one length, the usual kind, go to [`fixed`], with any errors; the others go to the regex
//! engine, in [`variable`]. Both see the letters of each record as one line.

pub mod agrep;
mod crossing;
mod filter;
mod fixed;
mod pieces;
#[cfg(test)]
pub mod reference;
mod searcher;
mod seeding;
#[cfg(test)]
mod tests;
mod variable;

use std::fmt;

use fixed::{Fixed, Words};
use pieces::{Model, slots};
pub use searcher::MotifSearcher;
use variable::{Expression, Variable};

use crate::kernel::cpu::Simd;
use crate::kernel::sequence::Slots;
use crate::kernel::sequence::seeds::Packing;
use crate::syntax::sequence::alphabet::{
    Alphabet, Class, Codes, Letters, OPPOSITE_LETTERS, OPPOSITE_SYMBOLS,
};
use crate::syntax::sequence::{self as syntax, Notation, Spelling};

/// The most words that a motif with alternatives is spelled out as, and the most letters in them.
const MAX_SPELLINGS: usize = 1024;
const MAX_SPELLED_LETTERS: usize = 1 << 20;
/// A record is not cut where an edit distance stays level for this many letters.
const PLATEAU: usize = 96;

/// A strand of DNA. Protein has only the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strand {
    Plus,
    Minus,
}

impl Strand {
    pub fn sign(self) -> u8 {
        if self == Strand::Plus { b'+' } else { b'-' }
    }

    /// Appends the forward strand's `letters` as they read on this one, in the case that they have.
    #[inline]
    pub fn read(self, letters: [&[u8]; 2], out: &mut Vec<u8>) {
        let parts = letters.into_iter().filter(|part| !part.is_empty());
        let opposite = |&letter: &u8| OPPOSITE_LETTERS[usize::from(letter)];
        match self {
            Strand::Plus => parts.for_each(|part| out.extend_from_slice(part)),
            Strand::Minus => parts
                .rev()
                .for_each(|part| out.extend(part.iter().rev().map(opposite))),
        }
    }
}

/// How far a hit may be from its pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tolerance {
    /// Substitutions.
    Mismatches(usize),
    /// Substitutions, insertions and deletions.
    Edits(usize),
}

impl Tolerance {
    fn errors(self) -> usize {
        let (Tolerance::Mismatches(errors) | Tolerance::Edits(errors)) = self;
        errors
    }

    fn has_indels(self) -> bool {
        matches!(self, Tolerance::Edits(_))
    }

    /// Refuses a pattern of `length` that would match anywhere.
    fn check(self, length: usize) -> Result<(), String> {
        match self.errors() {
            errors if errors < length => Ok(()),
            errors => Err(format!(
                "the pattern must be longer than the {errors} errors allowed, but its length is {length}"
            )),
        }
    }
}

/// What a set of motifs is to find.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub alphabet: Alphabet,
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

/// A place where a motif was found, in forward coordinates. Hits are ordered as their fields are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hit {
    pub start: usize,
    pub end: usize,
    pub pattern: u32,
    pub strand: Strand,
    pub distance: u32,
}

impl Hit {
    /// Orders hits, and keeps the nearest where several spellings of a motif hit one place.
    pub fn sort(hits: &mut Vec<Hit>) {
        hits.sort();
        hits.dedup_by_key(|hit| Hit {
            distance: 0,
            ..*hit
        });
    }

    /// The hit in coordinates where position `from` is called `to`.
    pub fn moved(&self, from: usize, to: usize) -> Hit {
        Hit {
            start: self.start + to - from,
            end: self.end + to - from,
            ..*self
        }
    }
}

/// Why a pattern of a set was refused.
#[derive(Debug)]
pub struct Error {
    /// The pattern's index.
    pub pattern: usize,
    pub message: String,
}

/// A compiled set of motifs.
pub struct Motifs {
    options: Options,
    fixed: Fixed,
    variable: Variable,
    context: usize,
}

impl Motifs {
    pub fn new<'a>(
        patterns: impl IntoIterator<Item = &'a str>,
        options: Options,
    ) -> Result<Motifs, Error> {
        let alphabet = options.alphabet;
        let mut parts = Parts {
            letters: Letters::new(alphabet, options.codes),
            model: options.model(),
            options,
            words: Words::default(),
            expressions: Vec::new(),
            longest_expression: 0,
        };
        for (pattern, text) in patterns.into_iter().enumerate() {
            parts
                .add(pattern as u32, text)
                .map_err(|message| Error { pattern, message })?;
        }
        let fixed = Fixed::new(parts.words, alphabet, options.strands, parts.model);
        let longest = fixed.longest().max(parts.longest_expression).max(1);
        let context = match options.tolerance {
            Tolerance::Edits(errors @ 1..) => longest + errors + PLATEAU + 1,
            _ => longest,
        };
        Ok(Motifs {
            options,
            fixed,
            variable: Variable::new(parts.expressions, parts.model),
            context,
        })
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// How many letters on each side of a cut are needed to search on the other.
    pub fn context(&self) -> usize {
        self.context
    }

    /// Whether each hit depends on its own letters alone, so that a circle is searched as a line and
    /// a seam.
    pub fn hits_are_independent(&self) -> bool {
        !self.options.tolerance.has_indels() && self.variable.crossings().next().is_none()
    }

    /// Roughly the most hits to be expected for each letter of ordinary text.
    pub fn density(&self) -> f64 {
        self.fixed.filter.density() + self.variable.count().min(4) as f64 / 16.0
    }
}

impl fmt::Display for Motifs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let regexes = self.variable.count();
        let parts = [
            self.fixed.filter.to_string(),
            if regexes > 0 {
                format!("{regexes} regexes")
            } else {
                String::new()
            },
        ];
        f.write_str(&Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(", "))
    }
}

impl Options {
    fn model(&self) -> Model {
        let common = slots(self.alphabet.common_letters().iter().copied());
        let (packing, ambiguous) = match self.alphabet {
            Alphabet::Dna => (Packing::Bases, &b"BDHKMNRSVWXY"[..]),
            Alphabet::Protein => (Packing::Letters, &b"BJXZ"[..]),
        };
        Model {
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

/// A [`Motifs`] in the making.
struct Parts {
    options: Options,
    letters: Letters,
    model: Model,
    words: Words,
    expressions: Vec<Expression>,
    /// Among the expressions of one length.
    longest_expression: usize,
}

impl Parts {
    fn add(&mut self, pattern: u32, text: &str) -> Result<(), String> {
        let options = self.options;
        if let Some(classes) = syntax::parse_word(text, options.notation, &self.letters)
            && options.tolerance.check(classes.len()).is_ok()
        {
            self.words.add(
                pattern,
                &Spelling {
                    classes,
                    ..Spelling::default()
                },
            );
            return Ok(());
        }
        let motif = syntax::parse(text, options.notation, &self.letters)
            .map_err(|error| error.to_string())?;
        let refuse = |cause: &str| format!("{cause}\n    {text}");
        if options.circular && motif.is_anchored() {
            return Err(refuse("a circular record has no start or end to match"));
        }
        let (shortest, longest) = motif.length();
        let limit = (MAX_SPELLED_LETTERS / shortest.max(1)).clamp(1, MAX_SPELLINGS);
        let one_length = longest == Some(shortest);
        if let Some(spellings) = one_length.then(|| motif.spellings(limit)).flatten() {
            options
                .tolerance
                .check(shortest)
                .map_err(|cause| refuse(&cause))?;
            if self.model.indels && (spellings.len() > 1 || motif.is_anchored()) {
                return Err(refuse(
                    "edits need a pattern without anchors or alternatives; use IUPAC codes, or give each alternative as a pattern",
                ));
            }
            spellings
                .iter()
                .for_each(|spelling| self.words.add(pattern, spelling));
            return Ok(());
        }
        match (self.model.errors, one_length) {
            (0, true) => self.longest_expression = self.longest_expression.max(shortest),
            (0, false) => {}
            (_, true) => {
                return Err(refuse(&format!(
                    "a pattern with errors may have at most {limit} alternatives"
                )));
            }
            (_, false) => {
                return Err(refuse(
                    "mismatches and edits need a pattern of fixed length",
                ));
            }
        }
        for &strand in options.strands {
            let oriented = if strand == Strand::Plus {
                &motif
            } else {
                &motif.reverse_complement()
            };
            let expression =
                Expression::new(pattern, strand, oriented, options.alphabet, &self.model);
            self.expressions
                .push(expression.map_err(|cause| refuse(&cause))?);
        }
        Ok(())
    }
}

/// Turns classes into the filter's sets of bytes.
struct ClassSlots {
    /// By strand and symbol.
    slots: [[Slots; 32]; 2],
}

impl ClassSlots {
    fn new(alphabet: Alphabet) -> ClassSlots {
        let by_symbol = |symbols: &[u8; 256]| {
            let mut table = [0; 32];
            (0..128)
                .for_each(|byte| table[usize::from(symbols[usize::from(byte)])] |= slots([byte]));
            table
        };
        ClassSlots {
            slots: [by_symbol(alphabet.symbols()), by_symbol(&OPPOSITE_SYMBOLS)],
        }
    }

    /// What the forward text holds where `classes` match on `strand`.
    fn of(&self, classes: &[Class], strand: Strand) -> Vec<Slots> {
        let convert = |&class: &Class| {
            let (mut left, mut slots) = (class, 0);
            while left != 0 {
                slots |= self.slots[strand as usize][left.trailing_zeros() as usize];
                left &= left - 1;
            }
            slots
        };
        match strand {
            Strand::Plus => classes.iter().map(convert).collect(),
            Strand::Minus => classes.iter().rev().map(convert).collect(),
        }
    }
}
