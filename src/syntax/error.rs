//! What can be wrong with a pattern, and the limits that it must keep to.

use std::ops::Range;

/// How deep groups, repeats and alternations may nest. The stages recurse, on worker threads too.
pub const NESTING_LIMIT: u32 = 1_000;
/// How many positions a pattern may have once its counted repeats are written out.
pub const SIZE_LIMIT: u64 = 2_000_000;

/// What is wrong with a pattern, and at which of its bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub span: Range<usize>,
    pub message: String,
}

pub fn too_deep() -> String {
    format!("the pattern is nested more than {NESTING_LIMIT} levels deep")
}
