//! The formats that print no line, and only count matches for the summary.

use crate::fields::RuleTemplate;
use crate::input::Origin;
use crate::scan::lines::Line;
use crate::scan::lines::search::{
    LineFormat, LineSink, MatchRecord, Matches, Page, Role, SinkNeeds,
};
use crate::scan::search::Name;

/// Counts the matches in the selected lines, empty ones too.
pub struct MatchCounter;

impl LineFormat for MatchCounter {
    fn sink<'s>(&'s self, _: Name<'s>, _: &Origin) -> Box<dyn LineSink + 's> {
        Box::new(Self)
    }
}

impl LineSink for MatchCounter {
    fn needs(&self) -> SinkNeeds {
        let with_line_start = false;
        SinkNeeds::Records { with_line_start }
    }

    fn line(&self, line: &Line<'_>, role: Role, matches: &mut Matches<'_>, page: &mut Page) {
        page.counts.joined_lines += line.joined_lines();
        self.records(line, role, matches, page);
    }

    fn record(&self, _: &Line<'_>, _: Role, _: MatchRecord<'_>, page: &mut Page) {
        page.counts.matches += 1;
    }
}

/// Counts by their text what `-o` would print.
pub struct DistinctCounter {
    /// What stands for a match.
    pub template: Option<Box<RuleTemplate>>,
}

impl LineFormat for DistinctCounter {
    fn sink<'s>(&'s self, _: Name<'s>, _: &Origin) -> Box<dyn LineSink + 's> {
        Box::new(self)
    }
}

impl LineSink for &DistinctCounter {
    fn needs(&self) -> SinkNeeds {
        let with_line_start = self.template.is_some();
        SinkNeeds::Records { with_line_start }
    }

    fn record(&self, _: &Line<'_>, _: Role, mut record: MatchRecord<'_>, page: &mut Page) {
        let (distinct, [text, _]) = (&mut page.counts.distinct, &mut page.spare);
        if let Some(template) = &self.template {
            let rule = record.rule.index;
            if let Some(fields) = record.fields().filter(|it| !it.is_empty()) {
                text.clear();
                template.expand(rule, fields, text);
                distinct.count(text);
            }
        } else if !record.span.is_empty() {
            distinct.count(record.text());
        }
    }
}
