//! Tables of primers, as spreadsheets and suppliers save them.
//!
//! Their columns come in any order and under any title, so the content tells which hold sequences.
//! A row is only ever skipped as a header if it has a title where the others have a sequence.

use super::alphabet::{Letters, SequenceAlphabet};
use super::entry::{ListError, ListKind, ListedMotif, is_comment};
use super::primer::{respell, without_end_marks};
use crate::syntax::rules;

/// The rows that decide what each column is. A header lies among them.
const SAMPLED_ROWS: usize = 50;
/// Beside the main column of sequences, shorter words are taken for notes such as `DNA` or `STD`.
const SHORTEST_SECOND_SEQUENCE: usize = 6;
/// Sequences are printed in codons, or in longer groups.
const CODON: usize = 3;

#[rustfmt::skip]
const SEQUENCE_TITLES: [&str; 18] = [
    "sequence", "sequences", "seq", "pattern", "patterns", "primer", "primers", "oligo", "barcode",
    "barcodes", "index", "motif", "site", "adapter", "guide", "spacer", "regex", "probe",
];
const NAME_TITLES: [&str; 3] = ["name", "id", "sample"];
const FORWARD_TITLES: [&str; 5] = ["forward", "fwd", "fw", "left", "f"];
const REVERSE_TITLES: [&str; 5] = ["reverse", "rev", "rv", "right", "r"];

struct PrimerRow {
    line: usize,
    cells: Vec<String>,
}

impl PrimerRow {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells
            .iter()
            .map(String::as_str)
            .filter(|cell| !cell.is_empty())
    }
}

/// What the columns of a table hold.
struct Columns {
    name: Option<usize>,
    sequences: Vec<usize>,
    /// The index of the header among the rows.
    header: Option<usize>,
}

/// Reads tables of one kind.
#[derive(Clone, Copy)]
pub struct PrimerTable<'a> {
    pub kind: ListKind,
    pub letters: &'a Letters,
    /// Whether spaces and commas may be part of a motif, as in PROSITE's.
    pub is_prosite: bool,
}

impl PrimerTable<'_> {
    /// Whether `text` has columns or a header. Its first line that is no comment is `first`.
    pub fn is_table(self, text: &str, first: &str) -> bool {
        let has = |marks: [u8; 3]| memchr::memchr3(marks[0], marks[1], marks[2], text.as_bytes());
        self.kind == ListKind::PrimerPairs
            || has(*b"\t,;").or_else(|| has(*b" \"\"")).is_some()
            || self.is_dna() && self.is_title(first)
    }

    /// Passes on each motif of `text`, whose lines end in line feeds.
    pub fn read(self, text: &str, found: &mut dyn FnMut(ListedMotif)) -> Result<(), ListError> {
        let mut rows = self.rows(text);
        let first: Vec<PrimerRow> = rows.by_ref().take(SAMPLED_ROWS).collect::<Result<_, _>>()?;
        let columns = self.columns(&first);
        let titles = columns.header.map(|index| first[index].cells.clone());
        let below_header = first
            .into_iter()
            .skip(columns.header.map_or(0, |index| index + 1));
        (below_header.map(Ok).chain(rows))
            .try_for_each(|row| self.read_row(&row?, &columns, titles.as_deref(), found))
    }

    fn read_row(
        self,
        row: &PrimerRow,
        columns: &Columns,
        titles: Option<&[String]>,
        found: &mut dyn FnMut(ListedMotif),
    ) -> Result<(), ListError> {
        let refuse = |cause: &str| {
            Err(ListError {
                line: row.line,
                cause: cause.into(),
            })
        };
        let name = columns.name.map_or("", |column| row.cell(column));
        if name.contains(['\t', '\n']) {
            return refuse("the name holds a tab or a line break, which the output cannot show");
        }
        let line = row.line;
        let mut give = |name: &str, pattern: &str| {
            found(ListedMotif {
                name,
                pattern,
                line,
            })
        };
        let sequences = columns
            .sequences
            .iter()
            .map(|&column| (column, row.cell(column)));
        let filled = Vec::from_iter(sequences.filter(|(_, cell)| !cell.is_empty()));
        match (self.kind, &filled[..]) {
            (ListKind::PrimerPairs, &[(_, forward), (_, reverse)]) => {
                let both = format!("{forward}/{reverse}");
                let name = if name.is_empty() { &both } else { name };
                give(name, forward);
                give(name, reverse);
            }
            (ListKind::PrimerPairs, _) => {
                return refuse("expected a name, a forward primer and a reverse primer");
            }
            // A motif without a name, among those with one.
            (_, []) if row.cells.len() == 1 => give("", row.cell(0)),
            (_, []) => return refuse("the row has no sequence where the others have theirs"),
            _ if columns.sequences.len() == 1 || name.is_empty() => {
                filled.iter().for_each(|(_, pattern)| give(name, pattern));
            }
            _ => {
                for (column, pattern) in filled {
                    let number = columns.sequences.partition_point(|&other| other < column) + 1;
                    match titles.and_then(|titles| titles.get(column)) {
                        Some(title) if !title.is_empty() => give(
                            &format!("{name}_{}", title.replace(char::is_whitespace, "_")),
                            pattern,
                        ),
                        _ => give(&format!("{name}_{number}"), pattern),
                    }
                }
            }
        }
        Ok(())
    }

    /// The rows that are neither empty nor comments.
    fn rows(self, text: &str) -> impl Iterator<Item = Result<PrimerRow, ListError>> {
        let delimiter = self.delimiter(text);
        let by_delimiter = delimiter
            .into_iter()
            .flat_map(|mark| rules::rows(text.as_bytes(), mark));
        let by_delimiter = by_delimiter.map(|row| {
            let (line, cells) = row.map_err(|error| ListError {
                line: error.line,
                cause: error.message,
            })?;
            let cells = cells
                .iter()
                .map(|cell| String::from_utf8_lossy(cell).trim().into());
            Ok(PrimerRow {
                line,
                cells: cells.collect(),
            })
        });
        let lines = text
            .lines()
            .zip(1..)
            .take_while(move |_| delimiter.is_none());
        let by_spaces = lines.filter(|(text, _)| !is_comment(text.trim()));
        let by_spaces = by_spaces.map(move |(text, line)| {
            Ok(PrimerRow {
                line,
                cells: self.split_at_spaces(text.trim()),
            })
        });
        let has_content = |row: &PrimerRow| {
            // `sep=;` tells Excel the delimiter.
            (row.filled().next()).is_some_and(|cell| !is_comment(cell) && !cell.starts_with("sep="))
        };
        (by_delimiter.chain(by_spaces)).filter(move |row| row.as_ref().map_or(true, has_content))
    }

    /// `None` for runs of spaces, without quotes.
    fn delimiter(self, text: &str) -> Option<u8> {
        let lines = text.lines().map(str::trim).filter(|line| !is_comment(line));
        let has = |test: fn(&str) -> bool| lines.clone().any(test);
        if has(|line| line.contains('\t')) {
            Some(b'\t')
        } else if has(|line| line.contains(';')) {
            Some(b';')
        } else if has(has_bare_comma) {
            Some(b',')
        } else if has(|line| line.contains(" \"")) {
            Some(b' ')
        } else {
            has(|line| line.starts_with('"')).then_some(b',')
        }
    }

    fn split_at_spaces(self, line: &str) -> Vec<String> {
        let words = Vec::from_iter(line.split_whitespace());
        match self.kind {
            ListKind::PrimerPairs => self.split_pair(&words),
            ListKind::Motifs if self.starts_with_name(line, &words) => {
                vec![words[0].into(), line[words[0].len()..].trim_start().into()]
            }
            ListKind::Motifs => vec![String::new(), line.into()],
        }
    }

    /// More than three words may be primers in groups, with no telling where the first ends.
    fn split_pair(self, words: &[&str]) -> Vec<String> {
        let kept = if words.len() > 3 && !self.is_title(words[1]) {
            1
        } else {
            words.len()
        };
        let unnamed = (kept == 2).then_some("");
        (unnamed.iter().chain(&words[..kept]))
            .map(|&word| word.into())
            .collect()
    }

    /// Tells `515F GTGYCAGC` from `GTG YCA GC`.
    fn starts_with_name(self, line: &str, words: &[&str]) -> bool {
        let [first, second, rest @ ..] = words else {
            return false;
        };
        let has_end_mark = !without_end_marks(line).starts_with(first);
        let has_case = |test: fn(char) -> bool| first.contains(test);
        let is_mixed_case = has_case(char::is_uppercase) && has_case(char::is_lowercase);
        let is_first_group = first.len() == second.len()
            && !rest.is_empty()
            && first.chars().all(char::is_alphabetic);
        let is_bases = first.len() > CODON && first.chars().all(is_plain_base);
        if self.is_prosite || has_end_mark || self.is_dna() && is_bases || is_first_group {
            return false;
        }
        !self.is_letters(&respell(first, self.letters))
            || is_mixed_case
            || second.len() > first.len().max(CODON)
            || self.is_dna() && first.len() > CODON && self.bases(first) == 0
    }

    fn columns(self, rows: &[PrimerRow]) -> Columns {
        let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let is_header = |row: &PrimerRow| {
            row.filled().all(|cell| self.bases(cell) == 0)
                && (row.filled().filter(|cell| self.is_title(cell)).count() > 1
                    || row.filled().count() > 1 && row.filled().any(is_name_title))
        };
        let titled = rows
            .iter()
            .take_while(|row| self.longest_sequence(row) == 0);
        let mut header = titled.clone().position(is_header);
        let titles = |words: &[&str]| {
            let has_title =
                |&column: &usize| header.is_some_and(|at| has_word(rows[at].cell(column), words));
            Vec::from_iter((0..width).filter(has_title))
        };
        let names = titles(&NAME_TITLES);
        let mut sequences =
            self.sequence_columns(&rows[header.map_or(0, |at| at + 1)..], width, &names);
        if sequences.is_empty() {
            sequences.extend(
                titles(&SEQUENCE_TITLES)
                    .iter()
                    .find(|column| !names.contains(column)),
            );
        }
        let wanted = if self.kind == ListKind::PrimerPairs {
            2
        } else {
            1
        };
        if sequences.len() < wanted {
            let first = usize::from(width > wanted);
            sequences = Vec::from_iter(first..first + wanted);
        }
        let name =
            (names.iter().copied().chain(0..width)).find(|column| !sequences.contains(column));
        if self.kind == ListKind::PrimerPairs {
            let among = |words| {
                titles(words)
                    .into_iter()
                    .find(|column| sequences.contains(column))
            };
            match (among(&FORWARD_TITLES), among(&REVERSE_TITLES)) {
                (Some(forward), Some(reverse)) if forward != reverse => {
                    sequences = vec![forward, reverse]
                }
                _ => sequences.truncate(2),
            }
        }
        // A protein may spell a title, so its list needs a second column to have a header.
        let has_title = |row: &PrimerRow| {
            let cell = row.cell(sequences[0]);
            self.is_title(cell) && (self.is_dna() || row.filled().count() > 1)
                || self.is_dna() && cell == "F"
        };
        header = header.or_else(|| titled.clone().position(has_title));
        // Without bases to go by, only a first row is surely no motif.
        Columns {
            name,
            header: header.filter(|&at| at == 0 || self.is_dna()),
            sequences,
        }
    }

    /// The columns in which most cells are bases.
    fn sequence_columns(self, rows: &[PrimerRow], width: usize, names: &[usize]) -> Vec<usize> {
        let typical_length = |column: usize| {
            let cells = rows
                .iter()
                .map(|row| row.cell(column))
                .filter(|cell| !cell.is_empty());
            let mut lengths = Vec::from_iter(cells.map(|cell| self.bases(cell)));
            lengths.sort_unstable();
            lengths
                .get(lengths.len() / 2)
                .copied()
                .filter(|_| !names.contains(&column))
                .unwrap_or(0)
        };
        let lengths = Vec::from_iter((0..width).map(typical_length));
        let longest = lengths.iter().copied().max().unwrap_or(0);
        let shortest = longest.clamp(1, SHORTEST_SECOND_SEQUENCE);
        let mut columns = Vec::from_iter((0..width).filter(|&column| lengths[column] >= shortest));
        // Names may be bases too.
        let fewest = if self.kind == ListKind::PrimerPairs {
            3
        } else {
            2
        };
        if columns.len() >= fewest && columns[0] == 0 && longest < SHORTEST_SECOND_SEQUENCE {
            columns.remove(0);
        }
        columns
    }

    fn longest_sequence(self, row: &PrimerRow) -> usize {
        row.filled().map(|cell| self.bases(cell)).max().unwrap_or(0)
    }

    /// The length of `cell` if it looks like DNA, or else 0. Many words are IUPAC codes too, such
    /// as `BamHI`, but few are mostly plain bases.
    fn bases(self, cell: &str) -> usize {
        let motif = respell(cell, self.letters);
        let letters = motif.trim_start_matches('^').trim_end_matches('$');
        let plain = cell
            .chars()
            .filter(|&letter| is_plain_base(letter) || letter == 'N')
            .count();
        let is_dna = self.is_dna()
            && self.is_letters(letters)
            && !has_word(cell, &["start", "status", "strand"]);
        if is_dna && letters.len() >= CODON && 2 * plain >= letters.len() {
            letters.len()
        } else {
            0
        }
    }

    fn is_letters(self, text: &str) -> bool {
        text.chars()
            .all(|letter| self.letters.class(letter).is_some())
    }

    fn is_title(self, cell: &str) -> bool {
        // `F` and `R` alone are letters too.
        let titles = [
            &SEQUENCE_TITLES[..],
            &NAME_TITLES,
            &FORWARD_TITLES[..4],
            &REVERSE_TITLES[..4],
        ];
        titles.iter().any(|words| has_word(cell, words))
            && cell.split_whitespace().all(|word| self.bases(word) == 0)
    }

    fn is_dna(self) -> bool {
        self.letters.alphabet == SequenceAlphabet::Dna
    }
}

fn is_plain_base(letter: char) -> bool {
    "ACGTUacgtu".contains(letter)
}

fn is_name_title(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("name") || cell.eq_ignore_ascii_case("id")
}

fn has_word(cell: &str, words: &[&str]) -> bool {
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
