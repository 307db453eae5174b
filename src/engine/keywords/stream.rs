//! Searches a stream for a keyword set, a piece at a time.
//!
//! The state between pieces is one number: how far back the first place lies where a keyword may have started that
//! is not yet decided. The next piece is searched from there. That is less than the length of a hashed prefix,
//! unless such a prefix has been found.

use std::sync::Arc;
use std::time::Duration;

use super::prefixes::PrefixSearch;
use super::scan::KeywordScan;
use super::set::{Bounds, KeywordSet};
use crate::automata::nfa::PatternId;
use crate::engine::haystack::unfinished_len;
use crate::engine::patterns::PatternSet;
use crate::engine::stream::{Findings, PartStream, Piece};
use crate::engine::usage::Usage;

pub struct KeywordStream {
    set: Arc<KeywordSet>,
    patterns: Arc<PatternSet>,
    scan: KeywordScan,
    prefixes: PrefixSearch,
    time: Duration,
}

impl KeywordStream {
    pub fn new(set: Arc<KeywordSet>, patterns: Arc<PatternSet>) -> KeywordStream {
        KeywordStream {
            scan: KeywordScan::new(patterns.tuning.simd),
            prefixes: PrefixSearch::default(),
            time: Duration::ZERO,
            set,
            patterns,
        }
    }
}

impl PartStream for KeywordStream {
    fn feed(&mut self, saved: &[u32], piece: &Piece, state: &mut Vec<u32>, found: &mut Findings) {
        let (mut stopwatch, text) = (self.patterns.stopwatch(), piece.bytes);
        let back = saved.first().map_or(0, |&back| back as usize);
        let first = piece.new.start.saturating_sub(back).max(piece.first);
        let settled = if piece.is_last {
            text.len()
        } else {
            settled(text, self.set.bounds)
        };
        let ends = piece.new.start..=piece.new.end.min(settled);
        let mut open = piece.new.end;
        let undecided = self.scan.visit_all(&self.set, text, first, |keyword| {
            if ends.contains(&keyword.end) {
                found.add(keyword.end, keyword.pattern as PatternId, || {
                    piece.origin + keyword.start as u64
                });
            }
            // A match at the very end may have to wait for its turn, and is then found again.
            if keyword.end >= piece.new.end {
                open = open.min(keyword.start);
            }
        });
        open = open.min(undecided).max(first);
        state.push((piece.new.end - open) as u32);
        found.needs_text_from(open);
        if piece.lists_open {
            open = self.prefixes.first_open(&self.set, text, open);
        }
        found.may_start_from = found.may_start_from.min(open);
        found.is_complete_to(*ends.end(), None);
        stopwatch.lap(&mut self.time);
    }

    fn is_valid(&self, saved: &[u32]) -> bool {
        saved.len() <= 1
    }

    fn describe(&self, usage: &mut Usage) {
        self.set.describe(self.time, usage);
    }
}

/// The highest end at which a keyword can be judged without more text.
#[inline]
fn settled(text: &[u8], bounds: Bounds) -> usize {
    let unfinished = match bounds {
        Bounds::Any => return text.len(),
        Bounds::Word { unicode } => unfinished_len(text, unicode, false),
        Bounds::Line { crlf, .. } => unfinished_len(text, false, crlf),
    };
    (text.len() - unfinished).saturating_sub(1)
}
