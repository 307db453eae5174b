//! The settings of a line search: which lines go to the sink, with which matches, and which hints are sought.

use std::sync::{Arc, OnceLock};

use crate::scan::distinct::DistinctTotals;
use crate::scan::lines::times::TimeFilter;
use crate::scan::near_misses::NearMisses;
use crate::scan::search::Demand;
use crate::scan::stray_bytes::StrayBytes;

/// Where a line stands, as a message says it, and its text.
type PlacedLine = (String, Vec<u8>);

/// What is done with an input that has a NUL in its head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    /// A notice stands in for its lines.
    Notice,
    AsText,
    NoMatch,
}

impl Binary {
    /// For output that holds no raw lines.
    pub fn without_notice(self) -> Self {
        match self {
            Self::Notice => Self::AsText,
            other => other,
        }
    }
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

/// The settings of a line search, beyond its query.
pub struct LineOptions {
    pub demand: Demand,
    pub binary: Binary,
    /// The most lines selected in one input.
    pub limit: u64,
    /// Set if lines are selected by their time too.
    pub times: Option<TimeFilter>,
    pub surroundings: Surroundings,
    /// Whether a tally counts the matches that each pattern has by itself, and not its lines.
    pub tallies_matches: bool,
    /// Whether a sink gets a match for every pattern and end, and not only those that do not overlap.
    pub overlapping: bool,
    /// Whether matches are replaced in a line that only the limit kept from being selected. Printed as
    /// context, it would give away what the replacement is meant to hide.
    pub replaces_past_limit: bool,
    /// Set if the sink counts equal texts.
    pub distinct: Option<DistinctTotals>,
    pub hints: Hints,
}

/// What may earn a hint.
#[derive(Default)]
pub struct Hints {
    /// Input that seems to be in another encoding.
    pub on_encoding: bool,
    /// Input whose lines end in CR alone.
    pub on_line_ends: bool,
    /// Which parts of the query hold non-ASCII text, which input in a legacy encoding cannot match.
    pub non_ascii_patterns: bool,
    pub non_ascii_conditions: bool,
    /// A match that stray bytes hide.
    pub strays: Option<StrayBytes>,
    pub near_misses: Option<NearMisses>,
    /// If set, it gets the name of an input and its first line.
    pub first_line: Option<Arc<OnceLock<PlacedLine>>>,
}

impl LineOptions {
    /// Whether an input is not searched at all.
    pub(super) fn skips(&self, early_nul: Option<u64>) -> bool {
        early_nul.is_some() && self.binary == Binary::NoMatch
            || self.limit == 0 && !self.passes_all()
    }

    /// Whether every line is printed, after the limit too.
    pub(super) fn passes_all(&self) -> bool {
        matches!(self.surroundings, Surroundings::All)
    }

    /// Whether each selected line is looked at, for the sink or for a tally.
    pub(super) fn visits_lines(&self, early_nul: Option<u64>) -> bool {
        match self.demand {
            Demand::Each => early_nul.is_none() || self.binary == Binary::AsText,
            Demand::Tally => true,
            Demand::Count | Demand::First => false,
        }
    }

    /// Whether one selected line settles the output.
    pub(super) fn needs_one_line(&self, early_nul: Option<u64>) -> bool {
        !self.visits_lines(early_nul) && self.demand != Demand::Count
    }
}
