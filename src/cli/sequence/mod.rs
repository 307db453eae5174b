//! The mode of `--dna` and `--protein`: reads the motifs and the wanted names, compiles them, and
//! runs the search with its results going to standard output, to a file for each mate, or to a file
//! for each motif.

pub mod hint;
mod in_turn;
mod mates;
mod names;
mod patterns;
mod split;

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

pub use in_turn::InputGroups;
use mates::MateFiles;
pub use names::NameOptions;
use patterns::MotifList;
use split::SplitFiles;

use super::messages::{Failure, Status};
use super::patterns::PatternOptions;
use super::run::{Run, RunOptions};
use crate::report::sequence::HitFormat;
use crate::sequence::motifs::{MotifOptions, Motifs};
use crate::sequence::search::{SequenceOptions, SequenceSearch};

pub struct SequenceMode {
    pub run: RunOptions,
    pub patterns: PatternOptions,
    pub motifs: MotifOptions,
    pub names: NameOptions,
    pub options: SequenceOptions,
    pub format: HitFormat,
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
    /// To files in this folder.
    Split(InputGroups, PathBuf),
}

impl SequenceMode {
    pub fn run(self) -> Result<Status, Failure> {
        let (run, hints) = (Run::start(self.run), &self.patterns.hints);
        let list = MotifList::read(&self.patterns, &self.motifs)?;
        let options = MotifOptions {
            expected_input: run.input_len.unwrap_or(self.motifs.expected_input),
            ..self.motifs
        };
        let search = SequenceSearch {
            motifs: Motifs::new(list.texts(), options).map_err(|error| list.blame(&error))?,
            names: list.into_names(),
            wanted: self
                .names
                .read(&self.patterns.reading, |warning| hints.give(warning))?,
            has_stopped_early: AtomicBool::new(run.options.reads_nothing || run.options.is_ranged),
            options: self.options,
            sink: self.format,
        };
        let status = match self.route {
            RecordRoute::Stdout => run.search(&search),
            RecordRoute::Mates(inputs, outputs) => inputs.search(
                &run,
                &search,
                &mut MateFiles::new(outputs, inputs.guard(self.lists)?),
            ),
            RecordRoute::Split(inputs, folder) => {
                let mut files = SplitFiles::new(
                    folder,
                    &search.names,
                    inputs.size,
                    inputs.guard(self.lists)?,
                );
                inputs.search(&run, &search, &mut files)
            }
        }?;
        if let Some(unseen) = self.names.about_unseen(&search.wanted)
            && !search.has_stopped_early.into_inner()
            && status != Status::Error
        {
            hints.give(unseen);
        }
        Ok(hints.conclude(status))
    }
}
