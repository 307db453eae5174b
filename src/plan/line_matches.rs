//! Merges the matches of the keywords and of every group in one line, leftmost first.

use std::cmp::Reverse;

use crate::matcher::api::{Compiled, Match};
use crate::plan::searcher::{Caches, content};

#[derive(Default)]
pub struct LineMatches {
    /// The next match of each active group, then of the keywords.
    upcoming: Vec<Upcoming>,
    at: usize,
    last_end: Option<usize>,
}

#[derive(Clone, Copy)]
enum Upcoming {
    Unknown,
    Match(Match),
    None,
}

impl Caches {
    #[inline]
    pub fn begin_matches(&mut self, compiled: &Compiled, line: &[u8]) {
        self.activate(compiled, line);
        for &index in &self.active {
            let group = &compiled.division.groups[index];
            self.engines[index]
                .spans(group, compiled)
                .begin(content(line, group, compiled));
        }
        self.keywords.begin();
        let matches = &mut self.line_matches;
        matches.upcoming.clear();
        matches.upcoming.resize(
            self.active.len() + usize::from(compiled.division.keywords.is_some()),
            Upcoming::Unknown,
        );
        (matches.at, matches.last_end) = (0, None);
    }

    /// The next match in the line that `begin_matches` was given.
    #[inline]
    pub fn next_match(&mut self, compiled: &Compiled, line: &[u8]) -> Option<Match> {
        let longest = compiled.source.options.prefers_longest();
        let rank = |found: &Match| {
            (
                found.start,
                Reverse(if longest { found.end } else { 0 }),
                found.pattern,
            )
        };
        loop {
            let at = self.line_matches.at;
            let mut best: Option<Match> = None;
            for (slot, upcoming) in self.line_matches.upcoming.iter_mut().enumerate() {
                let found = match (*upcoming, self.active.get(slot)) {
                    (Upcoming::None, _) => None,
                    (Upcoming::Match(found), _) if found.start >= at => Some(found),
                    (_, Some(&index)) => {
                        let group = &compiled.division.groups[index];
                        let spans = self.engines[index].spans(group, compiled);
                        spans.find_from(group, &compiled.source, content(line, group, compiled), at)
                    }
                    (_, None) => compiled.division.keywords.as_ref().and_then(|keywords| {
                        let start = self.keywords.next(keywords, line, at)?;
                        let found = self.keywords.found.iter();
                        found
                            .map(|one| Match {
                                start,
                                end: one.end,
                                pattern: one.id as usize,
                            })
                            .min_by_key(rank)
                    }),
                };
                *upcoming = found.map_or(Upcoming::None, Upcoming::Match);
                if found.is_some_and(|found| best.is_none_or(|best| rank(&found) < rank(&best))) {
                    best = found;
                }
            }
            let best = best?;
            let is_empty = best.start == best.end;
            self.line_matches.at = best.end + usize::from(is_empty);
            if self.line_matches.last_end.replace(best.end) != Some(best.end) {
                return Some(best);
            }
        }
    }
}
