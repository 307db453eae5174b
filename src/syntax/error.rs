//! Errors in patterns: what is wrong and where, how a message shows the place, and the limits on
//! nesting and expanded size.

use std::fmt;
use std::ops::Range;

/// How deep groups, repeats and alternations may nest. The stages recurse, on worker threads too.
pub const NESTING_LIMIT: u32 = 1_000;
/// How many positions a pattern may have once its counted repeats are written out.
pub const SIZE_LIMIT: u64 = 2_000_000;
/// Each group that a conditional asks about doubles the states that backtracking must remember.
pub const MOST_TESTED_GROUPS: usize = 16;

/// What is wrong with a pattern, and at which of its bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub span: Range<usize>,
    pub message: String,
}

pub fn too_deep() -> String {
    format!("the pattern is nested more than {NESTING_LIMIT} levels deep")
}

/// The part of a pattern that a message shows. It displays as an indented line, and a second that marks
/// the place if there is one. A long pattern is cut, and control characters appear as their pictures.
#[derive(Debug, PartialEq, Eq)]
pub struct Excerpt {
    text: String,
    /// In characters of `text`.
    marked: Range<usize>,
}

impl Excerpt {
    /// So many characters are shown before, in and after the place.
    const SHOWN: usize = 60;

    /// The start of `pattern`, with nothing marked.
    #[cfg(feature = "approximate")]
    pub fn start_of(pattern: &[u8]) -> Excerpt {
        Excerpt {
            marked: 0..0,
            ..Excerpt::new(pattern, 0..pattern.len())
        }
    }

    pub fn new(pattern: &[u8], span: Range<usize>) -> Excerpt {
        /// Enough for twice the characters shown.
        const MOST_BYTES: usize = 8 * (Excerpt::SHOWN + 1);
        let visible = |range: Range<usize>| {
            let bytes = pattern.get(range.start..range.end.min(range.start + MOST_BYTES));
            let picture = |c: char| match c.is_control() {
                true => char::from_u32(0x2400 + c as u32 % 32).unwrap_or(' '),
                false => c,
            };
            Vec::from_iter(
                String::from_utf8_lossy(bytes.unwrap_or_default())
                    .chars()
                    .map(picture),
            )
        };
        let mut before = visible(span.start.saturating_sub(MOST_BYTES)..span.start);
        let mut from = visible(span.start..pattern.len());
        let marked = visible(span).len().clamp(1, Excerpt::SHOWN);
        if before.len() > Excerpt::SHOWN {
            before.splice(..before.len() - Excerpt::SHOWN, ['…']);
        }
        if from.len() > marked + Excerpt::SHOWN {
            from.splice(marked + Excerpt::SHOWN.., ['…']);
        }
        Excerpt {
            marked: before.len()..before.len() + marked,
            text: before.into_iter().chain(from).collect(),
        }
    }
}

impl fmt::Display for Excerpt {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "    {}", self.text)?;
        match (self.marked.start, self.marked.len()) {
            (_, 0) => Ok(()),
            (indent, len) => write!(out, "\n    {:indent$}{}", "", "^".repeat(len)),
        }
    }
}
