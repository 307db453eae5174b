//! What a line search prints: grep's text, JSON, counts, file names and tallies.
//!
//! Workers format their own chunks. Only what depends on earlier chunks is left to the consumer:
//! context, and the one chunk in which `-m` is reached.

mod context;
mod file;
mod json;
mod page;
mod render;
mod text;
mod writer;

use super::color::Palette;
use super::search::{Mode, Name, Outcome, Tick};
use crate::input::Stop;
use crate::pool::Pool;
use crate::scan::lines::{Engine, LineScan};
use render::Batch;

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

/// A line search with its output format. It may search several inputs at once.
pub struct Search {
    pub scan: LineScan,
    pub format: Format,
    /// Ends the search of a file early; live streams watch it themselves.
    stop: Option<Stop>,
    progress: Option<Tick>,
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
