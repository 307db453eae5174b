//! Cuts the lines of a primer table into cells, and tells sequences from names and titles.

use super::alphabet::{Letters, SequenceAlphabet};
use super::entry::{ListKind, is_comment};
use super::notation::{Notation, parse};
use super::primer::{respell, without_end_marks};

/// Sequences are printed in groups of three to ten letters.
const SHORTEST_GROUP: usize = 3;
const LONGEST_GROUP: usize = 10;
/// The lines that choose between several delimiters.
const SAMPLED_LINES: usize = 20;
/// Titles that are mostly bases.
const FALSE_SEQUENCES: [&str; 3] = ["start", "status", "strand"];

/// What comes before `RNA` or `DNA` in a title. Such words can be read as IUPAC codes.
#[rustfmt::skip]
const MOLECULE_KINDS: [&str; 19] = [
    "", "sg", "g", "cr", "tracr", "sh", "si", "mi", "m", "t", "r", "c", "ss", "ds", "nc", "as", "ng",
    "ag", "ct",
];

#[rustfmt::skip]
pub const SEQUENCE_TITLES: [&str; 18] = [
    "sequence", "sequences", "seq", "pattern", "patterns", "primer", "primers", "oligo", "barcode",
    "barcodes", "index", "motif", "site", "adapter", "guide", "spacer", "regex", "probe",
];
pub const NAME_TITLES: [&str; 4] = ["name", "id", "sample", "enzyme"];
pub const FORWARD_TITLES: [&str; 5] = ["forward", "fwd", "fw", "left", "f"];
pub const REVERSE_TITLES: [&str; 5] = ["reverse", "rev", "rv", "right", "r"];

#[derive(Clone, Copy)]
pub struct CellReader<'a> {
    pub letters: &'a Letters,
    /// Whether spaces may be part of any motif, as in PROSITE's.
    pub is_prosite: bool,
}

impl CellReader<'_> {
    /// `None` for runs of spaces, without quotes.
    pub fn delimiter(self, text: &str) -> Option<u8> {
        let lines = text.lines().map(str::trim).filter(|line| !is_comment(line));
        let has = |test: fn(&str) -> bool| lines.clone().any(test);
        // A note may hold a semicolon, and a number a comma.
        let sequences = |mark: char| {
            let cells = lines
                .clone()
                .take(SAMPLED_LINES)
                .flat_map(|line| line.split(mark));
            cells
                .filter(|cell| self.bases(cell.trim_matches([' ', '"'])) > 0)
                .count()
        };
        if has(|line| line.contains('\t')) {
            Some(b'\t')
        } else if has(|line| line.contains(';')) && sequences(';') >= sequences(',') {
            Some(b';')
        } else if has(has_bare_comma) {
            Some(b',')
        } else if has(|line| line.contains(" \"")) {
            Some(b' ')
        } else {
            has(|line| line.starts_with('"')).then_some(b',')
        }
    }

    /// The cells of a line in a table without a delimiter. The first is for the name.
    pub fn split_at_spaces(self, line: &str, kind: ListKind) -> Vec<String> {
        let words = Vec::from_iter(line.split_whitespace());
        let has_two_sequences = || {
            let long = words.iter().filter(|word| word.len() > LONGEST_GROUP);
            words.len() > 2 && long.filter(|word| self.bases(word) > LONGEST_GROUP).count() > 1
        };
        let cells = match (kind, &words[..]) {
            _ if has_two_sequences() => &words[..],
            (ListKind::PrimerPairs, &[forward, reverse]) => &["", forward, reverse],
            (ListKind::PrimerPairs, [_, _, _]) => &words,
            (ListKind::PrimerPairs, [_, second, ..]) if self.is_title(second) => &words,
            // Of primers in groups, there is no telling where the first ends.
            (ListKind::PrimerPairs, _) => &[line],
            (ListKind::Motifs, &[name, ..]) if self.starts_with_name(line, &words) => {
                &[name, line[name.len()..].trim_start()]
            }
            (ListKind::Motifs, _) => &["", line],
        };
        cells.iter().map(|&cell| cell.into()).collect()
    }

    /// Tells `515F GTGYCAGC` from `GTG YCA GC`.
    fn starts_with_name(self, line: &str, words: &[&str]) -> bool {
        let [first, second, rest @ ..] = words else {
            return false;
        };
        let has_end_mark = !without_end_marks(line).starts_with(first);
        let is_first_group = first.len() == second.len()
            && !rest.is_empty()
            && first.chars().all(char::is_alphabetic);
        let is_long_dna = self.is_dna() && first.len() > SHORTEST_GROUP;
        if self.is_prosite
            || has_end_mark
            || is_first_group
            || is_long_dna && first.chars().all(is_plain_base)
        {
            return false;
        }
        let is_letter = |letter| self.letters.class(letter).is_some();
        !respell(first, self.letters).chars().all(is_letter)
            || first.contains(char::is_uppercase) && first.contains(char::is_lowercase)
            || second.len() > first.len().max(SHORTEST_GROUP)
            || is_long_dna && self.bases(first) == 0
    }

    /// The length of `cell` if it looks like a motif of DNA, or else 0. Many words are IUPAC codes
    /// too, such as `BamHI`, but few are mostly plain bases.
    pub fn bases(self, cell: &str) -> usize {
        let letters = cell.chars().filter(char::is_ascii_alphabetic);
        let plain = letters
            .clone()
            .filter(|&letter| is_plain_base(letter) || letter == 'N')
            .count();
        if !self.is_dna() || plain == 0 || has_word(cell, &FALSE_SEQUENCES) || is_molecule(cell) {
            return 0;
        }
        let length = parse(cell, Notation::Regex, self.letters).map_or(0, |motif| motif.length().0);
        let is_plain = 2 * plain >= length.min(letters.count());
        if length >= SHORTEST_GROUP && is_plain {
            length
        } else {
            0
        }
    }

    pub fn is_title(self, cell: &str) -> bool {
        // `F` and `R` alone are letters too.
        let titles = [
            &SEQUENCE_TITLES[..],
            &NAME_TITLES,
            &FORWARD_TITLES[..4],
            &REVERSE_TITLES[..4],
        ];
        (titles.iter().any(|words| has_word(cell, words)) || is_molecule(cell))
            && cell.split_whitespace().all(|word| self.bases(word) == 0)
    }

    /// Whether `cell` is bases that could not be a word such as `tag` or `Strain`.
    pub fn is_sure_sequence(self, cell: &str) -> bool {
        let is_word = cell.len() <= LONGEST_GROUP && cell.chars().all(char::is_alphabetic);
        let is_plain = cell.len() > SHORTEST_GROUP && cell.chars().all(is_plain_base);
        self.bases(cell) > 0 && (!is_word || is_plain)
    }

    pub fn is_dna(self) -> bool {
        self.letters.alphabet == SequenceAlphabet::Dna
    }
}

fn is_plain_base(letter: char) -> bool {
    "ACGTUacgtu".contains(letter)
}

/// Whether `cell` names a kind of molecule, as `sgRNA` and `cDNAs` do.
fn is_molecule(cell: &str) -> bool {
    let is_kind = |word: &str| {
        let word = word.to_ascii_lowercase();
        let word = word.strip_suffix('s').unwrap_or(&word);
        let kind = word.strip_suffix("rna").or(word.strip_suffix("dna"));
        kind.is_some_and(|kind| MOLECULE_KINDS.contains(&kind))
    };
    // In capitals and in threes, the words are the groups of a sequence.
    let mut words = cell.split_whitespace();
    cell.len() <= 2 * LONGEST_GROUP
        && words.clone().any(is_kind)
        && words.all(|word| is_kind(word) || word.contains(char::is_lowercase))
}

pub fn is_name_title(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("name") || cell.eq_ignore_ascii_case("id")
}

pub fn has_word(cell: &str, words: &[&str]) -> bool {
    let mut own = cell.split(|letter: char| !letter.is_alphabetic());
    own.any(|own| words.iter().any(|word| own.eq_ignore_ascii_case(word)))
}

/// Whether `line` has a comma that is not that of a repeat, as in `A{2,4}` or `x(2,4)`.
fn has_bare_comma(line: &str) -> bool {
    let mut depth = 0;
    line.bytes().any(|byte| {
        depth += i32::from(b"({".contains(&byte)) - i32::from(b")}".contains(&byte));
        byte == b',' && depth <= 0
    })
}
