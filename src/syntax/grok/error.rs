//! An error in a grok expression or in a definition, with the place where it was written.

use std::fmt;

use crate::syntax::Excerpt;

/// Displays as the cause, after `FILE:LINE: ` if it lies in a definition, and then the place.
#[derive(Debug, PartialEq, Eq)]
pub struct GrokError {
    pub(super) message: String,
    pub(super) excerpt: Excerpt,
}

impl fmt::Display for GrokError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}\n{}", self.message, self.excerpt)
    }
}

impl std::error::Error for GrokError {}

/// Names that lead one to the next. The middle of a long chain is left out.
pub(super) fn chain(names: &[&str]) -> String {
    const SHOWN: usize = 4;
    match names.len() > 2 * SHOWN + 1 {
        true => [&names[..SHOWN], &["…"], &names[names.len() - SHOWN..]]
            .concat()
            .join(" > "),
        false => names.join(" > "),
    }
}
