//! Decides whether a line that is too long to hold matches, in constant memory.
//!
//! Its fragments are fed to a [`Stream`] for each set of patterns, which notes the patterns that match.

use std::collections::BTreeSet;
use std::io;

use super::cursor::{Lines, without_terminator};
use crate::matcher::Stream;

/// One set of patterns on one long line.
pub struct StreamedLine {
    /// `None` for patterns that cannot be streamed.
    stream: Option<Stream>,
    pattern_count: usize,
    /// Where the line starts.
    pub offset: u64,
    pub matched: BTreeSet<usize>,
}

impl StreamedLine {
    pub fn new(stream: Option<Stream>, pattern_count: usize, offset: u64) -> Self {
        Self {
            stream,
            pattern_count,
            offset,
            matched: BTreeSet::new(),
        }
    }

    pub fn feed(&mut self, fragment: &Lines<'_>, is_last: bool) -> io::Result<()> {
        let Some(stream) = &mut self.stream else {
            return Err(io::Error::other(format!(
                "the line at byte {} is too long for this kind of search; see --max-line-bytes",
                self.offset
            )));
        };
        if self.matched.len() < self.pattern_count {
            // What matches after the terminator is the start of a line that is not there.
            let content = without_terminator(fragment.text, fragment.terminator);
            let (last_end, mut latest) = (stream.offset() + content.len() as u64, None);
            let mut note = |pattern, end| {
                if end <= last_end && latest.replace(pattern) != Some(pattern) {
                    self.matched.insert(pattern);
                }
            };
            stream.feed(fragment.text, &mut note);
            if is_last {
                stream.clone().finish(note);
            }
        }
        fragment.verify()
    }
}
