//! `--dna` and `--protein`: sequence search as a mode of the command.

pub mod hint;
mod mates;
mod patterns;

pub use mates::Pairing;
use patterns::MotifList;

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
    pub options: SequenceOptions,
    pub format: HitFormat,
    /// Set if the two inputs hold the mates of pairs.
    pub pairing: Option<Pairing>,
}

impl SequenceMode {
    pub fn run(self) -> Result<Status, Failure> {
        let run = Run::start(self.run);
        let list = MotifList::read(&self.patterns)?;
        let options = MotifOptions {
            expected_input: run.input_len.unwrap_or(self.motifs.expected_input),
            ..self.motifs
        };
        let search = SequenceSearch {
            motifs: Motifs::new(list.texts(), options).map_err(|error| list.blame(&error))?,
            names: list.into_names(),
            options: self.options,
            sink: self.format,
        };
        match self.pairing {
            Some(pairing) => mates::search(&run, &search, &pairing),
            None => run.search(&search),
        }
    }
}
