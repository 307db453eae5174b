//! Primer schemes as ARTIC and PrimalScheme publish them: a primer on each row, whose name tells its amplicon and
//! its side, as in `nCoV-2019_7_LEFT_alt0` and `SARS-CoV-2_400_7_RIGHT_2`.

use rustc_hash::FxHashMap;

use super::cells::CellReader;
use super::entry::{ListError, ListedMotif};

/// Shorter bases beside a primer are a name or a PAM.
const SHORTEST_PRIMER: usize = 6;

/// The words for the forward and the reverse primer. The first pair that a name has counts.
const SIDES: [[&str; 2]; 5] = [
    ["LEFT", "RIGHT"],
    ["FORWARD", "REVERSE"],
    ["FWD", "REV"],
    ["FW", "RV"],
    ["F", "R"],
];

/// Tabs part the fields, unless an editor or a spreadsheet has put another mark in their place.
fn bed_fields(line: &str) -> Vec<&str> {
    let mark = ['\t', ';', ',']
        .into_iter()
        .find(|&mark| line.matches(mark).count() >= 3);
    let fields = match mark {
        Some(mark) if mark == '\t' || line.split_whitespace().count() < 4 => {
            Vec::from_iter(line.split(mark))
        }
        _ => Vec::from_iter(line.split_whitespace()),
    };
    fields
        .iter()
        .map(|field| field.trim().trim_matches('"'))
        .collect()
}

fn is_bed_row(fields: &[&str]) -> bool {
    let is_number = |field: &str| {
        field.starts_with(|first: char| first.is_ascii_digit()) && field.parse::<f64>().is_ok()
    };
    match *fields {
        [_, start, end, name, ref rest @ ..] if is_number(start) && is_number(end) => {
            matches!(rest, [_, "+" | "-" | ".", ..])
                || rest.len() < 2 && amplicon_and_side(name).is_some()
        }
        _ => false,
    }
}

/// The fields of each of `lines` but those of a header.
fn bed_rows<'a>(
    lines: impl Iterator<Item = (&'a str, usize)>,
) -> impl Iterator<Item = (Vec<&'a str>, usize)> {
    let is_header = |fields: &[&str]| {
        let first = fields.first().and_then(|field| field.split(' ').next());
        ["track", "browser", "chrom", "chr", "chromosome"]
            .iter()
            .any(|word| first.is_some_and(|it| it.eq_ignore_ascii_case(word)))
    };
    (lines.map(|(text, line)| (bed_fields(text), line))).filter(move |(fields, _)| {
        is_bed_row(fields) || !is_header(fields) && fields.iter().any(|it| !it.is_empty())
    })
}

/// Whether `lines`, which are no comments, are BED with a name in the fourth column. With bases
/// there, they are a table like any other.
pub fn is_bed<'a>(lines: impl Iterator<Item = (&'a str, usize)>, cells: CellReader) -> bool {
    let is_named =
        |fields: &[&str]| !cells.is_sure_sequence(fields[3]) || fields[3].len() < SHORTEST_PRIMER;
    cells.is_dna()
        && (bed_rows(lines).next())
            .is_some_and(|(fields, _)| is_bed_row(&fields) && is_named(&fields))
}

/// Passes on the primers of BED that has their sequences too.
pub fn read_bed<'a>(
    lines: impl Iterator<Item = (&'a str, usize)>,
    cells: CellReader,
    found: &mut dyn FnMut(ListedMotif),
) -> Result<(), ListError> {
    for (fields, line) in bed_rows(lines) {
        let refuse = |cause| Err(ListError { line, cause });
        if !is_bed_row(&fields) {
            return refuse(
                "expected a row of BED: chromosome, start, end, name, pool, strand and sequence"
                    .into(),
            );
        }
        let is_primer = |field: &&&str| cells.bases(field) >= SHORTEST_PRIMER;
        // The seventh is taken even with a wrong letter, so that the error can point to it.
        let seventh = fields.get(6).filter(|it| it.contains(char::is_alphabetic));
        match (seventh.filter(is_primer))
            .or(fields[4..].iter().find(is_primer))
            .or(seventh)
        {
            Some(sequence) => found(ListedMotif::new(fields[3], sequence, line)),
            None => {
                return refuse(format!(
                    "'{}' has no sequence in the seventh column; give the scheme's .tsv instead, or the output of bedtools getfasta -s -nameOnly",
                    fields[3]
                ));
            }
        }
    }
    Ok(())
}

/// The part of `name` before its side, and 0 for a forward primer or 1 for a reverse one.
fn amplicon_and_side(name: &str) -> Option<(&str, usize)> {
    let of_words = |words: &[&str; 2]| {
        name.rmatch_indices(['_', '-', '.', ' '])
            .find_map(|(at, _)| {
                let mut following = name[at + 1..].split(|mark: char| !mark.is_alphabetic());
                let word = following.next()?;
                let side = words.iter().position(|it| word.eq_ignore_ascii_case(it))?;
                (at > 0).then_some((&name[..at], side))
            })
    };
    SIDES.iter().find_map(of_words)
}

struct Primer {
    name: String,
    sequence: String,
    line: usize,
}

/// Gathers single primers, to pair them by their names.
#[derive(Default)]
pub struct PrimerScheme {
    primers: Vec<Primer>,
}

impl PrimerScheme {
    pub fn add(&mut self, primer: ListedMotif) {
        self.primers.push(Primer {
            name: primer.name.into(),
            sequence: primer.pattern.into(),
            line: primer.line,
        });
    }

    /// Whether the name of any primer tells its side.
    pub fn names_sides(&self) -> bool {
        (self.primers.iter()).any(|primer| amplicon_and_side(&primer.name).is_some())
    }

    /// Passes on the forward primers of each amplicon and then its reverse ones, under its name.
    pub fn pair(&self, found: &mut dyn FnMut(ListedMotif)) -> Result<(), ListError> {
        let (mut amplicons, mut places) = (Vec::new(), FxHashMap::default());
        let is_probe = |name: &str| {
            amplicon_and_side(name).is_none() && name.split('_').skip(1).any(|it| it == "PROBE")
        };
        for primer in self.primers.iter().filter(|it| !is_probe(&it.name)) {
            let (amplicon, side) = amplicon_and_side(&primer.name).ok_or_else(|| ListError {
                line: primer.line,
                cause: format!(
                    "the name '{}' has neither _LEFT nor _RIGHT, so the primer cannot be paired; or give a table of name, forward primer and reverse primer",
                    primer.name
                ),
            })?;
            let place = *places.entry(amplicon).or_insert(amplicons.len());
            if place == amplicons.len() {
                amplicons.push((amplicon, [Vec::new(), Vec::new()]));
            }
            amplicons[place].1[side].push(primer);
        }
        for (amplicon, sides) in &amplicons {
            if let Some(side) = sides.iter().position(Vec::is_empty) {
                let Primer { name, line, .. } = sides[1 - side][0];
                let missing = ["forward (LEFT)", "reverse (RIGHT)"][side];
                let cause =
                    format!("'{name}' has no partner: '{amplicon}' has no {missing} primer");
                return Err(ListError { line: *line, cause });
            }
            for (place, primer) in sides.iter().flat_map(|side| side.iter().enumerate()) {
                found(ListedMotif {
                    is_alternate: place > 0,
                    ..ListedMotif::new(amplicon, &primer.sequence, primer.line)
                });
            }
        }
        Ok(())
    }
}
