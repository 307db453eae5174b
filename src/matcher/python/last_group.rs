//! Finds the group that ended last in a match.
//!
//! Nearly always the spans tell: it is the one that reaches furthest, and of several the one whose `)` comes last. They
//! do not where a group lies in look-around, or is empty in a loop and so may be of a later round. Then the match is
//! backtracked again, by code that notes each group as it ends.

use std::sync::{Arc, OnceLock};

use crate::engine::backtrack::{Backtracker, UNSET, Wanted};
use crate::engine::patterns::PatternSet;
use crate::matcher::captures::Captures;
use crate::matcher::error::Error;
use crate::syntax::{GroupId, Options, Term};

#[derive(Clone, Copy, Default)]
struct Place {
    is_in_loop: bool,
    is_in_look_around: bool,
}

pub struct LastGroup {
    /// In the order of their closing parentheses.
    groups: Vec<(GroupId, Place)>,
    noting: OnceLock<Backtracker>,
}

impl LastGroup {
    pub fn new(patterns: &PatternSet) -> LastGroup {
        let mut groups = Vec::new();
        patterns.with_term(0, |parsed, _| {
            gather(&parsed.term, Place::default(), &mut groups)
        });
        LastGroup {
            groups,
            noting: OnceLock::new(),
        }
    }

    pub fn of(&self, found: &Captures, patterns: &PatternSet) -> Result<Option<GroupId>, Error> {
        // The group that is ahead, its end, and whether an earlier one with that end may have ended after it.
        let (mut last, mut last_end, mut is_contested, mut may_be_later) = (None, 0, false, false);
        for &(group, place) in &self.groups {
            let Some(span) = found.get(group) else {
                continue;
            };
            if place.is_in_look_around {
                return self.by_backtracking(found, patterns);
            }
            if span.end() >= last_end {
                is_contested = span.end() == last_end && (is_contested || may_be_later);
                (last, last_end) = (Some(group), span.end());
                may_be_later = place.is_in_loop && span.is_empty();
            }
        }
        match is_contested {
            true => self.by_backtracking(found, patterns),
            false => Ok(last),
        }
    }

    #[cold]
    fn by_backtracking(
        &self,
        found: &Captures,
        patterns: &PatternSet,
    ) -> Result<Option<GroupId>, Error> {
        let compile = || {
            let options = Options {
                notes_last_group: true,
                ..patterns.options.clone()
            };
            Backtracker::new(Arc::new(patterns.under(options)), 0)
        };
        let (mut backtracker, span) = (
            self.noting.get_or_init(compile).sibling(),
            found.get_match(),
        );
        let (start, wanted) = (span.start(), Wanted::Span(span.start(), span.end()));
        backtracker.begin(span.len());
        match backtracker.search(found.subject(), start..=start, start, wanted) {
            true => {
                Ok(Some(backtracker.found[2 * (self.groups.len() + 1)]).filter(|&it| it != UNSET))
            }
            false => Err(Error::gave_up(0)),
        }
    }
}

fn gather(term: &Term, mut place: Place, groups: &mut Vec<(GroupId, Place)>) {
    place.is_in_loop |= matches!(term, Term::Repeat(it) if it.max.is_none_or(|max| max > 1));
    place.is_in_look_around |= matches!(term, Term::Around(_));
    (term.children().iter()).for_each(|child| gather(child, place, groups));
    if let Term::Capture(group, _) = term {
        groups.push((*group, place));
    }
}
