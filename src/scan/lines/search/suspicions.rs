//! Gathers the signs that an input is not read the way its user thinks, and picks one hint from them.

use super::options::LineOptions;
use crate::input::Origin;
use crate::scan::hints;
use crate::scan::lines::cursor::Lines;
use crate::scan::near_misses::NearMiss;
use crate::scan::search::{Demand, Name};
use crate::scan::stray_bytes::{HiddenBy, StrayBytes};

/// What was seen in one chunk, or in all so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Suspicions {
    /// Whether the patterns matched any line, selected or not.
    pub any_match: bool,
    /// Whether text was seen not to be UTF-8.
    is_foreign: bool,
    /// What was seen to hide a match.
    hidden_by: Option<HiddenBy>,
    near_miss: Option<NearMiss>,
}

impl Suspicions {
    pub fn of(lines: &Lines<'_>, any_match: bool, options: &LineOptions) -> Self {
        let is_binary = lines.early_nul.is_some();
        let is_suspect = doubts_encoding(any_match, options) && !is_binary;
        Self {
            any_match,
            near_miss: (options.hints.near_misses.as_ref())
                .filter(|_| {
                    !any_match
                        && !is_binary
                        && StrayBytes::is_sampled(lines.offset, lines.text.len())
                })
                .and_then(|it| it.in_text(lines.text)),
            is_foreign: is_suspect && hints::seems_foreign(lines.text),
            hidden_by: (options.hints.strays.as_ref())
                .filter(|_| StrayBytes::is_sampled(lines.offset, lines.text.len()))
                .and_then(|strays| strays.in_text(lines.text, is_binary)),
        }
    }

    pub fn add(&mut self, other: Self) {
        self.any_match |= other.any_match;
        self.is_foreign |= other.is_foreign;
        self.near_miss = self.near_miss.or(other.near_miss);
        self.hidden_by = self.hidden_by.or(other.hidden_by);
    }

    /// The hint that an input has earned by the end of its search.
    pub fn hint(self, name: Name<'_>, origin: &Origin, options: &LineOptions) -> Option<String> {
        if self.is_foreign && doubts_encoding(self.any_match, options) {
            return Some(hints::not_utf8(&name.display()));
        } else if let Some(near_miss) = self.near_miss.filter(|_| !self.any_match) {
            return Some(near_miss.hint(&name.display()));
        }
        let strays = options.hints.strays.as_ref()?;
        let hidden_by = strays.verdict(self.hidden_by, origin, self.any_match)?;
        Some(hidden_by.hint(&name.display()))
    }
}

/// The hint that an input earns by its first lines.
pub(super) fn hint_for_head(
    head: &Lines<'_>,
    name: Name<'_>,
    origin: &Origin,
    options: &LineOptions,
) -> Option<String> {
    match head.early_nul {
        Some(_) if options.hints.on_encoding && head.offset == 0 => {
            hints::wide_characters(name, head.text, origin)
        }
        None if options.hints.on_line_ends => hints::bare_carriage_returns(name, head.text),
        _ => None,
    }
}

/// A match shows that patterns and text agree in their encoding. It says nothing about a condition, or
/// about the other patterns of a tally.
fn doubts_encoding(any_match: bool, options: &LineOptions) -> bool {
    let hints = &options.hints;
    let is_unproven = !any_match || options.demand == Demand::Tally;
    hints.on_encoding && (hints.non_ascii_conditions || hints.non_ascii_patterns && is_unproven)
}
