//! The carry between the workers of a search that joins lines: the record or block that a chunk leaves unfinished.

use super::blocks::moved_back;
use super::cutter::FrameLabel;
use crate::matcher::Match;
use crate::scan::chunker::Chunk;

/// The start of a passage that may go on in the next chunk. It may be empty.
#[derive(Default)]
pub(super) struct OpenPassage {
    pub bytes: Vec<u8>,
    /// The bytes before it.
    pub lead_in: Vec<u8>,
    /// Those that start in it. The last ends beyond it.
    pub matches: Vec<Match>,
    /// Where in the input the last match ended.
    pub resume: Option<u64>,
    /// How many lines come before the next chunk.
    pub lines_before: u64,
}

impl OpenPassage {
    /// Appends `chunk`, and splits off the first `len` bytes of the result, which are none or all that
    /// were here before. What is split off has only those old bytes, but all of its matches.
    pub fn close(&mut self, len: usize, chunk: &Chunk<'_, FrameLabel>, lead_in_len: usize) -> Self {
        let mut closed = Self::default();
        if len > 0 {
            let count = match len == self.bytes.len() + chunk.text().len() {
                true => self.matches.len(),
                false => self.matches.partition_point(|found| found.start < len),
            };
            let open_matches = self
                .matches
                .drain(count..)
                .map(|found| moved_back(found, len))
                .collect();
            closed.matches = std::mem::replace(&mut self.matches, open_matches);
            closed.bytes = std::mem::take(&mut self.bytes);
            closed.lead_in = std::mem::take(&mut self.lead_in);
        }
        let start = chunk.lead_in().len() + len - closed.bytes.len();
        let (before, open) = chunk.with_margins(0).split_at(start);
        if self.bytes.is_empty() && !open.is_empty() {
            self.lead_in = before[start.saturating_sub(lead_in_len)..].to_vec();
        }
        self.bytes.extend_from_slice(open);
        closed
    }
}
