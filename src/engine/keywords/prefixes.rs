//! Tells a stream whether its text ends with the start of a keyword, so that more text could complete a match.
//!
//! Hashes cannot tell that, so this is a binary search in all keywords, which are sorted when it is first needed.

use super::index::Entry;
use super::set::{Bounds, KeywordSet};
use crate::engine::haystack::unfinished_len;
use crate::syntax::utf8::is_continuation;

/// One thread's scratch.
#[derive(Default)]
pub struct PrefixSearch {
    folded: Vec<u8>,
    /// The offsets in the text and in its folded copy after each character whose length has changed.
    shifts: Vec<(usize, usize)>,
}

impl PrefixSearch {
    /// The first place from `from` on where more text could complete a match, or else the end of the last whole
    /// symbol.
    pub fn first_open(&mut self, set: &KeywordSet, text: &[u8], from: usize) -> usize {
        let unfinished = unfinished_len(
            text,
            set.folding.is_unicode() || set.bounds == Bounds::Word { unicode: true },
            matches!(set.bounds, Bounds::Line { crlf: true, .. }),
        );
        let end = from.max(text.len() - unfinished);
        self.folded.clear();
        self.shifts.clear();
        self.shifts.push((0, 0));
        let note = |at, folded_at| self.shifts.push((at, folded_at));
        set.folding.append(&text[from..end], &mut self.folded, note);
        let is_allowed = |&start: &usize| match set.bounds {
            Bounds::Line { terminator, .. } => start == 0 || text[start - 1] == terminator,
            bounds => bounds.allow_start(text, start),
        };
        let is_open = |&start: &usize| {
            let passed = self.shifts.partition_point(|it| it.0 <= start - from);
            let (at, folded_at) = self.shifts[passed - 1];
            let rest = self.folded.get(folded_at + start - from - at..);
            let is_inside = set.folding.is_unicode() && is_continuation(text[start]);
            !is_inside && rest.is_some_and(|rest| can_be_completed(set, rest))
        };
        (from..end).filter(is_allowed).find(is_open).unwrap_or(end)
    }
}

fn can_be_completed(set: &KeywordSet, folded: &[u8]) -> bool {
    let keyword = |entry: &Entry| entry.keyword(&set.bytes);
    let sorted = set.sorted.get_or_init(|| {
        let entries = set.tiers.iter().flat_map(|tier| tier.index.entries());
        let mut entries = Vec::from_iter(entries.copied());
        entries.sort_unstable_by_key(keyword);
        entries
    });
    // A whole keyword is still open if what follows it matters.
    let first = sorted.partition_point(|entry| match set.bounds {
        Bounds::Any => keyword(entry) <= folded,
        _ => keyword(entry) < folded,
    });
    (sorted.get(first)).is_some_and(|entry| keyword(entry).starts_with(folded))
}
