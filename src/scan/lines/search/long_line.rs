//! Applies a query to a line that is too long to hold.

use std::io;

use crate::scan::lines::cursor::Lines;
use crate::scan::lines::long_line::StreamedLine;
use crate::scan::lines::query::Query;

/// What is known of a line whose bytes are not kept.
pub struct LongLine {
    pub offset: u64,
    /// The bytes so far, the terminator included.
    pub len: u64,
    pub has_ended: bool,
    /// The query's own patterns, then each condition; each with whether it must match.
    tests: Vec<(StreamedLine, bool)>,
}

impl LongLine {
    /// Unless the search `can_stream`, feeding the line is an error.
    pub fn new(query: &Query, can_stream: bool, offset: u64) -> Self {
        let must_match = query.conditions.iter().map(|it| it.must_match);
        let lines = (query.all_patterns()).map(|it| {
            StreamedLine::new(
                it.stream().filter(|_| can_stream),
                it.pattern_count(),
                offset,
            )
        });
        Self {
            offset,
            len: 0,
            has_ended: false,
            tests: (lines.zip([!query.invert].into_iter().chain(must_match))).collect(),
        }
    }

    pub fn feed(&mut self, fragment: &Lines<'_>, is_last: bool) -> io::Result<()> {
        (self.len, self.has_ended) = (self.len + fragment.text.len() as u64, is_last);
        (self.tests.iter_mut()).try_for_each(|(line, _)| line.feed(fragment, is_last))
    }

    /// Whether the line is selected, whatever may follow.
    pub fn is_selected(&self) -> bool {
        self.tests
            .iter()
            .all(|(line, must_match)| match must_match {
                true => !line.matched.is_empty(),
                false => line.matched.is_empty() && self.has_ended,
            })
    }

    /// Those of the query's own patterns that have matched, in ascending order.
    pub fn patterns(&self) -> impl ExactSizeIterator<Item = usize> {
        self.tests[0].0.matched.iter().copied()
    }
}
