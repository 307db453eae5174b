//! Tables of primers, as spreadsheets and suppliers save them.
//!
//! Their columns come in any order and under any title, so the content tells which hold sequences.
//! A row is only ever skipped as a header if it has a title where the others have a sequence.

use super::cells::{
    CellReader, FORWARD_TITLES, NAME_TITLES, REVERSE_TITLES, SEQUENCE_TITLES, has_word,
    is_name_title,
};
use super::entry::{ListError, ListKind, ListedMotif, is_comment};
use crate::syntax::rules;

/// The rows that decide what each column is. A header lies among them.
const SAMPLED_ROWS: usize = 50;
/// Beside the main column of sequences, shorter words are taken for names and notes such as `TATA`
/// or `DNA`.
const SHORTEST_SECOND_SEQUENCE: usize = 6;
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
    pub cells: CellReader<'a>,
}

impl PrimerTable<'_> {
    /// Whether `text` has columns or a header. Its first line that is no comment is `first`.
    pub fn is_table(self, text: &str, first: &str) -> bool {
        let has = |marks: [u8; 3]| memchr::memchr3(marks[0], marks[1], marks[2], text.as_bytes());
        self.kind == ListKind::PrimerPairs
            || has(*b"\t,;").or_else(|| has(*b" \"\"")).is_some()
            || self.cells.is_dna() && self.cells.is_title(first)
    }

    /// Whether `text` has but one column of sequences.
    pub fn has_one_sequence_a_row(self, text: &str) -> bool {
        let rows = Vec::from_iter(self.rows(text).take(SAMPLED_ROWS).flatten());
        self.columns(&rows).sequences.len() == 1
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
        let mut give = |name: &str, pattern: &str| found(ListedMotif::new(name, pattern, line));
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
        let delimiter = self.cells.delimiter(text);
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
                cells: self.cells.split_at_spaces(text.trim(), self.kind),
            })
        });
        let has_content = |row: &PrimerRow| {
            // `sep=;` tells Excel the delimiter.
            (row.filled().next()).is_some_and(|cell| !is_comment(cell) && !cell.starts_with("sep="))
        };
        (by_delimiter.chain(by_spaces)).filter(move |row| row.as_ref().map_or(true, has_content))
    }

    fn columns(self, rows: &[PrimerRow]) -> Columns {
        let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let is_header = |row: &PrimerRow| {
            row.filled().all(|cell| self.cells.bases(cell) == 0)
                && (row
                    .filled()
                    .filter(|cell| self.cells.is_title(cell))
                    .count()
                    > 1
                    || row.filled().count() > 1 && row.filled().any(is_name_title))
        };
        let titled = rows
            .iter()
            .take_while(|row| self.longest_sequence(row) == 0);
        // No motif is called `name`, so the words beside that are titles even if they spell bases.
        let opens_with_titles = rows.first().is_some_and(|row| {
            let is_sure_title =
                |cell: &str| is_name_title(cell) || cell.eq_ignore_ascii_case("sequence");
            self.cells.is_dna()
                && row.filled().any(is_sure_title)
                && !row.filled().any(|cell| self.cells.is_sure_sequence(cell))
        });
        let mut header = (titled.clone().position(is_header)).or(opens_with_titles.then_some(0));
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
            self.cells.is_title(cell) && (self.cells.is_dna() || row.filled().count() > 1)
                || self.cells.is_dna() && cell == "F"
        };
        header = header.or_else(|| titled.clone().position(has_title));
        // Without bases to go by, only a first row is surely no motif.
        Columns {
            name,
            header: header.filter(|&at| at == 0 || self.cells.is_dna()),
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
            let mut lengths = Vec::from_iter(cells.map(|cell| self.cells.bases(cell)));
            lengths.sort_unstable();
            lengths
                .get(lengths.len() / 2)
                .copied()
                .filter(|_| !names.contains(&column))
                .unwrap_or(0)
        };
        let mut lengths = Vec::from_iter((0..width).map(typical_length));
        // A short name may be bases too.
        if rows.iter().any(|row| row.filled().count() > 1) && lengths[0] < SHORTEST_SECOND_SEQUENCE
        {
            lengths[0] = 0;
        }
        let longest = lengths.iter().copied().max().unwrap_or(0);
        let shortest = longest.clamp(1, SHORTEST_SECOND_SEQUENCE);
        (0..width)
            .filter(|&column| lengths[column] >= shortest)
            .collect()
    }

    fn longest_sequence(self, row: &PrimerRow) -> usize {
        row.filled()
            .map(|cell| self.cells.bases(cell))
            .max()
            .unwrap_or(0)
    }
}
