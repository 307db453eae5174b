//! The modes of the command. The flags resolve to exactly one, which holds all of its options.

use super::analysis::{self, Analysis};
use super::compile::MatcherOptions;
use super::help::{self, Generated};
use super::lines::LineMode;
use super::listing;
use super::mask::MaskMode;
use super::messages::{Failure, Status, say_plain};
use super::online::OnlineMode;
use super::run::RunOptions;
use super::sequence::SequenceMode;

pub enum Mode {
    /// There is no pattern.
    Usage,
    Generate(Generated, Box<clap::Command>),
    ListTypes,
    ListFiles(Box<RunOptions>),
    Analyze(Analysis, MatcherOptions),
    /// Only compiles and saves the matcher.
    Save(MatcherOptions),
    Lines(Box<LineMode>),
    Mask(Box<MaskMode>),
    Online(Box<OnlineMode>),
    Sequences(Box<SequenceMode>),
}

impl Mode {
    pub fn run(self) -> Result<Status, Failure> {
        match self {
            Self::Usage => {
                say_plain(help::SUMMARY);
                Ok(Status::Error)
            }
            Self::Generate(kind, command) => help::generate(kind, *command),
            Self::ListTypes => listing::list_types(),
            Self::ListFiles(options) => listing::list_files(*options),
            Self::Analyze(analysis, matcher) => analysis::run(analysis, &matcher),
            Self::Save(matcher) => matcher.compile(None).map(|_| Status::Success),
            Self::Lines(mode) => mode.run(),
            Self::Mask(mode) => mode.run(),
            Self::Online(mode) => mode.run(),
            Self::Sequences(mode) => mode.run(),
        }
    }
}
