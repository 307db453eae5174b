//! The settings of an approximate search in text.

use super::tolerance::Tolerance;
use crate::kernel::cpu::Simd;

/// What a match has to fill.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchoring {
    Anywhere,
    Word,
    Line,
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
