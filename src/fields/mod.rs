//! Reads values out of a line of a log, and tests them.
//!
//! `line` finds the values of keys in JSON and logfmt, `condition` is `--where`, `time` knows timestamps, and
//! `indicators` finds the addresses, domains and hashes of a threat list. `rule_texts` fills in templates, and
//! `replaced` puts replacements into values. Each sees only the text that it is given, and none panics if that text
//! changes meanwhile, as a mapped file can.

pub mod addresses;
mod condition;
mod decimal;
mod escapes;
#[cfg(any(test, feature = "internals"))]
pub mod fuzz;
pub mod indicators;
mod json;
mod line;
mod line_time;
mod logfmt;
mod paths;
mod replaced;
mod rule_texts;
mod sides;
#[cfg(test)]
mod tests;
pub mod time;
mod value;

pub use condition::{FieldCondition, GaveUp};
pub use line::read_values;
pub use line_time::LineTimes;
pub use paths::{PathSet, Paths};
pub use replaced::Replaced;
pub use rule_texts::{Reference, RulePart, RuleTemplate, RuleTexts};
pub use sides::sides;
pub use value::{RawOffsets, Spelling, Value};
