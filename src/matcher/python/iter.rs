//! Python's order of matches.
//!
//! The engines give the most preferred match from each start. Where that is empty, Python also asks for the most
//! preferred one that is not, and backtracking finds it.

use std::iter::FusedIterator;

use crate::engine::backtrack::Wanted;
use crate::matcher::captures::{CaptureCursor, Captures};
use crate::matcher::error::Error;
use crate::matcher::iter::Matches;
use crate::matcher::searcher::{Searcher, Succession};

/// The iterator of [`Regex::captures_iter`](super::Regex::captures_iter). It ends after an error.
#[derive(Debug)]
pub struct CaptureMatches<'t> {
    /// Nothing once it has ended.
    matches: Option<Matches<'t>>,
    groups: CaptureCursor,
    /// Where the last match is, if it is empty.
    empty_at: Option<usize>,
    has_backtracked: bool,
}

impl<'t> CaptureMatches<'t> {
    pub(super) fn new(matches: Option<Matches<'t>>) -> CaptureMatches<'t> {
        CaptureMatches {
            matches,
            groups: CaptureCursor::default(),
            empty_at: None,
            has_backtracked: false,
        }
    }
}

impl<'t> Iterator for CaptureMatches<'t> {
    type Item = Result<Captures<'t>, Error>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let Matches { searcher, cursor } = self.matches.as_mut()?;
        let searcher = searcher.as_mut()?;
        let longer = self.empty_at.take().and_then(|start| {
            let is_new = !std::mem::replace(&mut self.has_backtracked, true);
            search_apart(searcher, (cursor.text(), is_new), start, Wanted::NotEmpty)
        });
        let found = longer.or_else(|| self.groups.next(cursor, searcher));
        let found = searcher.check().map(|()| found).transpose();
        match found
            .as_ref()
            .map(|it| it.as_ref().map(Captures::get_match))
        {
            Some(Ok(span)) if span.is_empty() => self.empty_at = Some(span.end()),
            Some(Ok(span)) => cursor.succession = Succession::from(span.end()),
            _ => self.matches = None,
        }
        found
    }
}

impl FusedIterator for CaptureMatches<'_> {}

/// See [`GroupFinder::search_apart`](crate::matcher::groups::GroupFinder::search_apart).
pub(super) fn search_apart<'t>(
    searcher: &mut Searcher,
    (text, is_new): (&'t [u8], bool),
    start: usize,
    wanted: Wanted,
) -> Option<Captures<'t>> {
    let scratch = searcher.scratch();
    let found =
        (scratch.groups).search_apart((text, is_new), start, wanted, &mut scratch.give_ups)?;
    Some(Captures::new(text, 0, found, 0, &mut scratch.spare_slots))
}
