//! Files of motifs: a plain list, a table, BED with sequences, FASTA with a name for each, or PROSITE's own
//! entries.

use std::borrow::Cow;

use super::alphabet::{Letters, SequenceAlphabet};
use super::cells::CellReader;
use super::entry::{ListError, ListKind, ListedMotif, is_comment};
use super::notation::Notation;
use super::scheme::{self, PrimerScheme};
use super::table::PrimerTable;

/// Passes on the motifs of a file, whose form is told by its content. There may be millions.
pub fn parse(
    text: &str,
    kind: ListKind,
    notation: Notation,
    letters: &Letters,
    found: &mut dyn FnMut(ListedMotif),
) -> Result<(), ListError> {
    let text = match memchr::memchr(b'\r', text.as_bytes()) {
        Some(_) => Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n")),
        None => Cow::Borrowed(text),
    };
    let lines = (text.lines().map(str::trim).zip(1..)).filter(|(line, _)| !is_comment(line));
    let Some((first, _)) = lines.clone().next() else {
        return Ok(());
    };
    if first.starts_with('@')
        && lines
            .clone()
            .nth(2)
            .is_some_and(|(it, _)| it.starts_with('+'))
    {
        let cause = "this is FASTQ; patterns are read from FASTA, which seqkit fq2fa writes".into();
        return Err(ListError { line: 1, cause });
    }
    let is_prosite = notation == Notation::Prosite;
    let table = PrimerTable {
        kind,
        cells: CellReader {
            letters,
            is_prosite,
        },
    };
    if kind == ListKind::PrimerPairs {
        let singles = PrimerTable {
            kind: ListKind::Motifs,
            ..table
        };
        let is_table = !first.starts_with('>') && !scheme::is_bed(lines.clone(), table.cells);
        if is_table && !singles.has_one_sequence_a_row(&text) {
            return table.read(&text, found);
        }
        let mut scheme = PrimerScheme::default();
        let read = parse(&text, ListKind::Motifs, notation, letters, &mut |primer| {
            scheme.add(primer)
        });
        return match is_table && !scheme.names_sides() {
            true => table.read(&text, found),
            false => read.and_then(|()| scheme.pair(found)),
        };
    } else if scheme::is_bed(lines.clone(), table.cells) {
        scheme::read_bed(lines, table.cells, found)?;
    } else if first.starts_with('>') {
        let has_stops =
            notation == Notation::Regex && letters.alphabet == SequenceAlphabet::Protein;
        fasta(lines, has_stops, found);
    } else if is_prosite_entry(first) {
        prosite(lines, found);
    } else if table.is_table(&text, first) {
        table.read(&text, found)?;
    } else {
        lines.for_each(|(pattern, line)| found(ListedMotif::new("", pattern, line)));
    }
    Ok(())
}

/// A table in aligned columns may start with the title `ID` too.
fn is_prosite_entry(first: &str) -> bool {
    first.starts_with("ID   ") && first.contains(';') || first.starts_with("CC   ")
}

fn fasta<'a>(
    lines: impl Iterator<Item = (&'a str, usize)>,
    has_stops: bool,
    found: &mut dyn FnMut(ListedMotif),
) {
    let (mut lines, mut pattern) = (lines.peekable(), String::new());
    while let Some((header, line)) = lines.next() {
        pattern.clear();
        while let Some((text, _)) = lines.next_if(|(text, _)| !text.starts_with('>')) {
            pattern.extend(text.split_whitespace());
        }
        // Translators write a stop as `*`. Only other operators make an entry a regex.
        if has_stops
            && pattern
                .bytes()
                .all(|byte| byte.is_ascii_alphabetic() || byte == b'*')
        {
            pattern = pattern.replace('*', r"\*");
        }
        let name = header[1..].split_whitespace().next().unwrap_or_default();
        found(ListedMotif::new(name, &pattern, line));
    }
}

/// Entries without a `PA` line are profiles, which are no patterns.
fn prosite<'a>(lines: impl Iterator<Item = (&'a str, usize)>, found: &mut dyn FnMut(ListedMotif)) {
    let mut lines = lines.peekable();
    while let Some((text, line)) = lines.next() {
        let Some(id) = text.strip_prefix("ID   ") else {
            continue;
        };
        let entry = std::iter::from_fn(|| lines.next_if(|(text, _)| !text.starts_with("ID   ")));
        let pattern = String::from_iter(entry.filter_map(|(text, _)| text.strip_prefix("PA   ")));
        if !pattern.is_empty() {
            let name = id.split(';').next().unwrap_or_default();
            found(ListedMotif::new(name, &pattern, line));
        }
    }
}
