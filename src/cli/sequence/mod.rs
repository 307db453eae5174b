//! The mode of `--dna` and `--protein`: reads the motifs and the wanted names, compiles them, and
//! runs the search with its results going to standard output, to a file for each mate, or to a file
//! for each motif.

mod gzip;
pub mod hint;
mod in_turn;
mod mates;
mod names;
mod patterns;
mod printer;
mod sheet;
mod split;

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use gzip::Compressor;
pub use in_turn::InputGroups;
use mates::MateFiles;
pub use names::NameOptions;
use patterns::MotifList;
pub use sheet::SheetOptions;
use split::SplitFiles;

use super::messages::{Failure, Status};
use super::patterns::PatternOptions;
use super::run::{Run, RunOptions};
use crate::report::sequence::HitStyle;
use crate::report::summary::Report;
use crate::scan::distinct::DistinctTotals;
use crate::sequence::motifs::MotifOptions;
use crate::sequence::search::{SequenceOptions, SequenceSearch};

pub struct SequenceMode {
    pub run: RunOptions,
    pub patterns: PatternOptions,
    pub motifs: MotifOptions,
    /// Set if the motifs are the indexes of samples.
    pub sheet: Option<SheetOptions>,
    pub has_pairs: bool,
    pub names: NameOptions,
    pub options: SequenceOptions,
    pub style: HitStyle,
    pub route: RecordRoute,
    /// The files that are read beside the inputs.
    pub lists: Vec<PathBuf>,
}

/// How inputs are read, and where results go.
pub enum RecordRoute {
    /// As in any other search.
    Stdout,
    /// Two inputs in step, and an output for each unless the pairs are only counted.
    Mates(InputGroups, Option<[PathBuf; 2]>),
    /// To the files of a folder.
    Split {
        inputs: InputGroups,
        folder: PathBuf,
        compresses: bool,
    },
}

impl SequenceMode {
    pub fn run(self) -> Result<Status, Failure> {
        let (run, hints) = (Run::start(self.run), &self.patterns.hints);
        let options = MotifOptions {
            expected_input: run.input_len.unwrap_or(self.motifs.expected_input),
            ..self.motifs
        };
        let sheet = self.sheet.as_ref();
        let sheet =
            sheet.map(|it| it.read(&self.patterns, options, self.has_pairs, self.options.mate));
        let (list, sheet) = (
            MotifList::read(&self.patterns, &options)?,
            sheet.transpose()?,
        );
        let (motifs, names, samples) = match sheet {
            Some((samples, motifs)) => (motifs, samples.names(), Some(samples)),
            None => (list.compile(options)?, list.names(), None),
        };
        list.doubt_references(&options, hints);
        if self.has_pairs
            && self.options.mate.is_none()
            && samples.is_none()
            && motifs.has_anchors()
        {
            hints.give(
                "patterns with an anchor are sought in both mates, and either may have one by chance; --mate 1 searches only the first".into(),
            );
        }
        let search = SequenceSearch {
            sink: printer::new(self.style, list, options, samples.is_some(), hints)?,
            motifs,
            names,
            samples,
            wanted: self
                .names
                .read(&self.patterns.reading, |warning| hints.give(warning))?,
            distinct: (run.options.summary.report == Report::Distinct)
                .then(|| DistinctTotals::new(1)),
            has_stopped_early: AtomicBool::new(run.options.reads_nothing || run.options.is_ranged),
            options: self.options,
        };
        let status = match self.route {
            RecordRoute::Stdout => run.search(&search),
            RecordRoute::Mates(inputs, outputs) => inputs.search(
                &run,
                &search,
                &mut MateFiles::new(outputs, inputs.guard(self.lists)?, run.options.threads),
            ),
            RecordRoute::Split {
                inputs,
                folder,
                compresses,
            } => {
                let compressor = compresses.then(|| Compressor::new(run.options.threads));
                let mut files = SplitFiles::new(
                    folder,
                    &search.names,
                    inputs.size,
                    inputs.guard(self.lists)?,
                    compressor,
                );
                if let Some(hint) = files.about_numbers(&search.names) {
                    hints.give(hint);
                }
                inputs.search(&run, &search, &mut files)
            }
        }?;
        if let Some((sheet, samples)) = self.sheet.as_ref().zip(search.samples.as_ref()) {
            sheet
                .about_reads(samples)
                .into_iter()
                .for_each(|hint| hints.give(hint));
        }
        if let Some(unseen) = self.names.about_unseen(&search.wanted)
            && !search.has_stopped_early.into_inner()
            && status != Status::Error
        {
            hints.give(unseen);
        }
        Ok(hints.conclude(status))
    }
}
