//! The formats that print no line, and leave counts of matches for the summary.

use std::ops::ControlFlow;

use crate::input::Origin;
use crate::matcher::Match;
use crate::scan::lines::search::{LineFormat, LineSink, MatchSink, Page, Role};
use crate::scan::lines::{Line, Selector};
use crate::scan::search::Name;

/// Counts the matches in the selected lines, empty ones too.
pub struct MatchCounter;

impl LineFormat for MatchCounter {
    fn sink<'s>(&'s self, _: Name<'s>, _: &Origin) -> Box<dyn LineSink + 's> {
        Box::new(Self)
    }
}

impl LineSink for MatchCounter {
    fn line(&self, selector: &mut Selector, line: Line<'_>, _: Role, page: &mut Page) {
        selector.for_each_match(&line, false, |_| {
            page.matches += 1;
            ControlFlow::Continue(())
        });
    }

    fn as_match_sink(&self) -> Option<&dyn MatchSink> {
        Some(self)
    }
}

impl MatchSink for MatchCounter {
    fn needs_line_start(&self) -> bool {
        false
    }

    fn lone_match(&self, _: &Line<'_>, _: Match, page: &mut Page) {
        page.matches += 1;
    }
}
