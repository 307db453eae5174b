//! The settings of the text format.

use super::head::Prefix;
use crate::fields::RuleTemplate;
use crate::report::color::Palette;
use crate::report::file_name::NameStyle;

/// How much of a line is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Line,
    /// The line, once for each match.
    LinePerMatch,
    /// Each match on a line of its own, with this many characters either side.
    Matches {
        around: usize,
    },
}

/// What is printed in place of a match.
pub enum Replacement {
    Literal(Vec<u8>),
    Template(Box<RuleTemplate>),
}

/// How lines look.
pub struct TextStyle {
    /// Whether every line is printed, so that the output is the input with its replacements.
    pub is_filter: bool,
    pub extent: Extent,
    pub replacement: Option<Replacement>,
    pub file_names: NameStyle,
    /// Whether a file's name stands above its lines, rather than before each.
    pub has_headings: bool,
    /// A note is printed in place of a longer line or match.
    pub longest_shown: usize,
    /// Whether a line or match that is not UTF-8 is left out, as by grep in such a locale.
    pub withholds_invalid: bool,
    pub prefix: Prefix,
    pub palette: Palette,
}
