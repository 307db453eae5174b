//! Hints about the lines of a pattern file that are valid but probably mistaken, such as one that
//! ends in a space or holds an invisible character. Such a hint is called a doubt. It never changes
//! how the line is read.

use super::cells::{between_quotes, calls_for_quotes, is_code_fence};
use super::rule::RuleError;
use crate::runtime::sort;

/// A line that is read as it stands, though it was probably meant otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Doubt {
    /// Counted from 1.
    pub line: usize,
    pub cause: &'static str,
    /// Whether such a line is often meant, so that only an empty result casts doubt on it.
    pub is_faint: bool,
}

/// The doubts about a file. Of each kind only the first is kept, as one mistake tends to repeat.
#[derive(Default)]
pub(super) struct Doubts {
    raised: Vec<Doubt>,
    /// The lines that are no rules, all of them.
    pub errors: Vec<RuleError>,
}

impl Doubts {
    pub fn raise(&mut self, line: usize, cause: &'static str) {
        self.add(Doubt {
            line,
            cause,
            is_faint: false,
        });
    }

    pub fn raise_faint(&mut self, line: usize, cause: &'static str) {
        self.add(Doubt {
            line,
            cause,
            is_faint: true,
        });
    }

    fn add(&mut self, doubt: Doubt) {
        let is_alike =
            |known: &Doubt| (known.is_faint, known.cause) == (doubt.is_faint, doubt.cause);
        if !self.raised.iter().any(is_alike) {
            self.raised.push(doubt);
        }
    }

    /// Looks for what an editor does not show.
    pub fn check_characters(&mut self, line: usize, pattern: &[u8]) {
        let cause = match str::from_utf8(pattern) {
            Err(_) => Some("the pattern is not UTF-8; save the file as UTF-8, or pass --encoding"),
            Ok(text) if !text.is_empty() && text.trim_ascii().is_empty() => {
                Some("the line holds only spaces, which are searched for")
            }
            Ok(text) if text.ends_with(' ') && !text.ends_with(r"\ ") => {
                Some("the pattern ends in a space, which must match too")
            }
            Ok(text) if text.ends_with('\t') => {
                Some("the pattern ends in a tab, which must match too")
            }
            Ok(text) => text.chars().find_map(hidden_character),
        };
        if let Some(cause) = cause {
            self.raise(line, cause);
        }
    }

    /// Looks for what saving or copying has put around a pattern outside a table.
    pub fn check_wrapping(&mut self, line: usize, pattern: &[u8]) {
        match between_quotes(pattern) {
            Some(content) if calls_for_quotes(content) => self.raise(line, QUOTED),
            Some(_) => self.raise_faint(line, QUOTED),
            None if is_code_fence(pattern) => {
                self.raise(line, "this code fence is read as a pattern")
            }
            None => {}
        }
    }

    /// In the order of their lines.
    pub fn into_vec(mut self) -> Vec<Doubt> {
        sort::by_key(&mut self.raised, |doubt| doubt.line);
        self.raised
    }
}

pub const LOOSE_ACCENT: &str = "the pattern holds an accent apart from its letter, and most text has the two as one \
    character; save the file in Unicode's form NFC, or add --ignore-accents";
pub(super) const COLUMNS: &str = "the whole line is one pattern, though it seems to have columns; \
    --rules reads a table whose header has the columns name and pattern";

pub(super) const QUOTED: &str = "the quotes are part of the pattern; a spreadsheet's quotes are \
    removed only by --rules, below a header with the columns name and pattern";

fn hidden_character(character: char) -> Option<&'static str> {
    Some(match character {
        '\t' => return None,
        '\r' => "the pattern holds a CR, which ends a line only in a file that has no LF",
        '\x1b' => "the pattern holds an escape character, as a terminal's colour codes do",
        '\0'..' ' => "the pattern holds a control character, which must match too",
        '\u{a0}' | '\u{202f}' => "the pattern holds a no-break space, which does not match a space",
        '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}' => {
            "the pattern holds an invisible character, such as a byte order mark"
        }
        '\u{300}'..='\u{36f}' => LOOSE_ACCENT,
        _ => return None,
    })
}

/// Whether [`Doubts::check_characters`] may object to a line of UTF-8 in which `next` follows
/// `byte`. It has no branches, so that a loop over it is vectorised.
pub(super) fn may_be_hidden(byte: u8, next: u8) -> bool {
    let ends_line = (next == b'\n') | (next == b'\r');
    (byte < b' ') & (byte != b'\n') & !((byte == b'\r') & (next == b'\n'))
        | (byte == b' ') & ends_line
        | (byte == 0xc2) & ((next == 0xa0) | (next == 0xad))
        | (byte & 0xfe == 0xcc)
        | (byte == 0xe2) & (next == 0x80)
        | (byte == 0xef) & (next == 0xbb)
}
