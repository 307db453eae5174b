//! What an engine keeps of a stream between two pieces. It means the same on every thread.

use crate::automata::nfa::{NfaId, PatternId};
use crate::automata::table::{Hit, WalkState};
use crate::syntax::Neighbor;

/// Two streams with equal progress report the same from there on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Progress {
    Table(TableProgress),
    /// The latest text, as far back as a keyword that is not yet reported can start.
    Keywords(Vec<u8>),
    Rules(Box<RulesProgress>),
    FinalEnd(Box<FinalEndProgress>),
    /// That of the engine which has taken over from a table.
    Replaced(Box<Progress>),
    /// That of an engine for branches, and the hits so far where more may come.
    Branches(Box<Progress>, Vec<Hit>),
    /// One for each engine of a combination.
    Several(Vec<Progress>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableProgress {
    pub state: WalkState,
    /// Whether the matches that are certain in this state have yet to be reported.
    pub is_new: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RulesProgress {
    /// The latest text. It holds the start of every match in progress, but for the `awake` rules.
    pub history: Vec<u8>,
    /// What stands before it.
    pub behind: Neighbor,
    /// How much of the history is whole symbols, and has been searched.
    pub searched: usize,
    /// The patterns that may yet turn out to end there. With nothing, any may.
    pub undecided: Option<Vec<PatternId>>,
    /// The length of the history when it was last trimmed.
    pub kept: usize,
    /// The rules that walk a table of their own, in ascending order.
    pub awake: Vec<(u32, TableProgress)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FinalEndProgress {
    pub automata: Progress,
    /// The matches that end before the latest line feed if no more text comes.
    pub if_last: Vec<Hit>,
    /// Those that have been reported there or since.
    pub reported_at_end: Vec<Hit>,
}

/// The place from which an engine takes up a stream.
#[derive(Clone, Debug)]
pub struct Handover {
    /// What stands before it.
    pub behind: Neighbor,
    /// The matches in progress: each a pattern and a state of that pattern's own NFA, in order.
    pub threads: Vec<(PatternId, NfaId)>,
}

impl Handover {
    pub const START: Handover = Handover {
        behind: Neighbor::EDGE,
        threads: Vec::new(),
    };
}

/// The least hit that is still open when all symbols up to `end` have been read.
pub fn frontier(end: u64, undecided: Option<PatternId>) -> Hit {
    Hit {
        end: end + u64::from(undecided.is_none()),
        pattern: undecided.unwrap_or(0),
    }
}

/// The frontier of an engine that has nothing more to report.
pub const FINISHED: Hit = Hit {
    end: u64::MAX,
    pattern: 0,
};
