//! The formats that print no line, and leave counts of matches for the summary.

use std::ops::ControlFlow;

use crate::input::Origin;
use crate::matcher::{Match, Matcher, Template};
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

/// Counts by their text what `-o` would print.
#[derive(Clone)]
pub struct DistinctCounter {
    /// What stands for a match, and the matcher that has its groups.
    pub template: Option<(Template, Matcher)>,
}

impl LineFormat for DistinctCounter {
    fn sink<'s>(&'s self, _: Name<'s>, _: &Origin) -> Box<dyn LineSink + 's> {
        Box::new(self.clone())
    }
}

impl LineSink for DistinctCounter {
    fn line(&self, selector: &mut Selector, line: Line<'_>, _: Role, page: &mut Page) {
        selector.for_each_match(&line, false, |found| {
            self.lone_match(&line, found, page);
            ControlFlow::Continue(())
        });
    }

    fn counts_distinct(&self) -> bool {
        true
    }

    fn as_match_sink(&self) -> Option<&dyn MatchSink> {
        Some(self)
    }
}

impl MatchSink for DistinctCounter {
    fn needs_line_start(&self) -> bool {
        self.template.is_some()
    }

    fn lone_match(&self, line: &Line<'_>, found: Match, page: &mut Page) {
        if let Some((template, matcher)) = &self.template {
            // Nothing is printed, so the page's bytes are free to use.
            let (groups, text) = page.groups(matcher, line, found);
            if !groups.is_empty() {
                template.expand(groups, text);
                page.distinct.count(&page.bytes);
                page.bytes.clear();
            }
        } else if !found.range().is_empty() {
            page.distinct.count(&line.bytes[found.range()]);
        }
    }
}
