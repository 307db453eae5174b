//! Looks for probable mistakes in a plain list of patterns, as given to `-f`.
//!
//! A list may have millions of lines, so a vectorised pass first picks the few that hold a suspect
//! byte, and only those are examined. Without it, compiling a large list of keywords takes a fifth
//! longer.

use memchr::{memchr, memchr_iter, memrchr};

use super::cells::{have_columns, looks_like_header};
use super::doubt::{COLUMNS, Doubt, Doubts, may_be_hidden};

/// Bytes that are cleared at a time: a few vectors, and a few lines to look at if they are not.
const BLOCK: usize = 64;

/// A list with more suspect lines has shown its kinds of mistake by then, and the rest would only
/// slow the start.
const MOST_EXAMINED_LINES: usize = 50_000;

/// What is doubtful about `text`, a list with lines that end in LF or CRLF.
pub fn doubts_about_list(text: &[u8]) -> Vec<Doubt> {
    let mut doubts = Doubts::default();
    check_columns(text, &mut doubts);
    let (mut number, mut counted) = (1, 0);
    for start in suspect_lines(text).take(MOST_EXAMINED_LINES) {
        number += memchr_iter(b'\n', &text[counted..start]).count();
        counted = start;
        check_line(number, line_at(text, start), &mut doubts);
    }
    if let Err(error) = str::from_utf8(text) {
        let start = line_start(text, error.valid_up_to());
        let number = 1 + memchr_iter(b'\n', &text[..start]).count();
        doubts.check_characters(number, line_at(text, start));
    }
    doubts.into_vec()
}

fn line_start(text: &[u8], offset: usize) -> usize {
    memrchr(b'\n', &text[..offset]).map_or(0, |end| end + 1)
}

fn line_at(text: &[u8], start: usize) -> &[u8] {
    let rest = &text[start..];
    let line = &rest[..memchr(b'\n', rest).unwrap_or(rest.len())];
    line.strip_suffix(b"\r").unwrap_or(line)
}

/// The starts of the first line, the last, and those between that deserve a closer look.
fn suspect_lines(text: &[u8]) -> impl Iterator<Item = usize> {
    let is_suspect = |(&byte, &next): (&u8, &u8)| {
        may_be_hidden(byte, next)
            | (byte == b'\n') & ((next == b' ') | (next == b'"') | (next == b'`'))
    };
    std::iter::successors(Some(0), move |&start| {
        let mut offset = start + memchr(b'\n', &text[start..])?;
        while let Some(block) = text[offset..].first_chunk::<{ BLOCK + 1 }>()
            && !block
                .iter()
                .zip(&block[1..])
                .fold(false, |any, pair| any | is_suspect(pair))
        {
            offset += BLOCK;
        }
        let mut pairs = text[offset..].iter().zip(&text[offset + 1..]);
        let found = pairs
            .position(is_suspect)
            .map_or(text.len(), |at| offset + at + 1);
        Some(line_start(text, found))
    })
}

fn check_line(number: usize, line: &[u8], doubts: &mut Doubts) {
    doubts.check_characters(number, line);
    doubts.check_wrapping(number, line);
    match line.trim_ascii_end() {
        [b' ', ..] => doubts.raise_faint(
            number,
            "the pattern starts with a space, which must match too",
        ),
        line if line.contains(&b'\t') => doubts.raise_faint(number, COLUMNS),
        _ => {}
    }
}

fn check_columns(text: &[u8], doubts: &mut Doubts) {
    let lines = text
        .split(|&byte| byte == b'\n')
        .map(<[u8]>::trim_ascii_end);
    let lines = lines.filter(|line| !line.is_empty());
    let (first, is_long) = (line_at(text, 0), lines.clone().nth(1).is_some());
    let all_end_in = |delimiter| lines.clone().all(|line| line.ends_with(&[delimiter]));
    if is_long && looks_like_header(first) {
        doubts.raise(1, "this looks like a header, but is read as a pattern; --rules reads a table whose header has the columns name and pattern");
    } else if is_long && (all_end_in(b',') || all_end_in(b';')) {
        doubts.raise(1, "every line ends in a separator, which must match too");
    } else if have_columns(lines) {
        doubts.raise_faint(1, COLUMNS);
    }
}
