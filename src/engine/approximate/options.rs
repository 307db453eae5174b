//! The settings of an approximate search in text.

use super::tolerance::Tolerance;
use crate::kernel::cpu::Simd;

/// What input of unknown length is taken to hold, when compile time is weighed against search time.
pub const UNKNOWN_INPUT: u64 = 1 << 30;

/// What a match has to fill.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchoring {
    Anywhere,
    Word,
    Line,
}

impl Anchoring {
    pub fn new(whole_line: bool, whole_word: bool) -> Anchoring {
        match (whole_line, whole_word) {
            (true, _) => Anchoring::Line,
            (_, true) => Anchoring::Word,
            _ => Anchoring::Anywhere,
        }
    }
}

/// What keywords mean, and what a line is.
#[derive(Clone, Copy, Debug)]
pub struct ApproximateOptions {
    pub tolerance: Tolerance,
    pub ignore_case: bool,
    pub smart_case: bool,
    pub unicode: bool,
    pub anchoring: Anchoring,
    pub terminator: u8,
    /// Whether a CR before the terminator belongs to it.
    pub crlf: bool,
    pub simd: Simd,
    pub expected_input: u64,
}
