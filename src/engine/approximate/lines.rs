//! What only the command asks of approximate keywords: the lines that have an occurrence, and all occurrences,
//! overlapping ones too.

use std::ops::ControlFlow;

use super::search::{ApproximateKeywords, ApproximateMatch, ApproximateScratch};

impl ApproximateKeywords {
    /// Appends where each line of `text` that has an occurrence ends: at its terminator, or with `text`.
    pub fn select_lines(
        &self,
        scratch: &mut ApproximateScratch,
        text: &[u8],
        line_ends: &mut Vec<usize>,
    ) {
        let mut decided = 0;
        let _ = self.for_each_block(scratch, text, |found| {
            for occurrence in found {
                if occurrence.bytes.start >= decided {
                    decided = self.line_end(text, occurrence.bytes.end);
                    line_ends.push(decided);
                }
            }
            ControlFlow::Continue(())
        });
    }

    /// All occurrences in `text`, by start.
    pub fn occurrences(
        &self,
        scratch: &mut ApproximateScratch,
        text: &[u8],
    ) -> Vec<ApproximateMatch> {
        let mut all = Vec::new();
        let _ = self.for_each_block(scratch, text, |found| {
            all.extend_from_slice(found);
            ControlFlow::Continue(())
        });
        all
    }
}
