//! What line search, sequence search and the online detector have in common: each takes one opened
//! input, writes its results, and says what they came to.

use std::ops::AddAssign;

use super::json::Stats;
use super::output::Output;
use super::stdout::WriteError;
use super::tally::Tally;
use crate::input::{Input, Stop};

/// Told the length of each chunk searched, and whether that is its length on disk too.
pub type Tick = Box<dyn Fn(u64, bool) + Send + Sync>;

/// What is done with each input.
pub trait InputSearch: Sync {
    /// What `--stats` calls the things that are found.
    fn found(&self) -> &'static str;

    /// Each pattern's name, or else its text.
    fn pattern_names(&self) -> impl Iterator<Item = &[u8]>;

    /// The engine and its size, in words.
    fn describe(&self) -> String;

    fn mode(&self) -> Mode;

    /// The byte that ends a line, unless the search knows no lines.
    fn terminator(&self) -> Option<u8>;

    /// Called once, before the first input.
    fn attach(&mut self, stop: Stop, progress: Option<Tick>);

    /// Searches `input` on up to `threads` threads. Its faults become notes to `output`.
    fn input(
        &self,
        input: Input<'_>,
        name: Name<'_>,
        threads: usize,
        output: &mut dyn Output,
    ) -> Result<Outcome, WriteError>;
}

/// What is printed for an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Text,
    Json,
    Count,
    /// Nothing; the outcome has a count for each pattern.
    Tally,
    NameIfFound,
    NameIfNotFound,
    Quiet,
}

impl Mode {
    pub fn prints_lines(self) -> bool {
        matches!(self, Self::Text | Self::Json)
    }
}

/// What an input is called.
#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub path: &'a [u8],
    /// Whether it comes before each line and count.
    pub is_shown: bool,
}

impl Name<'_> {
    /// For messages.
    pub fn display(&self) -> String {
        String::from_utf8_lossy(self.path).into()
    }
}

/// What the search of one input, or of several, came to.
#[derive(Debug, Default)]
pub struct Outcome {
    pub stats: Stats,
    /// The lines that each pattern matched.
    pub tally: Tally,
    /// The offset just past the selected line at which the limit was reached.
    pub limit_offset: Option<u64>,
    /// Whether the search was ended by its [`Stop`].
    pub stopped: bool,
    /// Whether that left a file unfinished, whose count would pass for the whole. A live stream
    /// has no whole.
    pub is_partial: bool,
}

impl Outcome {
    /// Of an input that a [`Stop`] kept from being opened.
    pub fn never_begun(is_partial: bool) -> Self {
        Self {
            stopped: true,
            is_partial,
            ..Self::default()
        }
    }

    pub fn found(&self) -> bool {
        self.stats.matched_lines > 0
    }
}

impl AddAssign for Outcome {
    fn add_assign(&mut self, other: Self) {
        self.stats += other.stats;
        self.stopped |= other.stopped;
        self.is_partial |= other.is_partial;
        self.tally.merge(&other.tally);
    }
}
