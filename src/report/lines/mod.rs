//! What a line search prints: grep's text, JSON, counts, file names and tallies.
//!
//! Workers format their own chunks. Only what depends on earlier chunks is left to the consumer:
//! context, and the one chunk in which `-m` is reached.

mod context;
mod file;
pub(super) mod hints;
mod json;
mod page;
mod render;
mod text;
mod writer;

use std::ops::AddAssign;

use super::color::Palette;
use super::json::Stats;
use crate::input::Stop;
use crate::scan::lines::{Engine, LineScan};
use crate::scan::pipeline::Pool;
use render::Batch;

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

/// What is done with an input that has a NUL in its head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    /// A notice stands in for its lines.
    Notice,
    AsText,
    NoMatch,
}

/// How much of a line is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Line,
    /// Each match on a line of its own, with this many characters either side.
    Matches {
        around: usize,
    },
}

/// The lines that are printed beside the selected ones.
#[derive(Clone, Debug)]
pub enum Surroundings {
    None,
    Context(Context),
    All,
}

#[derive(Clone, Debug)]
pub struct Context {
    pub before: usize,
    pub after: usize,
    /// Printed between groups: a whole line, or nothing.
    pub separator: Vec<u8>,
}

/// The fields before a line. The line number is there if the scan counts lines.
#[derive(Clone, Copy, Debug)]
pub struct Prefix {
    pub nul_after_path: bool,
    pub column: bool,
    pub offset: bool,
    pub names: bool,
    pub aligned: bool,
}

/// All that the flags say about the output.
pub struct Format {
    pub mode: Mode,
    pub binary: Binary,
    /// The most lines selected in one input.
    pub limit: u64,
    pub extent: Extent,
    pub overlapping: bool,
    pub replacement: Option<Vec<u8>>,
    pub surroundings: Surroundings,
    pub prefix: Prefix,
    pub palette: Palette,
    /// Whether input that seems to be in another encoding earns a hint.
    pub hints: bool,
    /// Whether output is flushed after each chunk even if the input is not live.
    pub flushes: bool,
}

/// A line search with its output format. [`Search::input`] may be called from several threads.
pub struct Search {
    pub scan: LineScan,
    pub format: Format,
    /// Ends the search of a file early; live streams watch it themselves.
    pub stop: Option<Stop>,
    /// Told the length of each chunk, and whether that is its length on disk too.
    pub progress: Option<Box<dyn Fn(u64, bool) + Send + Sync>>,
    has_non_ascii_pattern: bool,
    has_non_ascii_condition: bool,
    batches: Pool<Batch>,
}

impl Search {
    pub fn new(scan: LineScan, format: Format) -> Self {
        let is_at_risk = |engine: &dyn Engine| format.hints && engine.has_non_ascii_pattern();
        Self {
            has_non_ascii_pattern: is_at_risk(&*scan.query.engine),
            has_non_ascii_condition: scan
                .query
                .conditions
                .iter()
                .any(|it| is_at_risk(&*it.engine)),
            scan,
            format,
            stop: None,
            progress: None,
            batches: Pool::default(),
        }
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
    /// The lines that each pattern matched; patterns past its end matched none.
    pub tally: Vec<u64>,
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
        super::tally::merge(&mut self.tally, &other.tally);
    }
}
