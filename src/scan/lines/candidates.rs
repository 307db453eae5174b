//! Finds the lines whose fields could match, so that the others need not be parsed.
//!
//! A value without a backslash stands in its line as it is. So a line is a *candidate* if patterns without
//! assertions match its raw text, or if it holds a backslash. Only a candidate that cannot be parsed is reported.

use std::sync::Arc;

use memchr::memchr;

use super::cursor::Lines;
use super::patterns::{LinePatterns, LineSearcher};

/// If over half of a chunk's lines are candidates, the prefilter is skipped for this many chunks.
const CHUNKS_WITHOUT_PREFILTER: u32 = 15;

/// One thread's scratch for finding candidates.
pub struct Candidates {
    /// Without one, every line is a candidate.
    prefilter: Option<Box<dyn LineSearcher>>,
    chunks_to_skip: u32,
    matched: Vec<usize>,
}

impl Candidates {
    pub fn new(prefilter: Option<&Arc<dyn LinePatterns>>) -> Self {
        Self {
            prefilter: prefilter.map(|it| it.searcher()),
            chunks_to_skip: 0,
            matched: Vec::new(),
        }
    }

    /// Replaces `ends` with those of the candidates. Returns false instead if all lines are to be parsed.
    pub fn find(&mut self, lines: &Lines<'_>, ends: &mut Vec<usize>) -> bool {
        // A value may span the lines of a record.
        let (Some(prefilter), None) = (&mut self.prefilter, lines.passages) else {
            return false;
        };
        if self.chunks_to_skip > 0 {
            self.chunks_to_skip -= 1;
            return false;
        }
        self.matched.clear();
        prefilter.select_lines(lines.text, &mut self.matched);
        let (cursor, mut matched) = (lines.cursor(), self.matched.iter().copied().peekable());
        ends.clear();
        let mut at = 0;
        while let Some(distance) = lines.text.get(at..).and_then(|rest| memchr(b'\\', rest)) {
            let end = cursor.end_of(at + distance);
            ends.extend(std::iter::from_fn(|| matched.next_if(|&it| it < end)));
            matched.next_if_eq(&end);
            ends.push(end);
            at = end + 1;
        }
        ends.extend(matched);
        if lines
            .count_unless_far_above(2 * ends.len())
            .is_some_and(|all| 2 * ends.len() > all)
        {
            self.chunks_to_skip = CHUNKS_WITHOUT_PREFILTER;
        }
        true
    }

    pub fn is_candidate(&mut self, line: &[u8]) -> bool {
        self.prefilter.as_mut().is_none_or(|prefilter| {
            self.matched.clear();
            prefilter.select_lines(line, &mut self.matched);
            !self.matched.is_empty() || memchr(b'\\', line).is_some()
        })
    }
}
