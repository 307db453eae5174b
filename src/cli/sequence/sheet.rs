//! `--samples`: reads the sheet, and warns where it does not suit the errors allowed or the reads.

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;

use crate::cli::messages::Failure;
use crate::cli::patterns::PatternOptions;
use crate::input::list::List;
use crate::sequence::motifs::{MotifOptions, Motifs};
use crate::sequence::samples::{IndexSource, Samples, reverse_complement};
use crate::sequence::syntax::sample_sheet::{self, SampleRow};

/// A sheet of many close samples would fill the screen.
const MOST_WARNINGS: usize = 5;

pub struct SheetOptions {
    pub path: PathBuf,
    pub source: IndexSource,
}

impl SheetOptions {
    /// The samples, and the motifs for their indexes. `mate` is the only one to be searched.
    pub fn read(
        &self,
        patterns: &PatternOptions,
        options: MotifOptions,
        has_pairs: bool,
        mate: Option<usize>,
    ) -> Result<(Samples, Motifs), Failure> {
        let list = List::read(&self.path, &patterns.reading)
            .map_err(|error| Failure::in_file(self.path.display(), &error))?;
        let rows = sample_sheet::read(list.text())
            .map_err(|error| self.failure(error.line, &error.cause))?;
        let samples = Samples::new(rows, self.source);
        if samples.spans_mates() && (!has_pairs || mate.is_some()) {
            let advice = if has_pairs {
                "leave out --mate"
            } else {
                "add --paired or --interleaved"
            };
            let cause = format!(
                "the sheet has second indexes, which are sought at the start of the second mate; {advice}, or add --index-in header if the indexes are in the headers"
            );
            return Err(self.failure(None, &cause));
        }
        let motifs = (samples.compile(options)).map_err(|(row, cause)| {
            self.failure(Some(row.line), &format!("sample '{}': {cause}", row.name))
        })?;
        let (close, errors) = (
            samples.close_rows(options, MOST_WARNINGS + 1),
            options.tolerance.errors(),
        );
        for [one, other] in close.iter().take(MOST_WARNINGS) {
            patterns.hints.give(format!(
                "{}: warning: {} and {} are too close for {errors} {} in each index: a read can fit both, and is then ambiguous or goes to the nearer",
                self.place(Some(other.line)),
                with_indexes(one),
                with_indexes(other),
                if errors == 1 { "error" } else { "errors" },
            ));
        }
        if close.len() > MOST_WARNINGS {
            patterns.hints.give(format!(
                "{}: warning: further samples are too close",
                self.place(None)
            ));
        }
        Ok((samples, motifs))
    }

    /// What to say after the search, if the reads seem to have their indexes in another way.
    pub fn about_reads(&self, samples: &Samples) -> Option<String> {
        if let Some(row) = samples.flipped_rows().next() {
            let (listed, place) = (row.second_index.as_deref()?, self.place(Some(row.line)));
            let others = match samples.flipped_rows().count() - 1 {
                0 => String::new(),
                count => format!(", and so do those of {count} more"),
            };
            return Some(format!(
                "{place}: the second index of '{}', {listed}, fits the reads as its reverse complement, {}{others}; instruments differ in this, so write it that way in the sheet",
                row.name,
                reverse_complement(listed)
            ));
        }
        let advice = match samples.source {
            _ if !samples.misses_most_reads() => return None,
            IndexSource::Reads if samples.saw_header_index.load(Relaxed) => {
                "their headers have indexes; for those, add --index-in header"
            }
            IndexSource::Header if samples.saw_short_index.load(Relaxed) => {
                "their indexes are shorter than those of the sheet; cut the sheet's to the length that was sequenced"
            }
            _ => return None,
        };
        Some(format!(
            "{}: most reads fit no sample, and {advice}",
            self.place(None)
        ))
    }

    fn place(&self, line: Option<usize>) -> String {
        let line = line.map(|line| format!(":{line}"));
        format!("{}{}", self.path.display(), line.unwrap_or_default())
    }

    fn failure(&self, line: Option<usize>, cause: &str) -> Failure {
        Failure::new(format!("{}: {cause}", self.place(line)))
    }
}

fn with_indexes(row: &SampleRow) -> String {
    let second = row.second_index.as_ref().map(|index| format!("+{index}"));
    format!(
        "'{}' ({}{})",
        row.name,
        row.index,
        second.unwrap_or_default()
    )
}
