//! `fyke.motifs`.

use std::path::PathBuf;
use std::sync::Arc;

use fyke::sequence::{self, MotifSetBuilder, Scanner, Strand};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::background::Background;
use crate::errors::{check_exists, raise, raise_for_pattern};
use crate::patterns::Patterns;
use crate::scan::escaped;
use crate::text::Text;
use crate::work;

/// Yields the hits of motifs in a `sequence`, or in the FASTA or FASTQ file at `path`, which may be compressed.
///
/// The motifs are one, a list, or a dict from their names. They may have IUPAC codes, classes and repeats. DNA is
/// searched on both strands, unless `strand` is "+" or "-". `mismatches` allows substitutions, and `edits` insertions
/// and deletions too. A pathlib.Path in place of the sequence is a path as well.
#[pyfunction(name = "motifs")]
#[pyo3(signature = (
    motifs, sequence = None, *, path = None, protein = false, mismatches = 0, edits = 0, strand = None, threads = 0,
))]
#[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
pub fn find_motifs(
    motifs: &Bound<'_, PyAny>,
    sequence: Option<&Bound<'_, PyAny>>,
    path: Option<PathBuf>,
    protein: bool,
    mismatches: u16,
    edits: u16,
    strand: Option<&str>,
    threads: usize,
) -> PyResult<Hits> {
    let mut builder = if protein {
        MotifSetBuilder::protein()
    } else {
        MotifSetBuilder::dna()
    };
    match (mismatches, edits) {
        (_, 0) => builder.mismatches(mismatches),
        (0, _) => builder.edits(edits),
        _ => return Err(PyValueError::new_err("give mismatches or edits, not both")),
    };
    builder.strand(match strand {
        None => None,
        Some("+") => Some(Strand::Plus),
        Some("-") => Some(Strand::Minus),
        Some(_) => return Err(PyValueError::new_err("strand must be '+', '-' or None")),
    });
    let (py, motifs) = (motifs.py(), Arc::new(Patterns::new(motifs)?));
    let given = motifs.clone();
    let set = work::run(py, motifs.work(), move |_| {
        builder.build(
            given
                .all
                .iter()
                .map(|(_, text)| String::from_utf8_lossy(text)),
        )
    })?;
    let set = set.map_err(|error| raise_for_pattern(error, |index| motifs.culprit(index)))?;
    let path = match (sequence, path) {
        (None, Some(path)) => path,
        (Some(path), None) if path.hasattr("__fspath__")? => path.extract()?,
        (Some(sequence), None) => {
            let sequence = Text::new(sequence)?;
            let len = sequence.bytes().len();
            let (hits, _) =
                work::run(py, len, move |_| (set.find_all(sequence.bytes()), sequence))?;
            let hits = hits.map_err(|error| match len < LONGEST_PATH {
                true => PyValueError::new_err(format!("{error}; a file is given as path=")),
                false => raise(error),
            })?;
            let source = Source::Sequence(hits.into_iter());
            return Ok(Hits { source, motifs });
        }
        _ => return Err(PyTypeError::new_err("give either a sequence or a path")),
    };
    check_exists(&path)?;
    let source = Source::File(Background::start(move |queue| {
        let mut scanner = Scanner::new(&set);
        scanner.threads(threads).stop_when(queue.stop.clone());
        scanner.scan_path(path, |hit| {
            let bytes = hit.record().len() + hit.letters().len();
            queue.push(hit, bytes)
        })
    })?);
    Ok(Hits { source, motifs })
}

/// A bad sequence that is shorter may have been meant as a path.
const LONGEST_PATH: usize = 4096;

enum Source {
    Sequence(std::vec::IntoIter<sequence::Hit>),
    File(Background<sequence::Hit>),
}

/// The hits of motifs, in the order of their records and starts.
#[pyclass(module = "fyke")]
pub struct Hits {
    source: Source,
    motifs: Arc<Patterns>,
}

#[pymethods]
impl Hits {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__(&mut self, py: Python<'_>) -> PyResult<Option<Hit>> {
        let (hit, is_in_file) = match &mut self.source {
            Source::Sequence(hits) => (hits.next(), false),
            Source::File(hits) => (hits.next(py)?, true),
        };
        let Some(hit) = hit else { return Ok(None) };
        Ok(Some(Hit {
            record: is_in_file
                .then(|| escaped(py, hit.record()))
                .transpose()?
                .map(Bound::unbind),
            start: hit.range().start,
            end: hit.range().end,
            strand: if hit.strand() == Strand::Plus {
                '+'
            } else {
                '-'
            },
            pattern: hit.motif(),
            name: self.motifs.all[hit.motif()].0.clone(),
            errors: hit.errors(),
            letters: String::from_utf8_lossy(hit.letters()).into(),
        }))
    }
}

/// A hit of a motif.
#[pyclass(frozen, get_all, module = "fyke")]
pub struct Hit {
    /// The name of its record, or None in a sequence that was given as such.
    record: Option<Py<PyString>>,
    /// Where it starts on the forward strand, from 0.
    start: u64,
    /// Just past its last letter on the forward strand.
    end: u64,
    /// "+" or "-".
    strand: char,
    /// The index of the motif.
    pattern: usize,
    /// The name of the motif, or None if it has none.
    name: Option<String>,
    /// Its mismatches or edits.
    errors: usize,
    /// Its letters, as they read on its strand.
    letters: String,
}

#[pymethods]
impl Hit {
    fn __repr__(&self) -> String {
        let Hit {
            start,
            end,
            strand,
            pattern,
            errors,
            letters,
            ..
        } = self;
        let record = (self.record.as_ref()).map_or_else(String::new, |it| format!("{it}:"));
        format!(
            "<fyke.Hit {record}{start}-{end} {strand} pattern={pattern}, errors={errors}, letters='{letters}'>"
        )
    }
}
