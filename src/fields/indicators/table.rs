//! Splits the lines of a threat list into rows and cells, and takes off comments and quotes.
//!
//! Feeds put spaces before quotes and comments between rows, which strict CSV readers refuse.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr, memchr3_iter};
use smallvec::SmallVec;

/// A quote that stays open for more lines than this is taken for a mistake.
const MOST_LINES_IN_ROW: usize = 100;

/// The text after the comment sign, if the line is a comment.
pub fn comment(line: &[u8]) -> Option<&[u8]> {
    match line.trim_ascii_start() {
        [b'#' | b';', rest @ ..] | [b'/', b'/', rest @ ..] => Some(rest),
        _ => None,
    }
}

pub fn is_blank_or_comment(line: &[u8]) -> bool {
    line.trim_ascii().is_empty() || comment(line).is_some()
}

/// `text` up to a comment sign that follows a space, or a `#` that is not in a URL.
pub fn without_comment(text: &[u8]) -> &[u8] {
    let mut is_url = false;
    let start = memchr3_iter(b'#', b';', b'/', text).find(|&at| {
        is_url |= text[at..].starts_with(b"//");
        let follows_space = text[..at].last().is_none_or(u8::is_ascii_whitespace);
        follows_space && comment(&text[at..]).is_some() || text[at] == b'#' && !is_url
    });
    text[..start.unwrap_or(text.len())].trim_ascii()
}

pub fn unquoted(text: &[u8]) -> &[u8] {
    match text.trim_ascii() {
        [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => inner.trim_ascii(),
        text => text,
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Quotes {
    Sound,
    /// Text follows a closing quote in its cell.
    Stray,
    Unclosed,
}

pub struct Row<'t> {
    /// The number of its first line, from 1.
    pub line: usize,
    pub text: Cow<'t, [u8]>,
    pub quotes: Quotes,
    cells: SmallVec<[Range<usize>; 16]>,
}

impl<'t> Row<'t> {
    pub fn split(line: usize, text: Cow<'t, [u8]>, delimiter: u8) -> Self {
        let (mut cells, mut quotes, mut start) = (SmallVec::new(), Quotes::Sound, 0);
        while let Some(rest) = text.get(start..) {
            let spaces = rest.iter().take_while(|&&byte| byte == b' ').count();
            let mut quoted_len = 0;
            // A doubled quote reads as one quoted part that follows another.
            let mut opening = spaces;
            while rest.get(opening) == Some(&b'"') {
                let Some(len) = memchr(b'"', &rest[opening + 1..]) else {
                    quotes = Quotes::Unclosed;
                    break;
                };
                opening += len + 2;
                quoted_len = opening;
            }
            let tail = &rest[quoted_len..];
            let tail = &tail[..memchr(delimiter, tail).unwrap_or(tail.len())];
            if quoted_len > 0 && quotes == Quotes::Sound && !tail.trim_ascii().is_empty() {
                quotes = Quotes::Stray;
            }
            let end = start + quoted_len + tail.len();
            cells.push(start..end);
            start = end + 1;
        }
        Self {
            line,
            text,
            quotes,
            cells,
        }
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// Without quotes and spaces, and empty past the row's end.
    pub fn cell(&self, column: usize) -> &[u8] {
        let place = self.cells.get(column).cloned().unwrap_or_default();
        unquoted(&self.text[place])
    }

    /// The cell without a comment, or `None` if it is empty or says so.
    pub fn value(&self, column: usize) -> Option<&[u8]> {
        let value = unquoted(without_comment(self.cell(column)));
        let blanks = ["", "-", "n/a", "na", "none", "null"];
        let is_blank = (blanks.iter()).any(|blank| value.eq_ignore_ascii_case(blank.as_bytes()));
        (!is_blank).then_some(value)
    }
}

/// The rows in numbered lines. A quoted cell may span lines.
pub fn rows<'t>(
    mut lines: impl Iterator<Item = (usize, &'t [u8])> + Clone,
    delimiter: u8,
) -> impl Iterator<Item = Row<'t>> + Clone {
    std::iter::from_fn(move || {
        // Where semicolons delimit, one at the start follows an empty cell, unless a space is next.
        let is_row = |text: &[u8]| {
            !is_blank_or_comment(text)
                || delimiter == b';' && matches!(text, [b';', next, ..] if *next != b' ')
        };
        let (line, text) = lines.find(|(_, text)| is_row(text))?;
        let row = Row::split(line, text.into(), delimiter);
        if row.quotes == Quotes::Unclosed {
            let (mut ahead, mut joined) = (lines.clone(), text.to_vec());
            for (_, more) in ahead.by_ref().take(MOST_LINES_IN_ROW) {
                joined.push(b'\n');
                joined.extend(more);
                if memchr(b'"', more).is_none() {
                    continue;
                }
                match Row::split(line, joined[..].into(), delimiter).quotes {
                    Quotes::Unclosed => {}
                    Quotes::Stray => break,
                    Quotes::Sound => {
                        lines = ahead;
                        return Some(Row::split(line, joined.into(), delimiter));
                    }
                }
            }
        }
        Some(row)
    })
}
