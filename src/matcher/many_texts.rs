//! Tells for many short texts at once whether they match.
//!
//! A call on a short text takes several times as long as its bytes do in bulk. So the texts that have no line break are
//! copied into one, a line each, and searched as lines. If matches span lines, that takes a second matcher.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::error::Error;
use super::scratch::Scratch;

/// So much is copied at a time, which stays in the second cache.
const BATCH_BYTES: usize = 128 << 10;
/// A text that is longer gains nothing from company.
const LONGEST_TEXT: usize = 4 << 10;
/// To compile a byte of a pattern takes about as long as lines save on so many of text.
const TEXT_PER_PATTERN_BYTE: usize = 1_000;

/// A matcher's second one, for lines. It is compiled once enough text has come to pay for it.
pub struct ForLines<M> {
    /// Nothing inside if some pattern needs a line break.
    matcher: OnceLock<Option<M>>,
    seen_bytes: AtomicUsize,
}

impl<M> ForLines<M> {
    pub fn new() -> Self {
        ForLines {
            matcher: OnceLock::new(),
            seen_bytes: AtomicUsize::new(0),
        }
    }

    /// For a search of `texts`, by patterns of so many bytes.
    pub fn get(
        &self,
        texts: &[&[u8]],
        pattern_bytes: usize,
        compile: impl FnOnce() -> Option<M>,
    ) -> Option<&M> {
        if self.matcher.get().is_none() {
            let lens = texts.iter().map(|text| text.len());
            let bytes = lens.filter(|&len| len <= LONGEST_TEXT).sum();
            let seen = self.seen_bytes.fetch_add(bytes, Relaxed) + bytes;
            (seen / TEXT_PER_PATTERN_BYTE > pattern_bytes).then_some(())?;
        }
        self.matcher.get_or_init(compile).as_ref()
    }
}

/// `by_line` is scratch for the same patterns as `whole`, which searches lines.
pub fn is_match_each(
    whole: &mut Scratch,
    mut by_line: Option<Scratch>,
    texts: &[&[u8]],
) -> Result<Vec<bool>, Error> {
    let (mut answers, mut row) = (vec![false; texts.len()], 0);
    // Each line's end comes with its row.
    let (mut lines, mut rows, mut matching_ends) = (Vec::new(), Vec::new(), Vec::new());
    while row < texts.len() {
        while let Some(text) = texts.get(row).filter(|_| lines.len() < BATCH_BYTES) {
            let is_line =
                || text.len() <= LONGEST_TEXT && memchr::memchr2(b'\n', b'\r', text).is_none();
            if by_line.is_some() && is_line() {
                lines.extend_from_slice(text);
                rows.push((lines.len(), row));
                lines.push(b'\n');
            } else {
                answers[row] = whole.try_is_match(text)?;
            }
            row += 1;
        }
        let Some(Scratch(searcher)) = &mut by_line else {
            break;
        };
        searcher.select_lines(&lines, &mut matching_ends);
        let (is_decided, mut ends) = (searcher.check().is_ok(), matching_ends.drain(..).peekable());
        for (end, row) in rows.drain(..) {
            answers[row] =
                ends.next_if_eq(&end).is_some() || !is_decided && whole.try_is_match(texts[row])?;
        }
        lines.clear();
    }
    Ok(answers)
}
