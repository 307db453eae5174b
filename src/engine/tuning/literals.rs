//! The thresholds of the searches for literals: prefilters and keyword sets.

#[derive(Clone, Debug, Default)]
pub struct LiteralTuning {}
