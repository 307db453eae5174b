//! Records a line on which a backtracking pattern ran out of its budget, so that the caller can report it.
//!
//! Such a line counts as not matching that pattern, so the answer may be incomplete. A DFA whose cache gives up is
//! another matter: its fallback still gives the right answer.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::automata::nfa::PatternId;

/// Engines are given copies and parts of a text, so a line is known by its content. Equal lines have equal outcomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct GiveUp {
    pub line_hash: u64,
    pub pattern: PatternId,
}

impl GiveUp {
    pub fn new(pattern: PatternId, line: &[u8]) -> GiveUp {
        GiveUp {
            line_hash: GiveUp::hash_of(line),
            pattern,
        }
    }

    /// The same with or without the line's end.
    pub fn hash_of(line: &[u8]) -> u64 {
        let line = line
            .strip_suffix(b"\n")
            .or(line.strip_suffix(b"\0"))
            .unwrap_or(line);
        FxBuildHasher.hash_one(line.strip_suffix(b"\r").unwrap_or(line))
    }
}
